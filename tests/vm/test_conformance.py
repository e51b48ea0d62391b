"""Every driver passes the conformance kit, in every mode, and a broken one does not."""

import pytest

import conformance
from harness import BUILD
from screens import Screen

BROKEN_KERNEL = BUILD / "broken/gauley.elf"
CHECKS_PER_HEAD = 15 + len(conformance.SCREEN_CHECKS)


@pytest.mark.parametrize("device, options, driver", [
    ("VGA", {}, "bochs"),
    ("secondary-vga", {}, "bochs"),
    ("isa-vga", {}, "bochs"),
    ("bochs-display,xres=1001,yres=701", {}, "bochs"),
    ("virtio-gpu-pci", {}, "virtio-gpu"),
    ("virtio-vga,vectors=0", {"machine": "pc"}, "virtio-gpu"),
    ("ramfb", {}, "ramfb"),
    ("VGA", {"boot": "bios", "cmdline": "nomodeset"}, "firmware"),
    ("VGA", {"boot": "uefi", "cmdline": "nomodeset"}, "firmware"),
], ids=str)
def test_driver_conforms(device, options, driver):
    title, *lines = conformance.run(device, **options)
    assert title.startswith(f"fb0: {driver} on ")
    assert [line for line in lines if line.startswith("FAIL")] == []
    assert len(lines) == CHECKS_PER_HEAD and "ok cycles" in lines and "ok screen_modes" in lines


@pytest.mark.parametrize("device, faults", [
    ("virtio-gpu-pci", {"colour_order": "screen_modes", "flush_rect": "screen_updates"}),
    ("VGA", {"custom": "screen_custom", "pan": "screen_pan", "palette": "screen_palette"}),
    ("ramfb", {"blank": "screen_blank"}),
])
def test_the_screen_gives_a_broken_driver_away(boot, device, faults):
    cmdline = " ".join(f"break={fault}" for fault in faults)
    screen = Screen(boot(device, kernel=BROKEN_KERNEL, cmdline=cmdline))
    for check in faults.values():
        verdict = conformance.verdict(check, screen)
        assert verdict.startswith(f"FAIL {check}: ") and ("differ" in verdict or "shape" in verdict)


def test_a_leak_of_one_byte_is_found_in_the_kernel(boot):
    vm = boot("bochs-display", kernel=BROKEN_KERNEL, cmdline="fb_conformance break=leak")
    assert "FAIL cycles: 512 rounds of set, load, flush and unload leaked" in vm.sh("dmesg")


def test_a_device_without_a_driver_fails():
    assert list(conformance.run("cirrus-vga")) == ["FAIL register: no driver took cirrus-vga"]
