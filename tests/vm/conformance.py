"""The conformance kit: boot with a QEMU device and check its driver, printing a line a check.

The kernel checks the methods from inside (kernel/conformance). This adds what only the screen can
tell. Those checks go through sysfs and /dev/fbN, so they try an optional method where the driver
has it, and the core's stand-in where it has not.
"""

import argparse
import errno
import re
import sys

import numpy as np

import fbmodel
from harness import Vm, assert_picture
from gauley.config import BOOT_METHODS
from gauley.errors import Failure
from puppet import BLANK, noise
from screens import TEXT_FORMATS, Screen

UNBLANK, BLANK_NORMAL = 0, 1
CUSTOM_SIZES = ("648x487", "333x222", "1366x768")


class Skip(Exception):
    pass


def one_of_each_format(screen):
    """The smallest mode of each."""
    modes = sorted(screen.first_modes, key=lambda mode: mode.buffer_size, reverse=True)
    return {mode.format: mode for mode in modes}.values()


def check_modes(screen):
    for mode in screen.first_modes:
        screen.try_mode(mode, seed=1 + mode.index % 2)


def check_updates(screen):
    """Short writes, which flush less than the whole screen."""
    for mode in one_of_each_format(screen):
        screen.set_mode(mode)
        data = screen.paint(mode).copy()
        for offset in (mode.buffer_size // 3, mode.buffer_size - 40):
            data[offset:offset + 40] ^= 0x35
            screen.root.write(data[offset:offset + 40].tobytes(), offset)
        try:
            screen.assert_shows(mode, data)
        except AssertionError as failure:
            raise AssertionError(f"{mode}: {failure}") from None


def check_custom(screen):
    refused = []
    for size in CUSTOM_SIZES:
        try:
            screen.try_mode(size)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
            refused.append(size)
    if len(refused) == len(CUSTOM_SIZES):
        raise Skip("the device has no custom sizes")


def open_fbdev(screen, spare=(0, 0), **fields):
    """/dev/fbN at mode 0's size, and noise in it."""
    mode = screen.set_mode(0)
    if mode.format in TEXT_FORMATS:
        raise Skip("mode 0 is text")
    fb = screen.open_fbdev()
    fb.put(mode.size, (mode.size[0] + spare[0], mode.size[1] + spare[1]), **fields)
    return fb, fb.draw_noise()


def assert_fbdev_shows(screen, picture):
    """The display may have fewer colours than /dev/fbN."""
    lost_levels = {"RGB565": 8, "XRGB1555": 11}.get(screen.mode.format, 0)
    assert_picture(screen.look(), picture.round().astype(np.uint8), lost_levels)


def check_pan(screen):
    fb, data = open_fbdev(screen, spare=(16, 50))
    picture = fbmodel.decode(data, fb.var(), fb.fix().line_length)
    for x, y in (0, 50), (7, 13), (0, 0):
        fb.pan(x, y)
        fb.fsync()
        assert_fbdev_shows(screen, fbmodel.visible(picture, fb.var()))


def check_palette(screen):
    fb, data = open_fbdev(screen, bits_per_pixel=8)
    palette = noise(256 * 3, seed=5).reshape(256, 3)
    fb.set_palette(palette)
    fb.fsync()
    assert_fbdev_shows(screen, fb.picture(data, palette))


def check_blank(screen):
    fb, data = open_fbdev(screen)
    picture = fb.picture(data)
    fb.ioctl(BLANK, BLANK_NORMAL)
    assert_fbdev_shows(screen, picture * 0)
    fb.ioctl(BLANK, UNBLANK)
    fb.fsync()
    assert_fbdev_shows(screen, picture)


SCREEN_CHECKS = {"screen_modes": check_modes, "screen_updates": check_updates,
                 "screen_custom": check_custom, "screen_pan": check_pan,
                 "screen_palette": check_palette, "screen_blank": check_blank}


def verdict(name, screen):
    try:
        SCREEN_CHECKS[name](screen)
    except Skip as reason:
        return f"skip {name}: {reason}"
    except (AssertionError, OSError) as failure:
        return f"FAIL {name}: {failure}"
    return f"ok {name}"


def run(device, cmdline="", **options):
    """Yield the lines of the report, for each head of the device."""
    with Vm(device, cmdline=f"fb_conformance {cmdline}", **options) as vm:
        log = vm.sh("dmesg")
        count = len(vm.get("/proc/fb").splitlines())
        if not count:
            reasons = re.findall(r"(?:fb\d*|pci \S+|firmware): .*", log)
            yield f"FAIL register: {'; '.join(reasons) or f'no driver took {device}'}"
        for number in range(count):
            screen = Screen(vm, number, head=number)
            yield f"fb{number}: {screen.driver} on {device}, {len(screen.first_modes)} modes"
            yield from re.findall(rf"fb{number}: conformance: (.*)", log)
            for name in SCREEN_CHECKS:
                yield verdict(name, screen)


def main():
    parser = argparse.ArgumentParser(prog="make conformance", description=__doc__)
    parser.add_argument("device", help="as QEMU's -device takes it")
    parser.add_argument("--boot", choices=BOOT_METHODS, default="direct")
    parser.add_argument("--cmdline", default="", help="more words for the kernel")
    failed = False
    try:
        for line in run(**vars(parser.parse_args())):
            print(line, flush=True)
            failed |= line.startswith("FAIL")
    except (Failure, AssertionError) as failure:
        print(f"FAIL machine: {failure}")
        return 1
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
