"""`gauley debug`: a session whose command is under the control of gdb."""

import math
import os
import signal
import socket
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from ..debug.debuggee import EXECUTED, Debuggee
from ..debug.hostio import HostIo
from ..debug.packets import Connection, await_readable
from ..debug.server import Server
from ..diagnosis.backtrace import debugger_for, find_gdb
from ..errors import BadOption, Failure
from ..files.hostfiles import HostFiles
from ..options.table import OPTIONS, Options
from ..screen import images
from ..session.ending import end
from ..session.plan import plan
from ..session.session import Session
from ..session.settling import settle
from ..session.waiting import wait_until
from ..streams import say, write_stderr, write_stdout
from ..vm.agent import JobFlags
from ..vm.clock import Span, Until
from . import signals

# A terminal sends Ctrl-C to gdb too, which then asks for the halt itself within this time.
GDB_HALT_S = 0.5
GDB_SETTINGS = ("sysroot target:", "can-use-hw-watchpoints 0", "remotetimeout 600")
# The pipe drops gdb's remarks on connecting, which name every file that it reads.
GDB_COMMANDS = ("pipe target remote {directory}/socket | cat > /dev/null",
                "set breakpoint pending off", "source {directory}/run-to-main",
                "set breakpoint pending on")
RUN_TO_MAIN = "tbreak main\ncontinue\n"     # without a `main`, this ends before it continues
MONITOR_HELP = ("monitor takes `screenshot FILE.png`, or input for when the program next runs: "
                "`tap X,Y`, `swipe X,Y,X,Y`, `key NAME`, `turn N` or `type TEXT`")


class Debugging:
    def __init__(self, session: Session, files: HostFiles) -> None:
        options = session.options
        self._session = session
        self._files = files
        self._inputs = deque(options.inputs)
        self._connection: Connection | None = None
        self._halt_at_s = math.inf
        streams = JobFlags.STREAMS_ON_CONSOLE if options.tty else JobFlags.STDOUT_ON_PTY
        job = session.launch(options.command, write_stdout, write_stderr,
                             JobFlags.FOREGROUND | JobFlags.TRACED | streams)
        self._debuggee = Debuggee(session.agent, job, files.arch)

    def _wait(self, has_halted: Callable[[], bool]) -> None:
        """Let the program run, and meanwhile give it the input that is due."""
        def is_over() -> bool:
            return (has_halted() or time.monotonic() >= self._halt_at_s
                    or bool(self._connection and self._connection.is_interrupted()))

        session, script = self._session, self._session.script
        self._halt_at_s = math.inf
        span = Span(session.clock, Until(self._debuggee.job), None, is_over)
        while not is_over() and script.resume(span) and self._inputs and self._connection:
            if settle(session, span, session.options.ignore):
                given = self._inputs.popleft()
                try:
                    script.await_reader(given, span, session.is_isolated)
                    session.play(given, span)
                except BadOption as error:
                    say(str(error))
        if not is_over():
            wait_until(session, span, is_over)
        session.clock.hold()

    def _monitor(self, line: str) -> str:
        name, _, value = line.strip().partition(" ")
        option = OPTIONS.get(name)
        try:
            if name == "screenshot" and value:
                images.save(self._session.view.look(), value.strip())
                return f"the screen is saved in {value.strip()}"
            if not (option and option.parse and option.field == "inputs"):
                return MONITOR_HELP
            given = option.parse(value)
            self._session.script.check_device(given)
        except Failure as failure:
            return str(failure)
        self._inputs.append(given)
        return f"{given.name} comes once the program runs and the screen has settled"

    def _await_program(self) -> str:
        """Return the host's copy of it. A shell or `env` that only executes it is passed over."""
        debuggee = self._debuggee
        debuggee.await_halt(self._wait)
        while not debuggee.job.is_over():
            if debuggee.event == EXECUTED:
                if program := self._files.source_of(debuggee.core().executable):
                    return os.path.abspath(program)
            else:
                debuggee.command("deliver", debuggee.event_tid, debuggee.event)
            debuggee.run(self._wait)
        raise Failure("the command has ended without becoming a program of yours; name the "
                      "program itself, or let its script start it with `exec`")

    def _note_interrupt(self, number: int, frame: object) -> None:
        self._halt_at_s = time.monotonic() + GDB_HALT_S

    def run(self, gdb_path: str) -> int:
        """Return gdb's exit status."""
        session, program = self._session, self._await_program()
        with ExitStack() as stack:
            stack.callback(signal.signal, signal.SIGINT,
                           signal.signal(signal.SIGINT, self._note_interrupt))
            gdb, listener = stack.enter_context(_gdb(gdb_path, program))
            while gdb.poll() is None and not self._connection:
                if await_readable(listener, session.watch):
                    self._connection = Connection(stack.enter_context(listener.accept()[0]),
                                                  session.watch)
                    Server(self._connection, self._debuggee, session.agent,
                           HostIo(session.agent, self._files), self._wait, self._monitor).serve()
            session.watch.wait(lambda: gdb.poll() is not None)
        return gdb.returncode if gdb.returncode >= 0 else signals.STATUS_SIGNALLED - gdb.returncode


@contextmanager
def _gdb(path: str, program: str) -> Iterator[tuple["subprocess.Popen[bytes]", socket.socket]]:
    """Start gdb, and give the socket to which it will connect.

    That is in a directory which only this user can enter. Both sides name the directory by its
    descriptor, because a socket's path must be short and gdb takes no quotes around it.
    """
    with ExitStack() as stack:
        private = stack.enter_context(tempfile.TemporaryDirectory(prefix="gauley-"))
        descriptor = os.open(private, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        directory = f"/proc/self/fd/{descriptor}"
        listener = stack.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(f"{directory}/socket")
        listener.listen()
        with open(f"{directory}/run-to-main", "w") as script:
            script.write(RUN_TO_MAIN)
        gdb = stack.enter_context(subprocess.Popen(
            [path, "-q", *(f"--init-eval-command=set {setting}" for setting in GDB_SETTINGS),
             *(f"--eval-command={line.format(directory=directory)}" for line in GDB_COMMANDS),
             program], pass_fds=[descriptor]))
        stack.callback(gdb.terminate)
        yield gdb, listener


def debug(options: Options) -> int:
    planned = plan(options)
    if not (gdb := find_gdb(planned.files.arch)):
        package = debugger_for(planned.files.arch)
        raise Failure(f"{package} is not on PATH; install it with `sudo apt install {package}`")
    status, cause = 0, None
    with closing(Session(planned, options)) as session:
        try:
            session.prepare()
            session.forwards_stdin = True   # the user may yet give input
            status = Debugging(session, planned.files).run(gdb)
        except BaseException as error:
            cause = error
        signals.note_unwinding()
        outcome = end(session, cause)
    for entry in [*outcome.report, *outcome.losses]:
        say(entry)
    if outcome.cause:
        raise outcome.cause
    return status
