"""The values of --forward and --reverse."""

import re
from collections.abc import Iterable, Mapping, Sequence

from ..errors import BadOption
from .types import PortPair

PORT_MAX = 65535
PORTS_MAX = 32      # for each of the two options
PORT = r"\s*(?:tcp:)?([0-9]{1,9})\s*"


def _numbers(text: str, example: str) -> tuple[int, int]:
    """Parse one port or two. adb's prefix, as in tcp:8080, is accepted."""
    match = re.fullmatch(f"{PORT}(?::{PORT})?", text.lower())
    if not match:
        raise BadOption(f"{text!r} is not a TCP port or a pair of them; write it like {example}")
    first, second = int(match[1]), int(match[2] or match[1])
    if max(first, second) > PORT_MAX:
        raise BadOption(f"{text!r} is out of range; use ports from 1 to {PORT_MAX}")
    return first, second


def forward(text: str) -> PortPair:
    host, guest = _numbers(text, "8080, or 8080:80 for the guest's port 80")
    if not guest:
        raise BadOption(f"{text!r} names no port of the guest; write it like 0:80, which chooses "
                        "a free port for the guest's port 80")
    return PortPair(guest, host)


def reverse(text: str) -> PortPair:
    guest, host = _numbers(text, "8080, or 80:8080 for this machine's port 8080")
    if not guest or not host:
        raise BadOption(f"{text!r} has port 0; give the port that the program calls, and the one "
                        "on which the server listens")
    return PortPair(guest, host)


def texts(value: object) -> list[str]:
    """Spell a Python value as text. A tuple of two ports is a pair, and a list is several."""
    if isinstance(value, Mapping):
        return [f"{first}:{second}" for first, second in value.items()]
    if isinstance(value, tuple) and len(value) == 2 and all(
            re.fullmatch(PORT, str(port).lower()) for port in value):
        return ["%s:%s" % value]
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
        return [text for item in value for text in texts(item)]
    return [str(value)]


def _repeated(ports: list[int]) -> int | None:
    return next((port for port in ports if port and ports.count(port) > 1), None)


def check(forwards: Sequence[PortPair], reverses: Sequence[PortPair]) -> None:
    if max(len(forwards), len(reverses)) > PORTS_MAX:
        raise BadOption(f"--forward and --reverse take {PORTS_MAX} ports each at most; give fewer")
    if port := _repeated([pair.host for pair in set(forwards)]):
        raise BadOption(f"--forward sends this machine's port {port} to two places; leave one out")
    if port := _repeated([pair.guest for pair in set(reverses)]):
        raise BadOption(f"--reverse sends the guest's port {port} to two places; leave one out")
    if both := {pair.guest for pair in forwards} & {pair.guest for pair in reverses}:
        raise BadOption(f"the guest's port {min(both)} is in both --forward and --reverse; use "
                        "--forward if the server is in the guest, and --reverse if it is here")
