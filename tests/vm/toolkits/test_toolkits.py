"""Debian's toolkits and language runtimes run as they are: the table of docs/toolkits.md."""

import runpy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import host
from harness import assert_picture
from toolkits import (BLUE, GREEN, HEIGHT, RED, SOURCES, START_TIMEOUT_S, WIDTH, build, count,
                      final_picture, needs_qt, running, shows, shows_mostly)


@pytest.fixture(scope="module")
def widgets(tmp_path_factory):
    return build(tmp_path_factory.mktemp("qt"), "widgets.cpp", "Qt5Widgets"), "-platform", "linuxfb"


@needs_qt
def test_qt_draws_text_and_finds_the_keyboard_and_mouse(widgets):
    with running(*widgets) as qt:
        shows_mostly(qt, BLUE)
        shows(qt, lambda screen: (screen[:24, 20:70, 0] > 128).sum() > 30)
        qt.key("a")
        shows_mostly(qt, RED)
        # The package has no mouse, so this uses QMP directly.
        for kind, data in [("rel", dict(axis="x", value=40)),
                           ("btn", dict(down=True, button="left"))]:
            qt._session.qmp("input-send-event", events=[dict(type=kind, data=data)])
        shows_mostly(qt, GREEN)


@needs_qt
def test_qt_probes_an_encoder_and_ends_gracefully(widgets):
    with running(*widgets, panel=f"{WIDTH}x{HEIGHT},encoder=on", clock="virtual",
                 graceful=True) as qt:
        qt.settle(timeout=START_TIMEOUT_S)
        assert b"\t0x80ff4507\t" not in qt.read("/proc/failures")   # EVIOCGPHYS


@needs_qt
def test_a_qt_thread_pool_gives_one_screen_on_a_busy_host(tmp_path, capfd):
    """The guests run at once, and so keep the host busy."""
    def final_screen(_):
        with running(program, "-platform", "linuxfb", clock="virtual", settle=True,
                     timeout=START_TIMEOUT_S) as qt:
            return qt.screenshot().tobytes()

    program = build(tmp_path, "pool.cpp", "Qt5Widgets")
    with ThreadPoolExecutor(4) as pool:
        screen, = set(pool.map(final_screen, range(4)))
    assert all(bytes([40 * task, 0, 255]) * (WIDTH // 2) in screen for task in range(6))
    assert "may not repeat" not in capfd.readouterr().err


@needs_qt
@pytest.mark.parametrize("keys", ["touch=4096x4096", "touch=200-3900x300-3800,protocol=a"])
def test_qt_takes_the_first_tap_where_it_lands(widgets, keys):
    with running(*widgets, panel=f"{WIDTH}x{HEIGHT},{keys}", clock="virtual") as qt:
        qt.settle(timeout=START_TIMEOUT_S)
        qt.tap(200, 90)
        qt.settle()
        assert count(np.asarray(qt.screenshot()), GREEN) > 0.95 * WIDTH * HEIGHT
        assert list(map(int, qt.stdout.split())) == pytest.approx([200, 90], abs=1)


@pytest.mark.packages("libts-bin")
@pytest.mark.parametrize("keys, env", [
    ("touch=on", {}), ("protocol=single", {"TSLIB_TSDEVICE": "/dev/input/event0"})])
def test_tslib_takes_taps(keys, env):
    """ts_test has three buttons along the top: Drag, Draw and Quit."""
    with running("/usr/bin/ts_test", panel=f"{WIDTH}x{HEIGHT},{keys}", env=env) as ts_test:
        ts_test.tap(WIDTH // 2, 20)
        ts_test.swipe(40, 200, 280, 200)
        shows(ts_test, lambda screen: screen[200, 80:240].any(axis=1).all())
        ts_test.tap(WIDTH * 7 // 8, 20)
        assert ts_test.finish() == 0


@pytest.mark.packages("g++", "pkg-config", "libsdl1.2-dev")
def test_sdl_flips_its_buffers_at_each_key(tmp_path):
    if host.check("pkg-config", "--modversion", "sdl").strip() != "1.2.15":
        pytest.skip("this SDL 1.2 is a layer over SDL 2, which has no fbdev driver")
    with running(build(tmp_path, "flip.cpp", "sdl")) as sdl:
        for colour in RED, GREEN, BLUE:
            shows_mostly(sdl, colour, share=1)
            sdl.key("space")
        assert sdl.finish() == 0


@pytest.mark.packages("fbterm", "fontconfig", "fonts-dejavu-core")
def test_fbterm_runs_a_shell():
    with running("/usr/bin/fbterm", "--", "/bin/sh", "-c", r"printf '\033[44m\033[2J'; exec sh",
                 tty=True) as fbterm:
        shows_mostly(fbterm, (0, 0, 170), share=0.5)
        fbterm.type("tty > /tmp/tty; printf '\\033[41m\\033[2J'\n", settle=False)
        shows_mostly(fbterm, (170, 0, 0), share=0.5)
        assert fbterm.run(["cat", "/tmp/tty"]).stdout == b"/dev/pts/0\n"
        fbterm.type("exit\n", settle=False)
        assert fbterm.finish() == 0


@pytest.mark.packages("xinit", "xserver-xorg-core", "xserver-xorg-video-fbdev", "x11-apps")
def test_xorg_serves_xlogo():
    def has_logo(screen):
        window = screen[1:101, 1:101]
        return count(window, RED) > 2000 and count(window, RED) + count(window, BLUE) == 100 * 100

    with running("/usr/bin/xinit", "/usr/bin/xlogo", "-fg", "red", "-bg", "blue",
                 drm="off") as xorg:
        shows(xorg, has_logo)


@pytest.mark.packages("gstreamer1.0-tools", "gstreamer1.0-plugins-base", "gstreamer1.0-plugins-bad")
def test_gstreamer_shows_what_it_makes_on_the_host(tmp_path):
    source = ["/usr/bin/gst-launch-1.0", "-q", "videotestsrc", "num-buffers=5", "pattern=smpte100",
              "!", f"video/x-raw,format=BGRx,width={WIDTH},height={HEIGHT}", "!"]
    frames = host.run(*source, "fdsink", GST_REGISTRY=tmp_path / "registry").stdout
    expected = np.frombuffer(frames, np.uint8).reshape(5, HEIGHT, WIDTH, 4)[-1, ..., 2::-1]
    assert_picture(final_picture(tmp_path, "--", *source[:5], "!", "fbdevsink"), expected)


@pytest.mark.packages("golang-go")
def test_go_copies_from_a_pipe(tmp_path):
    host.check("go", "build", "-o", tmp_path / "rows", SOURCES / "rows.go",
               timeout=host.BUILD_TIMEOUT_S, GOCACHE=tmp_path / "cache", CGO_ENABLED=0)
    expected = np.broadcast_to(np.arange(HEIGHT)[:, None, None], (HEIGHT, WIDTH, 3))
    assert_picture(final_picture(tmp_path, "--", "./rows"), expected)


def test_python_draws_with_pillow_numpy_and_asyncio(tmp_path):
    script = SOURCES / "draw.py"
    assert_picture(final_picture(tmp_path, "--add", script, "--", "/usr/bin/python3", script),
                   runpy.run_path(str(script))["picture"]())
