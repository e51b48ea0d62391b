"""Turn taps, keys and other input into the kernel's script, which docs/input.md describes."""

import re
from collections.abc import Sequence

from ..errors import BadOption
from . import keys, values
from .types import Input

FINGERS = 10
TAP_MS = 50     # long enough for a program that only samples the state
SWIPE_S = 0.3
SWIPE_MOST_S = 60
SWIPE_STEP_MS = 20
SWIPE_MOST_STEPS = 1000     # so that the kernel's queue holds them all
CHARACTERS_AT_ONCE = 12
HOLD_MOST_S = 60
TURN_MOST_STEPS = 1000
TURN_STEP_MS = 20
TURN_STEPS_AT_ONCE = 24
CONTROL_KEYS = (keys.CODES["leftctrl"], keys.CODES["rightctrl"])


def _finger(number: int) -> int:
    if number not in range(FINGERS):
        raise BadOption(f"there is no finger {number!r}; use 0 to {FINGERS - 1}")
    return int(number)


def _touch(finger: int, x: int, y: int) -> str:
    return f"touch {_finger(finger)} {x} {y}"


def _lift(finger: int) -> str:
    return f"lift {_finger(finger)}"


def touch(point: str, finger: int) -> Input:
    """Put a finger down, or move it."""
    x, y = values.pixels(point, "120,80")
    return Input(f"the touch at {x},{y}", "touch", [[_touch(finger, x, y)]], [(x, y)])


def lift(finger: int) -> Input:
    return Input("the release", "touch", [[_lift(finger)]], needs_reader=False)


def tap(point: str, finger: int = 0) -> Input:
    x, y = values.pixels(point, "120,80")
    return Input(f"the tap at {x},{y}", "touch",
                 [[_touch(finger, x, y), f"wait {TAP_MS}", _lift(finger)]], [(x, y)])


def swipe(ends: str, finger: int = 0, seconds: float = SWIPE_S) -> Input:
    x, y, end_x, end_y = values.pixels(ends, "400,100,80,100")
    if not 0 <= seconds <= SWIPE_MOST_S:
        raise BadOption(f"a swipe cannot take {seconds!r} s; give 0 to {SWIPE_MOST_S}")
    total_ms = round(seconds * 1000)
    moves = min(max(round(total_ms / SWIPE_STEP_MS), 1), SWIPE_MOST_STEPS)
    lines = []
    # The finger rests at each point for an equal share of the time, and then lifts.
    for step in range(moves + 1):
        rest_ms = total_ms * (step + 1) // (moves + 1) - total_ms * step // (moves + 1)
        lines += [_touch(finger, x + round((end_x - x) * step / moves),
                         y + round((end_y - y) * step / moves)), f"wait {rest_ms}"]
    return Input(f"the swipe from {x},{y}", "touch", [[*lines, _lift(finger)]],
                 [(x, y), (end_x, end_y)])


def _stroke(codes: Sequence[int], hold_ms: int = 0) -> list[str]:
    return [*(f"press {code}" for code in codes), *[f"hold {hold_ms}"] * bool(hold_ms),
            *(f"release {code}" for code in reversed(codes))]


def key(name: str, hold: float = 0) -> Input:
    codes = keys.for_name(name)
    if not isinstance(hold, (int, float)) or not 0 <= hold <= HOLD_MOST_S:
        raise BadOption(f"a key cannot be held for {hold!r} s; give 0 to {HOLD_MOST_S}")
    hold_ms = round(hold * 1000)
    given = Input(f"the key {name.strip()}", "key", [_stroke(codes, hold_ms)],
                  may_signal=any(code in CONTROL_KEYS for code in codes))
    if codes != [keys.CODES["enter"]]:
        return given
    push = ["button 1", f"hold {hold_ms or TAP_MS}", "button 0"]
    return given._replace(preferred=Input(given.name, "button", [push]))


def turn(count: str) -> Input:
    """Turn the encoder. As in `text`, the last step is a part of its own."""
    number = count.strip().replace("\N{MINUS SIGN}", "-")
    if not re.fullmatch(r"[+-]?[0-9]{1,9}", number) or abs(int(number)) > TURN_MOST_STEPS:
        raise BadOption(f"cannot turn the encoder by {count!r}; give a whole number of steps from "
                        f"-{TURN_MOST_STEPS} to {TURN_MOST_STEPS}, positive for clockwise")
    steps = int(number)
    step, most = "cw" if steps > 0 else "ccw", max(abs(steps) - 1, 0)
    parts = [[step, f"wait {TURN_STEP_MS}"] * min(most - at, TURN_STEPS_AT_ONCE)
             for at in range(0, most, TURN_STEPS_AT_ONCE)]
    return Input(f"the turn by {steps}", "encoder", [*parts, [step] * bool(steps)])


def text(typed: str) -> Input:
    """Type a text. Any kind of line ending is the Enter key.

    No key is held from one part to the next, where it might repeat. The last character is a part of
    its own, because a program may exit on that character but not before it.
    """
    characters = typed.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    most, last = characters[:-1], characters[-1:]
    pieces = [most[at:at + CHARACTERS_AT_ONCE] for at in range(0, len(most), CHARACTERS_AT_ONCE)]
    return Input(f"the text {typed[:20]!r}", "key",
                 [[line for character in piece for line in _stroke(keys.for_character(character))]
                  for piece in (*pieces, last)])
