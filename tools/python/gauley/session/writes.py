"""Track what a test writes to files, serial ports and standard input, until programs have reacted.

Settling waits for that, so that the screen from before a write is no match. With no display the
screen is None, and only the end of the run waits.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from ..options.types import Area
from ..vm.clock import NS_PER_S, Clock, Moment

if TYPE_CHECKING:
    from PIL.Image import Image

# How long a program may take to read what the test has written. Virtual time is cheap.
READING_NS, VIRTUAL_READING_NS = 6 * NS_PER_S, 12 * NS_PER_S
# How long it may then take to draw, as when one thread reads a sensor and another has a timer.
DRAWING_NS = 2 * NS_PER_S


class Write:
    def __init__(self, end_ns: int, is_unread: Callable[[], bool], screen: "Image | None") -> None:
        self._end_ns = end_ns
        self._is_unread = is_unread
        self._was_read = False
        self._screen_before_read = screen   # what is drawn before the read is no reaction to it

    def is_pending(self, now_ns: int, screen: "Image | None", ignore: Sequence[Area]) -> bool:
        from ..screen.images import changed_box
        if not self._was_read and self._is_unread():
            self._screen_before_read = screen
        elif not self._was_read:
            self._was_read = True
            self._end_ns = min(self._end_ns, now_ns + DRAWING_NS)
        before = self._screen_before_read
        has_drawn = before and screen and changed_box(before, screen, ignore)
        return now_ns < self._end_ns and not has_drawn


class Writes:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._pending: dict[Hashable, Write] = {}   # the last write to each destination

    def __len__(self) -> int:
        return len(self._pending)

    def add(self, destination: Hashable, is_unread: Callable[[], bool],
            screen: "Image | None") -> None:
        """`screen` is the one from before the write."""
        patience_ns = VIRTUAL_READING_NS if self._clock.is_virtual else READING_NS
        self._pending[destination] = Write(self._clock.read().now_ns + patience_ns, is_unread,
                                           screen)

    def are_pending(self, moment: Moment, screen: "Image | None", ignore: Sequence[Area]) -> bool:
        """Whether a program may yet read one, or draw its reaction outside the ignored areas."""
        self._pending = {destination: write for destination, write in self._pending.items()
                         if write.is_pending(moment.now_ns, screen, ignore)}
        return bool(self._pending) and not moment.all_are_blocked()
