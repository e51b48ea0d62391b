"""`gauley run`: a session with this process's streams, or its terminal, and an exit status."""

import os
import signal
from contextlib import closing

from ..errors import CheckFailed, Stopped
from ..options.table import Options
from ..session.ending import Outcome, end
from ..session.operator import operate
from ..session.plan import INIT, plan
from ..session.session import Session
from ..streams import STDIN, read_stdin, say, stdin_is_ready, write_stderr, write_stdout
from ..vm.agent import Job, JobFlags
from . import signals

MANUAL_SCREENSHOT = "screen.png"
# These fit the command's pipe, whether it reads them or not.
EARLY_READS, EARLY_READ_BYTES = 8, 4096


def _forward_input(session: Session, job: Job) -> None:
    while job.status is None and (data := read_stdin()):
        job.write(data)
    job.close_input()
    session.forwards_stdin = False


def _forward_waiting_input(session: Session, job: Job) -> bool:
    """Forward it at the same virtual time in every run. Returns whether that was all the input."""
    session.quiesce()
    for _ in range(EARLY_READS):
        if not stdin_is_ready():
            break
        if not (data := read_stdin(EARLY_READ_BYTES)):
            job.close_input()
            return True
        job.write(data)
    return False


def _announce_ports(session: Session) -> None:
    if session.relay and not all(pair.host for pair in session.options.forward):
        for guest, host in session.relay.forwards:
            say(f"the guest's port {guest} is at 127.0.0.1:{host}")


def _run_command(session: Session) -> None:
    # In the background, reading the terminal then fails instead of stopping us.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    session.prepare()
    _announce_ports(session)
    job = session.launch(session.options.command or ["sh"], write_stdout, write_stderr)
    if not (session.clock.is_virtual and _forward_waiting_input(session, job)):
        session.forwards_stdin = True
        session.watch.spawn(lambda: _forward_input(session, job))
    operate(session)


def _run_shell(session: Session) -> None:
    from ..screen import images
    from .terminal import Terminal
    screenshot = session.options.screenshot or MANUAL_SCREENSHOT

    def save_screen() -> None:
        images.save(session.view.screenshot(), screenshot)

    session.prepare(echo=write_stdout)
    _announce_ports(session)
    session.forwards_stdin = True
    if session.config.window:
        say("the window has a shell too; Ctrl-Alt-G frees the mouse")
    elif session.config.devices:
        say(f"Ctrl-A S saves the screen to {screenshot}; `gauley run --vnc` shows it live")
    say("`exit` or Ctrl-A X ends the machine")
    with Terminal(session, save_screen if session.config.devices else None):
        session.launch([INIT], write_stdout, write_stderr, JobFlags(0))
        operate(session)


def _run_to_end(session: Session, interactive: bool) -> Outcome:
    try:
        try:
            (_run_shell if interactive else _run_command)(session)
        finally:
            signals.note_unwinding()
    except BaseException as cause:
        return end(session, cause)
    return end(session)


def _exit_status(session: Session, outcome: Outcome) -> int:
    """Another process's crash changes a status of 0 only if the launcher judges or ends the run."""
    options, job = session.options, session.judge.job
    if job and job.status:
        return job.status
    if outcome.program_failure and (options.expect or options.ends_run_itself()):
        if options.quiet:
            say(outcome.program_failure)
        return CheckFailed.status
    return CheckFailed.status if outcome.problems else 0


def run(options: Options) -> int:
    interactive = not options.command and os.isatty(STDIN)
    if options.window and interactive:
        options = options.replace(append=f"console=tty0 {options.append}")
    if options.timeout:
        signals.give_up_on_outputs_after(options.timeout)
    planned = plan(options)
    if interactive:
        # A user at a shell sees for themselves what goes wrong.
        options = options.replace(quiet=True, allow_crash=True)
    with closing(Session(planned, options)) as session:
        outcome = _run_to_end(session, interactive)
    for entry in [*outcome.problems, *outcome.report, *outcome.losses]:
        say(entry)
    user_has_left = interactive and isinstance(outcome.cause, Stopped) and session.agent.ready
    if outcome.cause and not (user_has_left and not options.expect):
        raise outcome.cause
    return 0 if outcome.cause else _exit_status(session, outcome)
