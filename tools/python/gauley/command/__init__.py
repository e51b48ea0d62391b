"""The subcommands of `gauley`, and its terminal and signals."""
