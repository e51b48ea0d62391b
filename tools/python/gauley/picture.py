"""Save screenshots and compare them. Only runs that need Pillow import this."""

import functools
import os
import warnings

from .errors import Failure
from .machine import Screen
from .options import Options
from .streams import check_writable, say

try:
    from PIL import Image, ImageChops
except ImportError:
    raise Failure("pictures need Pillow; install it with `sudo apt install python3-pil`") from None

MARK_COLOUR = (255, 0, 255)
DIMMING = 4
WIDTH_STEP_PIXELS = 8   # of the cards that round a width up


def decode(screendump: Screen) -> Image.Image:
    width, height, pitch_bytes, rows = screendump
    return Image.frombytes("RGB", (width, height), rows, "raw", "RGB", pitch_bytes)


def save(image: Image.Image, path: str) -> None:
    """As PNG, unless the name asks for another common kind."""
    kinds = {".bmp": "BMP", ".jpg": "JPEG", ".jpeg": "JPEG", ".ppm": "PPM"}
    try:
        image.save(path, kinds.get(os.path.splitext(path)[1].lower(), "PNG"))
    except OSError as error:
        raise Failure(f"cannot write {path}: {error.strerror}") from None


def _as_rgb(image: Image.Image) -> Image.Image:
    """A screen has no transparency, and 8 bits a colour.

    Pillow reads the high byte of 16-bit colour, but would clip 16-bit grey.
    """
    image.load()
    image.info.pop("transparency", None)
    if image.mode.startswith("I"):
        samples = image.convert("I").tobytes("raw", "I;16B")
        image = Image.frombytes("L", image.size, samples[::2])
    return image.convert("RGB")


def _load(path: str) -> Image.Image:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")     # about metadata, which does not count here
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(path) as image:
                return _as_rgb(image)
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise Failure(f"{path} is larger than any screen; make it with --screenshot") from None
    except FileNotFoundError:
        raise Failure(f"{path} does not exist; make it with --screenshot") from None
    except (OSError, SyntaxError, ValueError):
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


def _without_margin(screen: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Cut off the black that a card adds when it rounds the width of `size` up."""
    width, height = size
    if screen.size != (width + -width % WIDTH_STEP_PIXELS, height):
        return screen
    if screen.crop((width, 0, *screen.size)).getbbox():
        return screen
    return screen.crop((0, 0, *size))


class Inspection:
    """What --screenshot and --expect ask for. Making one checks both files."""

    def __init__(self, options: Options) -> None:
        screenshot, expect, mode = options.screenshot, options.expect, options.mode
        self._screenshot = screenshot
        self._expect = expect
        self._expected = _load(expect) if expect else None
        self._tolerance = options.tolerance
        self._asked_size = mode and ((mode.height, mode.width) if options.rotate % 2
                                     else (mode.width, mode.height))
        if screenshot:
            check_writable(screenshot, "screen.png")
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
        if self._expected.size == self._asked_size:
            screen = _without_margin(screen, self._expected.size)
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
