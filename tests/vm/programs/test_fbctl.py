"""fbctl and the demos."""

import io
import re
import signal

import numpy as np
import pytest
from PIL import Image

import fbmodel as model
from harness import ROOT, Vm, assert_picture, wait_until
from puppet import Puppet, noise
from target import BUILD_ROOT

NAMES = re.findall(r"(?m)^[^\s:]+(?= |$)", (BUILD_ROOT / "guest/formats.txt").read_text())
SMALL = noise(30 * 41 * 3, seed=1).reshape(30, 41, 3)
SMOOTH = np.dstack(np.broadcast_arrays(np.arange(96) * 2 + 30, np.arange(64)[:, None] * 3 + 30,
                                       128)).astype(np.uint8)
LUMA = [0.299, 0.587, 0.114]


def encode(picture, format, **options):
    file = io.BytesIO()
    Image.fromarray(picture).save(file, format, **options)
    return file.getvalue()


def decode(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"))


def blocks(picture, side):
    """The mean colour of each square."""
    return picture.reshape(len(picture) // side, side, -1, side, 3).mean(axis=(1, 3))


FILES = {
    "/small.png": encode(SMALL, "PNG"), "/small.bmp": encode(SMALL, "BMP"),
    "/small.ppm": encode(SMALL, "PPM"), "/a näme.dat": encode(SMALL, "PNG"),
    "/text.ppm": "P3\r\n# a comment\r\n41 30\r\n255\r\n" + " ".join(map(str, SMALL.flat)),
    "/deep.ppm": b"P6 41 30 1020\n" + (SMALL.astype(int) * 4).astype(">u2").tobytes(),
    "/smooth.png": encode(SMOOTH, "PNG"), "/smooth.jpg": encode(SMOOTH, "JPEG", quality=95),
    "/glass.png": encode(np.full((64, 96, 4), (200, 100, 50, 51), np.uint8), "PNG"),
    "/large.png": encode(noise(120 * 288 * 3, seed=2).reshape(120, 288, 3), "PNG"),
    "/short.png": encode(SMALL, "PNG")[:999], "/short.ppm": encode(SMALL, "PPM")[:999],
    "/short.bmp": encode(SMALL, "BMP")[:999], "/huge.ppm": "P6 99999999999 1 255\n", "/empty": "",
}


@pytest.fixture(scope="module")
def vm():
    with Vm(["VGA", "virtio-gpu-pci"], files=FILES) as machine:
        yield machine


def grab(vm):
    return decode(vm.check("fbctl grab -").stdout)


def test_help_names_every_command(vm):
    text = vm.sh("fbctl --help")
    for command in "modes mode info formats aliases format card show grab".split():
        assert f"\n  {command} " in text
    assert vm.run("fbctl") == (2, b"", text.encode())


def test_modes_mode_and_info(vm):
    vm.sh("fbctl mode 800X600-16")
    index = int(vm.get("/sys/fbdev/fb0/mode"))
    lines = vm.sh("cat /sys/fbdev/fb0/modes").splitlines()
    assert vm.sh("fbctl mode") == lines[index] + "\n"
    assert vm.sh("fbctl modes").splitlines() == [" *"[i == index] + " " + line
                                                 for i, line in enumerate(lines)]
    info = vm.sh("fbctl info")
    assert "960000 bytes" in info and "800x600 RGB565" in info and "rgb565, 16 bpp" in info
    assert "1280x800 BGRA32, row-major, offset 0, stride 4, pitch 5120" in vm.sh("fbctl info 0")


def test_info_gives_millimetres_only_if_they_are_known(boot):
    vm = boot(["VGA", "virtio-gpu-pci,edid=off"])
    assert re.search(r"device    fb0, bochs, \d{3}x\d{3} mm\n", vm.sh("fbctl info"))
    assert "device    fb1, virtio-gpu\n" in vm.sh("fbctl -d 1 info")


def test_the_options_of_format(vm):
    vm.sh("fbctl format NV12 --size 100X60 --virtual=200x70 --rotate 3 --colorspace BT709")
    fb = Puppet(vm).open_fb()
    var = fb.var()
    assert (var.xres, var.yres, var.xres_virtual, var.yres_virtual) == (100, 60, 200, 70)
    assert (var.grayscale, var.rotate, var.colorspace) == (model.fourcc("NV12"), 3, 3)
    vm.sh("fbctl format pal8 --virtual 100x20000")
    assert fb.var().yres_virtual == 20000
    vm.sh("fbctl format mono01")
    assert (fb.var().xres_virtual, fb.var().rotate, fb.fix().visual) == (100, 0, 0)


@pytest.mark.parametrize("option", ["fbctl -d 1", "fbctl --device fb1",
                                    "FRAMEBUFFER=/dev/fb1 fbctl"])
def test_the_device_option(vm, option):
    before = vm.screen(0)
    vm.sh(f"{option} mode 0 && {option} format rgb888 --size 41x30 && {option} show /small.png")
    assert_picture(vm.screen(1), SMALL)
    assert_picture(vm.screen(0), before)


@pytest.mark.parametrize("arguments, complaint", [
    ("dance", "unknown command"), ("card now", "wrong arguments"), ("show", "wrong arguments"),
    ("card --rotate 1", "wrong arguments"), ("mode 9999", "fbctl modes"), ("mode ''", "no mode"),
    ("info 9999", "no mode 9999"), ("info x", "no mode number"), ("format rgb999", "fbctl formats"),
    ("format pal8 --size 9", "no size"), ("format pal8 --size 9000x9", "smaller size"),
    ("format pal8 --size 8192x8192", "smaller size"), ("format pal8 --size 64x48-32", "8 bits"),
    ("format pal8 --rotate -1", "no rotation"), ("format rgb32", "v4l2-rgb32"),
    ("format pal8 --rotate 45", "no rotation"), ("format nv12 --colorspace x", "colour space"),
    ("-d 7 card", "/dev/fb7"), ("-d x card", "no display"), ("show /none", "No such file"),
    ("show /tmp", "Is a directory"), ("show /empty", "cannot read"), ("show /bin/sh", "PNG, JPEG"),
    ("show /short.png", "cannot read"), ("show /short.ppm", "cut short"),
    ("show /short.bmp", "cut short"), ("show /huge.ppm", "above 16384"),
    ("grab /none/x.png", "No such file")])
def test_a_mistake_gets_one_line_and_changes_nothing(vm, arguments, complaint):
    vm.sh("fbctl format xrgb8888 --size 96x64; fbctl show /smooth.png")
    result = vm.run(f"fbctl {arguments}")
    assert result.status in (1, 2) and result.errors.count("\n") == 1
    assert complaint in result.errors
    assert_picture(vm.screen(), SMOOTH)


@pytest.mark.parametrize("source", ["/small.png", "/small.bmp", "/small.ppm", "/text.ppm",
                                    "/deep.ppm", "'/a näme.dat'", "- < /small.png"])
def test_show_centres_a_picture_on_black(vm, source):
    vm.sh(f"fbctl format xrgb8888 --size 96x64; fbctl card; fbctl show {source}")
    assert_picture(vm.screen(), model.on_screen(SMALL, (64, 96, 3)))


def test_show_takes_jpeg_and_alpha_and_shrinks(vm):
    vm.sh("fbctl format xrgb8888 --size 96x64; fbctl show /smooth.jpg")
    assert_picture(vm.screen(), decode(FILES["/smooth.jpg"]), 3)
    vm.sh("fbctl show /glass.png")
    assert_picture(vm.screen(), (40, 20, 10))
    vm.sh("fbctl show /large.png")
    third = blocks(decode(FILES["/large.png"]), 3)
    assert_picture(vm.screen(), model.on_screen(third, (64, 96, 3)))


@pytest.mark.parametrize("name", NAMES)
def test_show_and_grab_in_every_format(vm, name):
    """Averaged over small squares, the picture is right however few colours the format has."""
    assert vm.sh(f"fbctl format {name} --size 96x64 && fbctl show /smooth.png && fbctl format"
                 ) == name + "\n"
    screen = vm.screen()
    assert_picture(grab(vm), screen)
    seen, wanted = blocks(screen, 16), blocks(SMOOTH, 16)
    if re.search("grey|mono|y16|planar1", name):
        assert np.abs(seen - (wanted @ LUMA)[..., None]).max() < 6
    elif not re.fullmatch(r"(pal|static|planar|ilbm|iplan)[2-7](-rev)?", name):  # cannot mix these
        assert np.abs(seen - wanted).max() < (12 if name == "ham6" else 6)  # 16 levels, undithered


def test_show_and_grab_follow_the_palette_and_the_pan(vm):
    vm.sh("fbctl format pal2 --size 96x64 --virtual 120x80")
    fb = Puppet(vm).open_fb()
    fb.set_palette([(0, 0, 128), (255, 0, 128), (0, 255, 128), (255, 255, 128)])
    fb.pan(8, 70, vmode=256)
    vm.sh("fbctl show /smooth.png; fbctl grab /tmp/grab.png")
    assert np.abs(blocks(vm.screen(), 16) - blocks(SMOOTH, 16)).max() < 6
    assert_picture(decode(vm.get("/tmp/grab.png")), vm.screen())


def assert_card(screen):
    """The outermost pixels are white, and the colour bars are in their order."""
    height, width = screen.shape[:2]
    assert min(edge.min() for edge in (screen[0], screen[-1], screen[:, 0], screen[:, -1])) > 240
    assert screen[2, 2:-2].max() < 16
    cell = min(width, height) // 16
    for index, bar in enumerate(["111", "110", "011", "010", "101", "100", "001", "000"]):
        x, y = width // 2 + int((index - 3.5) * 1.75 * cell), height // 2 - 2 * cell
        assert "".join("01"[int(level > 150)] for level in screen[y, x]) == bar


@pytest.mark.parametrize("name, size", [("xrgb8888", "1280x800"), ("rgb565", "201x333"),
                                        ("pal8", "320x200"), ("nv24", "320x240")])
def test_card(vm, name, size):
    vm.sh(f"fbctl -d 1 format {name} --size {size}; fbctl -d 1 card")
    assert_card(vm.screen(1))


def test_card_at_the_smallest_sizes(vm):
    for size in "1x1", "3x17", "40x2":
        vm.sh(f"fbctl format mono10 --size {size} && fbctl card")
        assert grab(vm)[0].all()


@pytest.mark.parametrize("cells", ["80x25", "80x50"])
def test_text_modes(vm, cells):
    index = re.search(rf"(\d+)\D+{cells}-", vm.sh("fbctl modes"))[1]
    assert vm.sh(f"fbctl mode {index}; fbctl card; fbctl format") == "text\n"
    assert f"{cells} text".encode() in vm.get("/sys/fbdev/fb0")[::2]
    picture = grab(vm)
    assert len(np.unique(picture.reshape(-1, 3), axis=0)) >= 8
    # The card draws a ninth column in each cell, and has 6 bits for each component.
    vm.wait_screen(lambda screen: screen.shape == (400, 720, 3) and
                   np.abs(screen[:, np.arange(720) % 9 < 8].astype(int) - picture).max() <= 3)
    vm.sh("fbctl format rgb565")
    assert vm.screen().shape == (800, 1280, 3)


def test_the_manual_has_every_format():
    manual = (ROOT / "docs/formats.md").read_text()
    assert len(set(NAMES)) == len(NAMES)
    for name in NAMES:
        numbered = re.sub(r"^(planar|ilbm|iplan)\d$", r"\1N", name.removeprefix("v4l2-"))
        assert f"`{numbered}`" in manual


def test_demo_pan_alternates_between_two_buffers(vm):
    vm.sh("fbctl format rgb565 --size 320x200")
    fb, screens = Puppet(vm).open_fb(), []
    for frames, yoffset in (1, 200), (2, 0):
        vm.sh(f"demo-pan {frames}")
        assert (fb.var().yres_virtual, fb.var().yoffset) == (400, yoffset)
        screens.append(vm.screen())
    assert not np.array_equal(*screens)
    fb.pan(0, 200)
    vm.wait_screen(screens[0])


def test_demo_layers_moves_and_tidies_up_after_ctrl_c(vm):
    vm.sh("fbctl format rgb565 --size 320x200")
    demo = vm.start(["demo-layers"])
    first = vm.wait_screen(lambda screen: screen[100].all())
    wait_until(lambda: not np.array_equal(vm.screen()[100], first[100]), "the picture to move")
    assert demo.kill(signal.SIGINT).status == 0
    assert vm.sh("fbctl format") == "rgb565\n"
    assert_picture(vm.screen(), (0, 0, 0))


def test_the_demos_run_in_16_mib_and_the_manuals_pictures_are_current(boot):
    vm = boot(memory_mib=16, test_programs=False)
    vm.sh("fbctl card")
    assert_picture(vm.screen(), decode((ROOT / "docs/images/card.png").read_bytes()))
    assert_picture(grab(vm), vm.screen())
    vm.sh("demo-pan 2; fbctl mode 0; demo-layers 1")
    assert_picture(vm.screen(), decode((ROOT / "docs/images/layers.png").read_bytes()), 4)
