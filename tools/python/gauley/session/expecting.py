"""Wait until the screen has settled on a golden image, as `Ui.expect` does."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..errors import CheckFailed
from ..options.types import Area
from ..screen.golden import RUN_HAS_FAILED, Golden
from ..screen.images import Image
from ..vm.clock import Span
from .session import Session
from .settling import Stillness

# However short the timeout, there is this much time for a first look, and for a match to settle.
FIRST_LOOK_S, CONFIRMATION_S = 2, 7


class ScreenWait(ABC):
    """A wait for a screen that `_consider` accepts. `expect` and `find` both follow its rules."""

    def __init__(self, session: Session, ignore: Sequence[Area], timeout_s: float | None,
                 must_settle: bool) -> None:
        self._session = session
        self._timeout_s = timeout_s
        self._must_settle = must_settle
        self._stillness = Stillness(session, ignore)
        self._began_s = time.monotonic()
        self._deadline_s = self._began_s + (math.inf if timeout_s is None else timeout_s)
        self._first_settled: Image.Image | None = None
        self._accepted: Image.Image | None = None
        self._matching_since_s: float | None = None
        self._has_looked = self._is_final = self._may_be_hung = False

    @abstractmethod
    def _consider(self, screen: Image.Image, is_settled: bool) -> None:
        """Call `_note_look`, and set `_accepted` if the screen will do."""

    @abstractmethod
    def _explain(self, has_failed: bool) -> str | None:
        """Why no screen was accepted. `has_failed` tells whether there is another failure too."""

    def _conclude(self) -> Image.Image:
        """Raise CheckFailed unless a screen is accepted and the programs have not failed."""
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        session, unread = self._session, None
        if not self._accepted:
            self._wait()
            # A screen that has not settled says nothing of whether its input will be read.
            unread = session.script.take_failure() if self._stillness.settled else None
        session.judge.update()
        problems = [session.judge.failure(), unread]
        if not self._accepted:
            problems.append(self._explain(has_failed=any(problems)))
        if any(problems) or not self._accepted:
            raise CheckFailed(", and ".join(filter(None, problems)),
                              self._may_be_hung or self._stillness.seems_hung or bool(unread))
        return self._accepted

    def _note_look(self, is_candidate: bool) -> None:
        """A candidate is a screen that will do once it has settled."""
        self._has_looked = True
        since_s = self._matching_since_s or time.monotonic()
        self._matching_since_s = since_s if is_candidate else None

    def _is_late(self) -> bool:
        now_s = time.monotonic()
        if self._matching_since_s is not None and self._must_settle:
            return now_s >= max(self._deadline_s, self._matching_since_s + CONFIRMATION_S)
        return now_s >= self._deadline_s and (self._has_looked
                                              or now_s >= self._began_s + FIRST_LOOK_S)

    def _is_over(self) -> bool:
        """This is also asked while a busy program stops the virtual clock, and so all looks."""
        session = self._session
        if not self._must_settle and not self._accepted and session.clock.is_held_up():
            self._consider(session.view.look(), is_settled=False)
        return bool(self._accepted) or self._is_late() or session.judge.has_failed()

    def _wait(self) -> None:
        session, stillness = self._session, self._stillness
        for screen in stillness.screens(Span(session.clock, is_cut_short=self._is_over)):
            self._consider(screen, stillness.settled)
            self._is_final = session.is_isolated() and stillness.is_final() and (
                stillness.settled or session.view.is_blank())
            if self._accepted or self._is_final:
                break

    def _how_the_wait_ended(self) -> str:
        stillness = self._stillness
        if self._is_final:
            self._may_be_hung = not self._first_settled
            return "the wait ended before its timeout, as no program would ever draw again"
        ending = f"the wait timed out after {self._timeout_s or 0:g} s"
        if self._first_settled and not self._session.clock.is_held_up():
            return ending
        self._may_be_hung = not stillness.restless_area()
        return f"{ending} before the screen settled: {stillness.obstacle()}"


class Expectation(ScreenWait):
    """One call of `expect`, which compares with a golden image or records it."""

    def __init__(self, session: Session, golden: Golden, timeout_s: float | None,
                 must_settle: bool) -> None:
        super().__init__(session, golden.ignore, timeout_s, must_settle)
        self._golden = golden
        self._first_drawn: Image.Image | None = None
        self._has_matched = False

    def check(self, moment_is_chosen: bool) -> bool:
        """Returns whether it had to wait. A moment that the test has chosen counts as settled."""
        __tracebackhide__ = True    # noqa: F841
        if moment_is_chosen:
            self._consider(self._session.view.look(), is_settled=True)
        must_wait = not self._accepted
        self._golden.accept(self._conclude())
        return must_wait

    def _consider(self, screen: Image.Image, is_settled: bool) -> None:
        matches = self._golden.matches(screen)
        self._has_matched |= matches
        # When recording, any screen will do once it has settled.
        is_candidate = matches or Golden.updating
        self._note_look(is_candidate)
        if is_settled and is_candidate or matches and not self._must_settle:
            self._accepted = screen
        if is_settled:
            self._first_settled = self._first_settled or screen
        if not self._must_settle and not self._first_drawn and not self._session.view.is_blank():
            self._first_drawn = screen

    def _wait(self) -> None:
        super()._wait()
        # Of a screen that never settles, the first frame is the one that a later run will match.
        if Golden.updating and not self._accepted:
            self._accepted = self._first_drawn

    def _explain(self, has_failed: bool) -> str | None:
        golden = self._golden
        ending = None if has_failed and not self._is_late() else self._how_the_wait_ended()
        if Golden.updating:
            return ending and f"{golden.path} was not recorded: {ending}"
        screen = self._first_settled or self._session.view.look()
        matches = golden.matches(screen)
        is_unsettled = self._must_settle and not self._first_settled
        doubt = RUN_HAS_FAILED if has_failed else "it had not settled" if is_unsettled else ""
        parts = [None if matches else golden.explain(screen, doubt)]
        if (matches or self._has_matched) and not has_failed:
            parts.append(f"the screen showed {golden.path} but did not settle on it, which only "
                         "settle=False accepts")
        return "; ".join(filter(None, [*parts, ending])) or None
