"""Search a screen for a smaller image, using only Pillow's operations on whole images.

A mask holds the positions that are still possible. The first of them is compared, and if it does
not match, one wrong pixel rules out many others, in either of two ways:

- That pixel of the screen rules out every nearby position that would put a wrong colour on it.
  This is cheap, and suits a flat image on a speckled screen.
- That pixel of the image rules out every position where the screen has a wrong colour under it.
  This takes a pass over the screen, and suits a flat or repetitive one.

Both get the same share of the time, so the search takes about twice as long as the better one.
"""

import functools
from collections.abc import Iterator

from .images import Image, ImageChops

POSSIBLE = 255
MASKS_KEPT = 4
OVERHEAD_PIXELS = 200_000   # the calls of one comparison take as long as a pass over so many


def _any_colour(marks: Image.Image) -> Image.Image:
    """A mask of the pixels in which some colour is 255. All others must be black."""
    return marks.convert("L").point([0] + [255] * 255)


def _unlike(image: Image.Image, colour: tuple[int, int, int], tolerance: int) -> Image.Image:
    """A mask of the pixels that differ from the colour."""
    table: list[int] = []
    for level in colour:
        least, most = max(level - tolerance, 0), min(level + tolerance, 255)
        table += [255] * least + [0] * (most - least + 1) + [255] * (255 - most)
    return _any_colour(image.point(table))


def _last_wrong_pixel(part: Image.Image, image: Image.Image, opaque: Image.Image,
                      tolerance: int) -> tuple[int, int] | None:
    """The last one rules out the most of the positions that are yet to come."""
    table = ([0] * (tolerance + 1) + [255] * (255 - tolerance)) * 3
    wrong = _any_colour(ImageChops.difference(part, image).point(table))
    index = ImageChops.darker(wrong, opaque).tobytes().rfind(255)
    return None if index < 0 else (index % image.width, index // image.width)


def _remaining(possible: Image.Image) -> Iterator[tuple[int, int]]:
    """The positions in reading order. The caller may rule out more of them as it goes."""
    for y in range(possible.height):
        x = -1
        while (x := possible.crop((0, y, possible.width, y + 1)).tobytes()
               .find(POSSIBLE, x + 1)) >= 0:
            yield x, y


def opaque_pixels(image: Image.Image) -> Image.Image:
    """A mask of the pixels whose colour does not depend on what is behind them."""
    return image.convert("RGBA").getchannel("A").point([0] * 255 + [255])


def positions(screen: Image.Image, image: Image.Image, tolerance: int) -> Iterator[tuple[int, int]]:
    """The top left corner of each place where no opaque pixel differs beyond the tolerance."""
    width, height = image.size
    if width > screen.width or height > screen.height:
        return
    possible = Image.new("L", (screen.width - width + 1, screen.height - height + 1), POSSIBLE)
    image, opaque = image.convert("RGB"), opaque_pixels(image)
    turned, turned_opaque = image.rotate(180), opaque.rotate(180)
    screen_unlike = functools.lru_cache(MASKS_KEPT)(functools.partial(_unlike, screen))
    owed_pixels = 0     # the work to do nearby, before the next pass over the screen
    for x, y in _remaining(possible):
        part = screen.crop((x, y, x + width, y + height))
        wrong = _last_wrong_pixel(part, image, opaque, tolerance)
        if not wrong:
            yield x, y
            continue
        screen_x, screen_y = x + wrong[0], y + wrong[1]
        unlike = _unlike(turned, screen.getpixel((screen_x, screen_y)), tolerance)
        possible.paste(0, (screen_x - width + 1, screen_y - height + 1),
                       ImageChops.darker(unlike, turned_opaque))
        owed_pixels -= 2 * width * height + OVERHEAD_PIXELS
        if owed_pixels < 0:
            possible.paste(0, (-wrong[0], -wrong[1]),
                           screen_unlike(image.getpixel(wrong), tolerance))
            owed_pixels = screen.width * screen.height
