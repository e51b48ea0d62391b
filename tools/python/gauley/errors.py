"""The exceptions, each with the exit status that the `gauley` command gives for it."""

from argparse import ArgumentTypeError


class Failure(Exception):
    """The launcher cannot go on. The message says why, and what to do."""

    status = 125


class BadOption(Failure, ArgumentTypeError, ValueError):
    """An option or an argument is invalid. argparse shows the message as it is."""

    status = 2


class ProgramFailure(Failure):
    """The program under test is at fault, so a backtrace of it may help."""

    def __init__(self, message: str | None, may_be_hung: bool = False) -> None:
        super().__init__(message)
        self.may_be_hung = may_be_hung

    def add_details(self, lines: list[str]) -> None:
        """Indent those lines about the hang below the message."""
        self.args = ("\n    ".join([str(self), *lines]),)
        self.may_be_hung = False


class CheckFailed(ProgramFailure, AssertionError):
    """The program did not do what the test asks: it failed, showed another image or lost input."""

    status = 1


class TimedOut(ProgramFailure):
    """The time allowed has passed."""

    status = 124

    def __init__(self, message: str, obstacle: str = "", may_be_hung: bool = True) -> None:
        super().__init__(f"{message}: {obstacle}" if obstacle else message, may_be_hung)
        self.obstacle = obstacle    # what kept the wait from ending, if that is known


class Panic(Failure):
    """The kernel panicked. The message holds its own message and backtrace."""

    status = 123


class QemuFailed(Failure):
    """QEMU refused to start, or crashed. The message is QEMU's own."""


class Stopped(Failure):
    """The machine was ended from outside: it powered off, or the user closed its window."""


class OutputClosed(Failure):
    """Nobody reads our output any more. Like any filter, the command then exits silently."""

    status = 141
