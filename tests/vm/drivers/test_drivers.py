"""Driver behaviour outside the conformance kit: mode lists, several cards, EDID and takeover."""

import itertools
import re

import numpy as np
import pytest

from hardware import monitor
from harness import assert_picture
from screens import Screen, decode
from selection import slow

VGA_FORMATS = {"BGRA32", "BGR24", "RGB565", "XRGB1555", "INDEX8", "MONO8", "BIT_PLANE"}


def drivers(vm):
    return vm.sh("cat /sys/fbdev/fb?/name").split()


def sizes_by_format(modes):
    return {name: {mode.size for mode in modes if mode.format == name}
            for name in {mode.format for mode in modes}}


@pytest.mark.parametrize("device, first, formats, least, most", [
    ("VGA", (1280, 800), VGA_FORMATS, (320, 200), (2560, 1440)),
    ("isa-vga,vgamem_mb=16", (1024, 768), VGA_FORMATS, (320, 200), (2560, 1440)),
    ("bochs-display", (1280, 800), {"BGRA32", "RGB565"}, (320, 200), (2560, 1440)),
    ("virtio-gpu-pci", (1280, 800), {"BGRA32", "RGBA32"}, (320, 200), (2560, 1440)),
    ("ramfb", (1024, 768), {"BGRA32"}, (640, 480), (1920, 1080)),
], ids=lambda value: value if isinstance(value, str) else "")
def test_the_list_of_modes(boot, device, first, formats, least, most):
    screen = Screen(boot(device))
    assert (screen.mode.index, screen.mode.size, screen.mode.format) == (0, first, "BGRA32")
    assert_picture(screen.look(), np.zeros((*first[::-1], 3)))
    offered = sizes_by_format(screen.modes())
    assert offered.pop("VGA_CHAR", None) == ({(80, 25), (80, 50)} if "MONO8" in formats else None)
    assert {name: (min(sizes), max(sizes)) for name, sizes in offered.items()} == dict.fromkeys(
        formats, (least, most))


def test_legacy_layouts(vm):
    text, _, planar, chained = Screen(vm).modes()[-4:]
    assert [(layer.format, layer.offset, layer.stride, layer.pitch) for layer in text.layers] == [
        ("VGA_CHAR", 0, 2, 160), ("VGA_ATTR", 1, 2, 160)]
    assert [(layer.format, layer.offset, layer.stride, layer.pitch) for layer in planar.layers] == [
        ("BIT_PLANE", 38400 * plane, 0, 80) for plane in range(4)]
    assert (chained.format, chained.size, chained.buffer_size) == ("INDEX8", (320, 200), 64000)


def test_bit_planes_of_every_size_show_in_the_colours_of_a_6_bit_palette(vm):
    screen = Screen(vm)
    planar = [mode for mode in screen.modes() if mode.format == "BIT_PLANE"]
    assert [mode.index for mode in planar] == [*range(96, 112), 114]
    for mode in planar:
        levels = decode(mode, screen.paint(screen.set_mode(mode))) >> 2
        assert_picture(screen.look(), levels << 2 | (levels & 1) * 3)


@pytest.mark.parametrize("device", ["VGA", "isa-vga"])
def test_any_mode_can_follow_any_other(boot, device):
    """Use the legacy modes and one mode per VBE format, as a mode's size changes nothing else."""
    screen = Screen(boot(device))
    modes = screen.modes()
    chosen = [mode for mode in modes[:-4] if mode.size == (320, 200)] + modes[-4:]
    assert len(chosen) == 11
    # There are 11, a prime, so one cycle with each step size visits every ordered pair once.
    screen.set_mode(chosen[0])
    for step, turn in itertools.product(range(1, 11), range(1, 12)):
        mode = screen.set_mode(chosen[step * turn % 11])
        assert not screen.look().any(), f"{mode} does not start black"
        screen.assert_shows(mode, screen.paint(mode, seed=1 + turn % 2))


def test_cards_of_every_kind_work_at_once_in_pci_order(boot):
    devices = ["ramfb", "pci-bridge,chassis_nr=1,addr=2,id=bridge",
               "secondary-vga,bus=bridge,addr=1,xres=720,yres=400",
               "virtio-gpu-pci,addr=6.1,xres=800,yres=600",
               "bochs-display,addr=6.0,multifunction=on,xres=640,yres=480", "VGA,addr=4",
               "virtio-gpu-pci,addr=3,vectors=0,xres=512,yres=384"]
    vm = boot(devices)
    assert drivers(vm) == ["virtio-gpu", "bochs", "bochs", "virtio-gpu", "bochs", "ramfb"]
    screens = [Screen(vm, number, display) for number, display in enumerate([6, 5, 4, 3, 2, 0])]
    assert [screen.mode.size[0] for screen in screens] == [512, 1280, 640, 800, 720, 1024]
    painted = []
    for seed, screen in enumerate(screens):
        mode = screen.set_mode("80x25" if screen.number in (1, 4) else 0)
        painted.append((screen, mode, screen.paint(mode, seed)))
    for screen, mode, data in painted:
        screen.assert_shows(mode, data)


def test_no_display(boot):
    assert boot([]).get("/proc/fb") == b""


@pytest.mark.parametrize("device, size, line", [
    ("VGA,xres=800,yres=600", (800, 600), None),
    ("VGA,xres=1366,yres=768", (1368, 768), None),
    ("VGA,xres=3840,yres=2160,vgamem_mb=32", (3840, 2160), None),
    ("VGA,edid=off", (1024, 768), "bochs: no EDID, falling back to 1024x768"),
    ("VGA,mmio=off", (1024, 768), "bochs: no EDID, falling back to 1024x768"),
    ("bochs-display,edid=off", (1024, 768), "bochs: no EDID, falling back to 1024x768"),
    ("VGA,xres=2560,yres=1600,vgamem_mb=8", (1024, 768), "cannot show 2560x1600"),
    ("VGA,vgamem_mb=1", (640, 400), "cannot show 1280x800"),
    ("virtio-gpu-pci,edid=off,xres=900,yres=500", (900, 500), "no EDID, falling back to 900x500"),
], ids=lambda value: value if "=" in str(value) else "")
def test_first_mode(boot, device, size, line):
    vm = boot(device)
    assert Screen(vm).try_mode(0).size == size
    assert line in vm.sh("dmesg") if line else "falling back" not in vm.sh("dmesg")


@pytest.mark.parametrize("method, device, cmdline, driver", [
    ("bios", "VGA", "", "bochs"),
    slow("bios", "isa-vga", "", "bochs"),
    ("bios", "virtio-vga", "", "virtio-gpu"),
    ("bios", "ramfb", "", "ramfb"),
    slow("bios", "ati-vga", "", "firmware"),
    slow("uefi", "virtio-gpu-pci", "", "virtio-gpu"),
    slow("uefi", "ramfb", "", "ramfb"),
])
def test_a_native_driver_takes_over_from_the_firmware(boot, method, device, cmdline, driver):
    vm = boot(device, boot=method, cmdline=cmdline)
    assert drivers(vm) == [driver]
    Screen(vm).try_mode(0)


@pytest.mark.tier("slow")
def test_the_firmware_keeps_a_card_without_a_driver_in_its_place(boot):
    vm = boot(["ati-vga,addr=3", "bochs-display,addr=4"], boot="bios")
    assert drivers(vm) == ["firmware", "bochs"]
    for number in 0, 1:
        Screen(vm, number, display=number).try_mode(0)


@pytest.mark.tier("slow")
def test_bars_above_4_gib(boot):
    vm = boot(["VGA", "virtio-gpu-pci"], boot="uefi")
    bars = monitor(vm.qmp, "info pci")
    assert re.search(r"64 bit prefetchable memory at 0x[0-9a-f]{9}", bars)
    assert drivers(vm) == ["bochs", "virtio-gpu"]
    for number in 0, 1:
        Screen(vm, number, display=number).try_mode(0)
