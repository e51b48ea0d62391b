"""Panels as their drivers: the named panels' answers, e-paper, alpha, and `fbctl probe`."""

import errno
import struct

import numpy as np
import pytest

from harness import Vm, assert_picture
from puppet import BAD_POINTERS, BLANK, WAIT_FOR_VSYNC, YWRAP, Puppet, fails

UNKNOWN_MM = 0xffffffff
POWER_DOWN = 4
UPDATE_SIZES = (36, 64, 68, 72, 80, 88, 96)


@pytest.fixture(scope="module")
def vm():
    with Vm() as machine:
        yield machine


def open_panel(vm, spec):
    vm.sh("fbctl mode 0")
    vm.check(["fbctl", "panel", spec])
    return Puppet(vm).open_fb()


def error_of(call, *arguments):
    try:
        call(*arguments)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "ok"


def update(fb, x, y, width, height, size=72, mode=0):
    fb.ioctl(0x4000462e | size << 16,
             struct.pack("7I", y, x, width, height, 257, mode, 1).ljust(size, b"\0"))


@pytest.mark.parametrize("name, fix_id, steps, answers, width_mm, pitch, memory", [
    ("ili9341", "fb_ili9341", (0, 0, 0), "EINVAL ENOTTY ok", 0, 480, 153600),
    ("ssd1306", "Solomon SSD1307", (0, 0, 0), "EINVAL ENOTTY ok", 0, 16, 1024),
    ("rpi-7inch", "vc4drmfb", (1, 1, 0), "ok ok ok", 154, 1600, 768000),
    ("artinchip-d211,id=d211", "d211", (0, 1, 0), "ok ok ok", 260, 4096, 4915200),
    ("efi-macbook", "EFI VGA", (0, 0, 0), "EINVAL ENOTTY EINVAL", UNKNOWN_MM, 5888, 5299200),
    ("remarkable1", "mxc_epdc_fb", (1, 1, 0), "ok ENOTTY ok", UNKNOWN_MM, 2816, 10813440),
    ("kindle-voyage", "mxc_epdc_fb", (1, 1, 0), "ok ENOTTY ok", UNKNOWN_MM, 1088, 6782976)])
def test_a_named_panel_answers_as_its_driver(vm, name, fix_id, steps, answers, width_mm, pitch,
                                             memory):
    fb = open_panel(vm, name)
    fix = fb.fix()
    assert (fix.id.decode(), fix.line_length, fix.smem_len) == (fix_id, pitch, memory)
    assert vm.sh("cat /sys/class/graphics/fb0/name /proc/fb") == f"{fix_id}\n0 {fix_id}\n"
    assert ((fix.xpanstep, fix.ypanstep, fix.ywrapstep), fb.var().width) == (steps, width_mm)
    assert [error_of(fb.pan, 0, 0), error_of(fb.ioctl, WAIT_FOR_VSYNC),
            error_of(fb.ioctl, BLANK)] == answers.split()
    assert error_of(update, fb, 0, 0, 8, 8) == ("ok" if "epdc" in fix_id else "ENOTTY")
    assert bytes(fb.change()) == bytes(fb.var())


@pytest.mark.parametrize("pan, answers", [
    ("on", "ok ok ok ok"), ("xy", "ok ok ok EINVAL"), ("y", "ok ok EINVAL EINVAL"),
    ("off", "EINVAL EINVAL EINVAL EINVAL")])
def test_each_kind_of_panning(vm, pan, answers):
    fb = open_panel(vm, f"160x120,virtual=176x130,pan={pan}")
    data = fb.draw_noise()
    for offsets, answer in zip([(0, 0), (0, 10), (16, 3), (0, 100, YWRAP)], answers.split()):
        assert error_of(fb.pan, *offsets) == answer
        fb.assert_shows(fb.picture(data))
    with fails(errno.EINVAL):
        fb.pan(17, 0)


def test_a_smaller_size_changes_nothing_on_the_screen_under_drm(vm):
    fb = open_panel(vm, "160x120,put=drm,buffers=2")
    picture = fb.picture(fb.draw_noise())
    granted = fb.change(xres=80, yres_virtual=120, bits_per_pixel=16)
    assert (granted.xres, granted.yres_virtual, granted.bits_per_pixel) == (80, 240, 32)
    assert (fb.var().xres, fb.fix().line_length) == (80, 640)
    fb.assert_shows(picture)


def test_alpha_blends_over_black_even_after_the_console(vm):
    fb = open_panel(vm, "160x120,format=argb8888,alpha=on")
    vm.sh("echo text > /dev/tty1")
    memory = fb.map()
    for pixel, colour in (0x00ff0000, (0, 0, 0)), (0x80ff0040, (128, 0, 32)):
        memory.fill(pixel << 32 | pixel)
        fb.fsync()
        assert_picture(vm.screen(), colour, tolerance=1)


@pytest.mark.parametrize("name", ["rgb565", "grey8", "grey4", "mono10-rev"])
def test_epaper_changes_only_in_the_rectangle_of_an_update(vm, name):
    fb = open_panel(vm, f"160x120,format={name},virtual=176x240,refresh=epaper")
    expected = np.zeros((120, 160, 3), np.uint8)
    for index, size in enumerate(UPDATE_SIZES):
        data = fb.draw_noise(index)
        fb.write(bytes(data[:500]), 0)
        fb.pan(index, 9 * index)
        fb.change()
        fb.assert_shows(expected, 7)
        x, y = 3 + 13 * index, 11 * index
        update(fb, x, y, 41, 30, size)
        expected[y:y + 30, x:x + 41] = fb.picture(data)[y:y + 30, x:x + 41]
        fb.assert_shows(expected, 7)

    fb.ioctl(BLANK, POWER_DOWN)
    with fails(errno.EPERM):
        update(fb, 0, 0, 160, 120)
    fb.assert_shows(expected, 7)


def test_the_other_ioctls_of_epaper(vm):
    fb = open_panel(vm, "160x120,refresh=epaper")
    for request in 0x4004462f, 0x40044637, 0x4004462d, 0x40044632:
        fb.ioctl(request, struct.pack("I", 1))
    for request in 0xc008462f, 0xc0084635:
        assert fb.ioctl(request, bytearray(struct.pack("2I", 7, 9))) == struct.pack("2I", 7, 0)
    for area in (1, 0, 160, 1), (0, 120, 1, 1), (2**32 - 1, 0, 2, 1), (0, 0, 1, 1, 72, 2):
        with fails(errno.EINVAL):
            update(fb, *area)
    with fails(errno.ENOTTY):
        update(fb, 0, 0, 1, 1, size=40)
    with fails(errno.EFAULT):
        fb.ioctl(0x4048462e, BAD_POINTERS[1])


@pytest.mark.parametrize("spec", [
    "ili9341", "ssd1306", "rpi-7inch,drm=off", "efi-macbook", "kindle-voyage",
    "160x120,format=bgr888,pitch=512,buffers=3,put=refuse,mm=40x30,id=a b,touch=200-3900x300-3800,"
    "protocol=a", "160x120,format=nv12,buffers=2,pan=y,mm=1x1,id=x",
    "160x120,format=mono01-rev,mm=1x1,id=x", "160x120,format=direct565,mm=1x1,id=x"])
def test_a_probe_finds_the_panel_that_it_runs_on(vm, spec):
    fb = open_panel(vm, spec)
    found = vm.sh("fbctl probe").replace(",drm=on", "")
    assert found == vm.sh(["fbctl", "panel", "--print", spec])
    assert fb.var().xres == int(found.partition("x")[0])


def test_a_probe_leaves_the_display_as_it_was(vm):
    fb = open_panel(vm, "160x120,buffers=2,put=drm")
    data = fb.draw_noise()
    fb.pan(0, 77)
    fb.ioctl(BLANK, POWER_DOWN)
    before = bytes(fb.var())
    vm.sh("fbctl probe")
    assert bytes(fb.var()) == before and not vm.screen().any()
    fb.ioctl(BLANK, 0)
    fb.assert_shows(fb.picture(data))
