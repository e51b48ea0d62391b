"""The values that options can have, beyond strings and numbers."""

from collections.abc import Sequence
from typing import NamedTuple

DEFAULT_FORMAT = "xrgb8888"
NO_ROOT = "none"


class Mode(NamedTuple):
    width: int
    height: int
    format: str = DEFAULT_FORMAT    # what the depth in 800x480-16 stands for

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"


class Area(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def __str__(self) -> str:
        return ",".join(map(str, self))

    def box(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom, as Pillow has them."""
        return self.x, self.y, self.x + self.width, self.y + self.height

    def overlaps(self, other: "Area") -> bool:
        return (-other.width < other.x - self.x < self.width
                and -other.height < other.y - self.y < self.height)

    def fits(self, width: int, height: int) -> bool:
        return self.x + self.width <= width and self.y + self.height <= height

    def describe_misfit(self, width: int, height: int) -> str:
        return (f"the area {self} reaches beyond the {width}x{height} screen; "
                "give X,Y and then the width and height")


class Margin(Area):
    """An area that is ignored because it lies outside --area."""


class Addition(NamedTuple):
    source: str
    destination: str | None = None      # None for the same path as on the host


class User(NamedTuple):
    name: str               # or a number
    group: str | None


class PortPair(NamedTuple):
    guest: int
    host: int       # 0 for a free one


class Panel(NamedTuple):
    name: str           # as it was typed, but normalised
    spec: str           # for `fbctl panel`
    width: int
    height: int
    touch: bool
    drm: bool
    remark: str         # what a file of fbset's did not tell, or ""
    encoder: bool = False


class Input(NamedTuple):
    """A tap, a key or the like, as lines for the kernel's input script."""

    name: str                                   # for messages
    device: str                                 # "touch", "key", "encoder" or "button"
    parts: Sequence[Sequence[str]]              # the lines, in batches that play without a pause
    points: Sequence[tuple[int, int]] = ()      # pixels that must be on the touch screen
    needs_reader: bool = True                   # False for a release, which cannot wait for one
    may_signal: bool = False                    # like Ctrl-C, which a terminal acts on unread
    preferred: "Input | None" = None            # is sent instead if its device is open
