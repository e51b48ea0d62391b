"""The server that gdb talks to in `gauley debug`."""
