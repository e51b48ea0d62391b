"""Parse the options that describe the rest of the board: its files, ports, date and user."""

import os
import re

from ..errors import BadOption
from . import values
from .types import Addition, User

GUEST_PATH_MAX_BYTES = 1000     # so that it fits one request to the agent
SERIALS_MAX = 16
NO_DIRECTORY = "--cwd: the guest has no directory {}; check the name, or bring it with --add"
# Every guest has these. Only the guest can tell of its other nodes.
OWN_NODES = r"/dev/(clock|console|full|null|ptmx|u?random|tty|vport0p1|zero|pts/.*)|/proc/.*"
ID_MAX = 2**32 - 2
# Linux keeps the date as a signed count of nanoseconds since 1970, and leaves it 30 years to run.
FIRST_YEAR, LAST_YEAR = 1970, 2231
DATE = (r"(\d{4})-?(\d\d)-?(\d\d)(?:(?:t|\s+)(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?)?"
        r"\s*(?:z|utc|([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)?")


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


def directory(text: str) -> str:
    """A relative path starts at the launcher's working directory, which the guest has too."""
    try:
        return guest_path(os.path.abspath(values.path(text)))
    except FileNotFoundError:
        raise BadOption("the working directory has been removed; give an absolute path") from None


def serial_port(text: str) -> str:
    if not text.strip().startswith("/"):
        raise BadOption(f"{text!r} is not an absolute path; write it like /dev/ttymxc1")
    path = "/" + os.path.normpath(guest_path(text.strip())).lstrip("/")
    if re.fullmatch(f"{OWN_NODES}|/|/dev|/proc|/sys(/.*)?", path):
        raise BadOption(f"{path} is the kernel's own; choose a path like /dev/ttymxc1")
    return path


def date(text: str) -> int:
    """Parse an ISO 8601 date, which is in UTC unless it says otherwise, to ns since 1970."""
    from datetime import datetime, timezone
    match = re.fullmatch(DATE, values.word(text), re.ASCII)
    if not match:
        raise BadOption(f"{text!r} is not a date; write it like 2030-12-31 or 2030-12-31T23:59:50Z")
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    fraction, sign, zone_hours, zone_minutes = (part or "0" for part in match.groups()[6:])
    try:
        moment = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
    except ValueError as error:
        raise BadOption(f"{text!r} is not a date, as its {error}; correct that") from None
    zone_s = (int(zone_hours) * 60 + int(zone_minutes)) * (-60 if sign == "-" else 60)
    seconds = int(moment.timestamp()) - zone_s
    if seconds < 0 or year > LAST_YEAR:
        raise BadOption(f"{text!r} is out of range; use a year from {FIRST_YEAR} to {LAST_YEAR}")
    return seconds * 10**9 + int(fraction[:9].ljust(9, "0"))


def user(text: str) -> User:
    """Parse UID or UID:GID. Either may be a name, which the guest's files are searched for."""
    match = re.fullmatch(r"([0-9]{1,10}|[A-Za-z_][\w.-]*)(?::([0-9]{1,10}|[A-Za-z_][\w.-]*))?",
                         text.strip(), re.ASCII)
    if not match or any(part and part.isdigit() and int(part) > ID_MAX for part in match.groups()):
        raise BadOption(f"{text!r} is not a user; give a number from 0 to {ID_MAX}, like 1000, "
                        "or 1000:100 with a group")
    return User(*(str(int(part)) if part and part.isdigit() else part for part in match.groups()))
