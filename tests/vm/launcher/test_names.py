"""Sizes, rotations and format names, as people and other programs spell them."""

import re
from pathlib import Path

import numpy as np
import pytest

import fbmodel as model
import host
from harness import Vm, assert_picture
from puppet import Puppet
from target import BUILD_ROOT

LINES = [line.split() for line in (BUILD_ROOT / "guest/formats.txt").read_text().splitlines()]
MEANINGS = {word: line[0] for line in LINES if not line[0].endswith(":") for word in line}
SIZES = ["800x480", "800X480", "800×480", "800*480", " 800 x 480 ", "800\t× 480", "800x480-32@60",
         "800x480@59.94Hz", "800x480MR-32"]


@pytest.fixture(scope="module")
def vm():
    with Vm(["virtio-gpu-pci"]) as machine:
        yield machine


@pytest.mark.parametrize("command", ["fbctl mode '{}'", "echo '{}' > /sys/fbdev/fb0/mode",
                                     "fbctl format xrgb8888 --size '{}'"])
def test_one_spelling_of_a_size(vm, command):
    for size in SIZES:
        vm.sh(f"fbctl mode 640x400; {command.format(size)}")
        assert "size      800x480 " in vm.sh("fbctl info")
    for size in "800 480", "800xx480", "800x480@", "800x480@60-32", "800x480@60.", "8 00x480":
        assert vm.run(command.format(size)).status != 0


@pytest.mark.parametrize("word", ["video=800x480-32@60e,rotate=0", 'video="800 × 480"',
                                  "video=Virtual-1:800x480 video=640x480 video=efifb:off"])
def test_the_same_on_the_command_line(boot, word):
    assert "size      800x480 " in boot(cmdline=word).sh("fbctl info")


def test_negative_degrees_go_clockwise(vm):
    for text, turns in ("-90", 1), ("270", 1), ("-180", 2), ("-270", 3), ("90", 3), ("0", 0):
        assert vm.sh(f"fbctl format rgb565 --size 64x48 --rotate {text}; fbctl info"
                     ).endswith(f"rotate {turns}\n")


def test_spellings_of_a_name(vm):
    for text, name in [("gray8", "grey8"), ("rgb-565", "rgb565"), (" RGB_565 ", "rgb565"),
                       ("Gray4Rev", "grey4-rev"), ("bgr24", "rgb888"), ("XR24", "v4l2-xrgb8888")]:
        assert vm.sh(f"fbctl format '{text}' --size 64x48; fbctl format") == name + "\n"


def test_each_word_has_one_meaning():
    words = [word for line in LINES for word in (line[:1] if line[0].endswith(":") else line)]
    keys = {re.sub("[-_:]", "", word).replace("gray", "grey") for word in words}
    assert len(keys) == len(words)


def ffmpeg(data, source, target):
    return host.run("ffmpeg", "-v", "error", "-f", "rawvideo", "-s", "64x48", "-pix_fmt", source,
                    "-i", "-", "-sws_flags", "neighbor", "-sws_dither", "none", "-f", "rawvideo",
                    "-pix_fmt", target, "-", stdin=data).stdout


@pytest.mark.packages("ffmpeg")
def test_ffmpegs_names_give_ffmpegs_pixels(vm):
    """Every name that both know, but for pal8, whose raw frames carry a palette."""
    known = set(re.findall(r"(?m)^IO... (\w+)", host.check("ffmpeg", "-v", "0", "-pix_fmts")))
    names = sorted(known & set(MEANINGS) - {"pal8"})
    assert len(names) >= 32
    colours = np.array([(255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255), (200, 120, 40),
                        (0, 0, 0)], np.uint8)
    # Stripes six pixels wide show the order of the pixels in a byte too.
    picture = colours[(np.arange(64) // 6 + np.arange(48)[:, None] // 8) % 6]
    for name in names:
        frame = ffmpeg(picture.tobytes(), "rgb24", name)
        wanted = np.frombuffer(ffmpeg(frame, name, "rgb24"), np.uint8).reshape(48, 64, 3)
        vm.put("/tmp/frame", frame)
        vm.sh(f"fbctl format {name} --size 64x48 && cat /tmp/frame > /dev/fb0")
        # ffmpeg does not always widen a narrow field to the full range.
        difference = np.abs(vm.screen().astype(int) - wanted).max()
        assert difference <= (15 if "444" in name else 7), name
    vm.sh("fbctl format bgr24 --size 64x48")
    vm.put("/tmp/frame", picture[..., ::-1].tobytes())
    vm.sh("cat /tmp/frame > /dev/fb0")
    assert_picture(vm.screen(), picture)


def test_v4l2s_names_give_v4l2s_codes(vm):
    header = Path("/usr/include/linux/videodev2.h").read_text()
    listed = vm.sh("fbctl formats")
    fb, count = Puppet(vm).open_fb(), 0
    macros = re.findall(r"(V4L2_PIX_FMT_\w+)\s+v4l2_fourcc(_be)?\((.*?)\)", header)
    for macro, big, letters in macros:
        code = "".join(re.findall("'(.)'", letters))
        if f"'{code}'{' with bit 31 set' if big else ''}\n" in listed:
            vm.sh(f"fbctl format {macro} --size 64x48")
            assert fb.var().grayscale == model.fourcc(code) | bool(big) << 31
            count += 1
    assert count == listed.count("FOURCC")
