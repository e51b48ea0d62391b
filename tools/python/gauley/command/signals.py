"""How Ctrl-C, SIGTERM and SIGHUP end the command: it unwinds, and saves what it has on the way."""

import os
import signal
import time

from ..streams import writers

STATUS_SIGNALLED = 128
ECHO_S = 1              # `timeout` and a closing terminal send their signal twice
OUTPUT_PATIENCE_S = 2
WAKE = signal.SIGUSR1

_first: tuple[int, float] | None = None     # its number and time
_unwinding = False


class Signalled(SystemExit):
    """No handler of failures catches it."""


def _cut_off_outputs(alarm: int, frame: object) -> None:
    """A write that is interrupted starts again, and then finds /dev/null."""
    for thread, (descriptor, since_s) in list(writers.items()):
        if time.monotonic() - since_s < OUTPUT_PATIENCE_S:
            continue
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), descriptor)
        if thread in writers:       # it may have ended meanwhile
            signal.pthread_kill(thread, WAKE)


def give_up_on_outputs_after(seconds: float) -> None:
    """From then on, an output that nobody reads cannot keep the run from ending."""
    signal.signal(WAKE, lambda wake, frame: None)
    signal.signal(signal.SIGALRM, _cut_off_outputs)
    signal.setitimer(signal.ITIMER_REAL, seconds + OUTPUT_PATIENCE_S, OUTPUT_PATIENCE_S / 4)


def _on_signal(number: int, frame: object) -> None:
    global _first
    if _first:
        if time.monotonic() - _first[1] >= ECHO_S:
            raise Signalled(status())
        return
    _first = number, time.monotonic()
    give_up_on_outputs_after(0)
    if not _unwinding:
        raise Signalled(status())


def catch() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _on_signal)


def note_unwinding() -> None:
    """Only the saving is left, so a first signal has nothing to interrupt."""
    global _unwinding
    _unwinding = True


def status() -> int | None:
    """The exit status, if a signal has come."""
    return STATUS_SIGNALLED + _first[0] if _first else None
