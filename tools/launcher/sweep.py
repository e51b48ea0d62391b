"""`gauley sweep`: one command on many panels, each in a fresh machine."""

import itertools
from collections.abc import Sequence

from . import picture, sheet
from .config import Config
from .errors import Failure, Panic, TimedOut
from .options import Mode, Options
from .session import Session, plan
from .streams import say, write_stderr, write_stdout

DEFAULT_FORMATS = ("xrgb8888", "rgb888", "rgb565", "xrgb1555", "pal8", "grey8", "mono01", "nv12")
DEFAULT_SIZES = (Mode(320, 240), Mode(250, 122), Mode(800, 480))
STATUS_SOME_FAILED = 1


def _try_panel(config: Config, options: Options) -> tuple[sheet.Panel, str]:
    """Return the panel, and a line that may explain a failure."""
    output = bytearray()
    sink = write_stderr if options.verbose else output.extend
    name = f"{options.format} {options.mode}"
    with Session(config, options) as session:
        session.wait_booted()
        try:
            session.set_display()
        except Failure as failure:
            return sheet.Panel(name, "refused", False, None), str(failure)
        try:
            if options.timeout:
                session.limit_time(options.timeout + (options.after or 0))
            job = session.start(options.command, sink, sink)
            job.close_input()
            passed = session.finish(job) == 0
            verdict = "running" if job.status is None else f"exit {job.status}"
            session.agent.sync_displays()
        except TimedOut:
            verdict, passed = "timed out", False
        except Panic as panic:
            say(str(panic))
            verdict, passed = "panic", False
        panel = sheet.Panel(name, verdict, passed, sheet.thumbnail(session.screendump()))
    return panel, output.decode(errors="replace").strip().rpartition("\n")[2]


def sweep(options: Options, sizes: Sequence[Mode] | None, formats: Sequence[str] | None,
          output: str) -> int:
    config = plan(options)
    if not config.devices:
        raise Failure("there is no screen to look at; choose a --device")
    picture.check_writable(output)
    sizes, formats = sizes or DEFAULT_SIZES, formats or DEFAULT_FORMATS
    total = len(sizes) * len(formats)
    panels: list[sheet.Panel] = []
    for number, (format_name, size) in enumerate(itertools.product(formats, sizes), 1):
        panel, reason = _try_panel(config, options._replace(mode=size, format=format_name))
        panels.append(panel)
        remark = f" ({reason})" if reason and not panel.passed else ""
        write_stderr(f"[{number}/{total}] {panel.name}: {panel.verdict}{remark}\n".encode())
    picture.save(sheet.compose(panels, len(sizes)), output)
    failed = sum(not panel.passed for panel in panels)
    summary = f"{total - failed} of {total} panels passed; see {output}\n"
    write_stdout(summary.encode(errors="surrogateescape"))
    return STATUS_SOME_FAILED if failed else 0
