"""The golden pictures that `gauley run --expect` takes."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from launching import assert_one_line, gauley, picture

pytestmark = pytest.mark.usefixtures("folder")

WIDTH, HEIGHT = 64, 64
GREY, COLOUR, PALETTE, GREY_ALPHA, COLOUR_ALPHA = 0, 2, 3, 4, 6
DEPTHS = {GREY: (1, 2, 4, 8, 16), COLOUR: (8, 16), PALETTE: (1, 2, 4, 8), GREY_ALPHA: (8, 16),
          COLOUR_ALPHA: (8, 16)}


def write_png(path, kind, depth, levels):
    """Grey `levels` below 2 ** depth, with transparency in the form that this kind has for it."""
    def chunk(name, data):
        return struct.pack(f">I4s{len(data)}sI", len(data), name, data, zlib.crc32(name + data))

    top = 2 ** depth - 1
    planes = [levels] * (3 if kind in (COLOUR, COLOUR_ALPHA) else 1)
    planes += [np.full_like(levels, top)] * (kind in (GREY_ALPHA, COLOUR_ALPHA))
    bits = np.dstack(planes)[..., None] >> np.arange(depth)[::-1] & 1
    rows = np.packbits(bits.reshape(HEIGHT, -1), axis=1)
    extra = {GREY: chunk(b"tRNS", bytes(2)), COLOUR: chunk(b"tRNS", bytes(6))}.get(kind, b"")
    if kind == PALETTE:
        palette = np.repeat(np.arange(top + 1) * 255 // top, 3).astype(np.uint8)
        extra = chunk(b"PLTE", palette.tobytes()) + chunk(b"tRNS", b"\x80\x40")
    Path(path).write_bytes(
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBB3x", WIDTH, HEIGHT, depth, kind))
        + extra + chunk(b"IDAT", zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows)))
        + chunk(b"IEND", b""))


@pytest.mark.parametrize("kind, depth", [(kind, depth) for kind in DEPTHS
                                         for depth in DEPTHS[kind]])
def test_every_kind_of_png(kind, depth):
    """All pixels match but the one that we spoil."""
    top = min(2 ** depth - 1, 255)
    levels = np.random.default_rng(1).integers(0, top + 1, (HEIGHT, WIDTH))
    write_png("golden.png", kind, depth, levels * 257 if depth == 16 else levels)
    shown = (levels * 255 // top).astype(np.uint8)
    shown[5, 7] ^= 1
    Path("pixels").write_bytes(shown.tobytes())
    result = gauley("run", "--mode", f"{WIDTH}x{HEIGHT}", "--format", "grey8", "--add", "pixels",
                    "--expect", "golden.png", "--", "sh", "-c", "cat pixels > /dev/fb0")
    assert_one_line(result, 1, "1 pixel differs")


@pytest.mark.parametrize("rotate, width, height", [("0", 250, 122), ("cw", 122, 250)])
def test_a_golden_of_the_size_asked_for_or_of_the_whole_display(rotate, width, height):
    def run(*options):
        return gauley("run", "--mode", "250x122", "--rotate", rotate, *options, "fbctl", "card")

    assert run("--screenshot", "whole.png").returncode == 0
    whole = picture("whole.png")
    assert whole.shape[1] > width and whole.shape[0] == height
    asked = whole[:, :width].copy()
    Image.fromarray(asked).save("asked.png")
    asked[-1, -1] ^= 1
    Image.fromarray(asked).save("wrong.png")
    for name in ("whole.png", "asked.png"):
        result = run("--expect", name)
        assert (result.returncode, result.stderr) == (0, b"")
    assert_one_line(run("--expect", "wrong.png"), 1, "1 pixel differs")


def test_what_is_drawn_beyond_the_size_asked_for_counts():
    Image.new("RGB", (250, 122), "white").save("golden.png")
    result = gauley("run", "--mode", "250x122", "--expect", "golden.png", "--", "sh", "-c",
                    r"fbctl mode 256x122; tr '\0' '\377' </dev/zero >/dev/fb0 2>/dev/null; true")
    assert_one_line(result, 1, "256x122", "250x122")
