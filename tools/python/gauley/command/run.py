"""`gauley run`: a session with this process's streams, or its terminal, and an exit status."""

import os
import signal

from ..errors import Panic, Stopped, TimedOut
from ..options.table import Options
from ..session.driving import drive
from ..session.plan import INIT, plan
from ..session.session import Session
from ..streams import STDIN, read_stdin, say, stdin_is_ready, write_stderr, write_stdout
from ..vm.agent import Job, Place
from . import signals

STATUS_DIFFERENT = 1
MANUAL_SCREENSHOT = "screen.png"
# These fit the command's pipe, whether it reads them or not.
EARLY_READS, EARLY_READ_BYTES = 8, 4096


def _forward_input(job: Job) -> None:
    while job.status is None and (data := read_stdin()):
        job.write(data)
    job.close_input()


def _forward_waiting_input(job: Job) -> bool:
    """So that it comes at the same virtual time in every run. Returns whether that was all."""
    for _ in range(EARLY_READS):
        if not stdin_is_ready():
            break
        if not (data := read_stdin(EARLY_READ_BYTES)):
            job.close_input()
            return True
        job.write(data)
    return False


def _run_command(session: Session) -> str | None:
    # In the background, reading the terminal then fails instead of stopping us.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    job = session.start(session.options.command or ["sh"], write_stdout, write_stderr)
    if not (session.clock.is_virtual and _forward_waiting_input(job)):
        session.watch.spawn(lambda: _forward_input(job))
    return drive(session)


def _run_shell(session: Session) -> str | None:
    from ..screen import images
    from .terminal import Terminal
    screenshot = session.options.screenshot or MANUAL_SCREENSHOT

    def save_screen() -> None:
        images.save(session.view.photograph(), screenshot)

    if session.config.window:
        say("the window has a shell too; Ctrl-Alt-G frees the mouse")
    elif session.config.devices:
        say(f"Ctrl-A S saves the screen to {screenshot}; `gauley run --vnc` shows it live")
    say("`exit` or Ctrl-A X ends the machine")
    with Terminal(session, save_screen if session.config.devices else None, session.wind_up_early):
        session.start([INIT], write_stdout, write_stderr, Place.NOWHERE)
        return drive(session)


def _run_to_end(session: Session, interactive: bool) -> int:
    session.prepare()
    lost_input = _run_shell(session) if interactive else _run_command(session)
    status = session.job and session.job.status or 0
    for problem in filter(None, [lost_input, session.conclude()]):
        say(problem)
        status = status or STATUS_DIFFERENT
    if not interactive:
        session.report(bool(status), session.picture_is_blank())
    return status


def _give_up(session: Session, failure: TimedOut) -> TimedOut:
    session.abandon()
    if not session.job:
        return failure
    session.report(failed=True, blank=False)
    remark = session.view.nothing_drawn
    if not session.options.quiet and remark not in str(failure) and session.picture_is_blank():
        return TimedOut(f"{failure}, and {remark}")
    return failure


def _run_or_abandon(session: Session, interactive: bool) -> int:
    try:
        return _run_to_end(session, interactive)
    except Panic:
        session.abandon()
        raise
    except TimedOut as failure:
        raise _give_up(session, failure) from None
    except Stopped:
        if interactive and session.agent.ready and not session.options.expect:
            return 0
        raise


def run(options: Options) -> int:
    interactive = not options.command and os.isatty(STDIN)
    if options.window and interactive:
        options = options._replace(append=f"console=tty0 {options.append}")
    with Session(plan(options), options, write_stdout if interactive else None) as session:
        try:
            return _run_or_abandon(session, interactive)
        except signals.Signalled:
            session.save_shares()
            raise
        finally:
            signals.note_unwinding()
