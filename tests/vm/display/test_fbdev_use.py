"""/dev/fbN in use: reading, writing and mapping it, and pan, wrap, palette, blank and vsync."""

import errno
import mmap
import os

import numpy as np
import pytest

import fbmodel as model
import puppet as p
from fbmodel import fourcc, truecolor
from harness import Vm, assert_picture
from puppet import Puppet, fails, noise

SIZE = (160, 120)
BLACK = (0, 0, 0)
BOTH_WAYS = pytest.mark.parametrize("fields", [{}, truecolor("b8g8r8")], ids=["direct", "shadow"])


# VGA pans and has a hardware palette, virtio-gpu needs flushes, and ramfb has no optional method.
@pytest.fixture(scope="module", params=["VGA", "virtio-gpu-pci", "ramfb"])
def vm(request):
    with Vm(request.param) as machine:
        yield machine


@pytest.fixture
def fb(vm):
    fb = Puppet(vm).open_fb()
    fb.put((64, 64), bits_per_pixel=2)  # so that every test's format is a new one
    return fb


@BOTH_WAYS
def test_write_read_and_seek(fb, fields):
    fb.put(SIZE, **fields)
    source = fb.puppet.allocate(fb.size())
    data = source.noise(1)
    assert fb.call("write", source.address, source.size) == source.size
    fb.assert_shows(fb.picture(data))
    assert (fb.seek(-10, os.SEEK_CUR), fb.read(4)) == (source.size - 10, bytes(data[-10:-6]))
    assert (fb.seek(-2, os.SEEK_END), fb.read(4)) == (source.size - 2, bytes(data[-2:]))
    fb.seek(4095)
    fb.write(b"abc")
    data[4095:4098] = list(b"abc")
    fb.assert_shows(fb.picture(data))
    with fails(errno.EINVAL):
        fb.seek(-1)


@BOTH_WAYS
def test_the_end_of_the_framebuffer(fb, fields):
    fb.put(SIZE, **fields)
    end = fb.size()
    assert fb.write(b"12345", end - 2) == 2
    with fails(errno.ENOSPC):
        fb.write(b"1", end)
    with fails(errno.EFBIG):
        fb.write(b"1", end + 1)
    assert [fb.read(5, offset) for offset in (end - 2, end, end + 1)] == [b"12", b"", b""]
    for size, offset in (end + p.PAGE_BYTES, 0), (1, 2**32), (1, 1):
        with fails(errno.EINVAL):
            fb.map(size, offset=offset)


def test_bad_pointers_and_unknown_ioctls(fb):
    for pointer in p.BAD_POINTERS:
        for request in p.GET_VAR, p.PUT_VAR, p.GET_FIX, p.GET_CMAP, p.PUT_CMAP, p.PAN:
            with fails(errno.EFAULT):
                fb.ioctl(request, pointer)
        for call in "read", "write":
            with fails(errno.EFAULT):
                fb.call(call, pointer, 4)
        for request in p.GET_CMAP, p.PUT_CMAP:
            with fails(errno.EFAULT):
                fb.ioctl(request, p.Cmap(0, 2, pointer, pointer, pointer))
    for request in 0x4603, 0x46ff, 0x5401, 0x80004600, 0x40084620:
        with fails(errno.ENOTTY):
            fb.ioctl(request, bytearray(256))


@BOTH_WAYS
def test_mappings(vm, fb, fields):
    fb.put(SIZE, **fields)
    whole = fb.map(protection=mmap.PROT_WRITE)
    data = whole.noise(1)
    assert whole.peek(5000, 8) == bytes(data[5000:5008])
    other = Puppet(vm).open_fb().map(p.PAGE_BYTES, offset=p.PAGE_BYTES)
    assert other.peek(0, 8) == bytes(data[4096:4104])
    vm.wait_screen(model.on_screen(fb.picture(data), vm.screen().shape))
    data[4096:8192] = other.noise(2)
    other.puppet.program.wait()
    picture = model.on_screen(fb.picture(data), vm.screen().shape)
    fb.puppet.program.wait()
    vm.wait_screen(picture)


def test_a_read_only_descriptor_cannot_draw(fb):
    file = fb.puppet.open("/dev/fb0", os.O_RDONLY)
    with fails(errno.EBADF):
        file.write(b"1")
    with fails(errno.EACCES):
        file.map(p.PAGE_BYTES)


@pytest.mark.parametrize("fields", [{}, {"bits_per_pixel": 8}, {"bits_per_pixel": 1}, {"rotate": 1},
                                    {"bits_per_pixel": 4, "nonstd": model.BY_WORDS}])
def test_pan(fb, fields):
    fb.put(SIZE, (200, 300), **fields)
    data = fb.draw_noise()
    for x, y in (1, 0), (0, 1), (40, 180), (13, 77), (0, 0):
        fb.pan(x, y)
        assert (fb.var().xoffset, fb.var().yoffset) == (x, y)
        fb.ioctl(p.WAIT_FOR_VSYNC)
        fb.assert_shows(fb.picture(data))


def test_only_offsets_and_vmode_count_in_a_pan(fb):
    before = fb.put(SIZE, (160, 240))
    fb.ioctl(p.PAN, p.changed(p.Var.from_buffer_copy(b"\xee" * 160), xoffset=0, yoffset=9, vmode=0))
    assert bytes(fb.var()) == bytes(p.changed(before, yoffset=9))


def test_a_pan_out_of_range_or_out_of_step(fb):
    fb.put(SIZE, (200, 300), grayscale=fourcc("NV12"), yoffset=2)
    for pan in [(42, 0), (0, 182), (2**32 - 2, 0), (0, 2**32 - 2), (0, 300, p.YWRAP), (1, 0),
                (0, 1)]:
        with fails(errno.EINVAL):
            fb.pan(*pan)
    assert fb.var().yoffset == 2


@BOTH_WAYS
def test_wrap(fb, fields):
    fb.put(SIZE, (160, 150), **fields)
    memory = fb.map()
    for y in 149, 31, 30, 100:
        fb.pan(0, y, p.YWRAP)
        data = memory.noise(y)
        fb.ioctl(p.WAIT_FOR_VSYNC)
        assert (fb.var().yoffset, fb.var().vmode & p.YWRAP) == (y, p.YWRAP)
        fb.assert_shows(fb.picture(data))


@BOTH_WAYS
def test_drawing_in_the_hidden_buffer_shows_only_after_the_pan(fb, fields):
    fb.put(SIZE, (160, 240), **fields)
    memory = fb.map()
    memory.fill(0xffffffff, offset=memory.size // 2)
    fb.fsync()
    assert_picture(fb.vm.screen(), BLACK)
    fb.pan(0, 120)
    fb.ioctl(p.WAIT_FOR_VSYNC, bytes(4))
    fb.assert_shows(np.full((120, 160, 3), 255))


def test_a_palette_change_recolours_the_picture(fb):
    fb.put(SIZE, bits_per_pixel=8)
    data, palette = fb.draw_noise(), model.default_palette()
    assert np.array_equal(fb.palette(256), palette * 257)
    palette[100:200] = noise(300, 1).reshape(-1, 3)
    fb.set_palette(palette[100:200], start=100)
    assert np.array_equal(fb.palette(156, start=100), palette[100:] * 257)
    fb.ioctl(p.WAIT_FOR_VSYNC)
    fb.assert_shows(fb.picture(data, palette))
    fb.change()
    fb.assert_shows(fb.picture(data, palette))


def test_entries_beyond_the_palette_are_refused(fb):
    fb.put(SIZE, bits_per_pixel=8)
    for start, count in (255, 2), (256, 1), (2**32 - 1, 2):
        with fails(errno.EINVAL):
            fb.set_palette([(1, 2, 3)] * count, start)
    with fails(errno.EINVAL):
        fb.palette(1, 256)
    assert fb.palette(2, 255).tolist() == [[0xeeee] * 3, [0] * 3]   # as far as it goes
    assert np.array_equal(fb.palette(256), model.default_palette() * 257)


@pytest.mark.parametrize("fields, palette", [
    ({"bits_per_pixel": 4, "grayscale": 1}, model.grey(np.arange(16) * 17)),
    ({"bits_per_pixel": 8, "nonstd": model.STATIC}, model.default_palette())])
def test_static_palettes_are_read_only(fb, fields, palette):
    fb.put(SIZE, **fields)
    with fails(errno.EINVAL):
        fb.set_palette([(1, 2, 3)])
    assert np.array_equal(fb.palette(len(palette)), palette * 257)


def test_directcolor_starts_as_a_ramp(fb):
    fb.put(SIZE, nonstd=model.DIRECT)
    assert np.array_equal(fb.palette(256), model.grey(np.arange(256) * 257))


def test_truecolor_takes_a_palette_and_ignores_it(fb):
    fb.put(SIZE)
    data = fb.draw_noise()
    fb.set_palette([(255, 0, 0)] * 16)
    fb.ioctl(p.WAIT_FOR_VSYNC)
    fb.assert_shows(fb.picture(data))


@pytest.mark.parametrize("fields", [{}, {"bits_per_pixel": 8}, {"bits_per_pixel": 1,
                                                                "nonstd": model.MONO01}])
def test_blank(vm, fb, fields):
    fb.put(SIZE, **fields)
    memory = fb.map()
    data = memory.noise(0)
    for level in 1, 2, 3, 4:
        fb.ioctl(p.BLANK, level)
        assert_picture(vm.screen(), BLACK)
        assert memory.sum() == data.sum()
        data = memory.noise(level)
        fb.fsync()
        assert_picture(vm.screen(), BLACK)
        fb.ioctl(p.BLANK, 0)
        fb.assert_shows(fb.picture(data))
    with fails(errno.EINVAL):
        fb.ioctl(p.BLANK, 5)


def test_vsync_comes_once_for_each_refresh(vm):
    vm.check(["fbdev", "vsync_is_paced"])


def test_a_child_draws_through_its_inherited_mapping(vm, fb):
    fb.put(SIZE, **truecolor("b8g8r8"))
    vm.check(["fbdev", "child_fills_white"])
    vm.wait_screen(model.on_screen(np.full((120, 160, 3), 255), vm.screen().shape))


def test_writes_are_found_after_a_long_idle_time(fb):
    """The kernel stops scanning page tables that have been clean for a few dozen flushes."""
    fb.put((1280, 800), **truecolor("b8g8r8"))
    memory = fb.map()
    data = memory.noise(1)
    for offset in 0, memory.size // 2, memory.size - 3:
        for _ in range(70):
            fb.fsync()
        assert memory.peek(offset, 3) == bytes(data[offset:offset + 3])
        data[offset:offset + 3] ^= 0xff
        memory.poke(offset, data[offset:offset + 3])
        fb.fsync()
    fb.assert_shows(fb.picture(data))
