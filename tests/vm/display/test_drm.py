"""/dev/dri/cardN in QEMU. The host tests have the model of composition and the failures."""

import os

import numpy as np
import pytest

from guests import assert_memory_returns, free_kib, page_in
from harness import assert_picture, wait_until
from launching import gauley, picture
from puppet import stats
from selection import slow

RED, GREEN, BLUE, WHITE, MAGENTA = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255,) * 3, (255, 0, 255)
SCENE = "drm-scene"


def with_planes(screen, colour):
    expected = np.full_like(screen, colour)
    expected[32:96, :64] = WHITE
    expected[:16, -16:] = MAGENTA
    return expected


def show_card(vm):
    vm.sh("fbctl card")
    return vm.screen().copy()


@pytest.mark.parametrize("device, options", [
    ("VGA", {}), ("virtio-gpu-pci", {}), slow("bochs-display", {}), slow("ramfb", {}),
    slow("virtio-vga", {}), slow("vmware-svga", {}), slow("qxl-vga", {}), slow("cirrus-vga", {}),
    slow("VGA", dict(boot="bios", cmdline="nomodeset"))])
def test_a_scene_shows_and_a_kill_brings_the_console_back(boot, device, options):
    vm = boot(device, **options)
    card = show_card(vm)
    page_in(vm, SCENE)
    before = free_kib(vm)
    scene = vm.start([SCENE])
    name, blanks, microseconds = scene.readline().split()
    assert name == "gauley" and int(blanks) >= 2
    assert int(microseconds) == pytest.approx(int(blanks) * 1e6 / 60, abs=2)
    assert scene.readline() == "shown"
    vm.wait_screen(RED)
    assert "busy" in vm.run("echo 0 > /sys/fbdev/fb0/mode").errors
    assert scene.ask("") == "shown"
    vm.wait_screen(GREEN)
    if device.startswith("virtio"):
        assert int(stats(vm)["converted_pixels"]) == 0
    for colour in GREEN, BLUE:
        assert scene.ask("") == "shown"
        vm.wait_screen(with_planes(card, colour))
    scene.kill()
    vm.wait_screen(card)
    assert_memory_returns(vm, before, 16)


def test_bad_ioctls_give_linuxs_errno(vm):
    card = show_card(vm)
    assert vm.sh("drm-refusals").startswith("0 of 128 ")
    assert_picture(vm.screen(), card)


def test_each_display_is_a_card_that_libudev_can_find(boot):
    vm = boot(["VGA", "bochs-display"])
    assert vm.sh("ls /dev/dri").split() == ["card0", "card1"]
    assert vm.sh("drm-refusals 1").startswith("0 of ")
    device = "/sys/devices/platform/gauley.1"
    links = {"/sys/dev/char/226:1": f"{device}/drm/card1", "/sys/class/drm/card1/device": device,
             "/sys/class/drm/card1/subsystem": "/sys/class/drm",
             f"{device}/subsystem": "/sys/bus/platform",
             "/sys/dev/char/29:1/subsystem": "/sys/class/graphics"}
    assert {link: vm.sh(["realpath", link]).strip() for link in links} == links
    assert not any(os.path.isabs(vm.sh(["readlink", link])) for link in links)
    assert "DEVNAME=dri/card1\n" in vm.sh("cat /sys/class/drm/card1/uevent")
    assert "DEVNAME=fb1\n" in vm.sh("cat /sys/class/graphics/fb1/uevent")
    assert vm.get("/sys/class/drm/card1-Virtual-2/edid") == vm.get("/sys/fbdev/fb1/edid")


@pytest.mark.arch("x86_64")
def test_the_demo_runs_in_16_mib_and_fbctl_lists_its_planes(boot):
    vm = boot("VGA,xres=640,yres=480", memory_mib=16, test_programs=False)
    assert "framebuffer 40 (640x480 XR24): 640x480 at 0,0 shown" in vm.sh("fbctl planes")
    vm.start(["demo-planes"])
    vm.wait_screen(lambda screen: screen.any())
    wait_until(lambda: "(64x64" in vm.sh("fbctl planes"), "the cursor")
    first = vm.screen().copy()
    assert first.any(axis=2).mean() > 0.9
    vm.wait_screen(lambda screen: (screen != first).any())
    planes = [line.split() for line in vm.sh("fbctl planes").splitlines()]
    assert [(words[1], words[4]) for words in planes] == [
        ("primary", "framebuffer"), ("overlay", "framebuffer"), ("overlay", "off"),
        ("overlay", "off"), ("cursor", "framebuffer")]
    assert planes[4][6:8] == ["(64x64", "AR24):"]


@pytest.mark.arch("x86_64")
@pytest.mark.parametrize("options, has_drm", [
    ("--mode 320x240", True), ("--format rgb565", False), slow("--rotate 1", False),
    slow("--mode 320x240 --virtual 320x480", False), slow("--panel 320x240", False),
    ("--panel 320x240,drm=on", True), slow("--panel 320x240 --drm ON", True),
    slow("--panel 320x240,drm=on --drm off", False)])
def test_options_that_describe_fbdev_leave_drm_out(options, has_drm):
    result = gauley("run", *options.split(), "--", "cat", "/sys/class/drm/card0/dev",
                    "/dev/dri/card0/")
    assert result.stdout == (b"226:0\n" if has_drm else b"")
    assert (b"add --drm on" in result.stderr) != has_drm


@pytest.mark.arch("x86_64")
def test_the_virtual_clock_gives_the_same_frame_each_time(tmp_path):
    pictures = []
    for seconds in "0.5", "0.5", "1":
        result = gauley("run", "--panel", "240x160,format=rgb565,drm=on", "--clock", "virtual",
                        "--after", seconds, "--screenshot", "out.png", "--", "demo-planes",
                        cwd=tmp_path)
        assert result.returncode == 0, result.stderr.decode()
        pictures.append(picture(tmp_path / "out.png"))
    assert_picture(pictures[0], pictures[1])
    assert (pictures[0] != pictures[2]).any()
