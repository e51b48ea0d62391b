"""Find options that do not go together, before a machine starts."""

import os
import re
from collections.abc import Sequence

from ..errors import BadOption, Failure
from . import ports
from .table import Options
from .types import Area, Input

NO_TOUCH = "there is no touch screen; get one with a panel, as in --panel 480x272,touch=on"
NO_ENCODER = "there is no encoder; get one with a panel, as in --panel 480x272,encoder=on"
# The kernel numbers these after the PCI cards, in this order.
ON_NO_BUS = ("isa-vga", "ramfb", "virtio-gpu-device")
# --device also accepts devices that are not displays, such as a tablet. Those are sorted last.
HAS_SCREEN = "VGA|vga|gpu|display|qxl"


def displays(devices: Sequence[str]) -> list[tuple[int, int]]:
    """Return the index of the device, and the head, for each /dev/fbN in order."""
    def rank(index: int) -> int:
        name = devices[index].partition(",")[0]
        if name in ON_NO_BUS:
            return ON_NO_BUS.index(name)
        return -1 if re.search(HAS_SCREEN, name) else len(ON_NO_BUS)

    def heads(device: str) -> int:
        match = re.match(r"virtio.*,max[_-]outputs=([0-9]{1,2})\b", device)
        return int(match[1]) if match else 1

    devices = [device for device in devices if device != "none"]
    return [(index, head) for index in sorted(range(len(devices)), key=rank)
            for head in range(heads(devices[index]))]


def display_number(options: Options) -> int:
    """The N of the /dev/fbN that screenshots show. By default it is the first device named."""
    if options.display is not None or options.panel:
        return options.display or 0
    outputs = displays(options.device)
    return outputs.index(min(outputs)) if outputs else 0


def wants_touch(options: Options) -> bool:
    """Whether a panel, a kernel parameter or a `fbctl panel` command creates a touch screen."""
    return (bool(options.panel and options.panel.touch) or "touchscreen" in options.append.split()
            or any("touch=" in word for word in options.command))


def wants_encoder(options: Options) -> bool:
    return (bool(options.panel and options.panel.encoder)
            or any(",encoder" in word for word in options.command))


def check_points(given: Input, width: int, height: int) -> None:
    for x, y in given.points:
        if x >= width or y >= height:
            raise BadOption(f"{x},{y} is off the {width}x{height} screen; "
                            f"use 0,0 to {width - 1},{height - 1}")


def _check_ignored(area: Area, width: int, height: int) -> None:
    if area.x >= width or area.y >= height:
        raise BadOption(f"--ignore {area} is off the {width}x{height} screen; "
                        "give X,Y and then the width and height")


def check_area(options: Options) -> None:
    if not (area := options.area):
        return
    size = options.size_asked()
    if options.panel and size and not area.fits(*size):
        raise BadOption(area.describe_misfit(*size))
    for ignored in options.ignore_as_given():
        if ignored.x <= area.x and ignored.y <= area.y and area.fits(*ignored.box()[2:]):
            raise BadOption(f"--ignore {ignored} covers all of --area {area}, so any screen would "
                            "pass; change one of them")


def _check_display(options: Options) -> None:
    count = len(displays(options.device))
    if not count and (options.screenshot or options.expect or options.tty or options.record
                      or options.settle or options.inputs or options.panel):
        raise Failure("there is no screen to look at; choose a --device")
    if options.display and options.display >= count:
        raise BadOption(f"there is no /dev/fb{options.display}; give a --device for each display")
    if options.panel and (options.mode or options.format or options.virtual):
        raise BadOption("--panel does not go with --mode, --format or --virtual; "
                        "write it all in the panel, as in 480x272,format=rgb565,buffers=2")
    virtual, mode = options.virtual, options.mode
    if virtual and not mode:
        raise BadOption("--virtual goes with --mode; give the visible size too")
    if virtual and mode and (virtual.width < mode.width or virtual.height < mode.height):
        raise BadOption(f"--virtual {virtual} does not hold --mode {mode}; make it larger")


def check(options: Options) -> None:
    _check_display(options)
    ports.check(options.forward, options.reverse)
    check_area(options)
    if options.pty and options.tty:
        raise BadOption("--pty does not go with --tty, which puts the output on the screen; "
                        "leave one out")
    if any(given.points for given in options.inputs) and not wants_touch(options):
        raise BadOption(NO_TOUCH)
    if any(given.device == "encoder" for given in options.inputs) and not wants_encoder(options):
        raise BadOption(NO_ENCODER)
    # Without a panel, the program may choose another size.
    if options.panel and (size := options.size_asked()):
        for given in options.inputs:
            check_points(given, *size)
        for area in options.ignore_as_given():
            _check_ignored(area, *size)
    if options.window and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise Failure("--window needs a desktop; use --screenshot FILE.png or --vnc instead")
