"""The guest's keyboard: Linux's names and numbers for its keys, and the US layout."""

import re

from ..errors import BadOption
from . import key_names

# A PC's keys, in the form of key_names.py.
PC_ROWS = {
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
CODES = {name.replace("_", ""): code for first, row in (PC_ROWS | key_names.ROWS).items()
         for code, name in enumerate(row.split(), first)}
CODES |= {alias.replace("_", ""): CODES[name.replace("_", "")]
          for alias, name in key_names.ALIASES.items()}
PC_CODES = {CODES[name] for row in PC_ROWS.values() for name in row.split()}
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


def _unknown(text: str) -> BadOption:
    from difflib import get_close_matches
    near = get_close_matches(text.strip().lower().removeprefix("key_")[:40], CODES, 1, 0.8)
    advice = "use Linux's KEY_* names, like enter, esc, back, f1, a or ctrl+c"
    return BadOption(f"unknown key {text!r}; " + f"try {''.join(near)}, or " * len(near) + advice)


def for_name(text: str) -> list[int]:
    """Return the key codes for a name like `enter`, `KEY_F1`, `ctrl+c` or `Ctrl-C`."""
    name = text.strip() or text
    parts = [_lookup(part.strip()) for part in re.split(r"(?<=[^+-])[+-]", name)]
    chord = [code for part in parts for code in part or ()] if all(parts) else []
    # `left-up` is two of a PC's keys, but `play-pause` is KEY_PLAYPAUSE.
    is_pc_chord = chord and PC_CODES.issuperset(chord)
    whole = _lookup(name)
    if whole and (PC_CODES.issuperset(whole) or not is_pc_chord):
        return whole
    if not chord:
        raise _unknown(text)
    return list(dict.fromkeys(chord))
