"""`gauley run`: one command or an interactive shell, and then a look at the screen."""

import os
import signal
from collections.abc import Sequence
from contextlib import suppress

from .agent import Job
from .config import Config
from .errors import Failure, Panic, Stopped, TimedOut
from .options import Options
from .session import Session, plan
from .streams import STDIN, read_stdin, say, write_stderr, write_stdout

STATUS_DIFFERENT = 1
VNC_ARGUMENTS = ("-vnc", "127.0.0.1:0,to=99")
MANUAL_SCREENSHOT = "screen.png"


def _check_window() -> None:
    if not os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        raise Failure("--window needs a desktop; use --screenshot FILE.png or --vnc instead")


def _plan(options: Options, interactive: bool) -> Config:
    config = plan(options)
    if options.window:
        _check_window()
    if not config.devices and (options.screenshot or options.expect):
        raise Failure("there is no screen to look at; choose a --device")
    if options.window and interactive:
        config = config._replace(cmdline=f"console=tty0 {config.cmdline}")
    return config._replace(window=options.window, gdb_port=options.gdb,
                           qemu_args=VNC_ARGUMENTS if options.vnc else ())


def _announce(session: Session, options: Options) -> None:
    if options.gdb:
        say(f"waiting for: gdb {session.config.kernel} -ex 'target remote 127.0.0.1:{options.gdb}'")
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
        session.agent.sync_displays()
        picture.save(picture.decode(session.screendump()), screenshot)

    if session.config.window:
        say("the window has a shell too; Ctrl-Alt-G frees the mouse")
    elif session.config.devices:
        say(f"Ctrl-A S saves the screen to {screenshot}; `gauley run --vnc` shows it live")
    say("`exit` or Ctrl-A X ends the machine")
    with Terminal(session, save_screen if session.config.devices else None):
        job = session.start(["/init"], write_stdout, write_stderr)
        return session.finish(job)


def run(options: Options) -> int:
    interactive = not options.command and os.isatty(STDIN)
    config = _plan(options, interactive)
    inspection = None
    if options.screenshot or options.expect:
        from .picture import Inspection
        inspection = Inspection(options)

    with Session(config, options, write_stdout if interactive else None) as session:
        try:
            if options.timeout:
                session.limit_time(options.timeout)
            _announce(session, options)
            session.wait_booted()
            session.set_display()
            if interactive:
                status = _run_shell(session, options.screenshot or MANUAL_SCREENSHOT)
            else:
                status = _run_command(session, options.command or ["sh"])
            if not inspection:
                return status
            session.agent.sync_displays()
        except (Panic, TimedOut):
            if inspection:
                with suppress(Stopped):
                    inspection.keep(session.screendump())
            raise
        except Stopped:
            if interactive and session.agent.ready and not options.expect:
                return 0
            raise
        screen = session.screendump()
    inspection.keep(screen)
    matches = inspection.matches(screen)
    return status or (0 if matches else STATUS_DIFFERENT)
