"""What a user can ask for: the options, how their values are parsed, and which go together."""
