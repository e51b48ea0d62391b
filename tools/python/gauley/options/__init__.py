"""Declare the launcher's options, parse their values, and check that they are compatible."""
