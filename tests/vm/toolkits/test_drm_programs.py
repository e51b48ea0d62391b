"""Debian's DRM programs run as they are, with no launcher option: the table of docs/drm.md."""

import json

import numpy as np
import pytest

from harness import assert_picture, wait_until
from launching import gauley, picture
from toolkits import (BLUE, GREEN, HEIGHT, RED, START_TIMEOUT_S, WIDTH, build, count, needs_qt,
                      running, shows, shows_mostly)

both_devices = pytest.mark.parametrize("device", ["VGA", "virtio-gpu-pci"])
needs_mesa = pytest.mark.packages("libegl1", "libegl-mesa0", "libgles2", "libgl1",
                                  "libgl1-mesa-dri")
needs_sdl = pytest.mark.packages("g++", "pkg-config", "libsdl2-dev")
CONNECTOR, CRTC, PRIMARY, OVERLAY, CURSOR = 38, 37, 32, 33, 36
SIZE = f"{WIDTH}x{HEIGHT}"
RUNTIME = {"XDG_RUNTIME_DIR": "/tmp"}


def owns_card(ui):
    """The first plane has a framebuffer other than the console's."""
    return b"framebuffer 40 " not in ui.run(["fbctl", "planes"]).stdout


def modetest(device, *arguments):
    return running("sh", "-c", f"sleep 1000 | /usr/bin/modetest -M gauley {' '.join(arguments)}",
                   device=device)


def is_bars(area, tolerance=0):
    """The top of the SMPTE pattern has seven bars."""
    bars = 192 * np.array([(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0),
                           (0, 0, 1)])
    middles = (np.arange(7) * 2 + 1) * area.shape[1] // 14
    return np.abs(area[area.shape[0] // 2, middles] - bars).max() <= tolerance


@pytest.mark.packages("drm-info")
def test_drm_info_reads_everything():
    result = gauley("run", "--", "/usr/bin/drm_info", "-j")
    assert (result.returncode, result.stderr) == (0, b"")
    card = json.loads(result.stdout)["/dev/dri/card0"]
    assert (card["driver"]["name"], len(card["planes"])) == ("gauley", 5)
    for plane in card["planes"]:
        listed = plane["properties"]["IN_FORMATS"]["data"]
        assert [code for entry in listed for code in entry["formats"]] == plane["formats"]


@pytest.mark.packages("libdrm-tests")
@both_devices
def test_legacy_modetest_shows_an_overlay_and_a_cursor(device):
    with modetest(device, f"-s {CONNECTOR}:{SIZE} -P {OVERLAY}@{CRTC}:70x40+20+10*2@NV12",
                  "-F smpte,smpte -C") as ui:
        shows(ui, lambda screen: is_bars(screen[10:90, 20:160], 3) and is_bars(screen[100:140]))
        wait_until(lambda: b"(64x64 AR24)" in ui.run(["fbctl", "planes"]).stdout, "the cursor")


@pytest.mark.packages("libdrm-tests")
@both_devices
def test_atomic_modetest_shows_yuv_on_every_plane(device):
    places = {OVERLAY: (0, "YUYV"), OVERLAY + 1: (80, "YV12"), OVERLAY + 2: (160, "NV61"),
              CURSOR: (240, "UYVY")}
    with modetest(device, f"-a -s {CONNECTOR}@{CRTC}:{SIZE} -P {PRIMARY}@{CRTC}:{SIZE}",
                  *(f"-P {plane}@{CRTC}:70x40+{x}+0@{name}" for plane, (x, name) in places.items()),
                  "-F smpte,smpte") as ui:
        shows(ui, lambda screen: is_bars(screen[100:140])
              and all(is_bars(screen[:40, x:x + 70], 3) for x, _ in places.values()))


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    return build(tmp_path_factory.mktemp("sdl"), "window.cpp", "sdl2")


@pytest.fixture(scope="module")
def widgets(tmp_path_factory):
    return build(tmp_path_factory.mktemp("qt"), "widgets.cpp", "Qt5Widgets")


@pytest.mark.packages("weston", "qtwayland5")
@needs_qt
@both_devices
def test_weston_passes_a_tap_and_a_key_to_its_client_and_settles(device, widgets):
    script = ("/usr/bin/weston --use-pixman --shell=kiosk-shell.so --socket=wayland-0 </dev/tty1 & "
              f"until [ -e /tmp/wayland-0 ]; do sleep 0.1; done; {widgets} -platform wayland")
    with running("sh", "-c", script, device=device, add=widgets, append="touchscreen",
                 clock="virtual", env=RUNTIME) as ui:
        shows_mostly(ui, BLUE)
        for act, colour in (lambda: ui.tap(200, 90), GREEN), (lambda: ui.key("a"), RED):
            act()
            ui.settle()
            assert count(np.asarray(ui.screenshot()), colour) > 0.95 * WIDTH * HEIGHT
        before = ui.run(["grep", "flushes", "/sys/fbdev/fb0/stats"]).stdout
        ui.wait(2)
        assert ui.run(["grep", "flushes", "/sys/fbdev/fb0/stats"]).stdout == before


@pytest.mark.packages("cage", "xwayland", "qtwayland5")
@needs_qt
def test_cage_runs_as_another_user(widgets):
    with running("/usr/bin/cage", "--", widgets, "-platform", "wayland", add=widgets, user=1000,
                 env={"WLR_RENDERER": "pixman"}) as ui:
        shows_mostly(ui, BLUE, share=0.8)
        ui.key("a")
        shows_mostly(ui, RED, share=0.8)


@pytest.mark.packages("weston")
def test_the_report_says_how_to_get_the_card_that_weston_looked_for():
    result = gauley("run", "--format", "rgb565", "--env", "XDG_RUNTIME_DIR=/tmp", "--",
                    "/usr/bin/weston", "--use-pixman", "--tty=1")
    assert result.returncode == 1 and b"add --drm on" in result.stderr


@needs_qt
@needs_mesa
@both_devices
@pytest.mark.parametrize("platform", ["linuxfb", "eglfs"])
def test_qt_draws_through_drm(device, widgets, platform):
    with running(widgets, "-platform", platform, device=device, env={"QT_QPA_FB_DRM": "1"}) as qt:
        shows_mostly(qt, BLUE)
        assert owns_card(qt)
        qt.key("a")
        shows_mostly(qt, RED)


@needs_sdl
@needs_mesa
@both_devices
def test_sdl_2_finds_kmsdrm_by_itself(device, window):
    with running(window, device=device) as sdl:
        shows_mostly(sdl, BLUE)
        sdl.key("a")
        shows_mostly(sdl, RED)
        assert sdl.stdout == b"KMSDRM\n"


@pytest.mark.packages("gstreamer1.0-tools", "gstreamer1.0-plugins-base", "gstreamer1.0-plugins-bad")
@both_devices
def test_kmssink_scales_nv12_on_a_plane(device):
    """Naming the two plug-ins saves GStreamer from loading hundreds to list them."""
    plugins = ",".join(f"/usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgst{name}.so"
                       for name in ("coreelements", "videotestsrc", "kms"))
    with running("/usr/bin/gst-launch-1.0", f"--gst-plugin-load={plugins}", "videotestsrc",
                 "pattern=smpte75", "!", "video/x-raw,format=NV12,width=160,height=120", "!",
                 "kmssink", "driver-name=gauley", device=device,
                 env={"GST_PLUGIN_SYSTEM_PATH": ""}) as gst:
        shows(gst, lambda screen: is_bars(screen, 4))
        assert b"NV12): 160x120 at 0,0 shown as 320x240" in gst.run(["fbctl", "planes"]).stdout


@pytest.mark.packages("xinit", "xserver-xorg-core", "x11-apps")
@both_devices
def test_xorg_uses_modesetting(device):
    def has_logo(screen):
        logo = screen[1:101, 1:101]
        return count(logo, RED) > 2000 and count(logo, RED) + count(logo, BLUE) == 100 * 100

    with running("/usr/bin/xinit", "/usr/bin/xlogo", "-fg", "red", "-bg", "blue",
                 device=device) as xorg:
        shows(xorg, has_logo)
        assert owns_card(xorg)


@pytest.mark.packages("mpv")
def test_mpv_shows_an_image(tmp_path):
    image = tmp_path / "red.ppm"
    image.write_bytes(f"P6 {WIDTH} {HEIGHT} 255\n".encode() + bytes(RED) * WIDTH * HEIGHT)
    with running("/usr/bin/mpv", "--vo=drm", "--keep-open", "--load-scripts=no", "--osc=no", image,
                 add=image) as mpv:
        shows_mostly(mpv, RED, share=1)
        assert owns_card(mpv)


@pytest.mark.packages("kmscube")
@needs_mesa
def test_kmscube_turns_its_cube():
    with running("sh", "-c", "sleep 1000 | /usr/bin/kmscube") as cube:
        shows(cube, lambda screen: 0.5 < count(screen, screen[0, 0]) / (WIDTH * HEIGHT) < 0.95)
        first = np.asarray(cube.screenshot())
        shows(cube, lambda screen: (screen != first).any())


@pytest.mark.packages("ffmpeg")
def test_ffmpeg_grabs_the_screen(tmp_path):
    grab = ("fbctl card; /usr/bin/ffmpeg -loglevel error -f kmsgrab -i - "
            "-vf hwdownload,format=bgr0 -frames:v 1 -pix_fmt rgb24 -f rawvideo -")
    result = gauley("run", "--mode", SIZE, "--screenshot", "out.png", "--", "sh", "-c", grab,
                    cwd=tmp_path, timeout=START_TIMEOUT_S)
    assert result.returncode == 0, result.stderr.decode()
    assert_picture(np.frombuffer(result.stdout, np.uint8).reshape(HEIGHT, WIDTH, 3),
                   picture(tmp_path / "out.png"))
