"""The methods of `Ui` that work with the guest's programs and their streams."""

import os
import signal
from collections.abc import Sequence
from contextlib import suppress
from subprocess import CompletedProcess
from typing import Any, Union

from ..errors import BadOption, Failure
from ..options import keywords
from ..vm.clock import Until
from .base import TIMEOUT_S, Path, UiBase

Command = Union[Path, Sequence[Path]]

PIPE_BYTES = 4096   # that surely fit one


def arguments_of(command: Command) -> list[str]:
    """A single path is a command with no arguments."""
    words = [command] if isinstance(command, (str, os.PathLike)) else command
    return keywords.refuse_nul([os.fsdecode(word) if isinstance(word, (bytes, os.PathLike))
                                else str(word) for word in words])


class ProgramMethods(UiBase):
    @property
    def returncode(self) -> int | None:
        """None while it runs, and 128 + N after signal N. A test that reads it judges it too."""
        if not (job := self._live.judge.job):
            return None
        if job.status is None:
            self._drain()
        status = job.status
        if status and not self._closed:
            self._live.judge.note_seen(job)
        return status

    @property
    def stdout(self) -> bytes:
        """All that it has written so far."""
        self._drain()
        return self._stdout.read()

    @property
    def stderr(self) -> bytes:
        self._drain()
        return self._stderr.read()

    def _drain(self) -> None:
        if self._live.judge.job and not self._closed:
            with suppress(Failure):
                self._catch_up()
                self._live.judge.job.drain()

    def finish(self, *, timeout: float | None = TIMEOUT_S) -> int:
        """Close the program's standard input, wait for its end, and return its status."""
        session = self._session
        if not (job := session.judge.job):
            raise BadOption("no program was started; give gauley.start a command")
        with self._waiting(timeout):
            self._catch_up()
            job.close_input()
            session.clock.run(None, Until(job))
        return self.returncode or 0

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
