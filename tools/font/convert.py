"""Turn Spleen's PSF console fonts into the C tables that kernel/font reads.

Usage: convert.py DIR OUTPUT.c
"""

import gzip
import struct
import sys
import unicodedata
from pathlib import Path

Glyph = tuple[str, ...]  # rows of "0" and "1"
Font = dict[str, Glyph]

PSF1_MAGIC = b"\x36\x04"
PSF1_HAS_512_GLYPHS = 1
REPLACEMENT = "\ufffd"
# Python's codec has control characters where a VGA card has symbols.
CP437 = (
    " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼"
    + bytes(range(0x20, 0x7F)).decode("ascii")
    + "⌂"
    + bytes(range(0x80, 0x100)).decode("cp437")
)
# Common characters that Spleen lacks, each with one that can stand in for it.
STAND_INS = dict(zip("—―←→↑↓◄►▲▼∙■≤≥✓", "──<>^v<>^v·•<>v"))


def read_psf(path: Path) -> Font:
    """Read a compressed PSF font of version 1 or 2 that has a Unicode table."""
    data = gzip.decompress(path.read_bytes())
    if data.startswith(PSF1_MAGIC):
        start, width, height = 4, 8, data[3]
        count = 512 if data[2] & PSF1_HAS_512_GLYPHS else 256
        table = data[start + count * height:].decode("utf-16-le").split("\uffff")
    else:
        start, _, count, glyph_bytes, height, width = struct.unpack_from("<6I", data, 8)
        table = [names.decode() for names in data[start + count * glyph_bytes:].split(b"\xff")]
    bits = "".join(f"{byte:08b}" for byte in data[start:])
    row_bits = (width + 7) // 8 * 8
    font = {}
    for index, characters in enumerate(table[:count]):
        rows = range(index * height * row_bits, (index + 1) * height * row_bits, row_bits)
        for character in characters:
            font[character] = tuple(bits[row:row + width] for row in rows)
    return font


def resize(glyph: Glyph, width: int, height: int) -> Glyph:
    """Shrink or stretch a glyph. A pixel is set if any that it covers is, so thin lines stay."""

    def covered(index: int, new: int, old: int) -> slice:
        first = index * old // new
        return slice(first, max(first + 1, (index + 1) * old // new))

    def pixel(x: int, y: int) -> str:
        rows = glyph[covered(y, height, len(glyph))]
        return max(max(row[covered(x, width, len(row))]) for row in rows)

    return tuple("".join(pixel(x, y) for x in range(width)) for y in range(height))


def complete(font: Font, model: Font) -> Font:
    """Add the characters of `model` that the font lacks or leaves blank, by resizing them."""
    width, height = len(font["A"][0]), len(font["A"])
    return {
        character: font[character]
        if "1" in "".join(font.get(character, ()))
        else resize(glyph, width, height)
        for character, glyph in model.items()
    }


def load_fonts(directory: Path) -> dict[str, Font]:
    """All the sizes by name, with the same characters in each."""
    fonts = {
        size: read_psf(directory / f"spleen-{size}.psfu.gz")
        for size in ("5x8", "8x16", "12x24", "16x32")
    }
    # Spleen has no 8x8 font. ASCII is padded from 5x8; the rest is resized, to reach the edges.
    fonts["8x8"] = {
        character: tuple(f"00{row}0" for row in glyph)
        for character, glyph in fonts["5x8"].items()
        if character.isascii()
    }
    model = {c: glyph for c, glyph in fonts["8x16"].items() if " " <= c <= REPLACEMENT}
    fonts = {size: complete(font, model) for size, font in fonts.items()}
    for font in fonts.values():
        for missing, stand_in in STAND_INS.items():
            font.setdefault(missing, font[stand_in])
    return fonts


def nearest_cp437(character: str, font: Font) -> int:
    """The CP437 byte for the character, for a lookalike, or for its letter without the accent."""
    twins = [other for other in CP437 if font.get(other) == font[character]]
    choices = [character, *twins, unicodedata.normalize("NFKD", character)[0], "?"]
    return next(CP437.index(choice, 1) for choice in choices if choice in CP437)


def c_bytes(glyph: Glyph) -> str:
    """A glyph as the text of an initialiser, its rows padded to whole bytes."""
    octets = (row[x:x + 8].ljust(8, "0") for row in glyph for x in range(0, len(row), 8))
    return "".join(f"{int(octet, 2)}," for octet in octets)


def c_source(fonts: dict[str, Font]) -> str:
    """The definitions that kernel/font/font.h and table.h declare."""
    lines = ["/* Generated from Spleen, by Frederic Cambus (BSD-2-Clause). */"]
    lines += ['#include "kernel/font/table.h"', "const struct font_entry font_entries[] = {"]
    shapes: dict[tuple[Glyph, ...], int] = {}  # characters that look alike share their bitmaps
    for character in sorted(fonts["8x16"]):
        index = shapes.setdefault(tuple(font[character] for font in fonts.values()), len(shapes))
        lines.append(f"{{{ord(character)}, {index}, {nearest_cp437(character, fonts['8x16'])}}},")
    lines += ["};", "const size_t font_entry_count = ARRAY_SIZE(font_entries);"]
    lines.append(f"const uint16_t font_cp437[] = {{{', '.join(str(ord(c)) for c in CP437)}}};")
    for place, size in enumerate(fonts):
        width, height = map(int, size.split("x"))
        lines.append(f"static const uint8_t bitmaps_{size}[] = {{")
        lines += [c_bytes(shape[place]) for shape in shapes]
        fields = f"{width}, {height}, {(width + 7) // 8}, bitmaps_{size}"
        lines += ["};", f"const struct font font_{size} = {{{fields}}};"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(c_source(load_fonts(Path(sys.argv[1]))), encoding="ascii")
