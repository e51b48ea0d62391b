"""A driver from outside the tree: the conformance kit on the host, and booting with it."""

import re

import numpy as np
import pytest

import host
import ports
from harness import ROOT
from target import pc_only

pytestmark = [pytest.mark.tier("slow"), pc_only]

PANEL = (ROOT / "tests/vm/drivers/panel.c.in").read_text()


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    return ports.unpack(tmp_path_factory.mktemp("pack")) / "porting/kit"


def check_driver(kit, path, source):
    path.write_text(source)
    result = host.run("make", "-j2", f"DRIVER={path}", cwd=kit, timeout=host.BUILD_TIMEOUT_S)
    return result.returncode, (result.stdout + result.stderr).decode()


@pytest.mark.builds("subsystem")
def test_a_sound_driver_passes(kit, folder):
    status, output = check_driver(kit, folder.parent / "my pänel.c", PANEL)
    assert status == 0 and "ok panel\nok picture\n" in output, output


@pytest.mark.builds("subsystem")
@pytest.mark.parametrize("fault, message", [
    ("SMALL_ALLOCATION", "FAIL load: the buffer of mode 2 is too small: 8192 bytes, not 32768"),
    ("SMALL_ARRAY", "FAIL load: the buffer of mode 2 is too small: 8192 bytes, not 32768"),
    ("NO_FLUSH", "FAIL panel: in mode 0 of fb0, flush_buffer does nothing"),
    ("SHORT_RECT", r"FAIL panel: in mode 0 of fb0, after flush_rect, the panel shows .* \(45, 5\)"),
    ("ORDER", "FAIL panel: in mode 1 "),
    ("LEAK", "FAIL cycles: .* leaked"),
    ("OVERRUN", r"AddressSanitizer: \S+-overflow(.|\n)* in flush_buffer"),
    ("NO_DEVICE", "FAIL register: the driver registered no device"),
])
def test_a_fault_is_named(kit, tmp_path, fault, message):
    status, output = check_driver(kit, tmp_path / "panel.c", f"#define FAULT_{fault}\n{PANEL}")
    assert status and re.search(message, output), output


def test_make_builds_a_driver_in_only_while_it_is_named(boot, tmp_path):
    tree = host.copy_built_tree(tmp_path / "tree")
    (tmp_path / "panel.c").write_text(PANEL)
    host.make(tree, "kernel", "DRIVERS=../panel.c")
    vm = boot([], kernel=tree / "build/gauley.elf")
    assert vm.sh("cat /proc/fb") == "0 panel\n"
    pictures = []
    for mode, shape in (0, (64, 128)), (1, (128, 64)):
        vm.sh(f"echo {mode} > /sys/fbdev/fb0/mode && fbctl card")
        bits = np.unpackbits(np.frombuffer(vm.get("/sys/fbdev/fb0"), np.uint8))
        pictures.append(bits.reshape(shape))
    assert 0.1 < pictures[0].mean() < 0.9 and np.array_equal(pictures[0], pictures[1].T)

    host.make(tree, "kernel")
    assert boot([], kernel=tree / "build/gauley.elf").sh("cat /proc/fb") == ""
    assert b"nowhere.c: there is no such C file" in host.run("make", "DRIVERS=nowhere.c",
                                                             cwd=tree).stderr
