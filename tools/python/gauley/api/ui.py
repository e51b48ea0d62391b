"""The running program that `gauley.start` gives. docs/python.md is its manual."""

import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from subprocess import CompletedProcess
from typing import TYPE_CHECKING, Any, Union

from ..errors import BadOption, CheckFailed, Failure, ProgramFailure
from ..options import inputs, keywords, values
from ..options.checks import wants_touch
from ..options.table import Options
from ..options.types import Area, Input
from ..session.ending import end
from ..session.operator import operate
from ..session.plan import plan
from ..session.session import Session
from ..streams import say
from ..vm.clock import Span, Until
from .spool import Spool

if TYPE_CHECKING:
    from PIL.Image import Image

Path = Union[str, "os.PathLike[str]"]
Command = Union[Path, Sequence[Path]]
Pixels = Union[str, Sequence[int]]      # "400,0,80,20" or (400, 0, 80, 20)

EXPECT_TIMEOUT_S = 30
TIMEOUT_S = 60
PATIENCE_S = 60     # with a virtual clock that stands still, where a method has no timeout
EXPLAINING_S = 10   # for the guest's answers, when explaining a failure
PIPE_BYTES = 4096   # that surely fit one


def arguments_of(command: Command) -> list[str]:
    """A single path is a command with no arguments."""
    words = [command] if isinstance(command, (str, os.PathLike)) else command
    return keywords.refuse_nul([os.fsdecode(word) if isinstance(word, (bytes, os.PathLike))
                                else str(word) for word in words])


class Ui:
    """A machine with a program in it. Leaving the `with` block, or `close`, ends both."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._stdout, self._stderr = Spool(), Spool()
        self._fingers: set[int] = set()     # that are down
        self._moment_is_chosen = False      # by the test, on a clock that stands still
        self._has_seen_hang = False         # the test has been told of one since its last input
        self._closed = False
        self._live = Session(plan(options), options)
        try:
            self._begin()
        except BaseException as cause:
            self._end(cause)
            raise

    def _begin(self) -> None:
        session, options = self._live, self._options
        session.prepare()
        if options.command:
            session.launch(options.command, self._stdout.write, self._stderr.write)
        if options.ends_run_itself():
            with self._waiting(None):
                operate(session)
                if session.script.lost:
                    raise CheckFailed(session.script.lost)
            self._moment_is_chosen = session.clock.is_virtual

    def __enter__(self) -> "Ui":
        return self

    def __exit__(self, kind: object, cause: BaseException | None, traceback: object) -> None:
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        if cause:
            self._end(cause)
        else:
            self.close()

    def close(self) -> None:
        """Save the shares, `screenshot` and `record`, end the machine, and judge the run."""
        __tracebackhide__ = True    # noqa: F841
        if self._closed:
            return
        try:
            self._await_reaction()
        except BaseException as cause:
            self._end(cause)
            raise
        self._end(None)

    def _await_reaction(self) -> None:
        """A test that ends with input still learns whether that made the program crash or hang."""
        session = self._live
        if session.reaction and not self._moment_is_chosen and not self._has_seen_hang:
            from ..session.settling import await_reaction
            with self._waiting(EXPECT_TIMEOUT_S):
                await_reaction(session, Span(session.clock, is_cut_short=session.judge.has_failed))
        else:
            session.quiesce()

    def _end(self, cause: BaseException | None) -> None:
        """Raises only if there is no `cause`, so as not to hide that."""
        __tracebackhide__ = True    # noqa: F841
        if self._closed:
            return
        self._closed = True
        with closing(self._live) as session:
            outcome = end(session, cause)
        problem = ", and ".join(filter(None, [outcome.program_failure, *outcome.problems]))
        if problem and not outcome.cause:
            raise CheckFailed(problem + self._details(outcome.report))
        for entry in [*outcome.report, *outcome.losses]:
            if entry not in str(cause):
                say(entry)
        if outcome.cause and not cause:
            raise outcome.cause

    @property
    def _session(self) -> Session:
        if self._closed:
            raise Failure("the machine has been closed; use it inside its `with` block")
        return self._live

    # The program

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

    # Waiting

    def wait(self, seconds: float) -> None:
        """Let that much of the guest's clock pass."""
        if not 0 <= seconds < 1e9:
            raise BadOption(f"cannot wait {seconds!r} s; give a number from 0 up")
        session, patient = self._session, Until(patience_s=PATIENCE_S)
        session.waits_for_children = True
        with self._waiting(None):
            session.catch_up(Span(session.clock, patient))
            Span(session.clock, patient, seconds).wait_out()
        self._moment_is_chosen = session.clock.is_virtual

    def settle(self, *, ignore: Pixels | Sequence[Pixels] = (),
               timeout: float | None = TIMEOUT_S) -> None:
        """Wait until the screen has settled. TimedOut names the area that keeps changing."""
        __tracebackhide__ = True    # noqa: F841
        areas = self._areas(ignore)
        with self._waiting(timeout):
            self._settle(areas)
            if unread := self._session.script.take_failure():
                raise CheckFailed(unread, may_be_hung=True)

    def _settle(self, ignore: Sequence[Area]) -> None:
        from ..session.settling import settle
        session = self._session
        session.waits_for_children = True
        while not settle(session, self._span_of_program(), ignore):
            pass
        self._check_programs()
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
        __tracebackhide__ = True    # noqa: F841
        session, script = self._session, self._session.script
        patient = Until(patience_s=PATIENCE_S)
        if self._options.panel or not wants_touch(self._options):
            script.check_touch(given)   # there is no need to wait for that
        session.waits_for_children = True
        with self._waiting(TIMEOUT_S if settle else None):
            self._prepare_for_input(given, settle,
                                    Span(session.clock, patient, None, session.judge.has_failed))
        self._moment_is_chosen = self._has_seen_hang = False
        with self._waiting(None):
            session.play(given, Span(session.clock, patient), may_leave=True)

    def _prepare_for_input(self, given: Input, settle: bool, span: Span) -> None:
        session, script = self._session, self._session.script
        if settle:
            self._settle(self._options.ignore)
        else:
            session.catch_up(span)
        script.check_touch(given)
        if not script.has_reader(given):
            has_reader = script.await_reader(given, span, session.is_isolated)
            self._check_programs()
            if not has_reader:
                raise CheckFailed(script.take_failure())
            if settle:
                self._settle(self._options.ignore)
        self._check_programs()

    # The screen

    def screenshot(self, path: Path | None = None) -> "Image":
        """The screen as it is now. It is saved too if a path is given."""
        from ..screen import images
        with self._waiting(None):
            self._catch_up()
        image = self._session.view.screenshot()
        if path is not None:
            images.save(image, os.fspath(path))
        return image

    def expect(self, golden: Path, timeout: float | None = EXPECT_TIMEOUT_S, *, settle: bool = True,
               tolerance: int | None = None, ignore: Pixels | Sequence[Pixels] = ()) -> None:
        """Wait until the screen has settled on that golden image, or raise AssertionError.

        With `settle=False`, the first frame that matches is enough.
        """
        __tracebackhide__ = True    # noqa: F841
        from ..screen.golden import Golden
        from ..session.expecting import Expectation
        session, options = self._session, self._options.replace(ignore=self._areas(ignore))
        if tolerance is not None:
            options = options.replace(tolerance=values.integer(0, 255)(str(tolerance)))
        expected = Golden(os.fspath(golden), options)
        try:
            expected.load()
        except Failure as failure:
            raise CheckFailed(str(failure)) from None
        session.waits_for_children = True
        moment_is_chosen, self._moment_is_chosen = self._moment_is_chosen, False
        with self._waiting(None):
            Expectation(session, expected, timeout, settle).check(moment_is_chosen)
        self._moment_is_chosen = session.clock.is_virtual and (settle or moment_is_chosen)

    # What the methods share

    def _areas(self, ignore: Pixels | Sequence[Pixels]) -> list[Area]:
        return [*self._options.ignore, *map(values.area, keywords.texts(ignore))]

    def _catch_up(self) -> None:
        """Finish input that a busy program has delayed, unless the test knows that it hangs."""
        session = self._session
        if not self._has_seen_hang:
            session.script.resume(Span(session.clock, Until(patience_s=PATIENCE_S)))
        session.quiesce()

    def _check_programs(self) -> None:
        judge = self._session.judge
        if judge.has_failed():
            raise CheckFailed(judge.failure())

    def _span_of_program(self) -> Span:
        """The time in which to wait for the screen. A program that exits may leave one."""
        session, job = self._session, self._session.judge.job
        self._check_programs()
        if job and job.is_over(with_children=True):
            if session.view.is_blank():
                raise CheckFailed("the program has ended")
            job = None
        return Span(session.clock, Until(job, with_children=True), None, session.judge.has_failed)

    @contextmanager
    def _waiting(self, timeout_s: float | None) -> Iterator[None]:
        """Set a limit in real time, and add an explanation to a timeout or a failed check."""
        __tracebackhide__ = True    # noqa: F841
        session = self._session
        try:
            with session.watch.limited(timeout_s):
                yield
        except BaseException as error:
            with suppress(Failure), session.watch.limited(EXPLAINING_S, overrides=True):
                session.clock.hold()
                if isinstance(error, ProgramFailure):
                    self._explain(error)
            raise

    def _explain(self, failure: ProgramFailure) -> None:
        """Add what `gauley run` would say, and the end of the program's output."""
        session, report = self._live, []
        self._has_seen_hang |= failure.may_be_hung
        hung = session.reporter.snapshot_programs() if failure.may_be_hung else []
        if session.judge.job:
            session.judge.job.drain()
        if not self._options.quiet:
            session.judge.read_failures()
            report = session.reporter.explain(has_failed=True)
            if session.view.is_blank() and session.view.nothing_drawn not in str(failure):
                report.append(session.view.nothing_drawn)
            failure.add_details(session.reporter.describe_hang(hung))
        failure.args = (f"{failure}{self._details(report)}",)

    def _details(self, report: list[str]) -> str:
        lines = [*(f"gauley: {entry}" for entry in report), *self._stdout.ending("standard output"),
                 *self._stderr.ending("standard error")]
        return "".join(f"\n{line}" for line in lines)
