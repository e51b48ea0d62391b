"""What the report knows about one test."""

import time
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

from ..options.types import Area

OUTPUT_MOST_BYTES = 8 << 20


class StoredImage(NamedTuple):
    """An image in the report's directory. Both paths are relative to that."""

    path: str
    thumbnail: str
    width: int
    height: int


class Source(NamedTuple):
    place: str      # the file and the line's number
    text: str


@dataclass
class Comparison:
    """A screen that differs from its golden image, or that has been recorded as one."""

    golden: str
    was_recorded: bool
    expected: "Future[StoredImage] | None" = None       # None if the golden image was missing
    actual: "Future[StoredImage] | None" = None
    difference: "Future[StoredImage] | None" = None
    pixel_count: int = 0
    largest_levels: int = 0
    regions: Sequence[Area] = ()                    # in the images' own coordinates
    area: Area | None = None                        # the part of the screen that they show
    doubt: str = ""                                 # why it would be wrong to accept the screen


@dataclass
class Step:
    title: str
    sources: Sequence[Source] = ()                  # from the innermost caller outwards
    screen: "Future[StoredImage] | None" = None
    is_input: bool = False                          # the screen is then from just before it
    points: Sequence[tuple[int, int]] = ()
    sought: "Future[StoredImage] | None" = None         # by `find`
    places: Sequence[Area] = ()                     # where that was found
    seconds: float | None = None
    result: str = ""
    error: str = ""
    comparisons: list[Comparison] = field(default_factory=list)


class Problem(NamedTuple):
    message: str
    traceback: str = ""
    phase: str = ""     # such as "in a fixture's teardown"


class Output:
    """The end of what a program has written to one stream."""

    def __init__(self, title: str, data: bytes = b"") -> None:
        self.title = title
        self.data = bytearray()
        self.dropped_bytes = 0
        self.write(data)

    def write(self, data: bytes) -> None:
        self.data += data
        if (excess := len(self.data) - OUTPUT_MOST_BYTES) > 0:
            del self.data[:excess]
            self.dropped_bytes += excess


@dataclass
class Entry:
    """One test, or one run outside pytest."""

    name: str
    anchor: str
    is_test: bool = False       # pytest can run it again by its name
    is_skipped: bool = False
    began_s: float = field(default_factory=time.time)
    steps: list[Step] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)      # the launcher's own remarks
    outputs: list[Output] = field(default_factory=list)
    last_error: BaseException | None = None             # that a step has raised
    # The name and anchor of each earlier test that last used one of this test's machines.
    earlier: list[tuple[str, str]] = field(default_factory=list)

    def comparisons(self) -> list[tuple[int, Comparison]]:
        """Each with the number of its step."""
        return [(number, comparison) for number, step in enumerate(self.steps, 1)
                for comparison in step.comparisons]

    def status(self) -> str:
        if self.problems:
            return "failed"
        if any(comparison.was_recorded for _, comparison in self.comparisons()):
            return "updated"
        return "skipped" if self.is_skipped else "passed"
