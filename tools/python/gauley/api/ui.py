"""The running program that `gauley.start` gives. docs/python.md is its manual."""

import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from subprocess import CompletedProcess
from typing import TYPE_CHECKING, Any, Union

from ..errors import BadOption, Failure, TimedOut
from ..options import inputs, values
from ..options.checks import wants_touch
from ..options.table import Area, Input, Options
from ..session.driving import drive, waits_for_less
from ..session.plan import plan
from ..session.script import check_touch, play
from ..session.session import Session
from ..vm.clock import Span
from .spool import Spool

if TYPE_CHECKING:
    from PIL.Image import Image

Path = Union[str, "os.PathLike[str]"]
Command = Union[Path, Sequence[Path]]
Pixels = Union[str, Sequence[int]]      # "400,0,80,20" or (400, 0, 80, 20)

EXPECT_TIMEOUT_S = 10
TIMEOUT_S = 60
PATIENCE_S = 60     # with a virtual clock that stands still, where a method has no timeout
PIPE_BYTES = 4096   # that surely fit one


def arguments_of(command: Command) -> list[str]:
    """A single path is a command with no arguments."""
    words = [command] if isinstance(command, (str, os.PathLike)) else command
    arguments = [os.fsdecode(word) if isinstance(word, (bytes, os.PathLike)) else str(word)
                 for word in words]
    if any("\0" in argument for argument in arguments):
        raise BadOption("an argument holds a NUL character; take it out")
    return arguments


class Ui:
    """A machine with a program in it. Leaving the `with` block, or `close`, ends both."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._stdout, self._stderr = Spool(), Spool()
        self._fingers: set[int] = set()     # that are down
        self._moment_is_chosen = False      # by the test, on a clock that stands still
        self._closed = False
        self._live = session = Session(plan(options), options)
        try:
            session.prepare()
            if options.command:
                session.start(options.command, self._stdout.write, self._stderr.write)
            if waits_for_less(session) and (lost_input := drive(session)):
                raise Failure(self._with_report(lost_input))
            self._moment_is_chosen = waits_for_less(session) and session.clock.is_virtual
        except BaseException:
            self._abandon()
            raise

    def __enter__(self) -> "Ui":
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        if kind:
            self._abandon()
        else:
            self.close()

    def close(self) -> None:
        """Write the shares, `screenshot` and `record`, check `expect`, and end the machine."""
        if self._closed:
            return
        self._closed = True
        with self._live as session:
            if self._options.expect and self.returncode:
                session.abandon()
                raise AssertionError(self._program_failure())
            try:
                difference = session.conclude()
            except Failure:
                session.abandon()
                raise
            if difference:
                raise AssertionError(self._with_report(difference))
            session.report(bool(self.returncode), session.picture_is_blank())

    def _abandon(self) -> None:
        if not self._closed:
            self._closed = True
            with self._live as session:
                session.abandon()

    @property
    def _session(self) -> Session:
        if self._closed:
            raise Failure("the machine has been closed; use it inside its `with` block")
        return self._live

    # The program

    @property
    def returncode(self) -> int | None:
        """None while it runs, and 128 + N after signal N."""
        return self._live.job.status if self._live.job else None

    @property
    def stdout(self) -> bytes:
        """All that it has written so far."""
        return self._output(self._stdout)

    @property
    def stderr(self) -> bytes:
        return self._output(self._stderr)

    def _output(self, spool: Spool) -> bytes:
        if self._live.job and not self._closed:
            with suppress(Failure):
                self._live.job.drain()
        return spool.read()

    def finish(self, *, timeout: float | None = TIMEOUT_S) -> int:
        """Close the program's standard input, wait for its end, and return its status."""
        if not (job := self._session.job):
            raise BadOption("no program was started; give gauley.start a command")
        with self._within(timeout):
            job.close_input()
            self._session.clock.run(None, job)
        return job.status or 0

    def run(self, command: Command, *, input: bytes | str = b"", text: bool = False,
            check: bool = False, timeout: float | None = TIMEOUT_S) -> "CompletedProcess[Any]":
        """Run another of the guest's programs to its end, as `subprocess.run` would."""
        session, argv = self._session, arguments_of(command)
        stdout, stderr = bytearray(), bytearray()
        job = session.start_beside(argv, stdout.extend, stderr.extend)

        def feed() -> None:
            job.write(input.encode() if isinstance(input, str) else input)
            job.close_input()

        try:
            with self._within(timeout):
                if len(input) <= PIPE_BYTES:
                    feed()
                else:
                    session.watch.spawn(feed)   # the job may not read while the clock stands
                session.clock.run(None, job)
        except TimedOut:
            job.kill(signal.SIGKILL)
            raise
        self._moment_is_chosen = False
        outputs = [data.decode(errors="replace") if text else bytes(data)
                   for data in (stdout, stderr)]
        result = CompletedProcess(argv, job.status or 0, *outputs)
        if check:
            result.check_returncode()
        return result

    # Waiting

    def wait(self, seconds: float) -> None:
        """Let that much of the guest's clock pass."""
        if not 0 <= seconds < 1e9:
            raise BadOption(f"cannot wait {seconds!r} s; give a number from 0 up")
        with self._within(None):
            Span(self._session.clock, None, seconds, PATIENCE_S).wait_out()
        self._moment_is_chosen = self._session.clock.is_virtual

    def settle(self, *, ignore: Pixels | Sequence[Pixels] = (),
               timeout: float | None = TIMEOUT_S) -> None:
        """Wait until the screen has settled. TimedOut names the area that keeps changing."""
        from ..session.settling import settle
        session, areas = self._session, self._areas(ignore)
        with self._within(timeout):
            while not settle(session, self._span(), areas):
                pass
        self._moment_is_chosen = session.clock.is_virtual

    # Input. Each returns once the program has read it.

    def tap(self, x: float, y: float, *, settle: bool = True) -> None:
        self._play(inputs.tap(f"{x},{y}", self._free_finger()), settle)

    def swipe(self, x: float, y: float, end_x: float, end_y: float, *,
              seconds: float = inputs.SWIPE_S, settle: bool = True) -> None:
        self._play(inputs.swipe(f"{x},{y},{end_x},{end_y}", self._free_finger(), seconds), settle)

    def press(self, x: float, y: float, finger: int = 0, *, settle: bool = True) -> None:
        """Put a finger down. Only the first waits for the screen to settle."""
        self._play(inputs.touch(f"{x},{y}", finger), settle and not self._fingers)
        self._fingers.add(finger)

    def move(self, x: float, y: float, finger: int = 0) -> None:
        self._play(inputs.touch(f"{x},{y}", self._finger_down(finger)), False)

    def release(self, finger: int = 0) -> None:
        self._play(inputs.lift(self._finger_down(finger)), False)
        self._fingers.remove(finger)

    def key(self, name: str, *, settle: bool = True) -> None:
        """Press and release a key like "enter", or several together like "ctrl+c"."""
        self._play(inputs.key(str(name)), settle)

    def type(self, text: str, *, settle: bool = True) -> None:
        self._play(inputs.text(str(text)), settle)

    def _free_finger(self) -> int:
        return min(set(range(inputs.FINGERS + 1)) - self._fingers)

    def _finger_down(self, finger: int) -> int:
        if finger not in self._fingers:
            raise BadOption(f"finger {finger!r} is not down; press it first")
        return finger

    def _play(self, given: Input, settle: bool) -> None:
        session = self._session
        if self._options.panel or not wants_touch(self._options):
            check_touch(session.agent, session.view, given)     # there is no need to wait for that
        if settle:
            self.settle()
        self._check_alive()
        with self._within(None):
            play(session.agent, session.view, given, Span(session.clock, patience_s=PATIENCE_S))
        self._moment_is_chosen = False

    # Pictures

    def screenshot(self, path: Path | None = None) -> "Image":
        """The screen as it is now. It is saved too if a path is given."""
        from ..screen import images
        image = self._session.view.photograph()
        if path is not None:
            images.save(image, os.fspath(path))
        return image

    def expect(self, golden: Path, timeout: float | None = EXPECT_TIMEOUT_S, *,
               tolerance: int | None = None, ignore: Pixels | Sequence[Pixels] = ()) -> None:
        """Wait until the screen shows that picture, or raise AssertionError."""
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        from ..session.expecting import problem_with
        from ..screen.golden import Golden
        options = self._options._replace(ignore=self._areas(ignore))
        if tolerance is not None:
            options = options._replace(tolerance=values.integer(0, 255)(str(tolerance)))
        expected = Golden(os.fspath(golden), options)
        if Golden.updating:
            if not self._moment_is_chosen:
                self.settle(ignore=ignore)
            self._check_alive()
            expected.update(self.screenshot())
        elif problem := problem_with(self._session, expected, timeout, self._moment_is_chosen):
            raise AssertionError(self._with_report(problem))
        self._moment_is_chosen = self._session.clock.is_virtual

    # What the methods share

    def _areas(self, ignore: Pixels | Sequence[Pixels]) -> list[Area]:
        return [*self._options.ignore, *map(values.area, values.texts(ignore))]

    @contextmanager
    def _within(self, timeout_s: float | None) -> Iterator[None]:
        """A limit in real time. The virtual clock does not run on after it."""
        try:
            with self._session.watch.limited(timeout_s):
                yield
        except BaseException:
            with suppress(Failure):
                self._session.clock.hold()
            raise

    def _check_alive(self) -> None:
        """A program that has ended well may have left its picture, or children."""
        if self.returncode:
            raise Failure(self._program_failure())

    def _program_failure(self) -> str:
        return self._with_report(f"the program has ended with status {self.returncode}")

    def _span(self) -> Span:
        """The time until the program ends, in which to wait for it to draw."""
        session = self._session
        running = session.job if self.returncode is None else None
        self._check_alive()
        if session.job and not running and session.view.is_blank():
            raise Failure(self._with_report("the program has ended"))
        return Span(session.clock, running)

    def _with_report(self, problem: str) -> str:
        """With what `gauley run` would say, and the end of the program's standard error."""
        session = self._live
        report = session.explain() + [session.view.nothing_drawn] * session.view.is_blank()
        said = self._stderr.last_lines()
        return "\n".join([problem, *(f"gauley: {line}" for line in report
                                     if not self._options.quiet),
                          *(["the program's last words:", *said] if said else [])])
