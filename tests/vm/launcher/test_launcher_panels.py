"""--panel, --display and --virtual, `gauley panels`, and panels in a sweep."""

import errno
import itertools
import socket
import struct
from pathlib import Path

import pytest

import host
from acting import on_both_clocks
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


@pytest.mark.parametrize("command, shows", [
    ("fbctl card", True), ("printf hello >/dev/fb0", False)])
def test_epaper_settles_on_what_has_been_updated(command, shows):
    host.check(GAULEY, "run", "--panel", "160x120,refresh=epaper,id=mxc_epdc_fb", "--settle",
               "--timeout", str(TIMEOUT_S), "--screenshot", "a.png", "sh", "-c",
               f"{command}; sleep 999")
    assert picture("a.png").any() == shows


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


@pytest.mark.parametrize("typed, spec", [
    ("\ufeff 101X77 , Format = RGB-565,,MM=95×54, touch\r\n",
     "101x77,format=rgb565,mm=95x54,touch=on"),
    ("64x48-16,format=grey,id=EFI VGA,DRM=yes", "64x48,format=grey8,id=EFI VGA,drm=on"),
    ("64x48,\u00a0touch=on", "64x48,format=xrgb8888,touch=on"),
    ("64x48,pressure=off,axes=swap,touch=off", "64x48,format=xrgb8888"),
    *((f"64X48M-{depth}@60", f"64x48,format={name}") for depth, name in values.DEPTHS.items())])
def test_a_panel_is_read_as_people_type_it(typed, spec):
    panel = panels.read(typed)
    assert (panel.spec, panel.touch, panel.drm) == (spec, "touch" in spec, "drm" in spec)


def test_a_python_without_memfd_create_reads_a_panel(monkeypatch):
    monkeypatch.delattr("os.memfd_create")
    assert panels.read("64x48,touch").spec == "64x48,format=xrgb8888,touch=on"


def test_a_host_that_cannot_run_fbctl_asks_a_guest(monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOEXEC, "Exec format error")

    expected = panels.read("ili9341")
    monkeypatch.setattr(panels, "_run_here", refuse)
    assert panels.read("ili9341") == expected


MODE = """mode "480x272"
    geometry 480 272 480 544 16
    timings 111111 2 2 2 2 41 10
    rgba 5/0,6/5,5/11,0/0
endmode
"""
DEVICE = """
Frame buffer device information:
    Name        : mxsfb
    Address     : 0x8c100000
    Size        : 557056
    Type        : PACKED PIXELS
    Visual      : TRUECOLOR
    XPanStep    : 0
    YPanStep    : 1
    YWrapStep   : 0
    LineLength  : 1024
    Accelerator : No
"""
BUSYBOX = MODE.replace("    geometry", "\t# D: 9.000 MHz, H: 17.143 kHz, V: 59.940 Hz\n\tgeometry")
WHOLE = "480x272,format=bgr565,pitch=1024,buffers=2,pan=y,id=mxsfb"


@pytest.mark.parametrize("data, spec, untold", [
    ((MODE + DEVICE).encode(), WHOLE, "tell put, vsync, blank, mm or touch,"),
    (f"\x1b[1;32mroot@board\x1b[0m:~# fbset -i\n\n{MODE}{DEVICE}root@board:~# "
     .replace("\n", "\r\n").encode("utf-8-sig"), WHOLE, "tell put,"),
    ((MODE + DEVICE).replace("\n", "\n> ").replace("  ", "\u00a0 ").encode("utf-16"), WHOLE, "put"),
    (BUSYBOX.encode(), "480x272,format=bgr565,buffers=2", "tell pitch, pan, put,"),
    (b"geometry 128 64 128 64 1", "128x64,format=mono10", "tell format, pitch,"),
    ((MODE + DEVICE).replace("mxsfb", "vc4drmfb").replace("Step    : 0", "Step    : 1").encode(),
     "480x272,format=bgr565,pitch=1024,buffers=2,put=drm,pan=xy,id=vc4drmfb,drm=on", "tell mm or"),
    (f"{WHOLE}\r\n".encode(), WHOLE, "")],
    ids=["whole", "terminal", "mail", "busybox", "geometry", "drm", "probe"])
def test_a_file_is_read_as_people_paste_it(data, spec, untold):
    Path("my, board.txt").write_bytes(data)
    panel = panels.read("my, board.txt")
    assert panel.spec == spec and untold in panel.remark and bool(untold) == bool(panel.remark)
    assert panels.read("my, board.txt,touch=on").touch


@pytest.mark.parametrize("name", ["atmel-hlcdcdrmf", "DRM emulated"])
def test_drm_is_known_by_a_truncated_or_an_old_name(name):
    Path("board.fbset").write_text(MODE + DEVICE.replace("mxsfb", name))
    assert {"put=drm", "drm=on"} <= set(panels.read("board.fbset").spec.split(","))


def test_a_run_says_what_the_file_does_not_tell():
    Path("board.fbset").write_text(MODE + DEVICE)
    result = gauley("run", "--panel", "board.fbset", "cat", "/sys/class/graphics/fb0/stride")
    assert (result.returncode, result.stdout) == (0, b"1024\n")
    assert result.stderr.count(b"\n") == 1 and b"board.fbset: fbset does not tell" in result.stderr


@pytest.mark.parametrize("text, advice", [
    ("", "no `geometry` line"), (MODE * 2, "more than one mode"), ("geometry 480 272", "whole"),
    ("geometry 0 0 0 0 16", "no size"), (MODE.replace("5/0,6/5", "6/0,5/6"), "no format"),
    (MODE + DEVICE.replace("1024", "900"), "at least 960")])
def test_a_bad_file_gets_one_line(text, advice):
    Path("board.fbset").write_text(text)
    assert_one_line(gauley("run", "--panel", "board.fbset", PATH="/nowhere"), 2, "board.fbset",
                    advice)


@pytest.mark.parametrize("protocol", ["a", "b", "single"])
def test_a_touch_must_be_read_in_each_protocol(protocol):
    def run(command):
        return gauley("run", "--panel", f"160x120,protocol={protocol}", "--clock", "virtual",
                      "--tap", "9,9", "--swipe", "9,9,99,9", "sh", "-c", f"{PAINT}; {command}")

    assert run("cat /dev/input/event0 >/dev/null").returncode == 0
    unread = run("sleep 99 </dev/input/event0")
    assert unread.returncode == 1 and b"tap" in unread.stderr


@on_both_clocks
def test_a_program_may_read_its_touches_from_the_mouse(clock):
    with start("sh", "-c", f"{PAINT}; cat /dev/input/mice", panel=TOUCH_PANEL, clock=clock) as ui:
        ui.tap(80, 60)
        ui.swipe(80, 60, 81, 60)
        ui.press(80, 60, 0)
        ui.press(10, 10, 1)
        ui.release(1)
        ui.release(0)
        ui.settle()
        assert [down for down, _ in itertools.groupby(flags & 1 for flags in ui.stdout[::3])] == [
            1, 0] * 3


def test_a_mouse_that_is_open_but_unread_fails_the_run():
    result = gauley("run", "--panel", TOUCH_PANEL, "--clock", "virtual", "--tap", "9,9", "sh", "-c",
                    f"{PAINT}; sleep 99 </dev/input/mice")
    assert result.returncode == 1 and b"tap" in result.stderr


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
