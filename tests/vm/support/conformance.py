"""The conformance kit: boot with a QEMU device and check its driver, printing a line a check.

The kernel checks the methods from inside (kernel/conformance). This adds what only the screen can
tell, by screendumps and as a VNC viewer. Most of those checks go through sysfs and /dev/fbN, so
they try an optional method where the driver has it, and the core's software fallback otherwise.
"""

import argparse
import contextlib
import errno
import re
import struct
import sys
from pathlib import Path

import numpy as np

import fbmodel
from diagnosis import Source
from gauley.config import BOOT_METHODS
from gauley.errors import Failure
from harness import BUILD
from puppet import BLANK, WAIT_FOR_VSYNC, noise
from screencheck import PICTURES, CheckedScreen, PartlySent, Wrong, watched_vm
from screens import TEXT_FORMATS
from viewer import COLUMN_PIXELS

UNBLANK, BLANK_NORMAL = 0, 1
WHOLE_FLUSH = "a flush of the whole screen"
CUSTOM_SIZES = ("648x487", "333x222", "1366x768")


class Skip(Exception):
    pass


def one_of_each_format(screen):
    """The smallest mode of each format."""
    modes = sorted(screen.first_modes, key=lambda mode: mode.buffer_size, reverse=True)
    return {mode.format: mode for mode in modes}.values()


@contextlib.contextmanager
def painted(screen, request, method=WHOLE_FLUSH, seed=1):
    """Set a mode, draw noise and check it. Yield the mode and its bytes. A failure names it."""
    name = request
    try:
        name = mode = screen.set_mode(request)
        screen.settle()
        data = screen.paint(mode, seed)
        screen.expect_buffer(mode, data, method)
        yield mode, data
    except Wrong as failure:
        raise type(failure)(f"{name}: {failure}", **failure.pictures) from None
    except OSError as error:
        raise OSError(error.errno, f"{name}: {error.strerror or error}") from None


def check_modes(screen):
    for mode in screen.first_modes:
        with painted(screen, mode, seed=1 + mode.index % 2):
            pass


def edge_rectangles(width, height):
    """The corners, the edges, and one inside, each as x, y, width and height.

    QEMU widens an update to whole columns. So the last has just one pixel in its outer two, and a
    flush that is a pixel short on either side misses a column.
    """
    corners = [(x, y, 1, 1) for y in (0, height - 1) for x in (0, width - 1)]
    edges = [(0, 0, width, 1), (0, height - 1, width, 1), (0, 0, 1, height),
             (width - 1, 0, 1, height)]
    inside = (2 * COLUMN_PIXELS - 1, height // 3, COLUMN_PIXELS + 2, height // 3)
    return [inside] * (width > 3 * COLUMN_PIXELS and height >= 3) + corners + edges


def check_rectangles(screen, mode, data):
    """The kernel inverts each rectangle and flushes exactly that. Return the new bytes."""
    data = data.copy()
    with contextlib.closing(screen.puppet.open(f"/dev/fb_invert{screen.number}")) as inverter:
        for area in [*edge_rectangles(*mode.size), None]:
            inverter.write(struct.pack("<4I", *area or (0, 0, 0, 0)))
            for layer in mode.layers:
                layer.invert(data, *area or (0, 0, *mode.size))
            screen.expect_buffer(mode, data, "flush_rect of {2}x{3} at ({0}, {1})".format(*area)
                                 if area else "flush_buffer")
    return data


def check_updates(screen):
    """Rectangles and short writes, which flush less than the whole screen."""
    for wanted in one_of_each_format(screen):
        with painted(screen, wanted) as (mode, noisy):
            data = check_rectangles(screen, mode, noisy)
            for offset in (mode.buffer_size // 3, max(mode.buffer_size - 40, 0)):
                data[offset:offset + 40] ^= 0x35
                screen.root.write(data[offset:offset + 40].tobytes(), offset)
            screen.expect_buffer(mode, data, "the flush of a short write")


def check_custom(screen):
    taken = 0
    for size in CUSTOM_SIZES:
        try:
            screen.set_mode(size)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise OSError(error.errno, f"{size}: {error.strerror}") from None
            continue
        taken += 1
        with painted(screen, size) as (mode, data):
            if mode.size[0] % COLUMN_PIXELS and taken == 1:
                check_rectangles(screen, mode, data)
    if not taken:
        raise Skip("the device has no custom sizes")


def open_fbdev(screen, spare=(0, 0), **fields):
    """Open /dev/fbN at mode 0's size, and fill it with noise."""
    mode = screen.set_mode(0)
    if mode.format in TEXT_FORMATS:
        raise Skip("mode 0 is text")
    fb = screen.open_fbdev()
    fb.put(mode.size, (mode.size[0] + spare[0], mode.size[1] + spare[1]), **fields)
    screen.settle()
    return fb, fb.draw_noise()


def expect_fbdev(screen, fb, picture, method, data=None):
    """The display may have fewer colours than /dev/fbN. `data` helps to explain a failure."""
    mode, source = screen.mode, None
    if data is not None and re.search(r"(?m)^direct\s+1", screen.vm.sh(f"cat {screen.path}/stats")):
        var, pitch, layer = fb.var(), fb.fix().line_length, mode.layers[0]
        offset = var.yoffset * pitch + var.xoffset * layer.stride
        panned = layer._replace(offset=offset, pitch=pitch)
        source = Source(mode._replace(layers=[panned]), data, panned != layer)
    lost_levels = {"RGB565": 8, "XRGB1555": 11}.get(mode.format, 0)
    screen.expect(picture.round().astype(np.uint8), method, lost_levels, source)


def check_stores(screen):
    """No program asks for this flush, so the core leaves it out if the driver has shows_stores."""
    fb, data = open_fbdev(screen)
    expect_fbdev(screen, fb, fb.picture(data), WHOLE_FLUSH, data)
    memory = fb.map()
    try:
        data = memory.noise(seed=2)
        fb.ioctl(WAIT_FOR_VSYNC, bytearray(4))
        expect_fbdev(screen, fb, fb.picture(data),
                     "plain stores (which get no flush if shows_stores is set)", data)
    finally:
        memory.unmap()


def check_pan(screen):
    fb, data = open_fbdev(screen, spare=(16, 50))
    picture = fbmodel.decode(data, fb.var(), fb.fix().line_length)
    expect_fbdev(screen, fb, fbmodel.visible(picture, fb.var()), "a flush of a wider buffer", data)
    for x, y in (0, 50), (0, 0), (7, 13):
        fb.pan(x, y)
        fb.fsync()
        expect_fbdev(screen, fb, fbmodel.visible(picture, fb.var()), f"pan to ({x}, {y})", data)
    with painted(screen, screen.first_modes[0], "set_mode, which must undo a pan, and a flush"):
        pass


def check_flip(screen):
    """Pan at the mode's own pitch, which is the only pan that a driver with load_room gets."""
    height = screen.first_modes[0].size[1]
    fb, data = open_fbdev(screen, spare=(0, height))
    picture = fbmodel.decode(data, fb.var(), fb.fix().line_length)
    for y in 0, height, 1:
        fb.pan(0, y)
        fb.fsync()
        expect_fbdev(screen, fb, fbmodel.visible(picture, fb.var()),
                     f"pan to (0, {y})" if y else WHOLE_FLUSH, data)


def check_palette(screen):
    fb, data = open_fbdev(screen, bits_per_pixel=8)
    screen.settle()
    palette = noise(256 * 3, seed=5).reshape(256, 3)
    fb.set_palette(palette)
    fb.fsync()
    expect_fbdev(screen, fb, fb.picture(data, palette), "set_palette")


def check_blank(screen):
    fb, data = open_fbdev(screen)
    picture = fb.picture(data)
    expect_fbdev(screen, fb, picture, WHOLE_FLUSH, data)
    fb.ioctl(BLANK, BLANK_NORMAL)
    try:
        expect_fbdev(screen, fb, picture * 0, "blank")
    finally:
        fb.ioctl(BLANK, UNBLANK)
    fb.fsync()
    expect_fbdev(screen, fb, picture, "unblanking", data)


SCREEN_CHECKS = {"screen_modes": check_modes, "screen_updates": check_updates,
                 "screen_custom": check_custom, "screen_stores": check_stores,
                 "screen_pan": check_pan, "screen_flip": check_flip,
                 "screen_palette": check_palette, "screen_blank": check_blank}


def run_check(name, screen):
    """Run the check, and run it again if the viewer got only part of a change.

    On a busy host that can happen with a sound driver, probably through a race in QEMU's dirty
    tracking. A flush that is always too small fails both times.
    """
    try:
        SCREEN_CHECKS[name](screen)
    except PartlySent as first:
        try:
            SCREEN_CHECKS[name](screen)
        except Wrong:
            raise first from None   # the second try did not start from a clean screen


def verdict(name, screen, folder):
    """The line for one check. If it fails, it leaves its pictures in `folder`."""
    stem = folder / f"fb{screen.number}-{name}"
    for picture in PICTURES:
        Path(f"{stem}-{picture}.png").unlink(missing_ok=True)
    try:
        run_check(name, screen)
    except Skip as reason:
        return f"skip {name}: {reason}"
    except Wrong as failure:
        failure.save(stem)
        return f"FAIL {name}: {failure}; see {stem}-*.png"
    except (AssertionError, OSError) as failure:
        return f"FAIL {name}: {failure}"
    return f"ok {name}"


def registration(device, log, count):
    """Yield a failure if a driver was refused, even if the firmware's framebuffer replaced it."""
    if not count or re.search("fb: (cannot register|.* lacks its name)", log):
        reasons = re.findall(r"fb: .*" if count else r"(?:fb\d*|pci \S+|firmware): .*", log)
        yield f"FAIL register: {'; '.join(reasons) or f'no driver took {device}'}"


def run(device, cmdline="", **options):
    """Yield the lines of the report. Each head gets a boot, as a viewer can watch only one."""
    words = [device, options.get("boot", "direct"), cmdline]
    folder = BUILD / "failures" / re.sub(r"\W+", "-", " ".join(words).strip())[:200]
    number, count = 0, 1
    while number < count:
        with watched_vm(device, number, cmdline=f"fb_conformance {cmdline}",
                        **options) as (vm, viewer):
            log = vm.sh("dmesg")
            count = len(vm.get("/proc/fb").splitlines())
            if not number:
                yield from registration(device, log, count)
            if count:
                screen = CheckedScreen(vm, number, viewer)
                yield f"fb{number}: {screen.driver} on {device}, {len(screen.first_modes)} modes"
                yield from re.findall(rf"fb{number}: conformance: (.*)", log)
                for name in SCREEN_CHECKS:
                    yield verdict(name, screen, folder)
        number += 1


def main():
    parser = argparse.ArgumentParser(prog="make conformance", description=__doc__)
    parser.add_argument("device", help="as QEMU's -device takes it")
    parser.add_argument("--boot", choices=BOOT_METHODS, default="direct")
    parser.add_argument("--cmdline", default="", help="more kernel parameters")
    failed = False
    try:
        for line in run(**vars(parser.parse_args())):
            print(line, flush=True)
            failed |= line.startswith("FAIL")
    except (Failure, AssertionError, OSError) as failure:
        print(f"FAIL machine: {failure}")
        return 1
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
