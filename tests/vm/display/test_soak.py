"""Repeated mode changes and flushes grow neither the guest's memory nor QEMU's.

`make test-all` runs a short version; `make soak` runs the full counts.
"""

import os
import re
from pathlib import Path

import pytest

from guests import assert_memory_returns, free_kib
from puppet import stats
from screens import Screen

FULL = os.environ.get("GAULEY_SOAK") == "full"
MODE_CHANGES, FLUSHES = (10_000, 100_000) if FULL else (130, 1_000)
WARM_UP = (400, 2_000) if FULL else (130, 100)
# QEMU's allocator keeps up to two of the largest buffers. Leaking one in ten would be far more.
QEMU_SLACK_KIB = 32 * 1024
GUEST_SLACK_KIB = 4     # live heap blocks may spread over one more page


def qemu_kib(vm):
    """The memory that QEMU has allocated, which includes all guest RAM from the start."""
    return int(re.search(r"VmData:\s+(\d+)", Path(f"/proc/{vm.pid}/status").read_text())[1])


@pytest.mark.parametrize("device, options", [
    ("VGA", {}), ("virtio-gpu-pci", {}), ("ramfb", {}),
    ("VGA", {"boot": "bios", "cmdline": "nomodeset"}),
    ("vmware-svga", {}), ("qxl-vga", {}), ("cirrus-vga", {}),
], ids=["bochs", "virtio-gpu", "ramfb", "firmware", "vmware", "qxl", "cirrus"])
@pytest.mark.tier("slow")
def test_soak(boot, device, options):
    vm = boot(device, memory_mib=128, **options)
    screen = Screen(vm)
    vm.sh(["soak", *WARM_UP], timeout=600)
    screen.try_mode(0)
    counts, guest_kib, host_kib = stats(vm), free_kib(vm), qemu_kib(vm)

    vm.sh(["soak", MODE_CHANGES, FLUSHES], timeout=3600)
    screen.try_mode(0)
    done = {name: int(stats(vm)[name]) - int(counts[name]) for name in ("mode_changes", "flushes")}
    guest_growth, host_growth = guest_kib - free_kib(vm), qemu_kib(vm) - host_kib
    print(f"{screen.driver}: {done}, guest {guest_growth:+} KiB, QEMU {host_growth:+} KiB")
    assert done["flushes"] >= FLUSHES
    assert done["mode_changes"] >= MODE_CHANGES or len(screen.modes()) == 1
    assert_memory_returns(vm, guest_kib, GUEST_SLACK_KIB)
    assert host_growth <= QEMU_SLACK_KIB
