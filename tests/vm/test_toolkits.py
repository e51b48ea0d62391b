"""Debian's toolkits and language runtimes run as they are: the table of docs/toolkits.md."""

import runpy

import numpy as np
import pytest

import host
from harness import ROOT, assert_picture
from gauley.agent import Place
from gauley.hostfiles import HostFiles
from gauley.roots import SystemRoot
from launching import gauley, picture

SOURCES = ROOT / "tests/vm/toolkits"
WIDTH, HEIGHT = 320, 240
START_TIMEOUT_S = 180
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def final_picture(folder, *arguments):
    """Of a command that ends by itself."""
    result = gauley("run", "--mode", f"{WIDTH}x{HEIGHT}", "--screenshot", "out.png", *arguments,
                    cwd=folder, timeout=START_TIMEOUT_S)
    assert result.returncode == 0, result.stderr.decode()
    return picture(folder / "out.png")


def count(screen, colour):
    return (screen == colour).all(axis=2).sum()


def build(folder, source, package):
    flags = host.check("pkg-config", "--cflags", "--libs", package).split()
    host.check("g++", "-fPIC", "-o", folder / "program", SOURCES / source, *flags,
               timeout=host.BUILD_TIMEOUT_S)
    return str(folder / "program")


class Running:
    """A command as `gauley run` starts it, in a machine that takes keys."""

    def __init__(self, boot, *command, tty=False):
        files = HostFiles(SystemRoot())
        files.add_program(command[0])
        self.vm = boot("bochs-display", files=files.entries, exports=files.exports(),
                       memory_mib=512, test_programs=False, cmdline="console=tty0" * tty)
        self.vm.sh(f"echo {WIDTH}x{HEIGHT} > /sys/fbdev/fb0/mode")
        self.output = bytearray()
        self.job = self.vm.machine.agent.start(command, self.output.extend, self.output.extend,
                                               place=Place.ON_SCREEN if tty else Place.AT_CONSOLE)

    def shows(self, condition):
        screen = self.vm.wait_screen(lambda s: self.job.status is not None or condition(s),
                                     timeout=START_TIMEOUT_S)
        assert self.job.status is None, self.output.decode() + self.vm.sh("cat /proc/failures")
        return screen

    def shows_mostly(self, colour, share=0.95):
        return self.shows(lambda screen: count(screen, colour) >= share * screen[..., 0].size)

    def ends(self):
        self.vm.wait_for(lambda: self.job.status is not None, self.output.decode)
        assert self.job.status == 0, self.output.decode()


def test_qt_draws_text_and_finds_the_keyboard_and_mouse(boot, tmp_path):
    qt = Running(boot, build(tmp_path, "widgets.cpp", "Qt5Widgets"), "-platform", "linuxfb")
    qt.shows_mostly(BLUE)
    qt.shows(lambda screen: (screen[:24, 20:70, 0] > 128).sum() > 30)
    qt.vm.press("a")
    qt.shows_mostly(RED)
    qt.vm.mouse_move(40, 40)
    qt.vm.mouse_button("left", True)
    qt.shows_mostly(GREEN)


def test_sdl_flips_its_buffers_at_each_key(boot, tmp_path):
    if host.check("pkg-config", "--modversion", "sdl").strip() != "1.2.15":
        pytest.skip("this SDL 1.2 is a layer over SDL 2, which has no fbdev driver")
    sdl = Running(boot, build(tmp_path, "flip.cpp", "sdl"))
    for colour in RED, GREEN, BLUE:
        sdl.shows_mostly(colour, share=1)
        sdl.vm.press("spc")
    sdl.ends()


def test_fbterm_runs_a_shell(boot):
    fbterm = Running(boot, "/usr/bin/fbterm", "--", "/bin/sh", "-c",
                     r"printf '\033[44m\033[2J'; exec sh", tty=True)
    fbterm.shows_mostly((0, 0, 170), share=0.5)
    fbterm.vm.type("tty > /tmp/tty; printf '\\033[41m\\033[2J'\n")
    fbterm.shows_mostly((170, 0, 0), share=0.5)
    assert fbterm.vm.get("/tmp/tty") == b"/dev/pts/0\n"
    fbterm.vm.type("exit\n")
    fbterm.ends()


def test_xorg_serves_xlogo(boot):
    def has_logo(screen):
        window = screen[1:101, 1:101]
        return count(window, RED) > 2000 and count(window, RED) + count(window, BLUE) == 100 * 100

    xorg = Running(boot, "/usr/bin/xinit", "/usr/bin/xlogo", "-fg", "red", "-bg", "blue")
    xorg.shows(has_logo)


def test_gstreamer_shows_what_it_makes_on_the_host(tmp_path):
    source = ["/usr/bin/gst-launch-1.0", "-q", "videotestsrc", "num-buffers=5", "pattern=smpte100",
              "!", f"video/x-raw,format=BGRx,width={WIDTH},height={HEIGHT}", "!"]
    frames = host.run(*source, "fdsink", GST_REGISTRY=tmp_path / "registry").stdout
    expected = np.frombuffer(frames, np.uint8).reshape(5, HEIGHT, WIDTH, 4)[-1, ..., 2::-1]
    assert_picture(final_picture(tmp_path, "--", *source[:5], "!", "fbdevsink"), expected)


def test_go_copies_from_a_pipe(tmp_path):
    host.check("go", "build", "-o", tmp_path / "rows", SOURCES / "rows.go",
               timeout=host.BUILD_TIMEOUT_S, GOCACHE=tmp_path / "cache", CGO_ENABLED=0)
    expected = np.broadcast_to(np.arange(HEIGHT)[:, None, None], (HEIGHT, WIDTH, 3))
    assert_picture(final_picture(tmp_path, "--", "./rows"), expected)


def test_python_draws_with_pillow_numpy_and_asyncio(tmp_path):
    script = SOURCES / "draw.py"
    assert_picture(final_picture(tmp_path, "--add", script, "--", "/usr/bin/python3", script),
                   runpy.run_path(str(script))["picture"]())
