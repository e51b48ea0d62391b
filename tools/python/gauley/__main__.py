"""`python3 -m gauley` is the `gauley` command."""

from .cli import run_and_exit

run_and_exit()
