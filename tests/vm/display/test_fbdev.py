"""/dev/fbN: what FBIOPUT_VSCREENINFO grants and refuses, and how the result is described."""

import errno

import numpy as np
import pytest

import fbmodel as model
from fbmodel import fourcc, truecolor
from harness import Vm, assert_picture
from puppet import ACTIVATE_TEST, PUT_VAR, Puppet, changed, fails

SIZE = (160, 120)
CLASS = "/sys/class/graphics/fb0"
MODE = "/sys/fbdev/fb0/mode"


@pytest.fixture(scope="module", params=["VGA", "virtio-gpu-pci"])
def vm(request):
    with Vm(request.param, memory_mib=128) as machine:
        yield machine


@pytest.fixture
def fb(vm):
    vm.sh(f"echo 640x480 > {MODE}")
    return Puppet(vm).open_fb()


def fields_of(var):
    return [tuple(field)[:2] for field in (var.red, var.green, var.blue, var.transp)]


def test_after_boot_fbdev_describes_the_drivers_mode(vm):
    fb = Puppet(vm).open_fb()
    var, fix = fb.var(), fb.fix()
    assert (var.xres, var.yres, var.xres_virtual, var.yres_virtual) == (1280, 800, 1280, 800)
    assert (var.bits_per_pixel, fields_of(var)) == (32, [(16, 8), (8, 8), (0, 8), (0, 0)])
    assert (fix.type, fix.visual, fix.capabilities) == (model.TYPE_PACKED, model.VISUAL_TRUE, 1)
    assert (fix.line_length, fix.smem_len) == (5120, 5120 * 800)
    assert (fix.xpanstep, fix.ypanstep, fix.ywrapstep) == (1, 1, 1)
    assert vm.get("/proc/fb") == b"0 " + fix.id + b"\n"
    assert vm.sh("stat -c '%F %t %T' /dev/fb0") == "character special file 1d 0\n"


def test_timings_give_60_hz_and_millimetres_come_from_the_edid(vm, fb):
    var, edid = fb.put((1024, 768)), vm.get("/sys/fbdev/fb0/edid")
    clocks = ((var.left_margin + var.xres + var.right_margin + var.hsync_len) *
              (var.upper_margin + var.yres + var.lower_margin + var.vsync_len))
    assert 1e12 / var.pixclock / clocks == pytest.approx(60, abs=0.5)
    native = fb.put((1280, 800))
    assert (native.width, native.height) == pytest.approx((10 * edid[21], 10 * edid[22]), abs=10)


@pytest.mark.parametrize("size, rotate, millimetres", [
    ((1280, 800), 0, (325, 203)), ((480, 272), 0, (122, 69)), ((480, 272), 1, (122, 69)),
    ((1, 64), 0, (1, 16))])
def test_millimetres_follow_the_size_at_the_displays_density(fb, size, rotate, millimetres):
    var = fb.put(size, rotate=rotate)
    assert (var.width, var.height) == millimetres


def test_a_write_to_mode_resets_the_fbdev_format(vm, fb):
    for size in "800x600", "800x600":  # another mode, then the current one
        fb.put((800, 600), (800, 1200), grayscale=fourcc("NV12"), rotate=2, yoffset=8)
        vm.sh(f"echo {size} > {MODE}")
        var = fb.var()
        assert (var.xres, var.yres_virtual, var.bits_per_pixel) == (800, 600, 32)
        assert (var.grayscale, var.rotate, var.yoffset) == (0, 0, 0)


def test_class_graphics(vm, fb):
    fb.put(SIZE, (200, 300), bits_per_pixel=16, rotate=2, xoffset=3, yoffset=5)
    assert {name: vm.sh(f"cat {CLASS}/{name}") for name in vm.sh(f"ls {CLASS}").split()
            if name not in ("modes", "blank", "device", "subsystem")} == {
        "name": fb.fix().id.decode() + "\n", "bits_per_pixel": "16\n", "virtual_size": "200,300\n",
        "stride": "400\n", "pan": "3,5\n", "rotate": "2\n", "dev": "29:0\n",
        "uevent": "MAJOR=29\nMINOR=0\nDEVNAME=fb0\n"}
    assert "U:1280x800p-60\n" in vm.sh(f"cat {CLASS}/modes")
    assert vm.sh(f"realpath {CLASS}/device/subsystem") == "/sys/bus/platform\n"


def test_class_graphics_takes_writes(vm, fb):
    fb.put(SIZE)
    vm.sh(f"cd {CLASS}; echo 16 > bits_per_pixel; echo 200,300 > virtual_size; echo 3,5 > pan")
    vm.sh(f"echo 2 > {CLASS}/rotate")
    var = fb.var()
    assert (var.bits_per_pixel, var.xres_virtual, var.yres_virtual) == (16, 200, 300)
    assert (var.xoffset, var.yoffset, var.rotate) == (3, 5, 2)
    picture = fb.picture(fb.draw_noise())
    for name, text in [("pan", "0,999"), ("pan", "1"), ("rotate", "4"), ("bits_per_pixel", "x"),
                       ("virtual_size", "9,"), ("blank", "9")]:
        assert "Invalid argument" in vm.run(f"echo {text} > {CLASS}/{name}").errors
    vm.sh(f"echo 1 > {CLASS}/blank")
    assert_picture(vm.screen(), (0, 0, 0))
    vm.sh(f"echo 0 > {CLASS}/blank")
    fb.assert_shows(picture, 1)


def test_each_device_has_its_nodes(boot):
    vm = boot(["VGA", "virtio-gpu-pci"])
    assert vm.sh("cat /proc/fb") == "0 bochs\n1 virtio-gpu\n"
    assert vm.sh("ls /sys/class/graphics").split() == ["fb0", "fb1"]
    vm.put("/dev/fb1", b"\xff" * 4)
    assert vm.screen(1)[0, 0].all() and not vm.screen(0).any()


@pytest.mark.parametrize("depth, reported, layout", [
    (32, 32, "x8r8g8b8"), (24, 24, "r8g8b8"), (16, 16, "r5g6b5"), (15, 16, "x1r5g5b5")])
def test_defaults(fb, depth, reported, layout):
    wanted = fields_of(fb.put(SIZE, **truecolor(layout)))
    overlapping = {"red": (0, 8, 0), "green": (4, 8, 0), "blue": (8, 4, 0)}
    beyond = {"red": (30, 5, 0), "green": (5, 5, 0), "blue": (0, 5, 0)}
    overflowing = {**beyond, "red": (2**32 - 2, 4, 0)}
    for fields in {}, overlapping, beyond, overflowing:
        var = fb.put(SIZE, bits_per_pixel=depth, **fields)
        assert (var.bits_per_pixel, fields_of(var)) == (reported, wanted)
    for previous in {8, 16, 24, 32} - {depth}:
        fb.put(SIZE, bits_per_pixel=previous)
        assert fields_of(fb.change(bits_per_pixel=depth)) == wanted, f"after {previous} bits"


def test_a_depth_is_reported_in_whole_bytes(fb):
    var = fb.put(SIZE, **truecolor("r6g6b6"))
    assert (var.bits_per_pixel, fields_of(var)[:3]) == (24, [(12, 6), (6, 6), (0, 6)])


def test_a_fourcc_ignores_depth_and_fields(fb):
    var = fb.put(SIZE, grayscale=fourcc("NV12"), bits_per_pixel=77, red=(99, 99, 1))
    fix = fb.fix()
    assert (var.bits_per_pixel, fields_of(var)) == (12, [(0, 0)] * 4)
    assert (fix.line_length, fix.smem_len) == (160, 160 * 180)
    assert (fix.xpanstep, fix.ypanstep, fix.ywrapstep) == (2, 2, 2)


def test_a_small_virtual_size_is_raised(fb):
    var = fb.put((161, 121), (100, 1))
    assert (var.xres, var.yres, var.xres_virtual, var.yres_virtual) == (161, 121, 161, 121)


@pytest.mark.parametrize("size", [(1, 1), (7, 3), (8192, 16), (16, 8192)])
def test_extreme_sizes(fb, size):
    fb.put(size, bits_per_pixel=16)
    fb.assert_shows(fb.picture(fb.draw_noise()), 1)


def test_the_limit_of_the_virtual_size(fb):
    assert fb.put(SIZE, (8192, 8192), activate=ACTIVATE_TEST).yres_virtual == 8192
    with fails(errno.EINVAL):
        fb.put(SIZE, (8192, 8193), activate=ACTIVATE_TEST)


def test_only_the_visible_size_has_to_fit_the_card(vm, fb):
    fb.put(SIZE, (1024, 5000))
    fb.map().fill(0x123456, offset=4096 * 4880)
    fb.pan(864, 4880)
    vm.wait_screen((0x12, 0x34, 0x56))


def test_the_smallest_mode_that_holds_the_picture(boot):
    fb = Puppet(boot("ramfb")).open_fb()
    for size, screen in ((640, 480), (640, 480)), ((641, 481), (800, 600)):
        fb.put(size)
        fb.assert_shows(fb.picture(fb.draw_noise()))
        assert fb.vm.screen().shape[1::-1] == screen
    with fails(errno.EINVAL):
        fb.put((1921, 100))


REFUSED = [
    {"xres": 0}, {"yres": 0}, {"xres": 8193}, {"yres": 8193}, {"xres": 2**32 - 1},
    {"xres_virtual": 2**32 - 1, "yres_virtual": 2**32 - 1}, {"yres_virtual": 2**30},
    {"xres_virtual": 2**16, "yres_virtual": 2**16}, {"bits_per_pixel": 33},
    {"bits_per_pixel": 2**32 - 1}, {"grayscale": 1, "bits_per_pixel": 24}, {"grayscale": 1},
    {"grayscale": fourcc("MJPG")}, {"grayscale": 2},
    {"grayscale": fourcc("NV12"), "colorspace": 99}, {"rotate": 4}, {"rotate": 45},
    {"nonstd": model.PLANES, "bits_per_pixel": 9}, {"nonstd": model.HAM, "bits_per_pixel": 4},
    {"nonstd": model.PLANES | model.BY_WORDS, "bits_per_pixel": 4},
    {"nonstd": model.MONO01 | model.MONO10, "bits_per_pixel": 1},
    {"nonstd": model.MONO01, "bits_per_pixel": 16}, {"nonstd": 0x10000},
]


@pytest.mark.parametrize("depth", [32, 16])
def test_a_refused_put_changes_nothing(fb, depth):
    fb.put(SIZE, bits_per_pixel=depth)
    memory = fb.map()
    data = memory.noise(1)
    var, fix = fb.var(), fb.fix()
    too_much_memory = {"xres_virtual": 8192, "yres_virtual": 8192}
    for fields in *REFUSED, too_much_memory:
        print(fields)
        sent = changed(var, **{"bits_per_pixel": 32, **fields})
        request = changed(sent)
        with fails(errno.ENOMEM if fields is too_much_memory else errno.EINVAL):
            fb.ioctl(PUT_VAR, request)
        assert (bytes(request), bytes(fb.var())) == (bytes(sent), bytes(var))
    assert (bytes(fb.fix()), memory.sum()) == (bytes(fix), data.sum())
    fb.assert_shows(fb.picture(data), 1)


def test_activate_test_changes_nothing(fb):
    fb.put(SIZE)
    picture, before = fb.picture(fb.draw_noise()), bytes(fb.var())
    answer = fb.put((333, 222), bits_per_pixel=15, activate=ACTIVATE_TEST)
    assert (answer.xres_virtual, answer.bits_per_pixel, answer.green[1]) == (333, 16, 5)
    assert bytes(fb.var()) == before
    fb.assert_shows(picture)


@pytest.mark.parametrize("depth", [32, 16, 4])
def test_keeping_format_and_size_keeps_the_picture(fb, depth):
    fb.put(SIZE, bits_per_pixel=depth)
    data = fb.draw_noise()
    for fields in {}, {"pixclock": 1}, {"activate": 128}, {"rotate": 1}, {"rotate": 0}:
        fb.change(**fields)
        fb.assert_shows(fb.picture(data), 1)


def test_a_new_buffer_is_zeroed(vm, fb):
    for fields in [{}, {"bits_per_pixel": 16}, {}, {"bits_per_pixel": 4}, {"virtual": (160, 999)},
                   {}]:
        fb.put(SIZE, **fields)
        memory = fb.map()
        assert memory.sum() == 0
        assert_picture(vm.screen(), (0, 0, 0))
        memory.noise(1)
        fb.fsync()


def test_a_mapping_stays_valid_across_puts(fb):
    fb.put((320, 240))
    memory = fb.map()
    for seed, (size, fields) in enumerate([
            ((320, 240), {"rotate": 2}), ((320, 240), {}), ((200, 100), {"bits_per_pixel": 16}),
            ((400, 300), {"grayscale": fourcc("YUYV")}), ((240, 320), {})]):
        var = fb.put(size, **fields)
        data = memory.noise(seed)
        fb.fsync()
        fb.assert_shows(fb.picture(data), model.tolerance(var))
        assert fb.read(64, 4096) == bytes(data[4096:4160])


def test_a_format_that_the_driver_has_is_not_copied(fb):
    root, device = fb.puppet.open("/sys/fbdev/fb0").map(), fb.map()
    device.poke(8, b"same")
    assert root.peek(8, 4) == b"same"


def test_a_mapping_of_the_root_file_refuses_only_another_driver_mode(fb):
    root = fb.puppet.open("/sys/fbdev/fb0").map()
    with fails(errno.EBUSY):
        fb.put((800, 600))
    fb.put((640, 480), grayscale=fourcc("RGB3"))
    fb.write(b"\1\2\3")
    assert root.peek(0, 3) == b"\3\2\1"
    root.unmap()
    fb.put((800, 600))


def test_text_and_planar_modes_are_described(boot):
    vm = boot("VGA")
    fb, lines = Puppet(vm).open_fb(), vm.sh("cat /sys/fbdev/fb0/modes").splitlines()
    for word, kind in (" 80x25", model.TYPE_TEXT), ("PLANE", model.TYPE_PLANES):
        index = next(i for i, line in enumerate(lines) if word in line)
        vm.sh(f"echo {index} > {MODE}")
        assert fb.fix().type == kind
    fb.assert_shows(fb.picture(fb.draw_noise()), 3)  # plain VGA has 6 bits for each component
    fb.put(SIZE)
    assert np.array_equal(fb.picture(fb.draw_noise()), vm.screen())
