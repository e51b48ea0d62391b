"""Read a panel's description, so that a mistake is found before a machine starts.

`fbctl panel` has the last word. The names and the formats' sizes come from its own table.
"""

import re
from collections.abc import Callable

from ..errors import BadOption
from . import values
from .types import DEFAULT_FORMAT, Panel

MOST_MIB = 256
SIZE = r"([0-9]{1,9})\s*[x×*]\s*([0-9]{1,9})"
SWITCHES = {"on": "on", "yes": "on", "true": "on", "1": "on",
            "off": "off", "no": "off", "false": "off", "0": "off"}


def switch(text: str) -> str:
    if values.word(text) not in SWITCHES:
        raise BadOption(f"{text!r} is neither on nor off")
    return SWITCHES[values.word(text)]


def _rows(kind: str) -> dict[str, list[str]]:
    rows = (line.split(maxsplit=3) for line in values.guest_table("panels.txt"))
    return {name: rest for row_kind, name, *rest in rows if row_kind == kind}


def listing() -> str:
    return "".join(f"{name:16}{description}\n{'':16}{spec}\n"
                   for name, (spec, description) in _rows("panel").items())


# Each of these gives a value as fbctl takes it, or None if it is bad.

def _size(text: str, least: int, most: int) -> str | None:
    match = re.fullmatch(SIZE, text)
    sides = [int(side) for side in match.groups()] if match else []
    return "{}x{}".format(*sides) if sides and least <= min(sides) <= max(sides) <= most else None


def _count(text: str) -> str | None:
    return str(int(text)) if re.fullmatch("[0-9]{1,10}", text) and int(text) else None


def _one_of(*words: str) -> Callable[[str], str | None]:
    return lambda text: text if text in words else None


KEYS: dict[str, tuple[Callable[[str], str | None], str]] = {
    "format": (lambda text: text and values.format_name(text), "a name, as in format=rgb565"),
    "pitch": (lambda text: text if text == "unpadded" else _count(text),
              "the bytes in a line, as in pitch=1024"),
    "buffers": (_count, "a number of screens, as in buffers=2"),
    "put": (_one_of("ignore", "refuse"), "put=ignore or put=refuse"),
    "refresh": (_one_of("auto", "manual"), "refresh=auto or refresh=manual"),
    "mm": (lambda text: _size(text, 1, 65535), "sides from 1 to 65535, as in mm=95x54"),
    "touch": (lambda text: SWITCHES.get(text) or _size(text, 2, 65536),
              "on, off, or sides from 2 to 65536, as in touch=4096x4096"),
    "drm": (SWITCHES.get, "drm=on or drm=off"),
}


def _setting(item: str) -> tuple[str, str]:
    key, _, typed = map(str.strip, (f"{item}=on" if item in ("touch", "drm") else item)
                        .partition("="))
    if key not in KEYS:
        raise BadOption(f"unknown panel key {key!r}; use {', '.join(KEYS)}")
    read_value, advice = KEYS[key]
    if not (value := read_value(typed)):
        raise BadOption(f"{typed!r} is no value for {key}; write {advice}")
    return key, value


def _start(item: str) -> tuple[str, dict[str, str]]:
    """The size and settings that a description's first item stands for."""
    if named := _rows("panel").get(item.replace("_", "-")):
        size, *settings = named[0].split(",")
        return size, dict(map(_setting, settings))
    if not re.match(SIZE, item):
        raise BadOption(f"{item!r} is no panel; start with a size like 480x272, or a name from "
                        "`gauley panels`")
    mode = values.size(item)
    return str(mode), {} if mode.format == DEFAULT_FORMAT else {"format": mode.format}


def _check_memory(width: int, height: int, settings: dict[str, str]) -> None:
    format_name = settings.get("format", DEFAULT_FORMAT)
    least = -(-width * int(_rows("format")[format_name][0]) // 8)
    pitch = int(settings.get("pitch", "unpadded").replace("unpadded", str(least)))
    if pitch < least:
        raise BadOption(f"pitch={pitch} is below a line of {width} pixels in {format_name}; "
                        f"give at least {least}")
    if pitch * height * int(settings.get("buffers", 1)) > MOST_MIB << 20:
        raise BadOption(f"the panel needs more than {MOST_MIB} MiB; "
                        "lower its size, pitch or buffers")


def read(text: str) -> Panel:
    items = [item for item in map(values.word, text.lstrip("\ufeff").split(",")) if item] or [""]
    size, named = _start(items[0])
    given = dict(map(_setting, items[1:]))
    if given.get("format", named.get("format")) != named.get("format"):
        named.pop("pitch", None)    # it belongs to the named panel's own format
    settings = named | given
    width, height, _ = values.size(size)
    _check_memory(width, height, settings)

    def spell(first: str, rest: dict[str, str]) -> str:
        return ",".join([first, *(f"{key}={value}" for key, value in rest.items())])

    return Panel(spell(size if re.fullmatch(SIZE, items[0]) else items[0], given),
                 spell(size, settings), width, height, settings.get("touch", "off") != "off",
                 settings.get("drm") == "on")
