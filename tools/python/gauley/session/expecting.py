"""Wait until the screen has settled on a golden image, as `Ui.expect` does."""

import math
import time

from ..errors import CheckFailed
from ..screen.golden import Golden
from ..screen.images import Image
from ..vm.clock import Span
from .session import Session
from .settling import Stillness

# However short the timeout, there is this much time for a first look, and for a match to settle.
FIRST_LOOK_S, CONFIRMATION_S = 2, 5


class Expectation:
    """One call of `expect`. When goldens are being recorded, every screen counts as a match."""

    def __init__(self, session: Session, golden: Golden, timeout_s: float | None,
                 must_settle: bool) -> None:
        self._may_be_hung = False
        self._session = session
        self._golden = golden
        self._timeout_s = timeout_s
        self._must_settle = must_settle
        self._stillness = Stillness(session, golden.ignore)
        self._began_s = time.monotonic()
        self._deadline_s = self._began_s + (math.inf if timeout_s is None else timeout_s)
        self._screen: Image.Image | None = None
        self._first_settled: Image.Image | None = None
        self._matching_since_s: float | None = None
        self._has_matched = self._is_final = False

    def check(self, moment_is_chosen: bool) -> None:
        """Raise CheckFailed unless the screen matches and the programs have not failed.

        A moment that the test has chosen on the virtual clock counts as settled.
        """
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        session = self._session
        if moment_is_chosen:
            self._screen = self._first_settled = session.view.look()
        is_met = self._first_settled is not None and self._accepts(self._first_settled)
        unread = None
        if not is_met:
            is_met = self._wait()
            # A screen that has not settled says nothing of whether its input will be read.
            unread = session.script.take_failure() if self._stillness.settled else None
        session.judge.update()
        problems = [session.judge.failure(), unread]
        if not is_met:
            problems.append(self._explain(has_failed=any(problems)))
        if any(problems):
            raise CheckFailed(", and ".join(filter(None, problems)),
                              self._may_be_hung or bool(unread))
        assert self._screen
        self._golden.accept(self._screen)

    def _accepts(self, screen: Image.Image) -> bool:
        return Golden.updating or self._golden.matches(screen)

    def _is_late(self) -> bool:
        now_s = time.monotonic()
        if self._matching_since_s is not None:
            return now_s >= max(self._deadline_s, self._matching_since_s + CONFIRMATION_S)
        return now_s >= max(self._deadline_s, 0 if self._screen else self._began_s + FIRST_LOOK_S)

    def _wait(self) -> bool:
        session, stillness = self._session, self._stillness
        span = Span(session.clock,
                    is_cut_short=lambda: self._is_late() or session.judge.has_failed())
        for self._screen in stillness.screens(span):
            if self._accepts(self._screen):
                self._has_matched = True
                self._matching_since_s = self._matching_since_s or time.monotonic()
                # Without a golden image to compare with, the first frame would be the empty screen.
                if stillness.settled or not (self._must_settle or Golden.updating):
                    return True
            else:
                self._matching_since_s = None
            if stillness.settled:
                self._first_settled = self._first_settled or self._screen
            if session.is_isolated() and (stillness.is_final() and stillness.settled
                                          or self._will_stay_blank()):
                self._is_final = True
                break
        return False

    def _will_stay_blank(self) -> bool:
        job = self._session.judge.job
        return bool(job and job.is_over(with_children=True) and self._session.view.is_blank()
                    and self._session.clock.read().all_are_blocked())

    def _how_the_wait_ended(self) -> str:
        stillness = self._stillness
        if self._is_final:
            return "the wait ended before its timeout, as no program would ever draw again"
        ending = f"the wait timed out after {self._timeout_s or 0:g} s"
        if self._first_settled and not self._session.clock.is_held_up():
            return ending
        self._may_be_hung = not stillness.restless_area()
        return f"{ending} before the screen settled: {stillness.obstacle()}"

    def _explain(self, has_failed: bool) -> str | None:
        golden = self._golden
        ending = None if has_failed and not self._is_late() else self._how_the_wait_ended()
        if Golden.updating:
            return ending and f"{golden.path} was not recorded: {ending}"
        screen = self._first_settled or self._session.view.look()
        difference = None if golden.matches(screen) else golden.explain(screen)
        brief_match = self._has_matched and not has_failed and (
            f"the screen showed {golden.path} but did not settle on it, which only settle=False "
            "accepts")
        return "; ".join(filter(None, [difference, brief_match or None, ending])) or None
