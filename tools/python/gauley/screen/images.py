"""Read, write and compare images. Only runs that need Pillow import this."""

import os
import warnings
from collections.abc import Callable, Sequence

from ..errors import BadOption, Failure
from ..files.saving import replacing
from ..options.types import Area
from ..vm.machine import Screen

try:
    from PIL import Image as Image, ImageChops as ImageChops
except ImportError:
    raise Failure("images need Pillow; install it with `sudo apt install python3-pil`") from None

Box = tuple[int, int, int, int]     # left, top, right and bottom, as Pillow has them
KINDS = {".bmp": "BMP", ".jpg": "JPEG", ".jpeg": "JPEG", ".ppm": "PPM"}


def decode(screendump: Screen) -> Image.Image:
    width, height, pitch_bytes, rows = screendump
    return Image.frombytes("RGB", (width, height), rows, "raw", "RGB", pitch_bytes)


def kind_of(path: str) -> str:
    """PNG, unless the name asks for another common kind."""
    return KINDS.get(os.path.splitext(path)[1].lower(), "PNG")


def save(image: Image.Image, path: str, compress_level: int = 6) -> None:
    """The file is replaced whole or not at all."""
    with replacing(path) as file:
        image.save(file, kind_of(path), compress_level=compress_level)


def as_rgb(image: Image.Image) -> Image.Image:
    """A screen has no transparency, and 8 bits a colour.

    Pillow reads the high byte of 16-bit colour, but would clip 16-bit grey.
    """
    image.load()
    image.info.pop("transparency", None)
    if image.mode.startswith("I"):
        samples = image.convert("I").tobytes("raw", "I;16B")
        image = Image.frombytes("L", image.size, samples[::2])
    return image.convert("RGB")


def as_rgba(image: Image.Image) -> Image.Image:
    """Transparency may come from an alpha channel, a palette or one chosen colour."""
    return (as_rgb(image) if image.mode.startswith("I") else image).convert("RGBA")


def load(path: str, advice: str,
         convert: Callable[[Image.Image], Image.Image] = as_rgb) -> Image.Image:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")     # about metadata, which does not count here
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(path) as image:
                return convert(image)
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise Failure(f"{path} is larger than any screen; {advice}") from None
    except FileNotFoundError:
        raise Failure(f"{path} does not exist; {advice}") from None
    except (OSError, SyntaxError, ValueError):
        raise Failure(f"{path} cannot be read as an image; {advice}") from None


def blot(image: Image.Image, areas: Sequence[Area]) -> Image.Image:
    """The image with those areas made black."""
    image = image.copy() if areas else image
    for area in areas:
        image.paste(0, area.box())
    return image


def cut(screen: Image.Image, area: Area | None) -> Image.Image:
    """That area of the screen, or all of it."""
    if area and not area.fits(*screen.size):
        raise BadOption(area.describe_misfit(*screen.size))
    return screen.crop(area.box()) if area else screen


def changed_box(before: Image.Image, after: Image.Image, ignore: Sequence[Area] = ()) -> Box | None:
    """The bounding box of the pixels that differ, or all of `after` if the sizes differ."""
    if before is after:
        return None
    if before.size != after.size:
        return 0, 0, after.width, after.height
    box: Box | None = blot(ImageChops.difference(before, after), ignore).getbbox()
    return box
