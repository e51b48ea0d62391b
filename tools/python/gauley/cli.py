"""The `gauley` command. docs/launcher.md is its manual."""

import os
import sys
from contextlib import suppress
from typing import NoReturn

from .command import signals
from .command.run import run
from .errors import Failure, OutputClosed
from .options import panels
from .options.parser import options_of, parse
from .streams import reserve, say, write_stdout


def _obey(arguments: list[str]) -> int:
    parsed = parse(arguments)
    if parsed.action == "panels":
        write_stdout(panels.listing().encode())
        return 0
    if parsed.action == "sweep":
        from .command.sweep import choose_trials, sweep
        options = options_of(parsed)
        return sweep(options, choose_trials(options, parsed.panels, parsed.sizes, parsed.formats),
                     parsed.output)
    options = options_of(parsed)
    if parsed.action == "debug":
        from .command.debug import debug
        return debug(options)
    if options.report:
        from .command.reporting import run_with_report
        return run_with_report(options)
    return run(options)


def _status_of(arguments: list[str]) -> int:
    try:
        return _obey(arguments)
    except OutputClosed as end:
        return end.status
    except Failure as failure:
        say(str(failure))
        return failure.status
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return Failure.status


def main(arguments: list[str]) -> int:
    status = 0
    with suppress(signals.Signalled):
        signals.catch()
        reserve()
        status = _status_of(arguments)
    return signals.status() or status


def run_and_exit() -> NoReturn:
    """Nothing is buffered or left open by then, and Python's own tidying would only cost time."""
    os._exit(main(sys.argv[1:]))
