"""What can go wrong, each with the exit status that `gauley` gives for it."""

from argparse import ArgumentTypeError


class Failure(Exception):
    """The launcher cannot go on. The text says why, and what to do."""

    status = 125


class BadOption(Failure, ArgumentTypeError, ValueError):
    """An option or an argument cannot be right. argparse shows the text as it is."""

    status = 2


class TimedOut(Failure):
    """The time allowed has passed."""

    status = 124


class NeverSettled(TimedOut):
    """The time passed while waiting for the screen to settle."""

    def __init__(self, timed_out: str, obstacle: str) -> None:
        super().__init__(timed_out, obstacle)
        self.obstacle = obstacle

    def __str__(self) -> str:
        return "{} before the screen settled: {}".format(*self.args)


class Panic(Failure):
    """The kernel panicked. The text holds its message and backtrace."""

    status = 123


class QemuFailed(Failure):
    """QEMU refused to start, or crashed. The text is its own complaint."""


class Stopped(Failure):
    """QEMU ended by itself: the guest powered off, or the window was closed."""


class OutputClosed(Failure):
    """Nobody reads our output any more; like any filter, we end without a word."""

    status = 141
