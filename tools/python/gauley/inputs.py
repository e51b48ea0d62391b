"""Taps, swipes and keys, as lines for the kernel's script. docs/panels.md has its language."""

from collections.abc import Sequence

from . import keys, values
from .errors import BadOption
from .options import Input

FINGERS = 10
TAP_MS = 50         # long enough for a program that only samples the state
SWIPE_S = 0.3
SWIPE_MOST_S = 60
SWIPE_STEP_MS = 20


def _finger(number: int) -> int:
    if number not in range(FINGERS):
        raise BadOption(f"there is no finger {number!r}; use 0 to {FINGERS - 1}")
    return int(number)


def touch(point: str, finger: int) -> Input:
    """Put a finger down, or move it."""
    x, y = values.pixels(point, "120,80")
    return Input(f"the touch at {x},{y}", [f"touch {_finger(finger)} {x} {y}"], [(x, y)])


def lift(finger: int) -> Input:
    return Input("the release", [f"lift {_finger(finger)}"])


def tap(point: str, finger: int = 0) -> Input:
    down = touch(point, finger)
    return Input("the tap at {},{}".format(*down.points[0]),
                 [*down.lines, f"wait {TAP_MS}", *lift(finger).lines], down.points)


def swipe(ends: str, finger: int = 0, seconds: float = SWIPE_S) -> Input:
    x, y, end_x, end_y = values.pixels(ends, "400,100,80,100")
    if not 0 <= seconds <= SWIPE_MOST_S:
        raise BadOption(f"a swipe cannot take {seconds!r} s; give 0 to {SWIPE_MOST_S}")
    steps = max(1, round(seconds * 1000 / SWIPE_STEP_MS))
    lines = []
    for step in range(steps + 1):
        lines += [f"touch {_finger(finger)} {x + round((end_x - x) * step / steps)} "
                  f"{y + round((end_y - y) * step / steps)}", f"wait {SWIPE_STEP_MS}"]
    return Input(f"the swipe from {x},{y}", [*lines, *lift(finger).lines],
                 [(x, y), (end_x, end_y)])


def _stroke(codes: Sequence[int]) -> list[str]:
    return [f"press {code}" for code in codes] + [f"release {code}" for code in reversed(codes)]


def key(name: str) -> Input:
    return Input(f"the key {name.strip()}", _stroke(keys.for_name(name)))


def text(typed: str) -> Input:
    """Any end of a line is the Enter key."""
    characters = typed.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return Input(f"the text {typed[:20]!r}", [line for character in characters
                                              for line in _stroke(keys.for_character(character))])
