"""The `gauley` command. docs/launcher.md is its manual."""

import os
import signal
import sys
import time
from typing import NoReturn

from . import panels
from .errors import Failure, OutputClosed
from .parser import options_of, parse
from .run import run
from .session import GRACE_S
from .streams import reserve, say, write_stdout

STATUS_SIGNALLED = 128
PATIENCE_S = 2 * GRACE_S
IDLE_WORK_S = 0.1   # the processor time that mere waiting stays below


class Signalled(SystemExit):
    def __init__(self, number: int) -> None:
        self.status = STATUS_SIGNALLED + number
        super().__init__(self.status)


def _exit_on_signal(number: int, frame: object) -> NoReturn:
    """Unwind, so that shares and a recording are saved and the terminal gets its settings back."""
    worked_s = time.thread_time()

    def give_up_waiting(alarm: int, frame: object) -> None:
        """As for an output that nobody reads. Work, such as saving a recording, may go on."""
        nonlocal worked_s
        before_s, worked_s = worked_s, time.thread_time()
        if worked_s - before_s < IDLE_WORK_S:
            raise Signalled(number)

    signal.signal(signal.SIGALRM, give_up_waiting)
    signal.setitimer(signal.ITIMER_REAL, PATIENCE_S, PATIENCE_S)
    raise Signalled(number)


def _obey(arguments: list[str]) -> int:
    parsed = parse(arguments)
    if parsed.action == "panels":
        write_stdout(panels.listing().encode())
        return 0
    if parsed.action == "sweep":
        from .sweep import choose_trials, sweep
        options = options_of(parsed)
        return sweep(options, choose_trials(options, parsed.panels, parsed.sizes, parsed.formats),
                     parsed.output)
    return run(options_of(parsed))


def main(arguments: list[str]) -> int:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _exit_on_signal)
    reserve()
    try:
        return _obey(arguments)
    except (OutputClosed, Signalled) as end:
        return end.status
    except Failure as failure:
        say(str(failure))
        return failure.status
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return Failure.status


def run_and_exit() -> NoReturn:
    """Nothing is buffered or left open by then, and Python's own tidying would only cost time."""
    os._exit(main(sys.argv[1:]))
