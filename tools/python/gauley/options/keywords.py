"""Read options from the keyword arguments of `gauley.start`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import BadOption
from .table import OPTIONS, Option, Options, options_from


def texts(value: object, between_numbers: str = ",") -> list[str]:
    """Spell a Python value as the text that the option's parser reads, once for each repetition.

    For example, [(0, 0, 8, 8), "1,1,2,2"] gives ["0,0,8,8", "1,1,2,2"].
    """
    if isinstance(value, (str, bytes, os.PathLike)):
        return [os.fsdecode(value)]
    if isinstance(value, Mapping):
        return [f"{name}={item}" for name, item in value.items()]
    if not isinstance(value, Iterable):
        return [f"{value:f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)]
    items = list(value)
    found = [text for item in items for text in texts(item, between_numbers)]
    are_numbers = items and all(hasattr(item, "__float__") for item in items)
    return [between_numbers.join(found)] if are_numbers else found


def refuse_nul(arguments: list[str]) -> list[str]:
    if any("\0" in argument for argument in arguments):
        raise BadOption("an argument holds a NUL character; take it out")
    return arguments


def _parse(option: Option, value: object) -> list[Any]:
    """Parse a keyword argument into a list, with one value for each repetition of the option."""
    if not option.parse:
        if value is not True:
            raise BadOption(f"{value!r} is not a value for a switch; give True or False")
        return [True]
    if value is True:
        if option.bare is None:
            raise BadOption(f"True is not a value for it; give {option.metavar}")
        return [option.bare]
    value = option.spell(value) if option.spell else value
    if isinstance(value, Mapping) and "[:" in (option.metavar or ""):
        value = [f"{left}:{right}" for left, right in value.items()]
    is_size = option.metavar in ("WxH", "SPEC")
    return [option.parse(text) for text in refuse_nul(texts(value, "x" if is_size else ","))]


def options_of(command: list[str], keywords: Mapping[str, object]) -> Options:
    fields: dict[str, Any] = {"command": command}
    for name, value in keywords.items():
        if name not in OPTIONS:
            raise BadOption(f"there is no option {name}; see `gauley run --help`")
        if value is None or value is False:
            continue
        option = OPTIONS[name]
        try:
            parsed = _parse(option, value)
        except BadOption as error:
            raise BadOption(f"{name}: {error}") from None
        for item in parsed:
            if option.repeats:
                fields.setdefault(option.field or name, []).append(item)
            else:
                fields[name] = item
    return options_from(fields)
