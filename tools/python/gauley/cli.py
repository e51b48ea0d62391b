"""The `gauley` command. docs/launcher.md is its manual."""

import os
import signal
import sys
from typing import NoReturn

from . import panels
from .errors import Failure, OutputClosed
from .parser import options_of, parse
from .run import run
from .streams import reserve, say, write_stdout

STATUS_SIGNALLED = 128


def _exit_on_signal(number: int, frame: object) -> NoReturn:
    """Unwind, so that the terminal gets its settings back."""
    raise SystemExit(STATUS_SIGNALLED + number)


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
    except OutputClosed as failure:
        return failure.status
    except Failure as failure:
        say(str(failure))
        return failure.status
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return Failure.status


def run_and_exit() -> NoReturn:
    """Nothing is buffered or left open by then, and Python's own tidying would only cost time."""
    os._exit(main(sys.argv[1:]))
