"""`fbctl probe` on Debian's Linux, whose drivers the printed panel must then answer like."""

import difflib
import json

import pytest

from gauley.vm import ovmf
from gauley.vm.qemu import AGENT
from harness import Vm, assert_picture
from target import BUILD

pytestmark = [pytest.mark.arch("x86_64"), pytest.mark.packages("zstd", "ovmf"),
              pytest.mark.builds("bench-parts")]

LINUX = BUILD / "bench/linux"
BOOT_TIMEOUT_S = 300


def boot_linux(device, firmware):
    """With `firmware`, UEFI starts Linux, which has no driver for the card and so uses efifb."""
    needs = json.loads((LINUX / "needs.json").read_text())
    modules = dict.fromkeys(needs["agent"] + ([] if firmware else needs[device]))
    files = {"/linux-init": BUILD / "bench/linux-init",
             **{f"/modules/{n}": LINUX / f"{name}.ko" for n, name in enumerate(modules)}}
    flash = ["-drive", f"if=pflash,format=raw,readonly=on,file={ovmf.find().code}"] * firmware
    return Vm(device, files=files, kernel=LINUX / ("vmlinuz" if firmware else "vmlinux"),
              memory_mib=512, qemu_args=flash, accel="tcg", boot_timeout_s=BOOT_TIMEOUT_S,
              cmdline="needs_agent=1 quiet mitigations=off vt.global_cursor_default=0 "
                      f"rdinit=/linux-init -- {AGENT}")


@pytest.mark.parametrize("device, firmware, keys", [
    ("VGA", False, ["put=drm", "id=bochs-drmdrmfb", "drm=on"]),
    ("virtio-gpu-pci", False, ["put=drm", "id=virtio_gpudrmfb", "drm=on"]),
    ("VGA", True, ["pan=off", "vsync=off", "blank=off", "id=EFI VGA"])],
    ids=["bochs", "virtio-gpu", "efifb"])
def test_the_probed_panel_answers_as_linux_does(boot, device, firmware, keys):
    with boot_linux(device, firmware) as linux:
        linux.check(["fbctl", "card"])
        card = linux.wait_screen(lambda screen: screen[-100:].any())
        probe = linux.check(["fbctl", "probe"])
        assert_picture(linux.screen(), card)
        expected = linux.sh(["answers"])
    (spec,) = probe.text.splitlines()
    assert set(keys) <= set(spec.split(",")) and not probe.errors, probe

    vm = boot()
    vm.check(["fbctl", "panel", spec])
    answers = vm.sh(["answers"])
    assert answers == expected, "\n".join(difflib.unified_diff(
        expected.splitlines(), answers.splitlines(), "Linux", "Gauley", n=0, lineterm=""))
