"""The panel key `backlight`: Linux's files, and a screen that is black while it is off."""

import errno
import os

import pytest

from harness import assert_picture
from puppet import Puppet, fails

pytestmark = pytest.mark.tier("slow")

DIR = "/sys/class/backlight/backlight"
BLANK = "/sys/class/graphics/fb0/blank"
FILL = "tr '\\0' U < /dev/zero > /dev/fb0"
BLACK = (0, 0, 0)


def read(vm, *names):
    return vm.sh(f"cd {DIR} && cat {' '.join(names)}").split()


def write(vm, name, value):
    vm.sh(f"echo {value} > {DIR}/{name}")


def show_card(vm, keys):
    vm.sh(f"fbctl panel 320x240,{keys} && fbctl card")
    return vm.wait_screen(lambda screen: screen.any())


def test_the_files_take_what_linux_takes(vm):
    vm.sh("fbctl panel 320x240,backlight=100")
    assert read(vm, "max_brightness", "brightness", "actual_brightness", "bl_power", "type",
                "scale") == ["100", "100", "100", "0", "raw", "unknown"]
    file = Puppet(vm).open(f"{DIR}/brightness", os.O_WRONLY)
    for text, value in (b"7", 7), (b"+9\n", 9), (b"010", 8), (b"0x1F", 31), (b"100\n\0junk", 100):
        file.write(text)
        assert read(vm, "brightness", "actual_brightness") == [str(value)] * 2
    for text in b"101", b"-1", b"12.5", b"5 ", b" 5", b"5\r\n", b"08", b"0x", b"\n", b"4294967296":
        with fails(errno.EINVAL):
            file.write(text)
    with fails(errno.ERANGE):
        file.write(b"9" * 20)
    assert read(vm, "brightness") == ["100"]
    with fails(errno.EACCES):
        Puppet(vm).open(f"{DIR}/max_brightness", os.O_WRONLY)

    assert "backlight=100" in vm.sh("fbctl probe").strip().split(",")
    vm.sh(f"fbctl panel 320x240 && ! test -e {DIR}")
    with fails(errno.ENODEV):
        file.write(b"0")


@pytest.mark.parametrize("device, keys", [
    ("VGA", "format=xrgb8888"), ("virtio-gpu-pci", "format=rgb565"), ("ramfb", "blank=off")])
def test_the_screen_is_black_only_while_it_is_off(boot, device, keys):
    vm = boot(device)
    card = show_card(vm, f"backlight=7,{keys}")
    write(vm, "brightness", 1)
    assert_picture(vm.screen(), card)
    for name, off, on in ("brightness", 0, 7), ("bl_power", 4, 0), ("bl_power", 1, 0):
        write(vm, name, off)
        vm.wait_screen(BLACK)
        vm.sh(f"cat /dev/fb0 > /tmp/card && {FILL}; cat /tmp/card > /dev/fb0")
        assert not vm.screen().any()
        write(vm, name, on)
        vm.wait_screen(card)


def test_unblanking_does_not_turn_it_on(vm):
    card = show_card(vm, "backlight=7")
    write(vm, "bl_power", 4)
    vm.sh(f"echo 4 > {BLANK} && echo 0 > {BLANK}")
    assert read(vm, "bl_power", "actual_brightness") == ["4", "7"] and not vm.screen().any()
    vm.sh(f"echo 1 > {BLANK}")
    write(vm, "bl_power", 0)
    assert not vm.screen().any()
    vm.sh(f"echo 0 > {BLANK}")
    vm.wait_screen(card)


def test_a_drm_panel_switches_its_power(vm):
    card = show_card(vm, "backlight=7,put=drm")
    vm.sh(f"echo 1 > {BLANK}")
    assert read(vm, "bl_power", "brightness") == ["4", "7"]
    vm.sh(f"echo 0 > {BLANK}")
    assert read(vm, "bl_power") == ["0"]
    vm.wait_screen(card)


def test_it_hides_a_drm_program_too(vm):
    vm.sh("fbctl panel 320x240,backlight=7,drm=on")
    with vm.start(["drm-scene"]) as program:
        while program.readline() != "shown":
            pass
        scene = vm.wait_screen(lambda screen: screen.any())
        write(vm, "brightness", 0)
        vm.wait_screen(BLACK)
        write(vm, "brightness", 3)
        vm.wait_screen(scene)


def test_switching_it_shows_nothing_that_was_never_sent_to_epaper(vm):
    vm.sh("fbctl panel 320x240,backlight=7,refresh=epaper")
    before = vm.screen()
    vm.sh(f"{FILL}; true")
    write(vm, "brightness", 0)
    write(vm, "brightness", 7)
    assert_picture(vm.screen(), before)
