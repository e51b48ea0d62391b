"""What a user asks of one run. Each field has the name of its long option."""

from collections.abc import Sequence
from typing import NamedTuple

DEFAULT_FORMAT = "xrgb8888"
NO_ROOT = "none"


class Mode(NamedTuple):
    width: int
    height: int
    format: str = DEFAULT_FORMAT    # what the depth in 800x480-16 stands for

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"


class Options(NamedTuple):
    """values.py turns text into these, and docs/launcher.md says what they mean."""

    command: Sequence[str] = ()
    add: Sequence[str] = ()
    root: str | None = None         # /, none or a folder; None chooses by the other options
    share: Sequence[str] = ()
    tty: bool = False
    env: Sequence[tuple[str, str]] = ()

    arch: str | None = None         # None: the command's own
    device: Sequence[str] = ("VGA",)
    boot: str = "direct"
    accel: str = "tcg"
    memory: int | None = None       # in MiB
    append: str = ""
    window: bool = False
    vnc: bool = False
    gdb: int | None = None

    mode: Mode | None = None
    format: str | None = None
    rotate: int = 0                 # quarter turns, clockwise

    screenshot: str | None = None
    expect: str | None = None
    tolerance: int = 0
    after: float | None = None
    timeout: float | None = None
    core: str | None = None
    quiet: bool = False
    verbose: bool = False
