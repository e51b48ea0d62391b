"""Parse the options that describe the rest of the board: its files, ports, date and user."""

import os

from ..errors import BadOption
from . import values
from .types import Addition

GUEST_PATH_MAX_BYTES = 1000     # so that it fits one request to the agent


def guest_path(path: "str | bytes | os.PathLike[str]") -> str:
    text = os.fsdecode(path)
    if not text.startswith("/"):
        raise BadOption(f"{text!r} is not an absolute path in the guest; start it with /")
    if "\0" in text:
        raise BadOption(f"{text!r} holds a NUL character; take it out")
    if len(os.fsencode(text)) > GUEST_PATH_MAX_BYTES:
        raise BadOption(f"a path in the guest may have {GUEST_PATH_MAX_BYTES} bytes; shorten it")
    return text


def addition(text: str) -> Addition:
    """Parse PATH or SOURCE:DESTINATION. Either half may hold colons, as paths in sysfs often do."""
    if ":" not in text or os.path.lexists(text):
        return Addition(text)
    splits = [(text[:at], text[at + 1:]) for at, letter in enumerate(text) if letter == ":" and at]
    existing = [split for split in splits if os.path.lexists(values.path(split[0]))]
    for source, destination in existing + splits:
        if destination.startswith("/") and (not existing or (source, destination) in existing):
            return Addition(values.path(source), guest_path(destination))
    if existing:
        source = existing[0][0]
        raise BadOption(f"{text!r} needs an absolute path after the colon; "
                        f"write it like {source}:/etc/{os.path.basename(source.rstrip('/'))}")
    return Addition(text)
