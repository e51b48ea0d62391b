"""Read the values of options, as people type them."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable

from .config import image_path

SIDE_MAX_PIXELS = 8192
SECONDS_MAX = 1_000_000
# As in fb_var_screeninfo.rotate: quarter turns go clockwise, and degrees counter-clockwise.
ROTATIONS = {"0": 0, "1": 1, "2": 2, "3": 3, "90": 3, "180": 2, "270": 1, "cw": 1, "ccw": 3}
DISPLAYS = ("VGA", "secondary-vga", "bochs-display", "isa-vga", "virtio-gpu-pci", "virtio-vga",
            "ramfb", "none")


def word(text: str) -> str:
    return text.strip().lower()


def size(text: str) -> str:
    match = re.fullmatch(r"([0-9]{1,9})\s*[x×]\s*([0-9]{1,9})", word(text))
    if not match:
        raise ArgumentTypeError(f"{text!r} is not a size; write it like 1024x768")
    width, height = int(match[1]), int(match[2])
    if not (0 < width <= SIDE_MAX_PIXELS and 0 < height <= SIDE_MAX_PIXELS):
        raise ArgumentTypeError(f"{text!r} is out of range; use sides of 1 to {SIDE_MAX_PIXELS}")
    return f"{width}x{height}"


def format_names() -> list[str]:
    try:
        with open(image_path("guest/formats.txt"), encoding="ascii") as names:
            return names.read().split()
    except FileNotFoundError as error:
        raise ArgumentTypeError(f"{error.filename} is missing; run `make image`") from None


def format_name(text: str) -> str:
    if word(text) in format_names():
        return word(text)
    import difflib
    guesses = difflib.get_close_matches(word(text), format_names(), 1)
    guess = f"try {guesses[0]}, or " if guesses else ""
    raise ArgumentTypeError(f"unknown format {text!r}; {guess}see `gauley run -- fbctl formats`")


def _items(text: str, read: Callable[[str], str]) -> list[str]:
    return [read(item) for item in text.strip(", ").split(",")]


def sizes(text: str) -> list[str]:
    return _items(text, size)


def formats(text: str) -> list[str]:
    return format_names() if word(text) == "all" else _items(text, format_name)


def rotation(text: str) -> int:
    if word(text) not in ROTATIONS:
        raise ArgumentTypeError(f"{text!r} is not a rotation; use {', '.join(ROTATIONS)}")
    return ROTATIONS[word(text)]


def device(text: str) -> str:
    """Mend the case of a display that we know; QEMU judges the rest."""
    name, comma, properties = text.strip().partition(",")
    return {known.lower(): known for known in DISPLAYS}.get(word(name), name) + comma + properties


def seconds(text: str) -> float:
    if not re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)s?", word(text)):
        raise ArgumentTypeError(f"{text!r} is not a time; give seconds, like 2 or 0.5")
    return min(float(word(text).rstrip("s")), SECONDS_MAX)


def integer(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", text.strip()) or not least <= int(text) <= most:
            raise ArgumentTypeError(f"{text!r} is not a whole number from {least} to {most}")
        return int(text)

    return read


def setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise ArgumentTypeError(f"{text!r} is not a setting; write it like NAME=value")
    return name, value
