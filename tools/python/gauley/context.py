"""What the pytest plug-in tells the rest of the package about the test that is running."""

import os
import sys
from collections.abc import Iterator
from types import FrameType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .report.journal import Journal
    from .report.trace import Trace

PACKAGE_DIRECTORY = os.path.dirname(__file__) + os.sep

run_id = os.urandom(8).hex()        # xdist's workers take the controller's
start_directory: str | None = None  # where pytest was started
test_file: str | None = None
test_name: str | None = None
journal: "Journal | None" = None    # of --gauley-report
traces: list["Trace"] = []          # of the running machines, the most recently used first


def shorten(path: str) -> str:
    """The path as the user would type it in the directory where the run was started."""
    return os.path.abspath(path).removeprefix(os.path.join(start_directory or os.getcwd(), ""))


def name_of(item: Any) -> str:
    """The argument that makes pytest run this one test."""
    return f"{shorten(str(item.path))}::{item.nodeid.partition('::')[2]}"


def callers() -> Iterator[FrameType]:
    """The frames of the code that has called this package, from the innermost outwards."""
    frame: FrameType | None = sys._getframe()
    while frame:
        if not frame.f_code.co_filename.startswith(PACKAGE_DIRECTORY):
            yield frame
        frame = frame.f_back


def locate(path: str) -> str:
    """Find an image in the working directory, beside the test file, or beside the calling file.

    A new one belongs in the first of these places that has its directory, or else in the first.
    """
    files = filter(None, [test_file, next(callers()).f_code.co_filename])
    places = [path, *(os.path.join(os.path.dirname(file), path) for file in files)]
    found = [*filter(os.path.exists, places),
             *(place for place in places if os.path.isdir(os.path.dirname(place) or ".")), path][0]
    return found if found == path else found.removeprefix(os.path.join(os.getcwd(), ""))
