"""Save screenshots and compare them. Only runs that need Pillow import this."""

import functools
import os

from .errors import Failure
from .machine import Screen
from .streams import say

try:
    from PIL import Image, ImageChops
except ImportError:
    raise Failure("pictures need Pillow; install it with `sudo apt install python3-pil`") from None

MARK_COLOUR = (255, 0, 255)
DIMMING = 4


def decode(screendump: Screen) -> Image.Image:
    width, height, pitch_bytes, rows = screendump
    return Image.frombytes("RGB", (width, height), rows, "raw", "RGB", pitch_bytes)


def check_writable(path: str) -> None:
    """Find out before the run, and not after it."""
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise Failure(f"{path} is a folder; name a file, like screen.png")
    if not os.path.isdir(folder):
        raise Failure(f"cannot write {path}; make the folder {folder} first")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise Failure(f"cannot write {path}; choose a place where you may")


def save(image: Image.Image, path: str) -> None:
    """As PNG, unless the name asks for another common kind."""
    kinds = {".bmp": "BMP", ".jpg": "JPEG", ".jpeg": "JPEG", ".ppm": "PPM"}
    try:
        image.save(path, kinds.get(os.path.splitext(path)[1].lower(), "PNG"))
    except OSError as error:
        raise Failure(f"cannot write {path}: {error.strerror}") from None


def _load(path: str) -> Image.Image:
    try:
        with Image.open(path) as image:
            return image.convert("RGB")
    except FileNotFoundError:
        raise Failure(f"{path} does not exist; make it with --screenshot") from None
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise Failure(f"{path} cannot be read as a picture; make it with --screenshot") from None


def _wrong_pixels(screen: Image.Image, expected: Image.Image, tolerance: int) -> Image.Image:
    """A mask over both pictures: white where they differ, or where only one of them reaches."""
    common = (0, 0, min(screen.width, expected.width), min(screen.height, expected.height))
    channels = ImageChops.difference(screen.crop(common), expected.crop(common)).split()
    worst = functools.reduce(ImageChops.lighter, channels)
    mask = Image.new("L", (max(screen.width, expected.width), max(screen.height, expected.height)))
    for picture in (screen, expected):
        mask.paste(255, (0, 0, *picture.size))
    mask.paste(worst.point(lambda level: 255 * (level > tolerance)), common)
    return mask


class Inspection:
    """What --screenshot and --expect ask for. Making one checks both files."""

    def __init__(self, screenshot: str | None, expect: str | None, tolerance: int) -> None:
        self._screenshot = screenshot
        self._expect = expect
        self._expected = _load(expect) if expect else None
        self._tolerance = tolerance
        if screenshot:
            check_writable(screenshot)
        if screenshot and expect and os.path.realpath(screenshot) == os.path.realpath(expect):
            raise Failure(f"--screenshot would overwrite {expect}; give it another name")

    def keep(self, screendump: Screen) -> None:
        if self._screenshot:
            save(decode(screendump), self._screenshot)

    def matches(self, screendump: Screen) -> bool:
        """If not, say so and write a picture of where."""
        if not self._expect or not self._expected:
            return True
        screen = decode(screendump)
        mask = _wrong_pixels(screen, self._expected, self._tolerance)
        count = mask.histogram()[255]
        if not count:
            return True
        where = os.path.splitext(self._screenshot or self._expect)[0] + ".diff.png"
        sizes = "" if screen.size == self._expected.size else (
            " (the screen is %dx%d, the picture %dx%d)" % (*screen.size, *self._expected.size))
        say(f"{count} {'pixel differs' if count == 1 else 'pixels differ'} from {self._expect}"
            f"{sizes}; {where} shows where")
        marked = screen.point(lambda level: level // DIMMING).crop((0, 0, *mask.size))
        marked.paste(MARK_COLOUR, mask=mask)
        save(marked, where)
        return False
