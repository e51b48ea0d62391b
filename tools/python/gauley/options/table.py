"""Every option of a run, declared once.

The command line (parser.py) and the keyword arguments of `gauley.start` (keywords.py) are both
derived from this table. An option's flag is its name with dashes: `--allow-crash`.
"""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..config import BOOT_METHODS
from ..errors import BadOption
from . import inputs as gestures
from . import board, panels, ports, values
from .types import DEFAULT_FORMAT, Addition, Area, Input, Margin, Mode, Panel, PortPair, User

if TYPE_CHECKING:
    from ..report.trace import Trace

GDB_PORT = 1234
DISPLAYS_MAX = 16


class Option(NamedTuple):
    help: str
    default: Any = False
    metavar: str | None = None
    parse: Callable[[str], Any] | None = None   # None for a switch, which takes no value
    repeats: bool = False
    bare: Any = None            # its value if none is given, for an option that allows that
    in_sweep: bool = True       # False if `gauley sweep` lacks it, or has a version of its own
    field: str | None = None    # the field of Options that it sets, if not that of its own name
    spell: Callable[[object], list[str]] | None = None  # its own way to turn a keyword into text


def _switch(help: str, in_sweep: bool = True) -> Any:
    return Option(help, in_sweep=in_sweep)


def _value(metavar: str, parse: Callable[[str], Any], help: str, default: Any = None,
           **more: Any) -> Any:
    return Option(help, default, metavar, parse, **more)


def _list(metavar: str, parse: Callable[[str], Any], help: str, default: Any = (),
          **more: Any) -> Any:
    return Option(f"{help} (repeatable)", default, metavar, parse, repeats=True, **more)


def _input(metavar: str, parse: Callable[[str], Input], help: str) -> Any:
    return _list(metavar, parse, f"{help}, once the screen has settled", field="inputs")


class Options:
    """What a user asks of one run. Treat it as immutable, and use `replace` to vary it."""

    command: Sequence[str] = ()
    inputs: Sequence[Input] = ()    # from --tap, --key and the like, in the order given
    trace: "Trace | None" = None    # records the run for a report

    # The display
    panel: Panel | None = _value(
        "SPEC", panels.read, "imitate a board's panel and be as strict as its driver: "
        "480x272,format=rgb565,touch=on, a name from `gauley panels`, or a file with the output "
        "of `fbset -i`", in_sweep=False)
    mode: Mode | None = _value("WxH", values.size, "the visible size of /dev/fb0", in_sweep=False)
    virtual: Mode | None = _value("WxH", values.size, "its size in memory, with --mode",
                                  in_sweep=False)
    format: str | None = _value("NAME", values.format_name,
                                "its pixel format, such as rgb565, mono01 or nv12", in_sweep=False)
    rotate: int = _value("N", values.rotation, "rotate the image: 1 or cw, 2, 3 or ccw; "
                         "90, 180 and 270 count counter-clockwise", 0)
    drm: str | None = _value("on|off", values.switch, "whether the guest has /dev/dri (default: "
                             "on, except with --panel, --format, --virtual or --rotate)")
    display: int | None = _value("N", values.integer(0, DISPLAYS_MAX - 1),
                                 "set up and look at /dev/fbN (default 0)")

    # Operating the program
    after: float | None = _value("SECONDS", values.seconds,
                                 "end the run this long after the command starts")
    settle: bool = _switch("end the run once the screen has settled")
    tap = _input("X,Y", gestures.tap, "tap a pixel of the touch screen")
    swipe = _input("X,Y,X,Y", gestures.swipe, "drag a finger from one pixel to another")
    key = _input("NAME", gestures.key, "press a key, like enter, back or ctrl+c")
    turn = _input("N", gestures.turn, "turn the encoder N steps clockwise, or back if negative")
    type = _input("TEXT", gestures.text, "type on a US keyboard")
    graceful: bool = _switch("after the last screenshot, send SIGTERM and wait for the program, "
                             "so that it can save coverage data")
    clock: str = _value("real|virtual", values.one_of("real", "virtual"), "a virtual clock stands "
                        "still while programs compute, and skips ahead when all sleep", "real")
    timeout: float | None = _value("SECONDS", values.seconds, "give up with status 124",
                                   in_sweep=False)

    # Checking it
    screenshot: str | None = _value("FILE.png", str, "save the screen when the run ends",
                                    in_sweep=False)
    record: str | None = _value("FILE", values.path, "save the whole run as an animated .gif or "
                                ".png", in_sweep=False)
    expect: str | None = _value("FILE.png", values.path, "fail unless the screen shows this "
                                "golden image", in_sweep=False)
    tolerance: int = _value("N", values.integer(0, 255), "how many levels a colour may differ "
                            "from --expect (default 0)", 0, in_sweep=False)
    ignore: Sequence[Area] = _list("X,Y,W,H", values.area,
                                   "an area that settling and --expect leave out")
    area: Area | None = _value("X,Y,W,H", values.area, "settle on, compare and save only this area",
                               in_sweep=False)
    max_pixels: int = _value("N", values.integer(0, values.SIDE_MAX_PIXELS ** 2), "how many pixels "
                             "may differ by more than --tolerance (default 0)", 0, in_sweep=False)
    report: str | None = _value("DIR", values.path, "write DIR/index.html, with the run's steps, "
                                "screens, differences and output", in_sweep=False)
    allow_crash: bool = _switch("report a crash of any process, but do not fail the run for it")
    core: str | None = _value("FILE", values.path, "save a core file if a program crashes")

    # Its files and environment
    add: Sequence[Addition] = _list(
        "PATH[:DESTINATION]", board.addition, "bring a file or directory into the guest, at the "
        "same path or at another, even under /sys or /dev")
    root: str | None = _value(
        "/|none|DIR", values.root, "what else the guest sees: this machine's system directories "
        "(the default for a command, unless --add names a file in them), nothing, or a board's "
        "file system")
    share: Sequence[str] = _list("DIR", values.path, "let the guest write to a directory, at the "
                                 "same path")
    env: Sequence[tuple[str, str]] = _list("NAME=VALUE", values.setting,
                                           "set an environment variable for the command")
    cwd: str | None = _value("DIR", board.directory, "the command's working directory (default: "
                             "the same path as yours)")
    user: User | None = _value("UID[:GID]", board.user, "the user that the command sees itself as; "
                               "permissions are not checked (default 0)")
    date: int | None = _value("ISO8601", board.date, "the guest's date at boot, like "
                              "2030-12-31T23:59:50Z")
    serial: Sequence[str] = _list("PATH", board.serial_port, "make a serial port, such as "
                                  "/dev/ttymxc1, whose other end a Python test holds")
    tty: bool = _switch("put the command's streams on the console, and show that on the screen")
    pty: bool = _switch("give the command a raw pseudo-terminal for its standard output, so that "
                        "printf is line-buffered")
    reverse: Sequence[PortPair] = _list(
        "GUEST[:HOST]", ports.reverse, "send connections on a TCP port of the guest to a server on "
        "this machine's 127.0.0.1", spell=ports.texts)
    forward: Sequence[PortPair] = _list(
        "HOST[:GUEST]", ports.forward, "send connections on a TCP port of this machine's 127.0.0.1 "
        "to a server in the guest; HOST 0 chooses a free port", spell=ports.texts, in_sweep=False)

    # The machine
    device: Sequence[str] = _list("NAME", values.device, "a display device, by default VGA: "
                                  + ", ".join(values.DISPLAYS), ("VGA",))
    arch: str | None = _value("NAME", values.arch, "the architecture: x86_64, riscv64 or arm64 "
                              "(default: the command's own, or x86_64)")
    boot: str = _value("|".join(BOOT_METHODS), values.one_of(*BOOT_METHODS),
                       "how to start the kernel (default direct, the fastest)", "direct")
    accel: str = _value("tcg|kvm", values.accelerator, "how QEMU runs the guest (default: "
                        "GAULEY_ACCEL, or else tcg)", "tcg")
    memory: int | None = _value("SIZE", values.memory, "the guest's memory, like 256M or 1G "
                                "(default: sized to fit)")
    append: str = _value("PARAMETERS", str, "add to the kernel's command line", "")

    # Watching it
    window: bool = _switch("show the screen in a window", in_sweep=False)
    vnc: bool = _switch("serve the screen by VNC on 127.0.0.1", in_sweep=False)
    gdb: int | None = _value("PORT", values.integer(1, 65535), "debug the kernel: wait for gdb on "
                             f"127.0.0.1 (default port {GDB_PORT})", bare=GDB_PORT, in_sweep=False)
    quiet: bool = _switch("leave out the report on why the command failed")
    verbose: bool = _switch("show QEMU's command line and the kernel's log on standard error")

    def __init__(self, **fields: Any) -> None:
        vars(self).update({name: option.default for name, option in OPTIONS.items()}, **fields)

    def replace(self, **fields: Any) -> "Options":
        return Options(**vars(self) | fields)

    def with_margins(self) -> "Options":
        """These options, with everything outside `area` among the areas to ignore."""
        if not self.area:
            return self
        (left, top, right, bottom), side = self.area.box(), values.SIDE_MAX_PIXELS
        margins = [Margin(0, 0, side, top), Margin(0, bottom, side, side),
                   Margin(0, 0, left, side), Margin(right, 0, side, side)]
        return self.replace(ignore=[*self.ignore_as_given(), *margins])

    def ignore_as_given(self) -> list[Area]:
        return [area for area in self.ignore if not isinstance(area, Margin)]

    def size_asked(self) -> tuple[int, int] | None:
        """The size of the visible area after rotation, if the options give one."""
        size = self.panel or self.mode
        if not size:
            return None
        return (size.height, size.width) if self.rotate % 2 else (size.width, size.height)

    def has_drm(self) -> bool:
        """A program that prefers DRM would ignore the options that describe /dev/fb0."""
        if self.drm:
            return self.drm == "on"
        if self.panel:
            return self.panel.drm
        has_depth = self.mode and self.mode.format != DEFAULT_FORMAT
        return not (self.format or has_depth or self.virtual or self.rotate)

    def ends_run_itself(self) -> bool:
        """Whether the launcher ends the run, rather than waiting for the command to exit."""
        return bool(self.inputs) or self.settle or self.after is not None


OPTIONS = {name: option for name, option in vars(Options).items() if isinstance(option, Option)}


def options_from(fields: dict[str, Any]) -> Options:
    """Options from the fields that a user gave, with defaults from the environment for others."""
    if "accel" not in fields and (accelerator := os.environ.get("GAULEY_ACCEL")):
        try:
            fields = fields | {"accel": values.accelerator(accelerator)}
        except BadOption as error:
            raise BadOption(f"GAULEY_ACCEL: {error}") from None
    return Options(**fields).with_margins()
