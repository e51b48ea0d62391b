"""Decide which tests a run includes, and what make must install and build for them.

A test's directory gives its default tier and architectures. The markers that pytest.ini declares
override the defaults; the marker closest to the test wins.
"""

import functools
import os
import subprocess

import pytest

from gauley.architectures import ARCHITECTURES, PC
from target import ARMHF, ON_PC, TEST_ARCH

TIERS = ("quick", "slow")
# Tests in other directories are in the slow tier unless they are marked.
QUICK_DIRECTORIES = ("boot", "display", "drivers", "interfaces")
# Tests in other directories run on every architecture unless they are marked.
X86_DIRECTORIES = ("interfaces", "launcher", "make", "toolkits")
# Unless they are marked, the tests in these files also run with 32-bit ARM programs.
ARMHF_FILES = ("test_abuse.py", "test_fbdev.py", "test_fbdev_use.py", "test_isolation.py",
               "test_kernel.py", "test_layers.py", "test_syscalls.py", "test_input.py",
               "test_touch.py", "test_drm.py", "test_panel_drivers.py")
QXL_PACKAGE = "qemu-system-modules-spice"


def slow(*values):
    """One set of a test's parameters that is in the slow tier."""
    return pytest.param(*values, marks=pytest.mark.tier("slow"))


def _closest(item, marker, allowed, default):
    found = item.get_closest_marker(marker)
    values = found.args if found else default
    if not values or not set(values) <= set(allowed):
        raise pytest.UsageError(f"{item.nodeid}: `{marker}` takes {', '.join(allowed)}")
    return values


def tier_of(item):
    default = "quick" if item.path.parent.name in QUICK_DIRECTORIES else "slow"
    return _closest(item, "tier", TIERS, [default])[0]


def architectures_of(item):
    default = [PC] if item.path.parent.name in X86_DIRECTORIES else list(ARCHITECTURES)
    default += [ARMHF] * (item.path.name in ARMHF_FILES)
    return _closest(item, "arch", [*ARCHITECTURES, ARMHF], default)


def is_selected(item):
    """GAULEY_TEST_TIER names one tier. Without it, both run."""
    tier = os.environ.get("GAULEY_TEST_TIER")
    return TEST_ARCH in architectures_of(item) and tier_of(item) in ([tier] if tier else TIERS)


@functools.cache
def _qemu_has_qxl():
    listing = subprocess.run([ARCHITECTURES[PC].qemu, "-device", "help"], capture_output=True)
    return b'"qxl-vga"' in listing.stdout


def lacks_qxl(item):
    """QXL is a module of QEMU, and Debian 13 has it in a separate package."""
    return ON_PC and "qxl" in item.name and not _qemu_has_qxl()


def _all_arguments(items, marker):
    return {value for item in items for found in item.iter_markers(marker) for value in found.args}


def make_arguments(items):
    """The arguments for make that install and build what these tests need, one on each line."""
    packages = _all_arguments(items, "packages")
    if any(map(lacks_qxl, items)):
        packages.add(QXL_PACKAGE)
    goals = sorted(_all_arguments(items, "builds"))
    return "\n".join([f"TEST_PACKAGES={' '.join(sorted(packages))}", *goals])
