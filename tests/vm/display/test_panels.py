"""Panels: the bugs that docs/panels.md says they catch, every driver, and `fbctl panel`."""

import errno
import random
import re
import signal

import numpy as np
import pytest

import aicfb
import fbmodel
from evdev import axis, open_events, play
from gauley.options import panels
from harness import ROOT, Vm, assert_picture, pictures_match
from puppet import WAIT_FOR_VSYNC, File, Puppet, fails, stats

RED, BLUE = (255, 0, 0), (0, 0, 255)
END_OF_WRITING = aicfb.words(2 | 4, 0)
NAMED = dict(re.findall(r"(?m)^(\S+) .*\n +(.*)", panels.listing()))


@pytest.fixture(scope="module")
def vm():
    with Vm(cmdline="touchscreen") as machine:
        yield machine


def square(side=39, x=20, y=10):
    picture = np.full((120, 160, 3), BLUE, np.uint8)
    picture[y:y + side, x:x + side] = RED
    return picture


def careless(vm, bug, keys):
    """Return the exit status. Without keys there is no panel, and every ioctl succeeds."""
    vm.sh("fbctl mode 160x120" + f" && fbctl panel 160x120,{keys}" * bool(keys))
    if not re.search("touch|protocol|pressure|axes", keys):
        return vm.run(["careless", bug]).status
    program = vm.start(["careless", bug, "swapped" if "axes" in keys else "touch"])
    assert program.readline() == "ready"
    play(vm, "touch 0 20 10", "lift 0")
    return program.wait().status


@pytest.mark.parametrize("bug, lenient, strict, status", [
    ("pitch", "pitch=unpadded", "pitch=1024", 0),
    ("buffers", "buffers=2", "buffers=1", 128 + signal.SIGSEGV),
    ("put", "", "put=ignore", 0),
    ("refuse", "put=ignore", "put=refuse", 1),
    ("refresh", "refresh=auto", "refresh=manual", 0),
    ("format", "format=xrgb8888", "format=xbgr8888", 0),
    ("mm", "mm=41x30", "mm=20x15", 0),
    ("touch", "touch=on", "touch=4096x4096", 0),
    ("pan", "pan=on", "pan=off", 1),
    ("wrap", "buffers=2", "buffers=2,pan=y", 1),
    ("vsync", "vsync=on", "vsync=off", 1),
    ("blank", "blank=on", "blank=off", 1),
    ("timings", "timings=on", "timings=off", 1),
    ("id", "id=mxsfb", "id=lcdfb", 1),
    ("smaller", "put=ignore", "put=drm", 0),
    ("virtual", "virtual=160x120", "virtual=512x272", 0),
    ("memory", "pitch=unpadded", "memory=1048576", 0),
    ("zero-mm", "mm=41x30", "mm=0x0", 0),
    ("alpha", "format=argb8888", "format=argb8888,alpha=on", 0),
    ("epaper", "refresh=manual", "refresh=epaper", 0),
    ("multi", "protocol=a", "protocol=single", 0),
    ("slots", "protocol=b", "protocol=a", 0),
    ("pressure", "pressure=on", "pressure=off", 0),
    ("axes", "touch=on", "axes=swap+flipy", 0),
    ("range", "touch=4096x4096", "touch=200-3900x300-3800", 0)])
def test_each_key_catches_its_bug(vm, bug, lenient, strict, status):
    assert f"| `{strict}` |" in (ROOT / "docs/panels.md").read_text()
    assert careless(vm, bug, lenient) == 0
    # Displays differ in how they widen 5 bits to 8. Without a panel, the card gives the density.
    vm.wait_screen(square(10 * 160 // Puppet(vm).open_fb().var().width), tolerance=7)

    right = square(80 if bug == "mm" else 39)
    assert careless(vm, "none", strict) == 0
    assert_picture(vm.screen(), right)
    assert careless(vm, bug, strict) == status
    for _ in range(0 if bug == "vsync" else 3):
        Puppet(vm).open_fb().ioctl(WAIT_FOR_VSYNC)
    assert not pictures_match(vm.screen(), right, tolerance=7)


@pytest.mark.parametrize("way", ["fsync", "msync", "dma-buf fsync", "dma-buf sync"])
def test_each_kind_of_sync_shows_what_a_manual_refresh_held_back(vm, way):
    """Without a panel, the next refresh would hide a sync that did nothing."""
    vm.sh("fbctl mode 0 && fbctl panel 160x120,refresh=manual")
    fb = Puppet(vm).open_fb()
    exported = File(fb.puppet, aicfb.ask(fb, aicfb.TO_DMABUF, 2)[0])
    memory = fb.map()
    data = memory.noise(1)
    fb.ioctl(WAIT_FOR_VSYNC)
    assert not vm.screen().any()
    {"fsync": fb.fsync, "msync": memory.sync, "dma-buf fsync": exported.fsync,
     "dma-buf sync": lambda: exported.ioctl(aicfb.BUFFER_SYNC, END_OF_WRITING)}[way]()
    fb.assert_shows(fb.picture(data))


def try_panel(vm, number, display, head=0):
    """Use a rotated panel of an odd size, with padding, two buffers and a manual refresh."""
    def shown():
        told = vm.sh(f"cat /sys/fbdev/fb{number}/stats")
        x, y, width, height = (int(re.search(rf"screen_{name} +(\d+)", told)[1])
                               for name in ("x", "y", "width", "height"))
        return vm.screen(display, head)[y:y + height, x:x + width]

    vm.sh(f"fbctl -d {number} panel 203x131,format=bgr888,pitch=700,buffers=2,put=refuse,"
          "refresh=manual,mm=40x30,touch=on --rotate 1")
    fb = Puppet(vm).open_fb(number)
    var, fix = fb.var(), fb.fix()
    assert (var.xres_virtual, var.yres_virtual, var.width, fix.line_length) == (203, 262, 40, 700)
    with fails(errno.EINVAL):
        fb.change(xres=200)
    memory = fb.map()
    data = memory.noise(1)
    assert not shown().any()
    for yoffset in 131, 0:
        fb.pan(0, yoffset)
        assert_picture(shown(), fb.picture(data))
    memory.unmap()
    assert vm.sh("cat /sys/kernel/input/touchscreen") == f"on {number} 131 203\n"


def test_a_panel_works_on_every_card_and_display(boot):
    cards = ["VGA", "bochs-display", "virtio-gpu-pci", "ramfb"]
    vm = boot(cards)
    for number in range(len(cards)):
        try_panel(vm, number, number)


@pytest.mark.parametrize("device, options", [
    ("isa-vga", {}), ("VGA", dict(boot="bios", cmdline="nomodeset"))])
def test_a_panel_works_on_a_card_that_must_be_alone(boot, device, options):
    try_panel(boot(device, **options), 0, 0)


@pytest.mark.parametrize("name", NAMED)
def test_a_named_panel_is_in_the_manual_and_shows_its_pixels(vm, name):
    spec = NAMED[name]
    assert f"`{name}`" in (ROOT / "docs/panels.md").read_text()
    vm.sh(f"fbctl panel {name}")
    fb = Puppet(vm).open_fb()
    assert spec.startswith(f"{fb.var().xres}x{fb.var().yres},format={vm.sh('fbctl format')[:-1]}")
    vm.sh(f"fbctl panel {name},alpha=off,refresh=auto")
    fb.assert_shows(fb.picture(fb.draw_noise()), fbmodel.tolerance(fb.var()))
    assert ("touch=" in spec) == ("Gauley touchscreen" in vm.sh("cat /proc/bus/input/devices"))


def test_a_panel_is_parsed_as_people_type_it(vm):
    vm.check(["fbctl", "panel", "\ufeff RPI_7inch , Format = RGB-565,,MM=95 × 54 ,"
              "TOUCH=1024*512, pitch=2048\r\n"])
    fb = Puppet(vm).open_fb()
    assert (fb.var().xres, fb.var().height, fb.fix().line_length) == (800, 54, 2048)
    assert axis(open_events(vm, 0), 1)[2] == 511


@pytest.mark.parametrize("spec, advice", [
    ("480x272,pitch=1919", "at least 1920"), ("480x272,colour=red", "use format, pitch"),
    ("pi", "fbctl panels"), ("", "480x272"), ("4096x4096,buffers=5", "256 MiB"),
    ("480x272,buffers=0", "buffers=2"), ("480x272,touch=1x1", "4096x4096"),
    ("480x272,touch=9-9x0-9", "200-3900"), ("480x272,axes=swap+", "flipx"),
    ("480x272,virtual=479x272", "larger"), ("480x272,virtual=512x272,pitch=1920", "at least 2048"),
    ("480x272,memory=1000", "at least 522240"), ("480x272,id=sixteen-letters!", "15"),
    ("480x272,mm=0x54", "0x0"), ("480x272,pan=x", "pan=y"),
    ("480x272,format=nv12,refresh=epaper", "grey8")])
def test_a_bad_panel_gets_one_line_of_advice(vm, spec, advice):
    result = vm.run(["fbctl", "panel", spec])
    assert (result.status, result.errors.count("\n")) == (2, 1) and advice in result.errors


def test_random_panels_are_set_or_refused_whole(vm):
    chance = random.Random(1)
    values = dict(format="rgb565 nv12 mono10 yuyv planar4 pal8 argb8888", pitch="1024 1027 7 0",
                  buffers="1 2 3 4294967297", put="ignore refuse drm", refresh="auto manual epaper",
                  mm="95x54 65535x1 65536x1", touch="on off 2x2 65536x65536 5-65535x0-1",
                  pan="on off y xy", virtual="101x400 2147483647x2147483647", alpha="on",
                  memory="1 500000", protocol="a single", axes="swap flipx+flipy")
    fb, statuses = Puppet(vm).open_fb(), []
    for _ in range(120):
        spec = ",".join([chance.choice(["64x64", "101x77", "1x1", "ssd1306", "ili9341"]), *(
            f"{key}={chance.choice(values[key].split())}"
            for key in chance.choices(list(values), k=chance.randrange(4)))])
        if chance.random() < 0.3:
            at = chance.randrange(len(spec))
            spec = spec[:at] + chance.choice([*",=x×-@9\n%", ""]) + spec[at + chance.randrange(2):]
        before = bytes(fb.var()), bytes(fb.fix())
        result = vm.run(["fbctl", "panel", "--", spec])
        statuses.append(result.status)
        if result.status:
            assert result.status in (1, 2) and result.errors.count("\n") == 1, (spec, result)
            assert (bytes(fb.var()), bytes(fb.fix())) == before, spec
        else:
            var, fix = fb.var(), fb.fix()
            assert stats(vm)["panel"] == "1", spec
            assert var.xres_virtual == var.xres or "virtual" in spec, spec
            assert fix.smem_len >= fix.line_length * var.yres_virtual, spec
    assert statuses.count(0) > 30 and statuses.count(2) > 30
