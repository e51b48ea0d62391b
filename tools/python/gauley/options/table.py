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


class Area(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def __str__(self) -> str:
        return ",".join(map(str, self))


class Panel(NamedTuple):
    name: str           # as it was typed, but tidy
    spec: str           # for `fbctl panel`
    width: int
    height: int
    touch: bool


class Input(NamedTuple):
    """A tap, a key or the like."""

    name: str                                   # for messages
    parts: Sequence[Sequence[str]]              # of the kernel's script; each plays with no pause
    points: Sequence[tuple[int, int]] = ()      # that must be on the touch screen


class Options(NamedTuple):
    """values.py turns text into these, and docs/launcher.md says what they mean."""

    command: Sequence[str] = ()
    add: Sequence[str] = ()
    root: str | None = None         # /, none or a directory; None chooses by the other options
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
    clock: str = "real"

    display: int | None = None      # None: /dev/fb0, but see checks.pictured
    panel: Panel | None = None
    mode: Mode | None = None
    virtual: Mode | None = None
    format: str | None = None
    rotate: int = 0                 # quarter turns, clockwise

    inputs: Sequence[Input] = ()    # --tap, --swipe, --key and --type, in their order
    settle: bool = False
    ignore: Sequence[Area] = ()
    record: str | None = None
    screenshot: str | None = None
    expect: str | None = None
    tolerance: int = 0
    after: float | None = None
    timeout: float | None = None
    core: str | None = None
    quiet: bool = False
    verbose: bool = False

    def size_asked(self) -> tuple[int, int] | None:
        """Of the picture as it is shown, if the options name one."""
        size = self.panel or self.mode
        if not size:
            return None
        return (size.height, size.width) if self.rotate % 2 else (size.width, size.height)
