"""The methods of `Ui` that work with the guest's programs and their streams."""

import os
import re
import signal
from collections.abc import Sequence
from contextlib import suppress
from subprocess import CompletedProcess
from typing import Any, AnyStr, Union

from ..errors import BadOption, CheckFailed, Failure, TimedOut
from ..options import keywords
from ..options.table import Options
from ..session.waiting import await_idle, wait_until
from ..vm.agent import Job, JobFlags, Scope
from ..vm.clock import Span, Until
from .base import EXPECT_TIMEOUT_S, TIMEOUT_S, Path, UiBase
from .board import Data, bytes_of
from .matching import Search
from .process import Process
from .spool import Spool

Command = Union[Path, Sequence[Path]]

PIPE_BYTES = 4096   # that surely fit one
SIGNAL_MAX = 64


def arguments_of(command: Command) -> list[str]:
    """A single path is a command with no arguments."""
    words = [command] if isinstance(command, (str, os.PathLike)) else command
    return keywords.refuse_nul([os.fsdecode(word) if isinstance(word, (bytes, os.PathLike))
                                else str(word) for word in words])


def _signal_number(given: int | str) -> int:
    """A number, or a name like "SIGUSR1" or "usr1"."""
    name = "SIG" + str(given).strip().upper().removeprefix("SIG")
    number = given if isinstance(given, int) else signal.Signals.__members__.get(name, 0)
    if not 1 <= number <= SIGNAL_MAX:
        raise BadOption(f"there is no signal {given!r}; give 1 to {SIGNAL_MAX}, "
                        "as in signal.SIGUSR1")
    return int(number)


class ProgramMethods(UiBase):
    def __init__(self, options: Options) -> None:
        self._spawned: list[Process] = []
        self._old_bytes: dict[Spool, int] = {}      # the output from before the last signal or send
        super().__init__(options)

    @property
    def returncode(self) -> int | None:
        """None while it runs, and 128 + N after signal N. A test that reads it judges it too."""
        job = self._live.judge.job
        return self._status_of(job) if job else None

    @property
    def stdout(self) -> bytes:
        """All that it has written so far."""
        self._drain(self._live.judge.job)
        return self._stdout.read()

    @property
    def stderr(self) -> bytes:
        self._drain(self._live.judge.job)
        return self._stderr.read()

    def wait_for(self, pattern: AnyStr | re.Pattern[AnyStr],
                 timeout: float | None = EXPECT_TIMEOUT_S) -> re.Match[AnyStr]:
        """Wait for a regular expression in either output stream, after that stream's last match."""
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        return self._wait_for(self._program("wait_for"), pattern, timeout)

    def signal(self, number: int | str) -> None:
        """Signal the program. The screen then does not settle before it has had time to react."""
        __tracebackhide__ = True    # noqa: F841
        self._signal(self._program(), number)

    def send(self, data: Data, *, timeout: float | None = TIMEOUT_S) -> None:
        """Write to the program's standard input, with the same effect on settling as `signal`."""
        __tracebackhide__ = True    # noqa: F841
        self._send(self._program("send"), data, timeout)

    def finish(self, *, timeout: float | None = TIMEOUT_S) -> int:
        """Close the program's standard input, wait for its end, and return its status."""
        return self._finish(self._program()._job, timeout)

    def spawn(self, command: Command) -> Process:
        """Start another of the guest's programs in the background."""
        session, argv, stdout, stderr = self._session, arguments_of(command), Spool(), Spool()
        if not argv:
            raise BadOption("the command is empty; name a program")
        with self._waiting(TIMEOUT_S):
            self._catch_up()
            job = session.launch_beside(argv, stdout.write, stderr.write,
                                        JobFlags(JobFlags.STDOUT_ON_PTY * self._options.pty))
            self._moment_is_chosen = False
            session.quiesce()
            await_idle(session)
        self._spawned.append(Process(self, job, os.path.basename(argv[0]), stdout, stderr))
        return self._spawned[-1]

    def run(self, command: Command, *, input: bytes | str | None = None, text: bool = False,
            check: bool = False, timeout: float | None = TIMEOUT_S) -> "CompletedProcess[Any]":
        """Run another of the guest's programs to its end, as `subprocess.run` would."""
        session, argv = self._session, arguments_of(command)
        data = input.encode() if isinstance(input, str) else bytes(memoryview(input or b""))
        stdout, stderr = bytearray(), bytearray()
        with self._waiting(timeout):
            self._catch_up()
        job = session.launch_beside(argv, stdout.extend, stderr.extend)

        def feed() -> None:
            job.write(data)
            job.close_input()

        try:
            with self._waiting(timeout):
                session.quiesce()
                if len(data) <= PIPE_BYTES:
                    feed()
                else:
                    session.watch.spawn(feed)   # the job may not read while the clock stands
                session.clock.run(None, Until(job))
        except BaseException:
            with suppress(Failure):
                job.kill(signal.SIGKILL)
            raise
        session.judge.note_seen(job)
        self._moment_is_chosen = False
        outputs = [data.decode(errors="replace") if text else bytes(data)
                   for data in (stdout, stderr)]
        result = CompletedProcess(argv, job.status or 0, *outputs)
        if check:
            result.check_returncode()
        return result

    # What these methods share with those of Process

    def _program(self, stream_method: str = "") -> Process:
        if not (job := self._session.judge.job):
            raise BadOption("no program was started; give gauley.start a command")
        if stream_method and self._options.tty:
            raise BadOption(f"{stream_method} does not go with tty=True, which puts the program's "
                            "streams on the console; use `type` and `expect`, or pty=True instead")
        return Process(self, job, "the program", self._stdout, self._stderr)

    def _drain(self, job: Job | None) -> None:
        if job and not self._closed:
            with suppress(Failure):
                self._catch_up()
                job.drain()

    def _status_of(self, job: Job) -> int | None:
        if job.status is None:
            self._drain(job)
        status = job.status
        if status and not self._closed:
            self._live.judge.note_seen(job)
        return status

    def _finish(self, job: Job, timeout: float | None) -> int:
        with self._waiting(timeout):
            self._catch_up()
            job.close_input()
            self._session.clock.run(None, Until(job))
        return self._status_of(job) or 0

    def _wait_for(self, process: Process, pattern: AnyStr | re.Pattern[AnyStr],
                  timeout: float | None) -> re.Match[AnyStr]:
        __tracebackhide__ = True    # noqa: F841
        session, job = self._session, process._job
        search = Search(pattern, [process._stdout, process._stderr])
        wanted = f"{search.regex.pattern!r:.200}"
        session.waits_for_children = True
        self._moment_is_chosen = False
        with self._waiting(timeout):
            span = Span(session.clock, Until(job, with_children=True), None,
                        session.judge.has_failed)
            try:
                session.script.resume(span, may_leave=True)
                wait_until(session, span, search.has_matched)
            except TimedOut as failure:
                raise TimedOut(f"{failure} before {process._name} printed {wanted}",
                               self._buffering_hint(process)) from None
            if not search.match:
                session.judge.update()
                problem = session.judge.failure() or _ending_of(process)
                who = "it" if problem == _ending_of(process) else process._name
                raise CheckFailed(f"{problem} before {who} printed {wanted}")
        if session.reaction and any(spool.matched_bytes > old_bytes
                                    for spool, old_bytes in self._old_bytes.items()):
            session.reaction.is_handled = True
        return search.match

    def _buffering_hint(self, process: Process) -> str:
        """A C library sends a pipe's output in blocks, except for musl's first line."""
        tail = process._stdout.read(-PIPE_BYTES)
        is_line_by_line = tail.endswith(b"\n") and tail.count(b"\n") > 1
        return "" if self._options.pty or is_line_by_line else (
            "if it uses printf without fflush, its output is still in a buffer; try pty=True")

    def _prepare_for_reaction(self, process: Process, with_children: bool = False) -> None:
        """The program may be about to install its handler, or be drawing for another reason."""
        __tracebackhide__ = True    # noqa: F841
        session = self._session
        session.waits_for_children = True
        self._catch_up()
        await_idle(session)
        if process._job.is_over(with_children):
            session.judge.update()
            raise CheckFailed(session.judge.failure() or _ending_of(process))
        self._expect_reaction(is_handled=False)
        self._old_bytes = {spool: spool.size() for spool in (self._stdout, self._stderr)}

    def _signal(self, process: Process, given: int | str) -> None:
        __tracebackhide__ = True    # noqa: F841
        number, job = _signal_number(given), process._job
        with self._waiting(TIMEOUT_S):
            self._prepare_for_reaction(process, with_children=True)
            job.kill(number, Scope.FAMILY if job.is_over() else Scope.PROCESS)
            self._session.quiesce()

    def _send(self, process: Process, data: Data, timeout: float | None) -> None:
        __tracebackhide__ = True    # noqa: F841
        session, job, contents = self._session, process._job, bytes_of(data)
        span = Span(session.clock, Until(job), None, session.judge.has_failed)
        with self._waiting(timeout):
            self._prepare_for_reaction(process)
            try:
                job.write(contents, lambda is_taken: wait_until(session, span, is_taken))
            except TimedOut as failure:
                raise TimedOut(str(failure), f"{process._name} has stopped reading its standard "
                               "input") from None
            self._note_written(job, job.has_unread_input)
            session.quiesce()
            self._check_programs()

    def _details(self, report: list[str]) -> str:
        """A failure is often that of a mock, so this adds what each has said."""
        lines = []
        for process in self._spawned:
            lines += [f"gauley: {_ending_of(process)}"] * bool(process._job.status)
            lines += [*process._stdout.ending("standard output", process._name),
                      *process._stderr.ending("standard error", process._name)]
        return super()._details(report) + "".join(f"\n{line}" for line in lines)


def _ending_of(process: Process) -> str:
    return f"{process._name} has ended with status {process._job.status}"
