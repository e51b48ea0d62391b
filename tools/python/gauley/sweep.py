"""`gauley sweep`: one command on many panels, each in a fresh machine."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from . import picture, sheet
from .errors import Failure, Panic, TimedOut
from .options import Mode, Options
from .plan import Plan, plan
from .session import NOTHING_DRAWN, Session
from .streams import check_writable, say, write_stderr, write_stdout

DEFAULT_FORMATS = ("xrgb8888", "rgb888", "rgb565", "xrgb1555", "pal8", "grey8", "mono01", "nv12")
DEFAULT_SIZES = (Mode(320, 240), Mode(250, 122), Mode(800, 480))
STATUS_SOME_FAILED = 1


class Trial(NamedTuple):
    panel: sheet.Panel
    reason: str                     # a line that may explain a failure
    report: Sequence[str] = ()


def _try_panel(planned: Plan, options: Options) -> Trial:
    output = bytearray()
    sink = write_stderr if options.verbose else output.extend
    name = f"{options.format} {options.mode}"
    with Session(planned, options) as session:
        session.wait_booted()
        try:
            session.set_display()
        except Failure as failure:
            return Trial(sheet.Panel(name, "refused", False, None), str(failure))
        try:
            if options.timeout:
                session.watch.limit_time(options.timeout + (options.after or 0))
            job = session.start(options.command, sink, sink)
            job.close_input()
            passed = session.finish(job) == 0
            verdict = "running" if job.status is None else f"exit {job.status}"
            screen = session.take_picture()
            session.wind_up()
        except (TimedOut, Panic) as failure:
            if isinstance(failure, Panic):
                say(str(failure))
            verdict, passed = "panic" if isinstance(failure, Panic) else "timed out", False
            screen = session.take_last_picture()
            session.wind_up_early()
        report = [] if passed else session.explain()
        report += [NOTHING_DRAWN] * session.nothing_drawn()
    return Trial(sheet.Panel(name, verdict, passed, sheet.thumbnail(screen)),
                 output.decode(errors="replace").strip().rpartition("\n")[2], report)


def sweep(options: Options, sizes: Sequence[Mode] | None, formats: Sequence[str] | None,
          output: str) -> int:
    planned = plan(options._replace(screenshot=output))
    check_writable(output, "sweep.png")
    sizes, formats = sizes or DEFAULT_SIZES, formats or DEFAULT_FORMATS
    total = len(sizes) * len(formats)
    panels: list[sheet.Panel] = []
    said: set[str] = set()
    for number, (format_name, size) in enumerate(itertools.product(formats, sizes), 1):
        core = options.core and f"{options.core}.{format_name}-{size}"
        panel, reason, report = _try_panel(
            planned, options._replace(mode=size, format=format_name, core=core))
        panels.append(panel)
        remark = f" ({reason})" if reason and not panel.passed else ""
        write_stderr(f"[{number}/{total}] {panel.name}: {panel.verdict}{remark}\n".encode())
        for line in report:
            if line not in said and not options.quiet:
                say(line)
        said.update(report)
    picture.save(sheet.compose(panels, len(sizes)), output)
    failed = sum(not panel.passed for panel in panels)
    summary = f"{total - failed} of {total} panels passed; see {output}\n"
    write_stdout(summary.encode(errors="surrogateescape"))
    return STATUS_SOME_FAILED if failed else 0
