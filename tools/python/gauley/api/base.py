"""The life cycle of a `Ui`, and the helpers that all of its methods wait with."""

import os
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Union

from ..errors import CheckFailed, Failure, ProgramFailure
from ..options.checks import displays
from ..options.table import Options
from ..options.types import Area
from ..session.ending import end
from ..session.operator import operate
from ..session.plan import plan
from ..session.session import Session
from ..session.waiting import await_writes
from ..streams import say
from ..vm.clock import Span, Until
from .spool import Spool

Path = Union[str, "os.PathLike[str]"]

EXPECT_TIMEOUT_S = 30
TIMEOUT_S = 60
PATIENCE_S = 60     # with a virtual clock that stands still, where a method has no timeout
EXPLAINING_S = 10   # for the guest's answers, when explaining a failure


class UiBase:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._stdout, self._stderr = Spool(), Spool()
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
        may_wait = not self._moment_is_chosen and not self._has_seen_hang
        span = Span(session.clock, is_cut_short=session.judge.has_failed)
        if may_wait and session.reaction:
            from ..session.settling import await_reaction
            with self._waiting(EXPECT_TIMEOUT_S):
                await_reaction(session, span)
        elif may_wait and session.writes and not displays(self._options.device):
            with self._waiting(EXPECT_TIMEOUT_S):
                await_writes(session, span)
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

    # What the methods share

    def _settle(self, ignore: Sequence[Area]) -> None:
        from ..session.settling import settle
        session = self._session
        session.waits_for_children = True
        while not settle(session, self._span_of_program(), ignore):
            pass
        self._check_programs()
        self._moment_is_chosen = session.clock.is_virtual

    def _catch_up(self) -> None:
        """Finish input that a busy program has delayed, unless the test knows that it hangs."""
        session = self._session
        if not self._has_seen_hang:
            session.script.resume(Span(session.clock, Until(patience_s=PATIENCE_S)))
        session.quiesce()

    def _expect_reaction(self, is_handled: bool = True) -> None:
        """Call this before a write or a signal. See `Session.expect_reaction`."""
        if displays(self._options.device):
            self._session.expect_reaction(is_handled)
        elif not is_handled:
            self._note_written("signal", lambda: False)
        self._moment_is_chosen = self._has_seen_hang = False

    def _note_written(self, destination: Hashable, is_unread: Callable[[], bool]) -> None:
        reaction = self._session.reaction
        self._session.writes.add(destination, is_unread, reaction and reaction.screen_before)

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
            report += session.relay.remarks() if session.relay else []
            if session.view.is_blank() and session.view.nothing_drawn not in str(failure):
                report.append(session.view.nothing_drawn)
            failure.add_details(session.reporter.describe_hang(hung))
        failure.args = (f"{failure}{self._details(report)}",)

    def _details(self, report: list[str]) -> str:
        lines = [*(f"gauley: {entry}" for entry in report), *self._stdout.ending("standard output"),
                 *self._stderr.ending("standard error")]
        return "".join(f"\n{line}" for line in lines)
