"""Compare the screen with a golden image. Only runs that need Pillow import this."""

import hashlib
import itertools
import os
from contextlib import suppress
from typing import NamedTuple

from .. import context
from ..errors import BadOption, Failure
from ..files.saving import check_writable
from ..options.table import Options
from ..options.types import Area
from . import images
from .difference import Difference
from .images import Image

HOW_TO_MAKE = "make it with --screenshot, or with `pytest --gauley-update`"
RUN_HAS_FAILED = "the run has also failed in another way"
WIDTH_STEP_PIXELS = 8   # of the cards that round a width up
SMALL_TOLERANCE = 16    # a larger one would hide real faults, so it is not suggested


def _without_margin(screen: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Cut off the black that a card adds when it rounds the width of `size` up."""
    width, height = size
    if screen.size != (width + -width % WIDTH_STEP_PIXELS, height):
        return screen
    if screen.crop((width, 0, *screen.size)).getbbox():
        return screen
    return screen.crop((0, 0, *size))


def _sendable(text: str) -> str:
    """xdist can send only valid Unicode."""
    return text.encode(errors="backslashreplace").decode()


class Use(NamedTuple):
    """A golden image that a test has recorded, or has found to match, under --gauley-update."""

    golden: str
    test: str
    change: str     # a line about it, or "" if the image was left alone
    ignored: str
    digest: str     # of the pixels that the test then had in it, without the ignored ones
    is_exact: bool  # the test allows no difference in those


class Golden:
    updating = False    # pytest's --gauley-update sets this
    uses: list[Use] = []    # while updating, until the pytest plug-in takes them

    def __init__(self, path: str, options: Options, screenshot: str | None = None) -> None:
        """The options give the area to compare, those to ignore, and how much may differ.

        A failure's images go to the report, or else beside the screenshot or the golden image.
        """
        stem = os.path.splitext(screenshot or path)[0]
        self.path = path
        self.ignore = options.ignore
        self._options = options
        self._image = Image.new("RGB", (0, 0))      # no screen matches this
        self._diff_path = f"{stem}.diff.png"
        self._actual_path = None if screenshot else f"{stem}.actual.png"

    def load(self) -> None:
        """A golden image that is about to be recorded may be missing or damaged."""
        try:
            self._image = images.load(self.path, HOW_TO_MAKE)
            self._check_size()
        except Failure:
            if not Golden.updating:
                if trace := self._options.trace:
                    trace.note_golden(self.path, self._options.area)
                raise
        self._check_that_it_can_fail()

    def _check_size(self) -> None:
        area, (width, height) = self._options.area, self._image.size
        if area and (area.width, area.height) != (width, height):
            raise Failure(f"{self.path} is {width}x{height}, which is not the size of the area "
                          f"{area}; {HOW_TO_MAKE}")

    def _check_that_it_can_fail(self) -> None:
        """A count that was chosen for the whole screen may exceed the pixels of a small area."""
        area, allowed = self._options.area, self._options.max_pixels
        size = (area.width, area.height) if area else self._image.size
        if not (area or allowed) or not size[0]:
            return
        compared = images.blot(Image.new("L", size, 255), self._ignored_parts()).histogram()[255]
        if not compared:
            raise BadOption(f"--ignore covers all of {self.path}, so any screen would pass; "
                            "ignore less")
        if compared <= allowed:
            raise BadOption(f"--max-pixels {allowed} would let any screen pass, as only {compared} "
                            f"pixels of {self.path} are compared; allow fewer")

    def accept(self, screen: Image.Image) -> None:
        """After a pass, record the screen if asked to, and remove an old failure's images."""
        if Golden.updating:
            self._update(screen)
        self._remove_stale_images()

    def _remove_stale_images(self) -> None:
        for path in filter(None, [self._diff_path, self._actual_path]):
            with suppress(OSError):
                os.unlink(path)

    def _update(self, screen: Image.Image) -> None:
        """An image that still matches is left alone, so that a commit shows only real changes."""
        change = "" if self.matches(screen) else self._record(screen)
        options, ignored = self._options, self._ignored_parts()
        digest = hashlib.sha256(images.blot(self._image, ignored).tobytes()).hexdigest()
        Golden.uses.append(Use(
            _sendable(context.shorten(self.path)), _sendable(context.test_name or "pytest"), change,
            str(ignored), f"{self._image.size} {digest}",
            is_exact=not options.tolerance and not options.max_pixels))

    def _record(self, screen: Image.Image) -> str:
        """Returns a line that says what has changed."""
        with suppress(OSError):     # writing then says what is wrong
            os.makedirs(os.path.dirname(self.path), exist_ok=True)
        options = self._options
        image = images.cut(screen, options.area)
        difference = self._compare(screen) if self._image.width else None
        images.save(image, self.path)
        if options.trace:
            options.trace.note_golden(self.path, options.area, difference, recorded=image)
        name = _sendable(context.shorten(self.path))
        change = (f"changed  {name}: {self._measure(difference, 'the old one')}" if difference
                  else f"new      {name}")
        self._image = image
        return change

    def _compare(self, screen: Image.Image) -> Difference:
        options, size = self._options, self._image.size
        if options.area:
            screen = images.cut(screen, options.area)
        elif size == options.size_asked():
            screen = _without_margin(screen, size)
        return Difference(self._image, screen, options.tolerance, self._ignored_parts())

    def _ignored_parts(self) -> list[Area]:
        """In the golden image's own coordinates."""
        x, y = self._origin()
        return [area._replace(x=area.x - x, y=area.y - y)
                for area in self._options.ignore_as_given()]

    def _origin(self) -> tuple[int, int]:
        """Where on the screen the golden image belongs."""
        area = self._options.area
        return (area.x, area.y) if area else (0, 0)

    def matches(self, screen: Image.Image) -> bool:
        area = self._options.area
        if not self._image.width or area and not area.fits(*screen.size):
            return False
        difference = self._compare(screen)
        return (difference.actual.size == self._image.size
                and difference.count <= self._options.max_pixels)

    def _measure(self, difference: Difference, name: str) -> str:
        count, allowed = difference.count, self._options.max_pixels
        problem = f"{count} {'pixel differs' if count == 1 else 'pixels differ'} from {name}"
        if difference.actual.size != self._image.size:
            return problem + " (the screen is %dx%d, the image %dx%d)" % (*difference.actual.size,
                                                                          *self._image.size)
        if allowed:
            problem += f" (--max-pixels allows {allowed})"
        (x, y), bounds, largest = self._origin(), difference.bounds(), difference.largest()
        is_slight = largest <= SMALL_TOLERANCE and not Golden.updating
        advice = f" (--tolerance {largest} would pass)" if is_slight else ""
        return (f"{problem}, in the area {bounds._replace(x=x + bounds.x, y=y + bounds.y)}, "
                f"by up to {largest} of 255 levels{advice}")

    def explain(self, screen: Image.Image, doubt: str = "") -> str:
        """Say how a screen differs, and save the images that show it.

        `doubt` is a reason not to accept the screen as the new golden image.
        """
        difference = self._compare(screen)
        problem = self._measure(difference, self.path)
        if trace := self._options.trace:
            trace.note_golden(self.path, self._options.area, difference, doubt=doubt)
            self._remove_stale_images()
            return f"{problem}; {trace.index} shows where"
        try:
            images.save(difference.image(), self._diff_path)
            problem += f"; {self._diff_path} shows where"
            if self._actual_path:
                images.save(images.cut(screen, self._options.area), self._actual_path)
                problem += f", and {self._actual_path} the screen"
        except Failure as failure:
            problem += f"; {failure}"
        return problem


class Inspection:
    """What --screenshot and --expect ask for. Making one checks both files."""

    def __init__(self, options: Options) -> None:
        screenshot, expect = options.screenshot, options.expect
        self._screenshot = screenshot
        self._area = options.area
        self._golden = Golden(expect, options, screenshot) if expect else None
        if self._golden:
            self._golden.load()
        if screenshot:
            check_writable(screenshot, "screen.png")
        files = [("--expect", expect), ("--screenshot", screenshot), ("--record", options.record)]
        for (_, first), (option, second) in itertools.combinations(files, 2):
            if first and second and os.path.realpath(first) == os.path.realpath(second):
                raise Failure(f"{option} would overwrite {first}; give it another name")

    def keep(self, screen: Image.Image) -> None:
        if self._screenshot:
            images.save(images.cut(screen, self._area), self._screenshot)

    def difference(self, screen: Image.Image, all_else_passed: bool) -> str | None:
        """How the screen differs from --expect. A run that failed records no golden image."""
        if not self._golden:
            return None
        if not Golden.updating and not self._golden.matches(screen):
            return self._golden.explain(screen, "" if all_else_passed else RUN_HAS_FAILED)
        if all_else_passed:
            self._golden.accept(screen)
        return None
