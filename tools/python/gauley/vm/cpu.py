"""QEMU's -cpu option, with the extensions that are turned on or off for each architecture."""

import functools
import re
import subprocess

from ..architectures import ARCHITECTURES
from ..config import Config

RISCV = ARCHITECTURES["riscv64"]
# The kernel hides these from programs, but QEMU would spend time on them at every system call.
# With KVM, QEMU's CPU has no property `sme`.
UNUSED_ON_ARM64 = ",pmu=off,sve=off,sme=off"
FIRST_QEMU_WITH_THEAD = 8
# ArtInChip's SDK uses these.
THEAD_EXTENSIONS = ("ba", "bb", "bs", "cmo", "condmov", "fmemidx", "mac", "memidx", "mempair",
                    "sync")


@functools.cache
def has_thead_extensions() -> bool:
    try:
        banner = subprocess.run([RISCV.qemu, "-version"], stdin=subprocess.DEVNULL,
                                capture_output=True).stdout
    except OSError:
        return False    # starting the machine reports that QEMU is missing
    major = re.search(rb"version (\d+)", banner)
    return major is not None and int(major[1]) >= FIRST_QEMU_WITH_THEAD


def cpu_option(config: Config) -> str:
    if config.arch == "arm64" and config.cpu == "max" and config.accel == "tcg":
        return config.cpu + UNUSED_ON_ARM64
    if config.cpu != RISCV.cpu or not has_thead_extensions():
        return config.cpu
    return config.cpu + "".join(f",xthead{name}=on" for name in THEAD_EXTENSIONS)
