"""Every -vga of QEMU shows a picture, and the features of vmware-svga, qxl-vga and cirrus-vga."""

import errno

import numpy as np
import pytest

from conformance import painted
from harness import wait_until
from launching import gauley, picture
from screencheck import CheckedScreen, watched_vm
from screens import Screen

pytestmark = pytest.mark.arch("x86_64")

CARDS = ["vmware-svga", "qxl-vga", "cirrus-vga"]


def driver_of(device):
    return device.partition("-")[0]


@pytest.mark.parametrize("vga, driver, size", [
    ("std", "bochs", (1280, 800)), ("virtio", "virtio-gpu", (1280, 800)),
    ("vmware", "vmware", (1280, 800)), ("qxl", "qxl", (1280, 800)),
    ("cirrus", "cirrus", (800, 600)),
], ids=["std", "virtio", "vmware", "qxl", "cirrus"])
def test_every_vga_shows_a_picture_on_a_direct_boot(vga, driver, size):
    with watched_vm([], machine="pc", qemu_args=["-vga", vga]) as (vm, viewer):
        screen = Screen(vm)
        mode = screen.mode
        assert (screen.driver, mode.size, mode.format) == (driver, size, "BGRA32")
        expected = mode.layers[0].pixels(screen.paint(mode), 3)[..., ::-1]
        wait_until(lambda: np.array_equal(viewer.look(), expected), "the picture")


@pytest.mark.parametrize("method", ["bios", "uefi"])
@pytest.mark.parametrize("device", CARDS)
@pytest.mark.tier("slow")
def test_taking_over_from_the_firmware(device, method):
    with watched_vm(device, boot=method) as (vm, viewer):
        assert vm.sh("cat /sys/fbdev/fb?/name").split() == [driver_of(device)]
        screen = CheckedScreen(vm, 0, viewer)
        for request in 0, "640x480":
            with painted(screen, request):
                pass


@pytest.mark.parametrize("device, granted, refused", [
    ("vmware-svga", "1x1 333x222 720x400 2368x1770", "2369x100 100x1771"),
    ("qxl-vga", "8x1 336x222 8192x100", "333x222 8192x8192"),
    ("cirrus-vga", "8x1 336x222 1016x1024 1360x1024-24 2040x1024-16",
     "333x222 1024x100-32 1368x100-24 2048x100-16 800x1025"),
], ids=CARDS)
def test_custom_sizes_up_to_the_limits(boot, device, granted, refused):
    screen = Screen(boot(device))
    for request in granted.split():
        assert "{}x{}".format(*screen.try_mode(request).size) == request.partition("-")[0]
    last = screen.mode
    data = screen.paint(last)
    for request in refused.split():
        with pytest.raises(OSError) as failure:
            screen.set_mode(request)
        assert failure.value.errno == errno.EINVAL
    screen.assert_shows(last, data)


@pytest.mark.parametrize("device", CARDS)
def test_a_picture_is_the_same_as_on_vga(tmp_path, device):
    """640x480 is the size of QEMU's placeholder screen; Cirrus cannot do 1104x700 in 32 bits."""
    for mode in "640x480", "1104x700":
        for name in "VGA", device.upper():
            result = gauley("run", "--device", name, "--mode", mode, "--screenshot",
                            tmp_path / f"{name}.png", "--", "fbctl", "card")
            assert result.returncode == 0, result.stderr
        assert np.array_equal(*(picture(tmp_path / f"{name}.png") for name in ("VGA", name)))


def test_vmware_with_little_memory_starts_in_a_mode_that_fits(boot):
    assert Screen(boot("vmware-svga,vgamem_mb=1")).try_mode(0).size == (640, 400)


@pytest.mark.parametrize("device", CARDS)
def test_beside_another_card(boot, device):
    vm = boot([f"{device},addr=3", "secondary-vga,addr=4"])
    screens = [Screen(vm, number, display=number) for number in (0, 1)]
    assert [screen.driver for screen in screens] == [driver_of(device), "bochs"]
    modes = [screen.set_mode("640x480") for screen in screens]
    noise = [screen.paint(mode, seed=screen.number + 1) for screen, mode in zip(screens, modes)]
    for screen, mode, data in zip(screens, modes, noise):
        screen.assert_shows(mode, data)
