"""The architecture under test, which GAULEY_TEST_ARCH names, and what its machine lacks."""

import functools
import os
import subprocess
from pathlib import Path

import pytest

from gauley.config import image_path
from gauley.architectures import PC, ARCHITECTURES

# "armhf" means the arm64 kernel with 32-bit test programs.
ARMHF = "armhf"
TEST_ARCH = os.environ.get("GAULEY_TEST_ARCH") or PC
ON_ARMHF = TEST_ARCH == ARMHF
ARCH = "arm64" if ON_ARMHF else TEST_ARCH
ON_PC = ARCH == PC
BUILD = Path(image_path("", ARCH))
BUILD_ROOT = Path(image_path(""))
TEST_PROGRAMS = BUILD / ("armhf/tests" if ON_ARMHF else "guest/tests")
TOOL_PREFIX = "arm-linux-gnueabihf-" if ON_ARMHF else f"{ARCHITECTURES[ARCH].triplet}-"
# Debian's own programs with their C library. Debian 12 has none for riscv64.
BOARD = BUILD / ("armhf/board" if ON_ARMHF else "board")
KEYBOARD, MOUSE = (("PS/2 keyboard", "PS/2 mouse") if ON_PC else
                   ("QEMU Virtio Keyboard", "QEMU Virtio Mouse"))

PC_DISPLAYS = ("isa-vga", "virtio-vga", "cirrus-vga", "qxl-vga", "qxl", "vmware-svga")
PC_OPTIONS = ("machine", "cpu", "programs")

pc_only = pytest.mark.arch(PC)
with_armhf = pytest.mark.arch(*ARCHITECTURES, ARMHF)
native_only = pytest.mark.arch(*ARCHITECTURES)


@functools.cache
def has_ramfb():
    """QEMU 7.2's RISC-V machine creates its fw_cfg device too late for ramfb."""
    trial = [ARCHITECTURES[ARCH].qemu, "-machine", ARCHITECTURES[ARCH].machine, "-nodefaults", "-S",
             "-display", "none", "-monitor", "stdio", "-device", "ramfb"]
    return b"requires fw_cfg" not in subprocess.run(trial, input=b"q\n", capture_output=True).stderr


def skip_unless_possible(devices, options):
    """Only a PC has firmware, certain displays, other chipsets, and the host's programs."""
    needs = [device for device in devices if device.partition(",")[0] in PC_DISPLAYS]
    needs += [name for name in PC_OPTIONS if options.get(name)]
    needs += ["firmware"] * (options.get("boot", "direct") != "direct")
    if needs and not ON_PC:
        pytest.skip(f"needs a PC: {needs[0]}")
    if not ON_PC and any(device.startswith("ramfb") for device in devices) and not has_ramfb():
        pytest.skip(f"this QEMU has no ramfb for {ARCH}")
