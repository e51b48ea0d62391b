"""Lay screenshots out as one labelled contact sheet."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image, ImageDraw

from . import picture
from .machine import Screen

CELL_WIDTH, CELL_HEIGHT = 400, 300
LABEL_HEIGHT = 30
LABEL_SCALE = 2
GLYPH_WIDTH = 6     # in Pillow's built-in font
GAP = 12
BACKGROUND = (72, 72, 80)
PASSED_COLOUR = (24, 110, 56)
FAILED_COLOUR = (200, 30, 30)


class Panel(NamedTuple):
    name: str
    verdict: str
    passed: bool
    image: Image.Image | None


def thumbnail(screendump: Screen) -> Image.Image:
    image = picture.decode(screendump)
    image.thumbnail((CELL_WIDTH, CELL_HEIGHT))
    return image


def _label(panel: Panel) -> Image.Image:
    """A text too long for the cell is squeezed, never cut."""
    text = f"{panel.name}: {panel.verdict}"
    width = max(CELL_WIDTH // LABEL_SCALE, (len(text) + 1) * GLYPH_WIDTH)
    label = Image.new("RGB", (width, LABEL_HEIGHT // LABEL_SCALE),
                      PASSED_COLOUR if panel.passed else FAILED_COLOUR)
    ImageDraw.Draw(label).text((GLYPH_WIDTH // 2, 2), text, fill="white")
    return label.resize((CELL_WIDTH, LABEL_HEIGHT), Image.NEAREST)


def compose(panels: Sequence[Panel], group: int) -> Image.Image:
    """A roughly square sheet, whose rows never split a `group` of panels that belong together."""
    columns = group * max(1, round(math.sqrt(len(panels)) / group))
    rows = math.ceil(len(panels) / columns)
    tallest = max(panel.image.height if panel.image else 0 for panel in panels)
    step_x, step_y = CELL_WIDTH + GAP, LABEL_HEIGHT + tallest + GAP
    sheet = Image.new("RGB", (GAP + columns * step_x, GAP + rows * step_y), BACKGROUND)
    for index, panel in enumerate(panels):
        x, y = GAP + index % columns * step_x, GAP + index // columns * step_y
        sheet.paste(_label(panel), (x, y))
        if panel.image:
            sheet.paste(panel.image, (x + (CELL_WIDTH - panel.image.width) // 2, y + LABEL_HEIGHT))
    return sheet
