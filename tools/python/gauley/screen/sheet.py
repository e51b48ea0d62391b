"""Lay screenshots out as one labelled contact sheet."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image, ImageDraw

CELL_WIDTH, CELL_HEIGHT = 400, 300
LABEL_HEIGHT = 30
LABEL_SCALE = 2
GLYPH_WIDTH = 6     # in Pillow's built-in font
GAP = 12
COMPRESS_LEVEL = 1  # a sheet is saved in half the time, and is a tenth larger
BACKGROUND = (72, 72, 80)
PASSED_COLOUR = (24, 110, 56)
FAILED_COLOUR = (200, 30, 30)


class Cell(NamedTuple):
    name: str
    verdict: str
    passed: bool
    image: Image.Image | None


def thumbnail(image: Image.Image) -> Image.Image:
    image.thumbnail((CELL_WIDTH, CELL_HEIGHT))
    return image


def _label(cell: Cell) -> Image.Image:
    """A text too long for the cell is squeezed, never cut."""
    text = f"{cell.name}: {cell.verdict}"
    width = max(CELL_WIDTH // LABEL_SCALE, (len(text) + 1) * GLYPH_WIDTH)
    label = Image.new("RGB", (width, LABEL_HEIGHT // LABEL_SCALE),
                      PASSED_COLOUR if cell.passed else FAILED_COLOUR)
    ImageDraw.Draw(label).text((GLYPH_WIDTH // 2, 2), text, fill="white")
    return label.resize((CELL_WIDTH, LABEL_HEIGHT), Image.NEAREST)


def compose(cells: Sequence[Cell], group: int) -> Image.Image:
    """A roughly square sheet, whose rows never split a `group` of cells that belong together."""
    columns = group * max(1, round(math.sqrt(len(cells)) / group))
    rows = math.ceil(len(cells) / columns)
    tallest = max(cell.image.height if cell.image else 0 for cell in cells)
    step_x, step_y = CELL_WIDTH + GAP, LABEL_HEIGHT + tallest + GAP
    sheet = Image.new("RGB", (GAP + columns * step_x, GAP + rows * step_y), BACKGROUND)
    for index, cell in enumerate(cells):
        x, y = GAP + index % columns * step_x, GAP + index // columns * step_y
        sheet.paste(_label(cell), (x, y))
        if cell.image:
            sheet.paste(cell.image, (x + (CELL_WIDTH - cell.image.width) // 2, y + LABEL_HEIGHT))
    return sheet
