"""Fill the templates in static/. Every value is shown as text, unless it is `Markup`."""

import functools
import html
import re
from collections.abc import Iterable
from pathlib import Path
from string import Template

STATIC = Path(__file__).with_name("static")
# Control characters, the marks that reverse the direction of text, and bytes that were not UTF-8.
UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
ESCAPED_BYTES = range(0xdc80, 0xdd00)   # as Python's "surrogateescape" has them


class Markup(str):
    """HTML that came from a template."""


def _spell(match: "re.Match[str]") -> str:
    code = ord(match[0])
    return f"\\x{code & 0xff:02x}" if code < 0x80 or code in ESCAPED_BYTES else f"\\u{code:04x}"


def printable(text: str) -> str:
    return UNPRINTABLE.sub(_spell, text.replace("\r\n", "\n"))


@functools.cache
def _templates() -> dict[str, Template]:
    parts = re.findall(r'<template id="([\w-]+)">\s*(.*?)\s*</template>',
                       (STATIC / "parts.html").read_text("utf-8"), re.DOTALL)
    parts.append(("index", (STATIC / "index.html").read_text("utf-8")))
    return {name: Template(re.sub(r"\n\s+", "\n", text)) for name, text in parts}


def fill(template: str, /, **values: object) -> Markup:
    return Markup(_templates()[template].substitute({
        name: value if isinstance(value, Markup) else html.escape(printable(str(value)))
        for name, value in values.items()}))


def join(parts: Iterable[Markup | None]) -> Markup:
    return Markup("\n".join(filter(None, parts)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
