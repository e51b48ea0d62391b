"""Tell when the screen has settled, as docs/driving.md defines it, and if not then why."""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence

from ..errors import NeverSettled, TimedOut
from ..options.table import Area
from ..screen import images
from ..vm.clock import NS_PER_MS, STANDS_STILL, Moment, Span
from .script import input_waits
from .session import Session

IDLE_STILL_NS = 300 * NS_PER_MS
BUSY_STILL_NS = 2000 * NS_PER_MS
# Between looks. They are uneven, so that nothing that blinks keeps in step with them.
STEPS_NS = [milliseconds * NS_PER_MS for milliseconds in (23, 41, 13, 53, 31, 47, 17)]
# No gap between two looks counts for more, so a host that stalls makes nothing look still.
LONGEST_STEP_NS = 100 * NS_PER_MS
CHANGES_KEPT = 200


class Stillness:
    """Follows the screen from now on."""

    def __init__(self, session: Session, ignore: Sequence[Area]) -> None:
        self.settled = False
        self._session = session
        self._ignore = ignore
        self._looks = 0
        self._drawn = self._input_waits = False
        self._counted: images.Image.Image | None = None    # the last picture, less what is ignored
        self._changes: deque[tuple[int, images.Box]] = deque(maxlen=CHANGES_KEPT)
        self._still: list[Moment] = []      # of the looks since the last change

    def pictures(self, span: Span) -> Iterator[images.Image.Image]:
        """One for each look, until the span is over."""
        for step_ns in itertools.cycle(STEPS_NS):
            if span.is_over():
                return
            yield self._look()
            moment = self._still[-1]
            span.wait(max(step_ns, min(moment.next_ns - moment.now_ns, LONGEST_STEP_NS)))

    def _look(self) -> images.Image.Image:
        session = self._session
        waited, self._input_waits = self._input_waits, input_waits(session.agent)
        self._drawn = self._drawn or bool(session.view.stats()["drawn"])
        moment, image = session.clock.read(), session.view.look()
        before, self._counted = self._counted, images.blot(image, self._ignore)
        box = before and images.changed_box(before, self._counted)
        self._looks += 1
        if box:
            self._changes.append((self._looks, box))
        if box or waited or self._input_waits or not self._drawn:
            self._still.clear()
        self._still.append(moment)
        self.settled = self._is_still_enough()
        return image

    def _is_still_enough(self) -> bool:
        last, still_ns, idle = self._still[-1], 0, None
        for later, earlier in itertools.pairwise(reversed(self._still)):
            still_ns += min(later.now_ns - earlier.now_ns, LONGEST_STEP_NS)
            if still_ns >= IDLE_STILL_NS and idle is None:
                idle = 2 * (last.idle_ns - earlier.idle_ns) > last.now_ns - earlier.now_ns
            if idle or still_ns >= BUSY_STILL_NS:
                return True
        return False

    def obstacle(self) -> str:
        """What keeps it from settling. Early changes, such as the first frame, do not count."""
        boxes = [box for look, box in self._changes if 2 * look > self._looks > 4]
        if boxes:
            lefts, tops, rights, bottoms = zip(*boxes)
            area = Area(min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops))
            return f"the area {area} keeps changing; leave it out with --ignore {area}"
        if self._session.agent.clock_runs and self._looks < len(STEPS_NS):
            return STANDS_STILL
        if not self._drawn:
            return self._session.view.nothing_drawn
        if self._input_waits:
            return "the program has not read all of its input"
        return "the guest is still busy"


def settle(session: Session, span: Span, ignore: Sequence[Area]) -> bool:
    """False if the span ends first."""
    stillness = Stillness(session, ignore)
    try:
        return any(stillness.settled for _ in stillness.pictures(span))
    except TimedOut as failure:
        raise NeverSettled(str(failure), stillness.obstacle()) from None
