"""`gauley run`: one command or an interactive shell, and then a look at the screen."""

import os
import signal
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from .agent import Job, Place
from .errors import Failure, Panic, Stopped, TimedOut
from .options import Options
from .plan import INIT, plan
from .processors import PC
from .session import NOTHING_DRAWN, Session
from .streams import STDIN, read_stdin, say, write_stderr, write_stdout

if TYPE_CHECKING:
    from .picture import Inspection

STATUS_DIFFERENT = 1
MANUAL_SCREENSHOT = "screen.png"


def _check_window() -> None:
    if not os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        raise Failure("--window needs a desktop; use --screenshot FILE.png or --vnc instead")


def _announce(session: Session, options: Options) -> None:
    if options.gdb:
        gdb = "gdb" if session.config.arch == PC else "gdb-multiarch"
        say(f"waiting for: {gdb} {session.config.kernel} "
            f"-ex 'target remote 127.0.0.1:{options.gdb}'")
    if options.vnc:
        say(f"the screen is at vnc://127.0.0.1:{session.qmp('query-vnc')['service']}")


def _forward_input(job: Job) -> None:
    while job.status is None and (data := read_stdin()):
        job.write(data)
    job.close_input()


def _run_command(session: Session, command: Sequence[str]) -> int:
    # In the background, reading the terminal then fails instead of stopping us.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    job = session.start(command, write_stdout, write_stderr)
    session.watch.spawn(lambda: _forward_input(job))
    return session.finish(job)


def _run_shell(session: Session, screenshot: str) -> int:
    from . import picture
    from .terminal import Terminal

    def save_screen() -> None:
        picture.save(picture.decode(session.take_picture(go_on=True)), screenshot)

    if session.config.window:
        say("the window has a shell too; Ctrl-Alt-G frees the mouse")
    elif session.config.devices:
        say(f"Ctrl-A S saves the screen to {screenshot}; `gauley run --vnc` shows it live")
    say("`exit` or Ctrl-A X ends the machine")
    with Terminal(session, save_screen if session.config.devices else None, session.wind_up_early):
        job = session.start([INIT], write_stdout, write_stderr, Place.NOWHERE)
        return session.finish(job)


def _report(session: Session, options: Options, failed: bool, blank: bool) -> None:
    if not options.quiet and (failed or blank):
        for line in session.explain() + [NOTHING_DRAWN] * blank:
            say(line)


def _conclude(session: Session, options: Options, inspection: "Inspection | None", status: int,
              interactive: bool) -> int:
    """The picture comes first, as fetching the output of a program that still runs takes time."""
    screen = session.take_picture() if inspection else None
    blank = bool(inspection) and session.nothing_drawn()
    try:
        session.wind_up()
    finally:
        if inspection and screen:
            inspection.keep(screen)
    if inspection and screen and not inspection.matches(screen):
        status = status or STATUS_DIFFERENT
    if not interactive:
        _report(session, options, bool(status), blank)
    return status


def _keep_last_picture(session: Session, inspection: "Inspection | None") -> None:
    if inspection:
        with suppress(Stopped):
            inspection.keep(session.take_last_picture())


def _give_up(session: Session, options: Options, inspection: "Inspection | None",
             failure: TimedOut) -> TimedOut:
    _keep_last_picture(session, inspection)
    if not session.job:
        return failure
    session.wind_up_early()
    _report(session, options, failed=True, blank=False)
    if inspection and not options.quiet and session.nothing_drawn():
        return TimedOut(f"{failure}, and {NOTHING_DRAWN}")
    return failure


def run(options: Options) -> int:
    interactive = not options.command and os.isatty(STDIN)
    if options.window:
        _check_window()
    if options.window and interactive:
        options = options._replace(append=f"console=tty0 {options.append}")
    planned = plan(options)
    inspection = None
    if options.screenshot or options.expect:
        from .picture import Inspection
        inspection = Inspection(options)

    with Session(planned, options, write_stdout if interactive else None) as session:
        try:
            if options.timeout:
                session.watch.limit_time(options.timeout)
            _announce(session, options)
            session.wait_booted()
            session.set_display()
            if interactive:
                status = _run_shell(session, options.screenshot or MANUAL_SCREENSHOT)
            else:
                status = _run_command(session, options.command or ["sh"])
            return _conclude(session, options, inspection, status, interactive)
        except Panic:
            _keep_last_picture(session, inspection)
            raise
        except TimedOut as failure:
            raise _give_up(session, options, inspection, failure) from None
        except Stopped:
            if interactive and session.agent.ready and not options.expect:
                return 0
            raise
        except SystemExit:
            if options.share:
                session.wind_up_early()
            raise
