"""Compare the screen with a golden image. Only runs that need Pillow import this."""

import functools
import itertools
import os
from contextlib import suppress

from ..errors import Failure
from ..files.saving import check_writable
from ..options.table import Options
from . import images
from .images import Image, ImageChops

MARK_COLOUR = (255, 0, 255)
DIMMING = 4
HOW_TO_MAKE = "make it with --screenshot, or with `pytest --gauley-update`"
WIDTH_STEP_PIXELS = 8   # of the cards that round a width up
SMALL_TOLERANCE = 16    # a larger one would hide real faults, so it is not suggested


def _differences(screen: Image.Image, expected: Image.Image) -> Image.Image:
    """For each pixel that both images have, the largest difference of its three colours."""
    common = (0, 0, min(screen.width, expected.width), min(screen.height, expected.height))
    channels = ImageChops.difference(screen.crop(common), expected.crop(common)).split()
    return functools.reduce(ImageChops.lighter, channels)


def _without_margin(screen: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Cut off the black that a card adds when it rounds the width of `size` up."""
    width, height = size
    if screen.size != (width + -width % WIDTH_STEP_PIXELS, height):
        return screen
    if screen.crop((width, 0, *screen.size)).getbbox():
        return screen
    return screen.crop((0, 0, *size))


class Golden:
    updating = False    # pytest's --gauley-update sets this

    def __init__(self, path: str, options: Options, screenshot: str | None = None) -> None:
        """The options give the tolerance and the areas to ignore.

        A failure's images go beside the golden one, or beside the screenshot if there is one.
        """
        stem = os.path.splitext(screenshot or path)[0]
        self.path = path
        self.ignore = options.ignore
        self._size_asked = options.size_asked()
        self._tolerance = options.tolerance
        self._image = Image.new("RGB", (0, 0))      # no screen matches this
        self._diff_path = f"{stem}.diff.png"
        self._actual_path = None if screenshot else f"{stem}.actual.png"

    def load(self) -> None:
        """A golden image that is about to be recorded may be missing or damaged."""
        try:
            self._image = images.load(self.path, HOW_TO_MAKE)
        except Failure:
            if not Golden.updating:
                raise

    def accept(self, screen: Image.Image) -> None:
        """After a pass, record the screen if asked to, and remove an old failure's images."""
        if Golden.updating:
            self._update(screen)
        for path in filter(None, [self._diff_path, self._actual_path]):
            with suppress(OSError):
                os.unlink(path)

    def _update(self, screen: Image.Image) -> None:
        """An image that still matches is left alone, so that a commit shows only real changes."""
        if self.matches(screen):
            return
        with suppress(OSError):     # writing then says what is wrong
            os.makedirs(os.path.dirname(self.path), exist_ok=True)
        images.save(screen, self.path)

    def _crop(self, screen: Image.Image) -> Image.Image:
        size = self._image.size
        return _without_margin(screen, size) if size == self._size_asked else screen

    def _wrong_pixels(self, screen: Image.Image) -> Image.Image:
        """A mask over both images: white where they differ, or where only one of them reaches."""
        expected = self._image
        wrong = _differences(screen, expected).point(lambda level: 255 * (level > self._tolerance))
        if screen.size == expected.size:
            return images.blot(wrong, self.ignore)
        mask = Image.new("L", (max(screen.width, expected.width),
                               max(screen.height, expected.height)))
        for image in (screen, expected):
            mask.paste(255, (0, 0, *image.size))
        mask.paste(wrong, (0, 0))
        return mask

    def matches(self, screen: Image.Image) -> bool:
        screen = self._crop(screen)
        return screen.size == self._image.size and not self._wrong_pixels(screen).getbbox()

    def _measure(self, screen: Image.Image, mask: Image.Image) -> str:
        count = mask.histogram()[255]
        problem = f"{count} {'pixel differs' if count == 1 else 'pixels differ'} from {self.path}"
        if screen.size != self._image.size:
            return problem + " (the screen is %dx%d, the picture %dx%d)" % (*screen.size,
                                                                            *self._image.size)
        left, top, right, bottom = mask.getbbox() or (0, 0, 0, 0)
        largest = images.blot(_differences(screen, self._image), self.ignore).getextrema()[1]
        advice = f" (--tolerance {largest} would pass)" if largest <= SMALL_TOLERANCE else ""
        return (f"{problem}, in the area {left},{top},{right - left},{bottom - top}, by up to "
                f"{largest} of 255 levels{advice}")

    def explain(self, screen: Image.Image) -> str:
        """Say how a screen differs, and save the images that show it."""
        cropped = self._crop(screen)
        mask = self._wrong_pixels(cropped)
        problem = self._measure(cropped, mask)
        marked = cropped.point(lambda level: level // DIMMING).crop((0, 0, *mask.size))
        marked.paste(MARK_COLOUR, mask=mask)
        try:
            images.save(marked, self._diff_path)
            problem += f"; {self._diff_path} shows where"
            if self._actual_path:
                images.save(screen, self._actual_path)
                problem += f", and {self._actual_path} the screen"
        except Failure as failure:
            problem += f"; {failure}"
        return problem


class Inspection:
    """What --screenshot and --expect ask for. Making one checks both files."""

    def __init__(self, options: Options) -> None:
        screenshot, expect = options.screenshot, options.expect
        self._screenshot = screenshot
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
            images.save(screen, self._screenshot)

    def difference(self, screen: Image.Image, all_else_passed: bool) -> str | None:
        """How the screen differs from --expect. A run that failed records no golden image."""
        if not self._golden:
            return None
        if not Golden.updating and not self._golden.matches(screen):
            return self._golden.explain(screen)
        if all_else_passed:
            self._golden.accept(screen)
        return None
