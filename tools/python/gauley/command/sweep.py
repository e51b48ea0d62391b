"""`gauley sweep`: one command on many panels, each in a fresh machine."""

import itertools
import os
import re
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from ..errors import BadOption, Failure, NeverSettled, Panic, TimedOut
from ..files.hostfiles import HostFiles
from ..options import panels
from ..options.checks import check
from ..options.table import Mode, Options, Panel
from ..screen import images, sheet
from ..session.driving import drive
from ..session.plan import plan, plan_with
from ..session.session import Session
from ..streams import check_writable, say, write_stderr, write_stdout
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


class Outcome(NamedTuple):
    cell: sheet.Cell
    reason: str             # a line that may explain a failure
    report: Sequence[str] = ()


def choose_trials(options: Options, asked: Sequence[Panel] | None, sizes: Sequence[Mode] | None,
                  formats: Sequence[str] | None) -> list[list[Trial]]:
    """In groups that belong together."""
    def trial(name: str, chosen: Options, counts: bool = True) -> Trial:
        core = options.core and f"{options.core}.{name.replace(' ', '-')}"
        return Trial(name, chosen._replace(core=core), counts)

    if asked and (sizes or formats):
        raise BadOption("--panel does not go with --mode or --format; give a --panel for each")
    if asked:
        return [[trial(panel.name, options._replace(panel=panel))] for panel in asked]
    groups = [[trial(f"{name} {size}", options._replace(mode=size, format=name))
               for size in sizes or DEFAULT_SIZES] for name in formats or DEFAULT_FORMATS]
    if not sizes and not formats:
        groups.append([trial(PADDED_PANEL, options._replace(panel=panels.read(PADDED_PANEL)),
                             counts=False)])
    return groups


def _last_line(output: bytes) -> str:
    lines = ESCAPE.sub("", output.decode(errors="replace")).expandtabs(1).splitlines()
    plain = ("".join(filter(str.isprintable, line)).strip() for line in reversed(lines))
    return next(filter(None, plain), "")


def _run(session: Session, name: str) -> Outcome:
    options, tail = session.options, bytearray()

    def keep_tail(data: bytes) -> None:
        tail.extend(data)
        del tail[:-TAIL_BYTES]

    sink = write_stderr if options.verbose else keep_tail
    format_changes = session.view.stats()["format_changes"]
    try:
        if options.timeout:
            real_after = 0 if session.clock.is_virtual else options.after or 0
            session.watch.limit_time(options.timeout + real_after)
        job = session.start(options.command, sink, sink)
        job.close_input()
        problem = drive(session)
        passed = not job.status and not problem
        verdict = "running" if job.status is None else f"exit {job.status}"
        screen = session.take_picture()
        session.wind_up()
    except (TimedOut, Panic) as failure:
        if isinstance(failure, Panic):
            say(str(failure))
        verdict, passed = "panic" if isinstance(failure, Panic) else "timed out", False
        problem = failure.obstacle if isinstance(failure, NeverSettled) else None
        screen = session.take_last_picture()
        session.wind_up_early()
    report = [] if passed else session.explain()
    with suppress(Failure):
        stats = session.view.stats()
        report += [session.view.nothing_drawn] * (not stats["drawn"] and not options.tty)
        verdict += ", switched format" * (stats["format_changes"] != format_changes)
    return Outcome(sheet.Cell(name, verdict, passed, sheet.thumbnail(screen)),
                   problem or _last_line(tail), report)


class Sweep:
    """Tries panels, in as many threads as call it."""

    def __init__(self, files: HostFiles) -> None:
        self._files = files
        self._sessions: set[Session] = set()
        self._leaving = threading.Lock()    # keeps the sessions open
        self._ended = False

    def attempt(self, trial: Trial) -> Outcome:
        with Session(plan_with(self._files, trial.options), trial.options) as session:
            self._sessions.add(session)
            try:
                if self._ended:
                    raise Failure("the sweep has ended")
                session.wait_booted()
                try:
                    session.view.set_up()
                except Failure as failure:
                    return Outcome(sheet.Cell(trial.name, "refused", False, None), str(failure))
                return _run(session, trial.name)
            finally:
                with self._leaving:
                    self._sessions.remove(session)

    def end(self) -> None:
        """Make the attempts that are under way fail, once their shares are saved."""
        self._ended = True
        with self._leaving:
            for session in list(self._sessions):
                try:
                    session.save_shares()
                finally:
                    session.watch.fail(Failure("the sweep has ended"))


def _machines_at_once(options: Options) -> int:
    """One for each core, unless they would write to the same directory or stream."""
    alone = options.share or options.verbose
    return 1 if alone else min(len(os.sched_getaffinity(0)), MACHINES_MAX)


def _outcomes(futures: Sequence[Future[Outcome]]) -> Iterator[Outcome]:
    """In order. Unlike a future's own wait, a Watch misses no signal."""
    watch = Watch()
    finished: set[Future[Outcome]] = set()

    def finish(future: Future[Outcome]) -> None:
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
    attempts = Sweep(plan(trials[0].options._replace(screenshot=output)).files)
    check_writable(output, "sweep.png")
    cells: list[sheet.Cell] = []
    said: set[str] = set()
    pool = ThreadPoolExecutor(_machines_at_once(options))
    try:
        futures = [pool.submit(attempts.attempt, trial) for trial in trials]
        for cell, reason, report in _outcomes(futures):
            cells.append(cell)
            remark = f" ({reason})" if reason and not cell.passed else ""
            line = f"[{len(cells)}/{len(trials)}] {cell.name}: {cell.verdict}{remark}\n"
            write_stderr(line.encode())
            for line in report:
                if line not in said and not options.quiet:
                    say(line)
            said.update(report)
    finally:
        attempts.end()
        pool.shutdown(cancel_futures=True)
    images.save(sheet.compose(cells, len(groups[0])), output)
    summary = f"{sum(cell.passed for cell in cells)} of {len(cells)} panels passed; see {output}\n"
    write_stdout(summary.encode(errors="surrogateescape"))
    failed = any(trial.counts and not cell.passed for trial, cell in zip(trials, cells))
    return STATUS_SOME_FAILED if failed else 0
