"""Every driver passes the conformance kit, in every mode, and a broken one does not."""

import contextlib
import itertools
import math
import re

import numpy as np
import pytest
from PIL import Image

import conformance
import diagnosis
from harness import BUILD
from puppet import noise
from screencheck import PATIENCE_REFRESHES, PICTURES, CheckedScreen, watched_vm
from screens import Layer, Mode, decode
from selection import slow

BROKEN_KERNEL = BUILD / "broken/gauley.elf"
CHECKS_PER_HEAD = 18 + len(conformance.SCREEN_CHECKS)


@pytest.mark.parametrize("device, options, driver", [
    slow("VGA", {}, "bochs"),
    slow("secondary-vga", {}, "bochs"),
    slow("isa-vga", {}, "bochs"),
    ("bochs-display,xres=1001,yres=701", {}, "bochs"),
    ("virtio-gpu-pci", {}, "virtio-gpu"),
    slow("virtio-vga,vectors=0", {"machine": "pc"}, "virtio-gpu"),
    pytest.param("virtio-gpu-device", {}, "virtio-gpu", marks=pytest.mark.arch("riscv64")),
    ("ramfb", {}, "ramfb"),
    ("vmware-svga", {}, "vmware"),
    slow("qxl-vga,vgamem_mb=8", {}, "qxl"),
    ("cirrus-vga", {}, "cirrus"),
    ("VGA", {"boot": "bios", "cmdline": "nomodeset"}, "firmware"),
    slow("VGA", {"boot": "uefi", "cmdline": "nomodeset"}, "firmware"),
], ids=str)
def test_driver_conforms(device, options, driver):
    title, *lines = conformance.run(device, **options)
    assert title.startswith(f"fb0: {driver} on ")
    assert [line for line in lines if line.startswith("FAIL")] == []
    assert len(lines) == CHECKS_PER_HEAD and "ok cycles" in lines and "ok screen_modes" in lines


@contextlib.contextmanager
def broken(device, faults):
    cmdline = " ".join(["fb_conformance", *(f"break={fault}" for fault in faults.split())])
    with watched_vm(device, kernel=BROKEN_KERNEL, cmdline=cmdline) as (vm, viewer):
        yield CheckedScreen(vm, 0, viewer)


@pytest.mark.parametrize("device, faults, causes", [
    ("virtio-gpu-pci", "flush_rect", {"screen_modes": "missing flush: nothing changed"}),
    ("virtio-gpu-pci", "narrow_rect pan", {
        "screen_updates": r"too small a flush.* x 48\.\.48,",
        "screen_flip": "wrong offset: .* 800 lines and 0 bytes earlier"}),
    ("vmware-svga", "flush_rect flush_buffer", {
        "screen_modes": "missing flush: a screendump is right, but a viewer was sent none"}),
    ("vmware-svga", "shows_stores", {
        "screen_stores": "missing flush: .*after plain stores"}),
    ("vmware-svga", "flush_buffer", {"screen_updates": "missing flush: .*after flush_buffer;"}),
    ("vmware-svga", "narrow_rect", {
        "screen_updates": r"too small a flush: .* only part .* x 48\.\.48,"}),
    ("bochs-display", "pan_x blank", {
        "screen_pan": "wrong offset: .* 0 lines and 28 bytes earlier",
        "screen_blank": "no effect: .*after blank;"}),
    ("VGA", "custom pan palette", {
        "screen_custom": "wrong size: the screen is 632x487, not 648x487",
        "screen_pan": "wrong pitch: pan was given a pitch_bytes of 5184, .* 5120 apart",
        "screen_palette": "no effect: .*after set_palette;"}),
    ("VGA", "palette_bits", {"screen_palette": "wrong palette: .* only the low 6 bits"}),
], ids=lambda value: value if isinstance(value, str) else "")
@pytest.mark.tier("slow")
@pytest.mark.builds("kernel-broken")
def test_the_cause_is_named_and_each_check_keeps_its_pictures(tmp_path, device, faults, causes):
    with broken(device, faults) as screen:
        for check, cause in causes.items():
            line = conformance.verdict(check, screen, tmp_path)
            assert re.match(f"FAIL {check}: .*{cause}", line), line
    for check in causes:
        expected, actual, viewer = (np.asarray(Image.open(tmp_path / f"fb0-{check}-{name}.png"))
                                    for name in PICTURES[:3])
        assert not (np.array_equal(expected, actual) and np.array_equal(expected, viewer))


@pytest.mark.tier("slow")
@pytest.mark.builds("kernel-broken")
def test_the_diagnosis_gives_the_correct_mode_description(tmp_path):
    causes = {1: r"swapped colours: red and blue have changed places \(",
              2: r"wrong pitch: the mode says 1344 bytes, .* the right pitch would be 1280 \(",
              3: r"wrong offset: .* byte 5132 .* starts at 0, 2 lines and 12 bytes earlier \(",
              4: "wrong pitch: .* would be 2560; swapped colours: red, green and blue show as "
                 "green, blue and red",
              5: "wrong format: the mode says RGB565, but the device reads the buffer as BGRA32"}
    with broken("bochs-display", "descriptions") as screen:
        for index, cause in causes.items():
            screen.first_modes = [screen.describe(index)]
            assert re.match(rf"FAIL screen_modes: mode {index} \(.*?\): {cause}",
                            conformance.verdict("screen_modes", screen, tmp_path))
        assert len(list(tmp_path.iterdir())) == len(PICTURES)
        screen.first_modes = [screen.describe(6)]
        assert conformance.verdict("screen_modes", screen, tmp_path) == "ok screen_modes"
        assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name, stride, planes", [
    ("BGR24", 3, 1), ("RGB565", 2, 1), ("INDEX8", 1, 1), ("MONO16", 2, 1), ("BIT_PLANE", 0, 4)])
@pytest.mark.parametrize("order", [1, 2])
def test_pitch_and_offset_are_found_in_any_layout(name, stride, planes, order):
    def mode(offset, pitch):
        return Mode(0, len(data), [Layer(name, order, 64, 48, offset + 20000 * plane, stride, pitch)
                                   for plane in range(planes)])

    data = noise(80000, seed=3)
    said = diagnosis.Source(mode(0, 200), data)
    assert re.fullmatch("wrong pitch: .* would be 208; wrong offset: .* starts at 6, .* later",
                        diagnosis.misread(said, decode(mode(6, 208), data)))
    assert diagnosis.misread(said, decode(said.mode, noise(80000, seed=4))) is None


@pytest.mark.tier("slow")
@pytest.mark.builds("kernel-broken")
def test_leaks_of_one_byte_and_wrong_ram_bytes_are_found_in_the_kernel(boot):
    log = boot("virtio-gpu-pci", kernel=BROKEN_KERNEL,
               cmdline="fb_conformance break=leak break=rect_leak break=ram_bytes").sh("dmesg")
    assert "FAIL cycles: set, load, flush and unload in each mode leaked" in log
    assert re.search(r"FAIL flush_rect: \d+ rounds of flush_rect leaked", log)
    assert "FAIL ram_bytes: it gave 0 for mode 0, but load_buffer took 4096" in log


@pytest.mark.tier("slow")
@pytest.mark.builds("kernel-broken")
def test_a_refused_mode_is_named_though_another_display_works():
    with contextlib.closing(conformance.run("bochs-display", "break=register",
                                            kernel=BROKEN_KERNEL)) as report:
        assert next(report).startswith("FAIL register: fb: mode 0 of unfit is refused: layer 0: "
                                       "pitch is 640, but must be at least 2560")


def test_each_head_has_a_viewer(tmp_path):
    with watched_vm("virtio-gpu-pci,max_outputs=2,id=card", head=1) as (vm, viewer):
        screen = CheckedScreen(vm, 1, viewer)
        assert conformance.verdict("screen_blank", screen, tmp_path) == "ok screen_blank"


@pytest.mark.parametrize("stale_looks, verdict", [
    (PATIENCE_REFRESHES, "ok screen_modes"), (math.inf, "FAIL screen_modes: .* too small a flush")])
def test_a_stale_row_fails_only_if_it_shows_twice(tmp_path, stale_looks, verdict):
    def look():
        picture = true_look().copy()
        if picture.any() and next(looks) < stale_looks:
            picture[5] = 0
        return picture

    with watched_vm("ramfb") as (vm, viewer):
        screen = CheckedScreen(vm, 0, viewer)
        screen.first_modes = screen.first_modes[1:2]
        looks, true_look, viewer.look = itertools.count(), viewer.look, look
        assert re.match(verdict, conformance.verdict("screen_modes", screen, tmp_path))
        assert next(looks) > PATIENCE_REFRESHES


def test_a_screen_larger_than_a_viewer_gets_passes():
    with watched_vm("virtio-gpu-pci") as (vm, viewer):
        for size in "5203x64", "67x2300":
            with conformance.painted(CheckedScreen(vm, 0, viewer), size) as (mode, _):
                assert viewer.look().shape[:2] != mode.size[::-1]


def test_a_device_without_a_driver_fails():
    assert list(conformance.run("edu")) == ["FAIL register: no driver took edu"]
