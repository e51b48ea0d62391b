"""The running program that `gauley.start` gives. docs/python.md is its manual."""

from .board import BoardMethods
from .inputs import InputMethods
from .programs import ProgramMethods
from .screen import ScreenMethods


class Ui(ProgramMethods, InputMethods, ScreenMethods, BoardMethods):
    """A machine with a program in it. Leaving the `with` block, or `close`, ends both."""

    def __enter__(self) -> "Ui":
        return self
