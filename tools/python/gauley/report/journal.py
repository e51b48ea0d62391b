"""Collect the entry of the test that is running."""

import collections
import hashlib
import linecache
import traceback
from collections.abc import Iterable
from types import FrameType

from .. import context
from ..errors import Failure
from .directory import Directory
from .records import Entry, Source

SOURCES_MAX = 3
SOURCE_MOST_CHARACTERS = 300
# Frames of these packages only run the user's code.
RUNNERS = {"gauley", "_pytest", "pytest", "pluggy", "xdist", "execnet", "contextlib", "runpy",
           "threading", "unittest"}

_entries_named: collections.Counter[str] = collections.Counter()


def sources_of(frames: Iterable[tuple[FrameType, int]]) -> list[Source]:
    """The user's lines among these, which are given from the innermost outwards."""
    sources = []
    for frame, line in frames:
        file = frame.f_code.co_filename
        if str(frame.f_globals.get("__name__")).partition(".")[0] not in RUNNERS:
            text = linecache.getline(file, line).strip()[:SOURCE_MOST_CHARACTERS]
            sources.append(Source(f"{context.shorten(file)}:{line}", text))
        elif sources and frame.f_globals.get("__package__") == "_pytest":
            break
    return sources if len(sources) <= SOURCES_MAX else [*sources[:SOURCES_MAX - 1], sources[-1]]


def describe(error: BaseException) -> str:
    if isinstance(error, Failure):
        return str(error)
    return "".join(traceback.format_exception_only(type(error), error)).strip()


class Journal:
    """A machine that outlives a test goes on writing to the journal, and so to the next entry."""

    def __init__(self, path: str) -> None:
        self.directory = Directory(path)
        self.entry = Entry("", "")

    def begin(self, name: str, is_test: bool) -> None:
        """The anchor depends only on the name, so a link to a test also works in a later report."""
        _entries_named[name] += 1
        digest = hashlib.sha256(ascii((name, _entries_named[name])).encode()).hexdigest()
        self.entry = Entry(name, f"test-{digest[:12]}", is_test)

    def end(self) -> None:
        entry, self.entry = self.entry, Entry("", "")
        self.directory.add_entry(entry)
