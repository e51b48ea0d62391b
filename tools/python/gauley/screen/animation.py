"""Write an animated GIF or PNG a frame at a time. Pillow's own writers hold them all at once."""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from PIL import GifImagePlugin, Image

LONGEST_DELAY = 0xFFFF  # in both formats; each has its own unit
GIF_TICK_MS = 10
GIF_LOOP_FOR_EVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
GIF_KEEP_FRAME = 1
MEDIAN_CUT, FAST_OCTREE = 0, 2  # Pillow's versions keep their names in different places
FEW_COLOURS = 4096
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
PNG_8_BIT_RGB = bytes([8, 2, 0, 0, 0])


class Frame(NamedTuple):
    """A rectangle that is drawn over the previous frames. The first covers the whole image."""

    image: Image.Image
    place: tuple[int, int]
    start_ms: int
    end_ms: int


def _timed(frames: Iterable[Frame], tick_ms: int) -> Iterator[tuple[Frame, int]]:
    """Each with its delay in ticks. For a delay that does not fit, one pixel is drawn again."""
    for frame in frames:
        ticks = frame.end_ms // tick_ms - frame.start_ms // tick_ms
        for pieces in range(-(-ticks // LONGEST_DELAY), 0, -1):
            yield frame, ticks // pieces
            ticks -= ticks // pieces
            frame = frame._replace(image=frame.image.crop((0, 0, 1, 1)))


def _with_palette(image: Image.Image) -> Image.Image:
    """Exact up to 256 colours. The better method would take too long on a photograph or a video."""
    return image.quantize(method=MEDIAN_CUT if image.getcolors(FEW_COLOURS) else FAST_OCTREE)


def write_gif(file: IO[bytes], size: tuple[int, int], frames: Iterable[Frame]) -> None:
    file.write(b"GIF89a" + struct.pack("<2H3x", *size) + GIF_LOOP_FOR_EVER)
    for frame, ticks in _timed(frames, GIF_TICK_MS):
        file.writelines(GifImagePlugin.getdata(
            _with_palette(frame.image), frame.place, duration=ticks * GIF_TICK_MS,
            disposal=GIF_KEEP_FRAME, include_color_table=True))
    file.write(b";")


def _chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(f">I4s{len(data)}sI", len(data), name, data, zlib.crc32(name + data))


def _png_pixels(image: Image.Image) -> bytes:
    """What the IDAT chunks of its PNG file hold."""
    file, pixels = io.BytesIO(), b""
    image.save(file, "PNG")
    file.seek(len(PNG_SIGNATURE))
    while header := file.read(8):
        length, name = struct.unpack(">I4s", header)
        data = file.read(length + 4)[:length]
        pixels += data if name == b"IDAT" else b""
    return pixels


def write_png(file: IO[bytes], size: tuple[int, int], frames: Iterable[Frame]) -> None:
    def write_start(count: int) -> None:
        file.write(PNG_SIGNATURE + _chunk(b"IHDR", struct.pack(">2I", *size) + PNG_8_BIT_RGB)
                   + _chunk(b"acTL", struct.pack(">2I", count, 0)))

    write_start(0)
    count = 0
    # Chunks of both kinds are numbered in one sequence. The first frame's pixels have no number.
    for count, (frame, ticks) in enumerate(_timed(frames, 1), 1):
        number, pixels = max(2 * count - 3, 0), _png_pixels(frame.image)
        file.write(_chunk(b"fcTL", struct.pack(">5I2H2x", number, *frame.image.size, *frame.place,
                                               ticks, 1000)))
        file.write(_chunk(b"fdAT", struct.pack(">I", number + 1) + pixels) if number
                   else _chunk(b"IDAT", pixels))
    file.write(_chunk(b"IEND", b""))
    file.seek(0)
    write_start(count)
