"""Tell when the screen has settled, as docs/verdicts.md defines it, and if it has not, why."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import TimedOut
from ..options.types import Area
from ..screen import images
from ..screen.images import Image
from ..vm.clock import NS_PER_MS, NS_PER_S, STANDS_STILL, Moment, Span
from .session import Session

# How long the screen must stay the same while the guest is idle, and how much of that it must idle.
IDLE_STILL_NS, LEAST_IDLE_NS = 300 * NS_PER_MS, 270 * NS_PER_MS
# The same while it is busy: in a main loop that never sleeps, or with any other work.
LOOPING_STILL_NS, BUSY_STILL_NS = 2 * NS_PER_S, 5 * NS_PER_S
# How long a program may take to react to input that it has read, and to read it at all.
REACTION_NS, READING_NS = 10 * NS_PER_S, 20 * NS_PER_S
# A busy guest is in a main loop if it has drawn in an ignored area within this time, or if a thread
# that polls for input has had that share of the CPU time.
LOOP_PERIOD_NS, LOOP_SHARE = NS_PER_S, 0.75
FINAL_NS = 200 * NS_PER_MS      # for which all programs must be seen to be blocked
# Under the virtual clock, a guest that only reads the clock counts as settled after this real time.
CLOCK_READER_PATIENCE_S = 20
# The times between looks. They are uneven, so that nothing that blinks keeps in step with them.
STEPS_NS = [milliseconds * NS_PER_MS for milliseconds in (23, 41, 13, 53, 31, 47, 17)]
# On the real clock, no gap between two looks counts for more, in case the host has stalled.
LONGEST_STEP_NS = 100 * NS_PER_MS
CHANGES_KEPT = 200
LARGEST_CURSOR_PIXELS = 32 * 64


class Look(NamedTuple):
    moment: Moment
    still_ns: int       # how long the screen had stayed the same by then
    loop_cpu_ns: int    # the CPU time of threads that poll for input
    all_cpu_ns: int


def _is_empty_console(screen: Image.Image) -> bool:
    """Whether it is black apart from a cursor."""
    box = screen.getbbox()
    lit = screen.crop(box) if box else None
    return not lit or lit.width * lit.height <= LARGEST_CURSOR_PIXELS and bool(lit.getcolors(1))


def _was_mostly_idle(earlier: Moment, later: Moment) -> bool:
    return 2 * (later.idle_ns - earlier.idle_ns) > later.now_ns - earlier.now_ns


class Stillness:
    """Follows the screen from now on.

    If the screen `is_checked`, the first look and each one that may settle come from QEMU. Other
    looks take the kernel's word that nothing has changed.
    """

    def __init__(self, session: Session, ignore: Sequence[Area], is_checked: bool = True) -> None:
        self.settled = False
        self.seems_hung = False     # the screen has settled only because no answer to input came
        self._session = session
        self._script = session.script
        self._ignore = ignore
        self._is_checked = is_checked
        self._look_count = 0
        self._drawn = self._input_is_pending = self._console_is_empty = self._is_busy = False
        self._awaits_host = self._write_is_pending = False
        self._screen: Image.Image | None = None
        self._changes: deque[tuple[int, images.Box]] = deque(maxlen=CHANGES_KEPT)
        self._still: list[Look] = []        # the looks since the last change
        self._still_since_s = 0.0
        self._drew_ns: int | None = None    # when a pixel last changed, even an ignored one
        self._blocked: list[int] = []       # the times of the last looks that found all blocked

    def screens(self, span: Span) -> Iterator[Image.Image]:
        """Look at the screen again and again, until the span is over."""
        self._session.catch_up(span, may_skip=True)
        step = 0
        while not span.is_over():
            yield self._look()
            moment, quiet_steps = self._still[-1].moment, self._quiet_steps()
            step_ns = max(STEPS_NS[step % len(STEPS_NS)],
                          min(moment.next_ns - moment.now_ns, LONGEST_STEP_NS))
            span.wait(step_ns * quiet_steps)
            step += quiet_steps

    def _quiet_steps(self) -> int:
        """How many steps to take at once, as nothing will happen and the screen cannot settle."""
        missing_ns = IDLE_STILL_NS - self._still[-1].still_ns
        return max(1, min(self._session.clock.quiet_ns() // LONGEST_STEP_NS,
                          -(-missing_ns // LONGEST_STEP_NS)))

    def now_ns(self) -> int:
        """The guest's time at the last look."""
        return self._still[-1].moment.now_ns

    def is_final(self) -> bool:
        """Whether every program has been blocked for a while, with no timer that could wake it."""
        least_looks = 2 if self._session.clock.is_virtual else 3
        return (len(self._blocked) >= least_looks
                and self._blocked[-1] - self._blocked[0] >= FINAL_NS)

    def _look(self) -> Image.Image:
        session = self._session
        self._script.update()
        was_pending, self._input_is_pending = self._input_is_pending, self._script.is_pending()
        self._drawn = self._drawn or bool(session.view.stats()["drawn"])
        moment = session.clock.read()
        screen = session.view.follow(self._is_checked and (
            not self._still or self._still_ns_at(moment) >= IDLE_STILL_NS))
        self._write_is_pending = session.writes.are_pending(moment, screen, self._ignore)
        self._input_is_pending |= self._write_is_pending
        self._look_count += 1
        has_changed = self._compare(screen, moment)
        self._is_busy = bool(self._still) and not _was_mostly_idle(self._still[-1].moment, moment)
        if has_changed or was_pending or self._input_is_pending or not self._drawn:
            self._still.clear()
        self._add_look(moment)
        self._awaits_host = bool(session.relay and session.relay.schedule.delays_settling(
            moment.now_ns, self._still[-1].still_ns))
        if moment.all_are_blocked() and not self._awaits_host:
            self._blocked.append(moment.now_ns)
        else:
            self._blocked.clear()
        session.note_screen(screen, self._ignore, moment.now_ns)
        is_idle = self._is_idle()
        self.settled = not self._awaits_reaction() and (is_idle or self._has_been_busy_for_long())
        self.seems_hung &= not has_changed
        if self.settled:
            self.seems_hung |= self._is_unanswered() or not is_idle and self._has_drawn_nothing()
            session.note_settled(is_idle)
        return screen

    def _compare(self, screen: Image.Image, moment: Moment) -> bool:
        """Returns whether the screen has changed outside the ignored areas."""
        before, self._screen = self._screen, screen
        box = before and images.changed_box(before, screen)
        differs = bool(box)
        if differs:
            self._drew_ns = moment.now_ns
        if differs or not before:
            self._console_is_empty = self._session.options.tty and _is_empty_console(screen)
        if before and differs and self._ignore:
            box = images.changed_box(before, screen, self._ignore)
        if box:
            self._changes.append((self._look_count, box))
        return bool(box)

    def _still_ns_at(self, moment: Moment) -> int:
        """How long the screen has stayed the same, if it has not changed since the last look."""
        if not self._still:
            return 0
        last = self._still[-1]
        gap_ns = moment.now_ns - last.moment.now_ns
        is_exact = self._session.clock.is_virtual
        return last.still_ns + (gap_ns if is_exact else min(gap_ns, LONGEST_STEP_NS))

    def _add_look(self, moment: Moment) -> None:
        if not self._still:
            self._still_since_s = time.monotonic()
        status = self._script.status
        self._still.append(Look(moment, self._still_ns_at(moment), status["loop_cpu_ns"],
                                status["all_cpu_ns"]))

    def _is_idle(self) -> bool:
        """Whether the screen has stayed the same for long enough while the guest was idle."""
        last = self._still[-1]
        if last.still_ns < IDLE_STILL_NS:
            return False
        if self.is_final():
            return True
        if self._is_busy:
            return False
        for first in reversed(self._still):
            if (last.still_ns - first.still_ns >= IDLE_STILL_NS
                    and last.moment.idle_ns - first.moment.idle_ns >= LEAST_IDLE_NS):
                return _was_mostly_idle(first.moment, last.moment)
        return False

    def _awaits_reaction(self) -> bool:
        """Whether a program that sleeps may still read the last input, or draw an answer."""
        if self._awaits_host or self._write_is_pending:
            return True
        reaction = self._session.reaction
        if not reaction or reaction.first_look_ns is None or self.is_final():
            return False
        waited_ns = self.now_ns() - reaction.first_look_ns
        if self._script.is_unread():
            return waited_ns < READING_NS
        return self._is_unanswered() and waited_ns < REACTION_NS

    def is_reacting(self) -> bool:
        """Whether the program may still be working on the last input, asleep or busy."""
        return self._awaits_reaction() or self._is_unanswered() and self._is_busy

    def _is_unanswered(self) -> bool:
        """Whether the program has neither drawn since the last input nor asked for more."""
        reaction = self._session.reaction
        return bool(reaction and not reaction.has_drawn
                    and not (reaction.is_handled and self._script.is_handled()))

    def _has_drawn_nothing(self) -> bool:
        """Whether a guest that was idle before the last input has not drawn since."""
        reaction = self._session.reaction
        return bool(reaction and reaction.was_idle and not reaction.has_drawn)

    def _is_in_main_loop(self) -> bool:
        last = self._still[-1]
        if self._drew_ns is not None and self.now_ns() - self._drew_ns < LOOP_PERIOD_NS:
            return True
        first = next(look for look in reversed(self._still)
                     if last.still_ns - look.still_ns >= LOOP_PERIOD_NS)
        return (last.loop_cpu_ns - first.loop_cpu_ns
                > max(LOOP_SHARE * (last.all_cpu_ns - first.all_cpu_ns), 0))

    def _has_been_busy_for_long(self) -> bool:
        """Whether to accept the screen of a guest that does not go idle."""
        session, still_ns = self._session, self._still[-1].still_ns
        if still_ns < LOOPING_STILL_NS or self._console_is_empty:
            return False
        if self._is_in_main_loop():
            return True
        if still_ns < BUSY_STILL_NS:
            return False
        reaction = session.reaction
        # A guest that the input has made busy is working on that input, or hangs.
        if reaction and reaction.was_idle:
            if self._is_unanswered():
                return False
            if still_ns < REACTION_NS and not (reaction.has_drawn and self._script.is_handled()):
                return False
        if session.clock.is_virtual and not session.settled_in_real_time:
            waited_s = time.monotonic() - self._still_since_s
            session.settled_in_real_time = waited_s >= CLOCK_READER_PATIENCE_S
            return session.settled_in_real_time
        return True

    def restless_area(self) -> Area | None:
        """What keeps changing. Early changes, such as the first frame, do not count."""
        boxes = [box for look, box in self._changes if 2 * look > self._look_count > 4]
        if not boxes or self._session.clock.is_held_up():
            return None
        lefts, tops, rights, bottoms = zip(*boxes)
        return Area(min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops))

    def obstacle(self) -> str:
        """What keeps the screen from settling."""
        if area := self.restless_area():
            return f"the area {area} keeps changing; leave it out with --ignore {area}"
        if self._session.clock.is_held_up() or not self._look_count:
            return STANDS_STILL if self._session.clock.is_virtual else "there was no time to look"
        if not self._drawn:
            return self._session.view.nothing_drawn
        if self._write_is_pending:
            return "the program has not yet reacted to what the test wrote"
        if self._input_is_pending or self._script.is_unread():
            return self._script.failure() or "the program has not read all of its input"
        if self._awaits_host:
            return "the program is waiting for a server behind --reverse"
        if self._is_unanswered():
            return "the program has read its last input, but has not drawn or asked for more since"
        return "the guest is still busy"

    def timed_out(self, problem: str) -> TimedOut:
        return TimedOut(f"{problem} before the screen settled", self.obstacle(),
                        may_be_hung=not self.restless_area())


def settle(session: Session, span: Span, ignore: Sequence[Area]) -> bool:
    """Wait until the screen has settled. Returns False if the span ends first."""
    stillness = Stillness(session, ignore, is_checked=False)
    try:
        return any(stillness.settled for _ in stillness.screens(span))
    except TimedOut as failure:
        raise stillness.timed_out(str(failure)) from None


def await_reaction(session: Session, span: Span) -> None:
    """Like `settle`, but a screen that keeps moving or stays blank ends the wait too."""
    stillness, began_ns = Stillness(session, session.options.ignore, is_checked=False), None
    try:
        for _ in stillness.screens(span):
            began_ns = began_ns or stillness.now_ns()
            is_late = stillness.now_ns() - began_ns >= LOOPING_STILL_NS
            if stillness.settled or stillness.is_final() or is_late and not stillness.is_reacting():
                return
    except TimedOut as failure:
        raise stillness.timed_out(str(failure)) from None
