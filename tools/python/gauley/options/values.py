"""Parse the values of options, in the forms that people really type."""

import os
import re
from collections.abc import Callable
from typing import TypeVar

from ..architectures import CHOICES, arch_named
from ..config import ACCELERATORS, image_path
from ..errors import BadOption
from .types import DEFAULT_FORMAT, NO_ROOT, Area, Mode

Item = TypeVar("Item")

SIDE_MAX_PIXELS = 8192
SECONDS_MAX = 1_000_000
MEMORY_MIN_MIB, MEMORY_MAX_MIB = 16, 8192
MIB_PER_UNIT = {"k": 1 / 1024, "m": 1, "g": 1024}
# What Linux's video=800x480-16@60 means by each depth.
DEPTHS = {"1": "mono10", "2": "pal2", "4": "pal4", "8": "pal8", "15": "xrgb1555", "16": "rgb565",
          "24": "rgb888", "32": DEFAULT_FORMAT}
# As in fb_var_screeninfo.rotate: quarter turns go clockwise, and degrees counter-clockwise.
ROTATIONS = {"0": 0, "1": 1, "2": 2, "3": 3, "90": 3, "180": 2, "270": 1,
             "-90": 1, "-180": 2, "-270": 3, "cw": 1, "ccw": 3}
SWITCHES = {"on": "on", "yes": "on", "true": "on", "1": "on",
            "off": "off", "no": "off", "false": "off", "0": "off"}
DISPLAYS = ("VGA", "secondary-vga", "bochs-display", "isa-vga", "virtio-gpu-pci", "virtio-vga",
            "virtio-gpu-device", "ramfb", "vmware-svga", "qxl-vga", "cirrus-vga", "none")


def word(text: str) -> str:
    return text.strip().lower()


def one_of(*choices: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if word(text) not in choices:
            raise BadOption(f"{text!r} is not a choice; use {' or '.join(choices)}")
        return word(text)

    return read


def switch(text: str) -> str:
    if word(text) not in SWITCHES:
        raise BadOption(f"{text!r} is neither on nor off")
    return SWITCHES[word(text)]


def size(text: str) -> Mode:
    """Parse a size such as 800x480-16@60. The rate is ignored, since QEMU's displays have none."""
    match = re.fullmatch(r"([0-9]{1,9})\s*[x×*]\s*([0-9]{1,9})m?r?"
                         r"(?:-([0-9]+))?(?:@[0-9.]+(?:hz)?)?", word(text))
    if not match:
        raise BadOption(f"{text!r} is not a size; write it like 1024x768")
    width, height = int(match[1]), int(match[2])
    if not (0 < width <= SIDE_MAX_PIXELS and 0 < height <= SIDE_MAX_PIXELS):
        raise BadOption(f"{text!r} is out of range; use sides of 1 to {SIDE_MAX_PIXELS}")
    if match[3] and match[3] not in DEPTHS:
        raise BadOption(f"{text!r} has an unknown depth; use {', '.join(DEPTHS)}")
    return Mode(width, height, DEPTHS.get(match[3], DEFAULT_FORMAT))


def guest_table(name: str) -> list[str]:
    """The lines of a table that fbctl wrote when it was built."""
    try:
        with open(image_path(f"guest/{name}"), encoding="ascii") as table:
            return table.read().splitlines()
    except FileNotFoundError as error:
        raise BadOption(f"{error.filename} is missing; run `make image`") from None


def _format_table() -> list[str]:
    """Each line lists a format's name and its aliases, or reads `NAME: why it is refused`."""
    return guest_table("formats.txt")


def _format_key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower()).replace("gray", "grey")


def format_names() -> list[str]:
    return [line.split()[0] for line in _format_table() if ":" not in line]


def format_name(text: str) -> str:
    key = _format_key(text)
    for line in _format_table():
        names, colon, answer = line.partition(":")
        if key not in map(_format_key, names.split()):
            continue
        if colon:
            raise BadOption(f"{text!r} is not one of our names; {answer.strip()}")
        return names.split()[0]
    # Suggest only names with swapped letters. Any other similar name is probably another format.
    guesses = [name for name in format_names() if sorted(_format_key(name)) == sorted(key)]
    guess = f"try {' or '.join(guesses)}, or " if guesses else ""
    raise BadOption(f"unknown format {text!r}; {guess}see `gauley run -- fbctl formats`")


def _items(text: str, read: Callable[[str], Item]) -> list[Item]:
    return [read(item) for item in text.strip(", ").split(",")]


def sizes(text: str) -> list[Mode]:
    return _items(text, size)


def formats(text: str) -> list[str]:
    return format_names() if word(text) == "all" else _items(text, format_name)


def pixels(text: str, example: str) -> list[int]:
    """Parse as many coordinates as `example` has."""
    parts = re.split(r"\s*[,x×*]\s*|\s+", word(text).strip("()[] "))
    if len(parts) != example.count(",") + 1 or not all(
            re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]*)?", part) for part in parts):
        raise BadOption(f"cannot read {text!r} as pixels; write it like {example}")
    numbers = [round(float(part)) for part in parts]
    if min(numbers) < 0 or max(numbers) > SIDE_MAX_PIXELS:
        raise BadOption(f"{text!r} is off the screen; count from 0,0 at its top left")
    return numbers


def area(text: str) -> Area:
    found = Area(*pixels(text, "400,0,80,20"))
    if not found.width or not found.height:
        raise BadOption(f"{text!r} is empty; give X,Y and then the width and height")
    return found


def rotation(text: str) -> int:
    if word(text) not in ROTATIONS:
        raise BadOption(f"{text!r} is not a rotation; use {', '.join(ROTATIONS)}")
    return ROTATIONS[word(text)]


def device(text: str) -> str:
    """Correct the case of a known device's name. QEMU checks any other."""
    name, comma, properties = text.strip().partition(",")
    return {known.lower(): known for known in DISPLAYS}.get(word(name), name) + comma + properties


def path(text: str) -> str:
    """Parse a path and expand its ~, which a shell does not do in --share=~/out."""
    if not text:
        raise BadOption("the name is empty; give a path")
    return text if os.path.lexists(text) else os.path.expanduser(text)


def root(text: str) -> str:
    return NO_ROOT if word(text) == NO_ROOT else path(text)


def accelerator(text: str) -> str:
    if word(text) not in ACCELERATORS:
        raise BadOption(f"{text!r} is not an accelerator; use {' or '.join(ACCELERATORS)}")
    return word(text)


def arch(text: str) -> str:
    name = arch_named(word(text))
    if not name:
        raise BadOption(f"{text!r} is not an architecture that Gauley has; use {CHOICES}")
    return name


def memory(text: str) -> int:
    """Parse an amount of memory, and return it in MiB. As in QEMU, M and MB also mean MiB."""
    match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)\s*(?:([kmg])i?b?)?", word(text))
    if not match:
        raise BadOption(f"{text!r} is not an amount of memory; write it like 256M or 1G")
    size_mib = float(match[1]) * MIB_PER_UNIT[match[2] or "m"]
    if not MEMORY_MIN_MIB <= size_mib <= MEMORY_MAX_MIB:
        raise BadOption(f"{text!r} is out of range; "
                        f"use {MEMORY_MIN_MIB} to {MEMORY_MAX_MIB} MiB")
    return round(size_mib)


def seconds(text: str) -> float:
    if not re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)s?", word(text)):
        raise BadOption(f"{text!r} is not a time; give seconds, like 2 or 0.5")
    return min(float(word(text).rstrip("s")), SECONDS_MAX)


def integer(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", text.strip()) or not least <= int(text) <= most:
            raise BadOption(f"{text!r} is not a whole number from {least} to {most}")
        return int(text)

    return read


def setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise BadOption(f"{text!r} is not a setting; write it like NAME=value")
    return name, value
