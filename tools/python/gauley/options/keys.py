"""The guest's keyboard: Linux's names and numbers for its keys, and the US layout."""

import re

from ..errors import BadOption

# Each entry gives a key code, and the names of consecutive keys starting at that code.
ROWS = {
    1: "esc 1 2 3 4 5 6 7 8 9 0 minus equal backspace tab q w e r t y u i o p leftbrace rightbrace "
       "enter leftctrl a s d f g h j k l semicolon apostrophe grave leftshift backslash z x c v b "
       "n m comma dot slash rightshift kpasterisk leftalt space capslock f1 f2 f3 f4 f5 f6 f7 f8 "
       "f9 f10 numlock scrolllock kp7 kp8 kp9 kpminus kp4 kp5 kp6 kpplus kp1 kp2 kp3 kp0 kpdot",
    86: "102nd f11 f12",
    96: "kpenter rightctrl kpslash sysrq rightalt",
    102: "home up pageup left right end down pagedown insert delete",
    113: "mute volumedown volumeup power",
    119: "pause",
    125: "leftmeta rightmeta compose",
}
CODES = {name: code for first, row in ROWS.items() for code, name in enumerate(row.split(), first)}
# None of these may be Linux's name for another key, as `menu` and `print` are.
OTHER_NAMES = {
    "escape": "esc", "return": "enter", "ret": "enter", "spc": "space", "period": "dot",
    "ctrl": "leftctrl", "control": "leftctrl", "shift": "leftshift", "alt": "leftalt",
    "altgr": "rightalt", "meta": "leftmeta", "super": "leftmeta", "printscreen": "sysrq",
    "del": "delete", "ins": "insert", "pgup": "pageup", "pgdn": "pagedown",
    "arrowup": "up", "arrowdown": "down", "arrowleft": "left", "arrowright": "right"}

# The character that each key types, indexed by key code.
PLAIN = "\0\x1b1234567890-=\b\tqwertyuiop[]\n\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 "
SHIFTED = '\0\0!@#$%^&*()_+\0\0QWERTYUIOP{}\0\0ASDFGHJKL:"~\0|ZXCVBNM<>?'


def for_character(character: str) -> list[int]:
    """Return the codes of the keys that must be held together to type a character."""
    if character != "\0" and character in PLAIN:
        return [PLAIN.index(character)]
    if character != "\0" and character in SHIFTED:
        return [CODES["leftshift"], SHIFTED.index(character)]
    raise BadOption(f"the keyboard has no {character!r} (U+{ord(character):04X}); "
                    "it is a US one, so keep to ASCII")


def _lookup(name: str) -> list[int] | None:
    if len(name.lower()) == 1:
        return for_character(name.lower())
    plain = re.sub(r"^\s*key_|[\s_-]", "", name.lower())
    code = CODES.get(OTHER_NAMES.get(plain, plain))
    return [code] if code else None


def for_name(text: str) -> list[int]:
    """Return the key codes for a name like `enter`, `KEY_F1`, `ctrl+c` or `Ctrl-C`."""
    name = text.strip() or text
    if whole := _lookup(name):
        return whole
    chords = [_lookup(part.strip()) for part in re.split(r"(?<=[^+-])[+-]", name)]
    if not all(chords):
        raise BadOption(f"unknown key {text!r}; use Linux's names for a PC's keys, like enter, "
                        "esc, left, f1, a or ctrl+c")
    return list(dict.fromkeys(code for chord in chords for code in chord or ()))
