"""Debian's unmodified fbset, fbcat and ffmpeg: the host's, or those of an ARM root."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image

from harness import Vm, assert_picture
from puppet import Puppet, noise
from target import BOARD, ON_PC, pc_only
from trees import as_root

# Debian 12 has no programs for riscv64.
pytestmark = [pytest.mark.arch("x86_64", "arm64", "armhf"),
              pytest.mark.packages("fbset", "fbcat"),
              pytest.mark.builds("board")]

FBSET, FBCAT, FFMPEG = (ON_PC and shutil.which(name) or name
                        for name in ("fbset", "fbcat", "ffmpeg"))
WIDTH, HEIGHT = 96, 64
CLIP = noise(3 * HEIGHT * WIDTH * 3, seed=1).reshape(3, HEIGHT, WIDTH, 3)


def clip_file():
    """An animated PNG, which is lossless, so the frames have only one correct decoding."""
    file, (first, *rest) = io.BytesIO(), map(Image.fromarray, CLIP)
    first.save(file, "PNG", save_all=True, append_images=rest, duration=40)
    return file.getvalue()


def decode(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"))


@pytest.fixture(scope="module")
def vm():
    with Vm(programs=[FBSET, FBCAT]) if ON_PC else Vm(exports=[as_root(BOARD)]) as machine:
        yield machine


def fbset(vm, *geometry):
    vm.check([FBSET, "-g", *geometry])


@pytest.mark.parametrize("depth, fields", [(16, "5/11,6/5,5/0,0/0"), (8, "8/0,8/0,8/0,0/0"),
                                           (24, "8/16,8/8,8/0,0/0"), (32, "8/16,8/8,8/0,0/0")])
@pytest.mark.tier("quick")
def test_fbset_changes_size_and_depth(vm, depth, fields):
    width = 320 + 8 * depth
    fbset(vm, width, 300, width, 600, depth)
    report = vm.sh([FBSET, "-i"])
    assert f"geometry {width} 300 {width} 600 {depth}" in report and f"rgba {fields}" in report
    assert f'mode "{width}x300-60"' in report
    assert vm.screen().shape == (300, width, 3)


@pytest.mark.parametrize("depth", [1, 8, 16, 24, 32])
@pytest.mark.tier("quick")
def test_fbcat_returns_what_the_screen_shows(vm, depth):
    fbset(vm, WIDTH, HEIGHT, WIDTH, 2 * HEIGHT, depth)
    fb = Puppet(vm).open_fb()
    fb.pan(0, 5)
    fb.draw_noise(depth)
    screen = vm.screen()
    assert screen.std() > 30
    assert_picture(decode(vm.check([FBCAT, "/dev/fb0"]).stdout), screen, 1 if depth == 16 else 0)


@pc_only
def test_what_fbset_prints_leads_back_to_the_panel(vm):
    spec = "96x64,format=bgr565,pitch=256,virtual=100x200,pan=y,timings=off,id=EFI VGA"
    vm.check(["fbctl", "panel", spec])
    printed = vm.sh(f"{FBSET} -i | fbctl fbset -; fbctl mode 0")
    assert printed == f"{spec}\n"


@pytest.mark.packages("ffmpeg")
def test_ffmpeg_plays_a_clip(boot):
    vm = boot(programs=[FBSET, FFMPEG], files={"/clip.png": clip_file()})
    fbset(vm, WIDTH, HEIGHT, WIDTH, HEIGHT, 32)
    vm.check([FFMPEG, "-nostdin", "-threads", "2", "-i", "/clip.png", "-pix_fmt", "bgra",
              "-f", "fbdev", "/dev/fb0"])
    vm.wait_screen(CLIP[-1])


@pc_only
@pytest.mark.packages("ffmpeg")
def test_ffmpeg_records(boot):
    vm = boot(programs=[FBSET, FFMPEG])
    fbset(vm, WIDTH, HEIGHT, WIDTH, HEIGHT, 32)
    Puppet(vm).open_fb().draw_noise()
    frames = vm.check([FFMPEG, "-nostdin", "-f", "fbdev", "-i", "/dev/fb0", "-frames:v", "2",
                       "-pix_fmt", "rgb24", "-f", "rawvideo", "-"]).stdout
    screen = vm.screen()
    assert screen.std() > 30 and frames == screen.tobytes() * 2
