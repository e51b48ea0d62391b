"""`gauley sweep`: one command on many panels, each in a fresh machine."""

import itertools
import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from typing import NamedTuple

from ..errors import BadOption, Failure, Panic, Stopped, TimedOut
from ..files.hostfiles import HostFiles
from ..files.saving import check_writable
from ..options import panels
from ..options.checks import check
from ..options.table import Options
from ..options.types import Mode, Panel
from ..screen import images, sheet
from ..session.ending import Outcome, end
from ..session.operator import operate
from ..session.plan import plan, plan_with
from ..session.session import Session
from ..streams import say, write_stderr, write_stdout
from ..vm.watch import Watch

DEFAULT_FORMATS = ("xrgb8888", "rgb888", "rgb565", "xrgb1555", "pal8", "grey8", "mono01", "nv12")
DEFAULT_SIZES = (Mode(320, 240), Mode(250, 122), Mode(800, 480))
PADDED_PANEL = "320x240,pitch=1536"
MACHINES_MAX = 4
TAIL_BYTES = 4096
STATUS_SOME_FAILED = 1
# A control sequence, a string up to its terminator, or a short escape.
ESCAPE = re.compile(r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]?|\x1b[]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)?"
                    r"|\x1b[ -/]*[0-~]?")


class Trial(NamedTuple):
    name: str
    options: Options
    counts: bool = True     # towards the exit status


class Result(NamedTuple):
    cell: sheet.Cell
    reason: str             # a line that may explain a failure
    report: Sequence[str] = ()


def choose_trials(options: Options, asked: Sequence[Panel] | None, sizes: Sequence[Mode] | None,
                  formats: Sequence[str] | None) -> list[list[Trial]]:
    """In groups that belong together."""
    def trial(name: str, chosen: Options, counts: bool = True) -> Trial:
        core = options.core and f"{options.core}.{name.replace(' ', '-')}"
        return Trial(name, chosen.replace(core=core), counts)

    if asked and (sizes or formats):
        raise BadOption("--panel does not go with --mode or --format; give a --panel for each")
    if asked:
        for panel in asked:
            if panel.remark and not options.quiet:
                say(panel.remark)
        return [[trial(panel.name, options.replace(panel=panel))] for panel in asked]
    groups = [[trial(f"{name} {size}", options.replace(mode=size, format=name))
               for size in sizes or DEFAULT_SIZES] for name in formats or DEFAULT_FORMATS]
    if not sizes and not formats:
        groups.append([trial(PADDED_PANEL, options.replace(panel=panels.read(PADDED_PANEL)),
                             counts=False)])
    return groups


def _last_line(output: bytes) -> str:
    lines = ESCAPE.sub("", output.decode(errors="replace")).expandtabs(1).splitlines()
    plain = ("".join(filter(str.isprintable, line)).strip() for line in reversed(lines))
    return next(filter(None, plain), "")


def _run(session: Session, output_tail: bytearray) -> None:
    options = session.options

    def keep_tail(data: bytes) -> None:
        output_tail.extend(data)
        del output_tail[:-TAIL_BYTES]

    sink = write_stderr if options.verbose else keep_tail
    if options.timeout:
        real_after = 0 if session.clock.is_virtual else options.after or 0
        session.watch.limit_time(options.timeout + real_after)
    job = session.launch(options.command, sink, sink)
    session.quiesce()
    job.close_input()
    operate(session)


def _verdict(session: Session, outcome: Outcome) -> str:
    """What the contact sheet says of a run."""
    if isinstance(outcome.cause, (Panic, TimedOut)):
        return "panic" if isinstance(outcome.cause, Panic) else "timed out"
    if outcome.cause:
        raise outcome.cause
    status = session.judge.job and session.judge.job.status
    return ("running" if status is None else f"exit {status}") + (
        ", a process failed" if outcome.program_failure and not status else "")


def _try_panel(session: Session, name: str) -> Result:
    session.boot()
    try:
        session.view.set_up()
    except Failure as failure:
        if failure is session.watch.interruption:
            raise
        return Result(sheet.Cell(name, "refused", False, None), str(failure))
    session.reporter.saves_screenshots = False      # the sheet shows them
    format_changes, output_tail = session.view.stats()["format_changes"], bytearray()
    try:
        _run(session, output_tail)
    except Failure as failure:
        outcome = end(session, failure, wants_screen=True)
    else:
        outcome = end(session, wants_screen=True)
    cause, verdict = outcome.cause, _verdict(session, outcome)
    with suppress(Failure):
        verdict += ", switched format" * (session.view.stats()["format_changes"] != format_changes)
    passed = not (cause or outcome.program_failure or outcome.problems)
    reasons = [cause.obstacle if isinstance(cause, TimedOut) else "", *outcome.problems,
               _last_line(output_tail)]
    has_details = isinstance(cause, Panic) or "\n" in str(cause)
    thumbnail = outcome.screen and sheet.thumbnail(outcome.screen)
    return Result(sheet.Cell(name, verdict, passed, thumbnail), next(filter(None, reasons), ""),
                  [*outcome.report, *outcome.losses, *[str(cause)] * has_details])


class Sweep:
    """Tries panels, in as many threads as call it."""

    def __init__(self, files: HostFiles) -> None:
        self._files = files
        self._sessions: set[Session] = set()
        self._has_ended = False

    def attempt(self, trial: Trial) -> Result:
        with closing(Session(plan_with(self._files, trial.options), trial.options)) as session:
            self._sessions.add(session)
            try:
                if self._has_ended:
                    raise Stopped("the sweep has ended")
                return _try_panel(session, trial.name)
            finally:
                self._sessions.remove(session)

    def end(self) -> None:
        """Make the attempts that are under way save their shares and end."""
        self._has_ended = True
        for session in list(self._sessions):
            session.watch.interrupt(Stopped("the sweep has ended"))


def _machines_at_once(options: Options) -> int:
    """One for each core, unless they would write to the same directory or stream."""
    alone = options.share or options.verbose
    return 1 if alone else min(len(os.sched_getaffinity(0)), MACHINES_MAX)


def _results(futures: Sequence[Future[Result]]) -> Iterator[Result]:
    """In order. Unlike a future's own wait, a Watch misses no signal."""
    watch = Watch()
    finished: set[Future[Result]] = set()

    def finish(future: Future[Result]) -> None:
        finished.add(future)
        watch.notify()

    for future in futures:
        future.add_done_callback(finish)
        watch.wait(lambda: future in finished)
        yield future.result()


def sweep(options: Options, groups: list[list[Trial]], output: str) -> int:
    trials = list(itertools.chain(*groups))
    for trial in trials:
        check(trial.options)
    attempts = Sweep(plan(trials[0].options.replace(screenshot=output)).files)
    check_writable(output, "sweep.png")
    cells: list[sheet.Cell] = []
    said: set[str] = set()
    pool = ThreadPoolExecutor(_machines_at_once(options))
    try:
        futures = [pool.submit(attempts.attempt, trial) for trial in trials]
        for cell, reason, report in _results(futures):
            cells.append(cell)
            remark = f" ({reason})" if reason and not cell.passed else ""
            line = f"[{len(cells)}/{len(trials)}] {cell.name}: {cell.verdict}{remark}\n"
            write_stderr(line.encode())
            for line in report:
                if line not in said:
                    say(line)
            said.update(report)
    finally:
        attempts.end()
        pool.shutdown(cancel_futures=True)
    images.save(sheet.compose(cells, len(groups[0])), output, sheet.COMPRESS_LEVEL)
    summary = f"{sum(cell.passed for cell in cells)} of {len(cells)} panels passed; see {output}\n"
    write_stdout(summary.encode(errors="surrogateescape"))
    failed = any(trial.counts and not cell.passed for trial, cell in zip(trials, cells))
    return STATUS_SOME_FAILED if failed else 0
