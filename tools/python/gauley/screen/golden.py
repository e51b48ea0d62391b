"""Compare the screen with a golden picture. Only runs that need Pillow import this."""

import functools
import itertools
import os
from contextlib import suppress

from ..errors import Failure
from ..options.table import Options
from ..streams import check_writable, replacing
from . import images
from .images import Image, ImageChops

MARK_COLOUR = (255, 0, 255)
DIMMING = 4
HOW_TO_MAKE = "make it with --screenshot, or with `pytest --gauley-update`"
WIDTH_STEP_PIXELS = 8   # of the cards that round a width up


def _wrong_pixels(screen: Image.Image, expected: Image.Image, tolerance: int) -> Image.Image:
    """A mask over both pictures: white where they differ, or where only one of them reaches."""
    common = (0, 0, min(screen.width, expected.width), min(screen.height, expected.height))
    channels = ImageChops.difference(screen.crop(common), expected.crop(common)).split()
    worst = functools.reduce(ImageChops.lighter, channels)
    mask = Image.new("L", (max(screen.width, expected.width), max(screen.height, expected.height)))
    for image in (screen, expected):
        mask.paste(255, (0, 0, *image.size))
    mask.paste(worst.point(lambda level: 255 * (level > tolerance)), common)
    return mask


def _without_margin(screen: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Cut off the black that a card adds when it rounds the width of `size` up."""
    width, height = size
    if screen.size != (width + -width % WIDTH_STEP_PIXELS, height):
        return screen
    if screen.crop((width, 0, *screen.size)).getbbox():
        return screen
    return screen.crop((0, 0, *size))


def replace(image: Image.Image, path: str) -> None:
    """Save it whole or not at all."""
    with replacing(path) as file:
        image.save(file, images.kind_of(path))


class Golden:
    updating = False    # pytest's --gauley-update sets this

    def __init__(self, path: str, options: Options) -> None:
        """The options give the tolerance and the areas to ignore. Call `load` before comparing."""
        self.path = path
        self.ignore = options.ignore
        self._size_asked = options.size_asked()
        self._tolerance = options.tolerance

    def load(self) -> None:
        self._image = images.load(self.path, HOW_TO_MAKE)

    def update(self, screen: Image.Image) -> None:
        """A picture that still matches is left alone, so that a diff shows only real changes."""
        with suppress(Failure):
            self.load()
            if self.matches(screen):
                return
        with suppress(OSError):     # writing then says what is wrong
            os.makedirs(os.path.dirname(self.path), exist_ok=True)
        replace(screen, self.path)

    def _compare(self, screen: Image.Image) -> tuple[Image.Image, Image.Image]:
        """The part of the screen that counts, and the mask of its wrong pixels."""
        if self._image.size == self._size_asked:
            screen = _without_margin(screen, self._image.size)
        mask = _wrong_pixels(screen, self._image, self._tolerance)
        return screen, images.blot(mask, self.ignore if screen.size == self._image.size else ())

    def matches(self, screen: Image.Image) -> bool:
        return not self._compare(screen)[1].getbbox()

    def explain(self, screen: Image.Image, stem: str) -> str:
        """Say how a screen differs, and mark where in STEM.diff.png."""
        screen, mask = self._compare(screen)
        count = mask.histogram()[255]
        sizes = "" if screen.size == self._image.size else (
            " (the screen is %dx%d, the picture %dx%d)" % (*screen.size, *self._image.size))
        problem = (f"{count} {'pixel differs' if count == 1 else 'pixels differ'} "
                   f"from {self.path}{sizes}")
        marked = screen.point(lambda level: level // DIMMING).crop((0, 0, *mask.size))
        marked.paste(MARK_COLOUR, mask=mask)
        try:
            replace(marked, f"{stem}.diff.png")
        except Failure as failure:
            return f"{problem}; {failure}"
        return f"{problem}; {stem}.diff.png shows where"


class Inspection:
    """What --screenshot and --expect ask for. Making one checks both files."""

    def __init__(self, options: Options) -> None:
        screenshot, expect = options.screenshot, options.expect
        self._screenshot = screenshot
        self._stem = os.path.splitext(screenshot or expect or "")[0]
        self._golden = Golden(expect, options) if expect else None
        if self._golden and not Golden.updating:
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

    def difference(self, screen: Image.Image) -> str | None:
        if self._golden and Golden.updating:
            self._golden.update(screen)
        elif self._golden and not self._golden.matches(screen):
            return self._golden.explain(screen, self._stem)
        return None
