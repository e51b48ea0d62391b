"""--panel, --display and --virtual, `gauley panels`, and panels in a sweep."""

import random
import socket
import struct

import pytest

import host
from gauley import BadOption
from gauley.options import panels, values
from harness import TIMEOUT_S, assert_picture, wait_until
from host import GAULEY
from launching import (LISTENER, PAINT, PAINTED, TOUCH_PANEL, assert_one_line, gauley, picture,
                       start)
from target import BUILD

pytestmark = pytest.mark.usefixtures("folder")

CARELESS = str(BUILD / "guest/tests/careless")


@pytest.mark.parametrize("options, shape", [
    ("--panel 157x120", (120, 157)), ("--panel 157x120 --rotate ccw --device ramfb", (157, 120)),
    ("--panel 320x200,format=pal8", (200, 320)), ("--panel SSD1306 --clock virtual", (64, 128))])
def test_a_picture_is_just_the_panel(options, shape):
    host.check(GAULEY, "run", *options.split(), "--screenshot", "a.png", "sh", "-c",
               r"tr '\0' '\377' </dev/zero >/dev/fb0; true")
    screen = picture("a.png")
    assert screen.shape[:2] == shape and screen.any() and (screen == screen[0, 0]).all()


def test_the_picture_does_not_flush_a_manual_panel():
    host.check(GAULEY, "run", "--panel", "160x120,refresh=manual", "--record", "a.gif",
               "--screenshot", "a.png", CARELESS, "refresh")
    assert not picture("a.png").any()


@pytest.mark.parametrize("number", [1, 2, 3])
def test_display_aims_at_a_head_or_a_card_in_the_order_of_the_kernel(number):
    host.check(GAULEY, "run", "--device", "ramfb", "--device", "virtio-gpu-pci,max_outputs=2",
               "--device", "VGA", "--display", str(number), "--panel", "160x120", "--settle",
               "--screenshot", "a.png", "sh", "-c",
               PAINT.replace("fb0", f"fb{number}") + "; sleep 99")
    assert_picture(picture("a.png"), PAINTED)


def test_otherwise_the_picture_is_of_the_first_device_named():
    host.check(GAULEY, "run", "--device", "ramfb", "--device", "VGA", "--screenshot", "a.png", "sh",
               "-c", "fbctl -d 1 format xrgb8888 --size 160x120; " + PAINT.replace("fb0", "fb1"))
    assert_picture(picture("a.png")[180:300, 240:400], PAINTED)     # centred in 640x480


def test_a_device_with_no_screen_is_no_display():
    host.check(GAULEY, "run", "--device", "ramfb", "--device", "virtio-keyboard-pci", "--panel",
               "160x120", "--screenshot", "a.png", "sh", "-c", PAINT)
    assert_picture(picture("a.png"), PAINTED)


def test_virtual():
    assert host.check(GAULEY, "run", "--mode", "160x120", "--virtual", "200×240", "cat",
                      "/sys/class/graphics/fb0/virtual_size") == "200,240\n"


def test_the_list_of_panels_is_that_of_the_guest():
    assert host.check(GAULEY, "panels") == host.check(GAULEY, "run", "fbctl", "panels")


def test_the_launcher_reads_a_panel_as_the_guest_does(vm):
    def outcome(spec):
        return vm.run(["sh", "-c", 'fbctl panel -- "$0" && fbctl info && '
                       'cat /sys/kernel/input/touchscreen', spec])

    chance = random.Random(2)
    settings = ("format=RGB-565 format=mono10 format=grey pitch=1024 pitch=100 pitch=unpadded "
                "buffers=2 buffers=0 buffers=99999 put=REFUSE put=no refresh=manual mm=95×54 "
                "mm=0x1 touch touch=yes touch=off touch=1x1 touch=512*512 colour=red pitch").split()
    taken = 0
    for _ in range(40):
        spec = " , ".join([chance.choice(["101X77", "ILI9341", "efi_macbook", "ssd1306", "pi"]),
                           *chance.sample(settings, chance.randrange(3))])
        try:
            ours = panels.read(spec).spec
        except BadOption:
            assert outcome(spec).status == 2, spec
        else:
            taken += 1
            assert outcome(spec) == outcome(ours) and outcome(ours).status == 0, spec
    assert 10 < taken < 30
    for spec, plain in [("64x48@60", "64x48"), ("64x48-16,format=grey8", "64x48,format=grey8"),
                        *((f"64X48M-{depth}@60", f"64x48,format={name}")
                          for depth, name in values.DEPTHS.items())]:
        assert outcome(spec) == outcome(panels.read(spec).spec) == outcome(plain), spec
    assert outcome("64x48-17").status == outcome("0x48").status == 2


def test_the_mouse_of_a_viewer_is_a_finger(capfd):
    with start(LISTENER, 0, panel=TOUCH_PANEL, vnc=True, settle=True) as ui:
        port = int(capfd.readouterr().err.rpartition(":")[2])
        with socket.create_connection(("127.0.0.1", port), TIMEOUT_S) as vnc, \
                vnc.makefile("rb") as replies:
            for expected, answer in (12, b"RFB 003.008\n"), (2, b"\1"), (4, b"\1"):
                replies.read(expected)
                vnc.sendall(answer)
            vnc.sendall(struct.pack(">BxHii", 2, 2, 0, -257) + struct.pack(">BBHH", 5, 1, 100, 50))
            wait_until(lambda: b"1 330 1\n3 0 100\n3 1 50\n" in ui.stdout, "the touch")


def progress(result):
    return [line.split("] ")[1] for line in result.stderr.decode().splitlines() if "] " in line]


def test_a_sweep_of_panels_with_input():
    result = gauley("sweep", "--panel", TOUCH_PANEL, "--panel", "ili9341", "--clock", "virtual",
                    "--tap", "100,100", "demo-touch")
    assert (result.returncode, progress(result)) == (0, [f"{TOUCH_PANEL}: running",
                                                         "ili9341: running"])


def test_the_padded_panel_of_a_plain_sweep_does_not_count():
    result = gauley("sweep", "--root", "none", "sh", "-c",
                    r"! grep 1536 /sys/class/graphics/fb0/stride || ! printf "
                    r"'\033]0;title\007\033[1;31mbad\033[0m\tpitch\033(B\r\n\033[?25h'",
                    timeout=host.BUILD_TIMEOUT_S)
    assert (result.returncode, result.stdout) == (0, b"24 of 25 panels passed; see sweep.png\n")
    assert progress(result)[-1] == "320x240,pitch=1536: exit 1 (bad pitch)"


def test_a_sweep_notes_a_switch_of_format():
    result = gauley("sweep", "--format", "rgb565,grey8", "--mode", "64x64", "fbctl", "format",
                    "rgb565")
    assert (result.returncode, progress(result)) == (
        0, ["rgb565 64x64: exit 0", "grey8 64x64: exit 0, switched format"])


@pytest.mark.parametrize("arguments, words", [
    ("run --panel 480x272,pitch=1919", ["at least 1920"]),
    ("run --panel 480x272,colour=red", ["colour", "format, pitch"]),
    ("run --panel pi", ["gauley panels"]),
    ("run --panel 480x272-17", ["depth"]),
    ("run --panel 4096x4096,buffers=5", ["256 MiB"]),
    ("run --panel 480x272,format=rgb556", ["rgb556", "rgb565"]),
    ("run --panel ssd1306 --mode 64x64", ["--mode"]),
    ("run --panel ssd1306 --format rgb565", ["--format"]),
    ("sweep --panel ssd1306 --format rgb565 true", ["--format"]),
    ("sweep --panel ili9341 --panel ssd1306 --tap 1,1 true", ["touch=on"]),
    ("run --virtual 64x128", ["--mode"]),
    ("run --virtual 64x128 --mode 65x64", ["larger"]),
    ("run --display 1", ["/dev/fb1", "--device"]),
])
def test_a_mistake_gets_one_line_before_a_machine_starts(arguments, words):
    assert_one_line(gauley(*arguments.split(), PATH="/nowhere"), 2, *words)
