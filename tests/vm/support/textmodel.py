"""What text looks like on the console, from Spleen's X11 files rather than the kernel's tables."""

import functools
import gzip
import io
from pathlib import Path

import numpy as np
from PIL import PcfFontFile

from gauley.config import CHECKOUT

GREY = (170, 170, 170)
BLACK = (0, 0, 0)
PROMPT = "gauley:/#"


@functools.cache
def glyphs(size):
    """{character: array of bool} for Latin-1, in a size such as "8x16"."""
    path = Path(f"/usr/share/fonts/X11/misc/spleen-{size}.pcf.gz")
    unpacked = Path(f"{CHECKOUT}/build/packages/fonts-spleen{path}")
    with gzip.open(unpacked if unpacked.exists() else path) as file:
        font = PcfFontFile.PcfFontFile(io.BytesIO(file.read()))
    return {chr(code): np.asarray(font.glyph[code][3].convert("L")) > 0
            for code in [*range(32, 127), *range(161, 256)] if font.glyph[code]}


def draw(picture, column, row, text, size="8x16", ink=GREY, paper=BLACK):
    for offset, character in enumerate(text):
        glyph = glyphs(size)[character]
        height, width = glyph.shape
        x, y = (column + offset) * width, row * height
        picture[y:y + height, x:x + width] = np.where(glyph[..., None], ink, paper)
    return picture


def page(width, height, lines, size="8x16", ink=GREY):
    """A black screen with these lines, and the cursor after the last."""
    picture = np.zeros((height, width, 3), np.uint8)
    for row, line in enumerate(lines):
        draw(picture, 0, row, line, size, ink)
    return draw(picture, len(lines[-1]), len(lines) - 1, " ", size, paper=ink)


def read(screen, size="8x16", cell_width=None):
    """The lines of text on a screen, in any colours. Any other shape reads as U+FFFD."""
    height, width = glyphs(size)[" "].shape
    step = cell_width or width
    known = {shape.tobytes(): character for character, glyph in reversed(glyphs(size).items())
             for shape in (glyph, ~glyph)}
    rows, columns = screen.shape[0] // height, screen.shape[1] // step
    levels = screen[:rows * height, :columns * step] @ np.array([1, 1 << 8, 1 << 16], np.int32)
    cells = levels.reshape(rows, height, columns, step)[..., :width].swapaxes(1, 2)
    shapes = cells != cells[:, :, :1, :1]
    return ["".join(known.get(shape.tobytes(), "\ufffd") for shape in row).rstrip()
            for row in shapes]


def wait_text(vm, *lines, **how):
    """Wait until the screen has these whole lines, one after another."""
    wanted = "\n".join(["", *lines, ""])
    return vm.wait_screen(lambda screen: wanted in "\n".join(["", *read(screen, **how), ""]))


def type_command(vm, command):
    """Type at the console prompt. Each key waits for the previous echo, so none is dropped."""
    for count, character in enumerate(f"{command}\n"):
        wait_text(vm, f"{PROMPT} {command[:count]}".rstrip())
        vm.type(character)
