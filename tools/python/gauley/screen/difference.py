"""How two images differ: in figures, and as an image that shows it."""

import functools
import itertools
from collections.abc import Sequence

from ..options.types import Area
from . import images
from .images import Image, ImageChops

DARKER_COLOUR, LIGHTER_COLOUR = (255, 0, 255), (0, 255, 0)
IGNORED_COLOUR, IGNORED_OPACITY = (40, 90, 220), 96
DIMMING = 3
# Changes are grouped on a grid of at most so many cells a side, each at least so many pixels wide.
GRID_CELLS, LEAST_CELL_PIXELS = 48, 12
REGIONS_MAX = 24


def _area_of(box: images.Box, x: int = 0, y: int = 0) -> Area:
    left, top, right, bottom = box
    return Area(x + left, y + top, right - left, bottom - top)


def _bounds(areas: Sequence[Area]) -> Area:
    lefts, tops, rights, bottoms = zip(*(area.box() for area in areas))
    return _area_of((min(lefts), min(tops), max(rights), max(bottoms)))


class Difference:
    """A pixel differs if a colour is off by more than the tolerance, or if one image lacks it."""

    def __init__(self, expected: Image.Image, actual: Image.Image, tolerance: int = 0,
                 ignore: Sequence[Area] = ()) -> None:
        self.expected = expected
        self.actual = actual
        self._ignore = ignore if expected.size == actual.size else ()
        colours = ImageChops.difference(expected, actual).split()   # of the pixels that both have
        self._levels = images.blot(functools.reduce(ImageChops.lighter, colours), self._ignore)
        self._mask = self._levels.point(lambda level: 255 * (level > tolerance))
        if expected.size != actual.size:
            common = self._mask
            self._mask = Image.new("L", tuple(map(max, expected.size, actual.size)))
            for image in (expected, actual):
                self._mask.paste(255, (0, 0, *image.size))
            self._mask.paste(common, (0, 0))
        self.count: int = self._mask.histogram()[255]

    def largest(self) -> int:
        """The largest difference of one colour, in levels of 255."""
        return int(self._levels.getextrema()[1])

    def bounds(self) -> Area:
        return _area_of(self._mask.getbbox() or (0, 0, 0, 0))

    def regions(self) -> list[Area]:
        """The bounding box of each group of nearby changes, from the top down."""
        mask = self._mask
        side = max(LEAST_CELL_PIXELS, max(mask.size) // GRID_CELLS)
        cells = {(x, y): _area_of(box, x, y)
                 for y in range(0, mask.height, side) for x in range(0, mask.width, side)
                 if (box := mask.crop((x, y, x + side, y + side)).getbbox())}
        regions = []
        while cells:
            places = [next(iter(cells))]
            group = [cells.pop(places[0])]
            for x, y in places:     # which grows as neighbours are found
                for place in itertools.product((x - side, x, x + side), (y - side, y, y + side)):
                    if place in cells:
                        places.append(place)
                        group.append(cells.pop(place))
            regions.append(_bounds(group))
        return regions if len(regions) <= REGIONS_MAX else [self.bounds()]

    def image(self) -> Image.Image:
        """The actual image in dim grey, magenta where it got darker and green where lighter.

        With two colours, text that has changed or moved stays readable.
        """
        whole = (0, 0, *self._mask.size)
        before, after = (image.crop(whole).convert("L") for image in (self.expected, self.actual))
        marked = after.point(lambda level: level // DIMMING).convert("RGB")
        ignored = Image.new("L", marked.size)
        for area in self._ignore:
            ignored.paste(IGNORED_OPACITY, area.box())
        marked.paste(IGNORED_COLOUR, mask=ignored)
        is_lighter = ImageChops.subtract(after, before).point(lambda level: 255 * (level > 0))
        marked.paste(DARKER_COLOUR, mask=self._mask)
        marked.paste(LIGHTER_COLOUR, mask=ImageChops.darker(self._mask, is_lighter))
        return marked
