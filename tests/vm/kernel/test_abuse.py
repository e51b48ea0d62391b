"""Random system calls from user mode do not damage the kernel. `make abuse` is the long run."""

import os

import pytest

from gauley.vm import files
from guests import assert_memory_returns, clean_up, free_kib, in_empty_directory, page_in
from harness import UBSAN_KERNEL, assert_picture

SEED = int(os.environ.get("GAULEY_ABUSE_SEED", 1))
CALLS = int(os.environ.get("GAULEY_ABUSE_CALLS", 10000))
TRACE = "trace" if os.environ.get("GAULEY_ABUSE_TRACE") else ""
CALLS_PER_S_AT_LEAST = 200    # only to tell a hang from a slow machine
FAKE_ATTRIBUTE = "/sys/class/fake/value"
SLACK_KIB = 16      # live heap blocks may end up spread over a few more pages
CONSOLE_SLACK_KIB = 512     # the console keeps its capacity for the text of larger modes

MACHINES = {
    "bochs": dict(devices="VGA,xres=640,yres=480"),
    "virtio": dict(devices="virtio-gpu-pci,xres=640,yres=480"),
    "ramfb": dict(devices="ramfb"),
    "firmware": dict(devices="VGA", boot="bios", cmdline="nomodeset"),
    "ubsan": dict(devices="VGA,xres=640,yres=480", kernel=UBSAN_KERNEL, cmdline="console=tty0"),
    "vmware": dict(devices="vmware-svga,vgamem_mb=2"),
    "qxl": dict(devices="qxl-vga"),
    "cirrus": dict(devices="cirrus-vga"),
}


def abuse(vm, seed, calls):
    """Return (action, tried, succeeded) for each. Several actions may have one name."""
    result = vm.run(in_empty_directory(f"abuse {seed} {calls} {TRACE}"),
                    timeout=60 + calls / CALLS_PER_S_AT_LEAST)
    assert result.status == 0, f"{result.errors}the console ends:\n{vm.log[-4000:]}"
    clean_up(vm)
    return [(name, int(tried), int(succeeded))
            for name, tried, succeeded in map(str.split, result.text.splitlines())]


def show_card(vm):
    """Choosing a mode also undoes the formats, layers and colours that programs left."""
    vm.sh("echo 0 0 0 > /sys/kernel/backlight && echo off > /sys/kernel/input/encoder")
    vm.sh("echo 0 > /sys/fbdev/fb0/mode && fbctl card")
    return vm.screen()


def allocate_what_lasts(vm):
    """These allocations are made once and then kept, so they would look like a leak.

    The first backlight and encoder make their parent directories, and a file that has been long
    keeps the tables that index its pages.
    """
    vm.sh("echo 0 9 0 > /sys/kernel/backlight && echo on > /sys/kernel/input/encoder")
    for size in (files.ATTRIBUTE_MAX_MIB << 20, 1):
        files.write(vm.machine.agent, FAKE_ATTRIBUTE, bytes(size))


@pytest.mark.parametrize("name", [
    pytest.param(name, marks=[pytest.mark.builds("kernel-ubsan")] * (name == "ubsan"))
    for name in MACHINES])
def test_the_card_shows_and_memory_returns(boot, name):
    vm = boot(**MACHINES[name], memory_mib=64)
    allocate_what_lasts(vm)
    card = show_card(vm)
    assert card.any()
    page_in(vm, "abuse")
    before = free_kib(vm)

    counts = abuse(vm, SEED * len(MACHINES) + list(MACHINES).index(name), CALLS)

    for action in ("FBIOPUT_VSCREENINFO", "AICFB_UPDATE_LAYER_CONFIG", "/sys/fbdev/fb0/info",
                   "DRM_IOCTL_MODE_ADDFB2", "DRM_IOCTL_MODE_CURSOR", "DRM_IOCTL_MODE_ATOMIC",
                   "mmap", "openat", "write", "epoll_ctl", "sendmsg", "lock", "serial",
                   "clock_settime"):
        assert {tried / 20 < succeeded < tried for name, tried, succeeded in counts
                if name == action} == {True}, f"{action} is not nearly valid"
    files.write(vm.machine.agent, FAKE_ATTRIBUTE, b"1")
    assert_picture(show_card(vm), card)
    assert_memory_returns(vm, before, CONSOLE_SLACK_KIB if name == "ubsan" else SLACK_KIB)
