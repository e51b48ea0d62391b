"""The one path by which every run ends, whether it went well, failed or was interrupted.

Everything is saved before anything is printed, since printing may fail too.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NamedTuple

from ..errors import BadOption, Failure, OutputClosed, Stopped, TimedOut
from ..streams import say
from .session import Session

if TYPE_CHECKING:
    from PIL.Image import Image

    from ..diagnosis.minicore import Minicore

# A run that was cut short waits this long for a guest that neither answers nor saves anything.
SILENCE_S = 10
LEAST_PROGRESS_BYTES = 64 << 10
# After these, the screen shows nothing that the user asked for, so an older screenshot stays.
NO_SCREENSHOT = (KeyboardInterrupt, SystemExit, BadOption, OutputClosed, Stopped)
SETTLED_IN_REAL_TIME = ("real time had to decide that the screen had settled, as a program kept "
                        "reading the virtual clock and never slept; this run may not repeat")


class Outcome(NamedTuple):
    cause: BaseException | None     # what cut the run short, or kept its files from being saved
    program_failure: str | None     # a bad status or a crash that the test has not seen
    problems: list[str]             # other failed checks: lost input, or a wrong screen
    report: list[str]               # explanations and remarks, which --quiet leaves out
    losses: list[str]               # what else could not be saved
    screen: "Image | None"


class Ending:
    def __init__(self, session: Session, cause: BaseException | None, wants_screen: bool) -> None:
        self._session = session
        self._cause = cause
        self._wants_screen = wants_screen or bool(session.inspection or session.recording)
        self._has_shares = any(export.writable for export in session.config.exports)
        self._screen: "Image | None" = None
        self._hung: list["Minicore"] = []
        self._losses: list[str] = []
        self._problem: str | None = None        # this and the next are from --graceful
        self._remarks: list[str] = []
        self._bytes_written = 0
        self._has_asked_for_patience = False

    @contextmanager
    def _step(self, consequence: str = "") -> Iterator[None]:
        """A step that fails does not keep the others from being tried."""
        try:
            yield
        except Failure as failure:
            if not self._cause:
                self._cause = failure
            elif failure is not self._cause:
                self._losses.append(f"{consequence}{failure}")
        if self._cause:
            self._lift_limits()

    def _lift_limits(self) -> None:
        self._session.watch.limit_time(None)
        self._session.agent.answer_timeout_s = SILENCE_S

    def _guest_works(self) -> bool:
        return self._session.agent.ready and not self._session.watch.failure

    def _is_saving(self) -> bool:
        before, now = self._bytes_written, self._session.bytes_written()
        self._bytes_written = now or 0
        if now is not None and now - before < LEAST_PROGRESS_BYTES:
            return False
        if isinstance(self._cause, (KeyboardInterrupt, SystemExit)):
            with suppress(Failure):
                if not self._has_asked_for_patience:
                    self._has_asked_for_patience = True
                    say("still saving the shares; a second Ctrl-C gives up on them")
        return True

    def _stop_programs(self) -> None:
        session = self._session
        if isinstance(self._cause, TimedOut) and self._cause.may_be_hung and session.judge.job:
            self._hung = session.reporter.snapshot_programs()
        if self._wants_screen or self._has_shares:
            session.view.stop_programs()

    def _take_screenshot(self) -> None:
        """If the guest does not answer, QEMU still knows what is on the screen."""
        session = self._session
        if not self._wants_screen or isinstance(self._cause, NO_SCREENSHOT):
            return
        if not self._guest_works():
            self._screen = session.view.glance()
            return
        self._screen = session.view.look()
        if session.recording:
            session.recording.finish(self._screen, session.clock.now_ns())

    def _terminate(self) -> None:
        """Input that the program reads only now has come too late for the screenshot."""
        from .graceful import terminate
        session = self._session
        self._read_records()
        if unread := session.script.failure():
            session.script.lose(unread)
        self._problem, remark = terminate(session)
        self._remarks += [remark] if remark else []
        if self._problem and not session.options.quiet:
            hang = session.reporter.describe_hang(session.reporter.snapshot_programs())
            self._problem = "\n    ".join([self._problem, *hang])
        session.view.stop_programs()

    def _save_shares(self) -> None:
        """This takes as long as it must, provided that it makes progress."""
        session = self._session
        session.watch.limit_time(None)
        self._bytes_written = session.bytes_written() or 0
        session.agent.is_making_progress = self._is_saving
        try:
            session.agent.sync_shares()
        finally:
            session.agent.is_making_progress = lambda: False

    def _collect(self) -> None:
        """Take all that is wanted from the guest."""
        session, lost = self._session, "some of what the command wrote may be lost: "
        if self._guest_works():
            with self._step(lost):
                self._stop_programs()
        # The screenshot comes first, because fetching output and files can take long.
        with self._step():
            self._take_screenshot()
        if (self._guest_works() and session.options.graceful
                and not isinstance(self._cause, (*NO_SCREENSHOT, TimedOut))):
            with self._step(lost):
                self._terminate()
        if self._guest_works() and session.judge.job:
            with self._step(lost):
                session.judge.job.drain()
        if self._guest_works() and session.relay:
            with self._step(lost):
                session.relay.drain()
        if self._guest_works() and self._has_shares:
            with self._step(lost):
                self._save_shares()
        if self._guest_works():
            with self._step():
                self._read_records()
        self._cause = self._cause or session.watch.interruption

    def _read_records(self) -> None:
        session = self._session
        session.judge.read_failures()
        if session.script.is_unread():
            session.script.update()
            session.note_screen(self._screen or session.view.look(), session.options.ignore)
        if session.cores and session.judge.job:
            session.cores.keep_for(session.judge.job, session.judge.crashes)

    def _check(self, program_failure: str | None) -> list[str]:
        session = self._session
        if self._cause:
            return []
        problems = [session.script.failure(), self._problem]
        if session.inspection and self._screen:
            with self._step():
                all_else_passed = not program_failure and not any(problems)
                problems.append(session.inspection.difference(self._screen, all_else_passed))
        return list(filter(None, problems))

    def _report(self, has_failed: bool) -> list[str]:
        session = self._session
        job, cause = session.judge.job, self._cause
        report = session.relay.remarks() if session.relay else []
        if not job:
            return report
        if has_failed or session.judge.failures.is_remarkable():
            report += session.reporter.explain(has_failed)
        report += self._remarks
        if session.settled_in_real_time:
            report.append(SETTLED_IN_REAL_TIME)
        if job.has_children and not session.waits_for_children and not cause:
            report.append(session.reporter.describe_children())
        if self._screen and self._guest_works() and session.view.is_blank():
            if not isinstance(cause, TimedOut):
                report.append(session.view.nothing_drawn)
            elif session.view.nothing_drawn not in str(cause):
                cause.args = (f"{cause}, and {session.view.nothing_drawn}",)
        if isinstance(cause, TimedOut) and self._hung:
            cause.add_details(session.reporter.describe_hang(self._hung))
        return report

    def run(self) -> Outcome:
        session = self._session
        session.watch.is_ending = True
        if self._cause:
            self._lift_limits()
        self._collect()
        if session.inspection and self._screen:
            with self._step():
                session.inspection.keep(self._screen)
        program_failure = session.judge.failure(even_if_seen=bool(session.options.expect))
        problems = self._check(program_failure)
        has_failed = bool(problems or session.judge.job and session.judge.job.status
                          or program_failure or isinstance(self._cause, TimedOut))
        report = [] if session.options.quiet else self._report(has_failed)
        if session.recording:
            if not self._screen:
                session.kill()      # or the recorder may wait for a QEMU that hangs
            with self._step():
                session.recording.save()
        outcome = Outcome(self._cause, program_failure, problems, report, self._losses,
                          self._screen)
        if session.options.trace:
            session.options.trace.note_end(outcome)
        return outcome


def end(session: Session, cause: BaseException | None = None,
        wants_screen: bool = False) -> Outcome:
    """Stop the programs, save all that the options ask for, and judge the run.

    `cause` is the exception that has cut the run short, if any. The caller closes the session.
    """
    if not session.is_started:
        return Outcome(cause, None, [], [], [], None)
    try:
        return Ending(session, cause, wants_screen).run()
    except KeyboardInterrupt as interrupt:
        if not isinstance(cause, KeyboardInterrupt):    # only a second one gives up saving
            Ending(session, interrupt, wants_screen).run()
        raise
