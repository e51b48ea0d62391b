"""Wait until an image is on the screen exactly once, as `Ui.find` does."""

import itertools
import os
import time

from .. import context
from ..errors import BadOption
from ..options.table import Options
from ..options.types import Area
from ..screen import images, search
from ..screen.images import Image
from .expecting import ScreenWait
from .session import Session
from .settling import IDLE_STILL_NS

PLACES_NAMED = 5
HOW_TO_MAKE = "make it with ui.screenshot(path, area=(x, y, w, h))"


def load_sought(image: object) -> tuple[Image.Image, str]:
    """The image that `find` was given as a path or a Pillow image, and its name for messages."""
    if isinstance(image, (str, os.PathLike)):
        name = context.locate(os.fspath(image))
        sought = images.load(name, HOW_TO_MAKE, images.as_rgba)
    elif isinstance(image, Image.Image) and image.width and image.height:
        name, sought = "the %dx%d image" % image.size, images.as_rgba(image.copy())
    else:
        raise BadOption("find needs the path of an image, or a Pillow image that is not empty")
    if not search.opaque_pixels(sought).getbbox():
        raise BadOption(f"{name} has no opaque pixel, so it would match anywhere; {HOW_TO_MAKE}")
    return sought, name


def _centre(place: Area) -> tuple[int, int]:
    return place.x + place.width // 2, place.y + place.height // 2


class Finding(ScreenWait):
    """One call of `find`. The options give the tolerance and the areas that need not settle."""

    def __init__(self, session: Session, image: Image.Image, name: str, options: Options,
                 within: Area | None, timeout_s: float | None, must_settle: bool) -> None:
        super().__init__(session, options.ignore, timeout_s, must_settle)
        self._places: list[Area] = []   # on the screen that was last searched
        self._image = image
        self._name = name
        self._options = options
        self._within = within
        self._searched: Image.Image | None = None
        self._placed_ns = 0             # since when the places have been the same

    def centre(self) -> tuple[int, int]:
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        try:
            self._conclude()
        finally:
            if self._options.trace:
                self._options.trace.note_search(self._image, self._places)
        return _centre(self._places[0])

    def _search(self, screen: Image.Image) -> None:
        area = self._within or Area(0, 0, *screen.size)
        part = images.cut(screen, area)
        if self._searched and not images.changed_box(self._searched, part):
            return
        found = search.positions(part, self._image, self._options.tolerance)
        self._searched = part
        self._places = [Area(area.x + x, area.y + y, *self._image.size)
                        for x, y in itertools.islice(found, PLACES_NAMED + 1)]

    def _consider(self, screen: Image.Image, is_settled: bool) -> None:
        # A search is costly, so a screen that is still moving gets none until the time is up.
        if self._must_settle and not is_settled and time.monotonic() < self._deadline_s:
            return
        before = self._places
        self._search(screen)
        if is_settled:
            self._first_settled = self._first_settled or screen
        is_unique = len(self._places) == 1
        self._note_look(is_unique)
        if not self._must_settle:
            self._accepted = screen if is_unique else None
            return
        if self._places != before:
            self._placed_ns = self._stillness.now_ns()
        if is_unique and is_settled and self._is_at_rest():
            self._accepted = screen

    def _is_at_rest(self) -> bool:
        """A settled screen may still move in an ignored area, so an image there must stay put."""
        return (not any(self._places[0].overlaps(area) for area in self._options.ignore)
                or self._stillness.now_ns() - self._placed_ns >= IDLE_STILL_NS
                or self._stillness.is_final())

    def _explain(self, has_failed: bool) -> str | None:
        if has_failed and not self._is_late():
            return None
        screen = self._session.view.look()
        self._search(screen)
        return f"{self._describe_places(screen)}; {self._how_the_wait_ended()}"

    def _describe_places(self, screen: Image.Image) -> str:
        name, count = self._name, len(self._places)
        where = f"in the area {self._within}" if self._within else "on the screen"
        centres = ["%d,%d" % _centre(place) for place in self._places[:PLACES_NAMED]]
        if count == 1:
            return (f"{name} is at {centres[0]} but has not come to rest, which only "
                    "settle=False accepts")
        if count > 1:
            times = ("twice" if count == 2 else f"{count} times" if count <= PLACES_NAMED
                     else f"more than {PLACES_NAMED} times")
            return (f"{name} is {where} {times}, at {' and '.join(centres)}; choose one with "
                    "area=, or use an image that shows more of its surroundings")
        size = (self._searched or screen).size
        if self._image.width > size[0] or self._image.height > size[1]:
            return (f"{name} was never seen {where}: "
                    + "it is %dx%d, which does not fit in %dx%d" % (*self._image.size, *size))
        return f"{name} was never seen {where}"
