"""--area, --max-pixels, `ui.find`, and where golden images are looked up."""

import os
import random
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gauley as package
import host
from acting import act, golden, on_both_clocks
from gauley.screen.search import positions
from harness import ROOT, assert_picture
from launching import FLICKER, PAINT, PAINTED, assert_one_line, gauley, picture, start

pytestmark = pytest.mark.usefixtures("folder")

# A white pixel between two black ones.
MARK = Image.frombytes("L", (3, 1), b"\0\xff\0")


def mark(x, y):
    """A line of shell that draws MARK with its centre there."""
    return (r"printf '\0\0\0\0\377\377\377\0\0\0\0\0' | "
            f"dd of=/dev/fb0 bs=4 seek={y * 160 + x - 1} conv=notrunc 2>/dev/null")


def shell(line, **options):
    """It then blocks with no timer, so a check that must fail does not wait for its timeout."""
    return start("sh", "-c", f"{line}; cat", panel="160x120", clock="virtual", **options)


def test_an_area_is_recorded_settled_on_and_compared_alone():
    def run(line, *options):
        return gauley("run", "--panel", "160x120", "--clock", "virtual", "--settle", "--timeout",
                      "60", "--area", "10,20,30,40", *options, "--", "sh", "-c",
                      f"{PAINT}; {line}; {FLICKER}")

    assert run("true", "--screenshot", "part.png").returncode == 0
    assert_picture(picture("part.png"), PAINTED[:40, :30])
    assert run(mark(41, 20), "--expect", "part.png").returncode == 0
    assert_one_line(run(mark(40, 59), "--expect", "part.png"), 1, "1 pixel", "area 39,59,1,1")
    assert picture("part.actual.png").shape == picture("part.diff.png").shape == (40, 30, 3)
    assert run(mark(40, 59), "--expect", "part.png", "--ignore", "39,59,1,1").returncode == 0


@pytest.mark.parametrize("options, status, words", [
    ("--panel 64x64 --area 60,0,5,5", 2, "60,0,5,5 reaches beyond the 64x64 screen"),
    ("--mode 64x64 --area 60,0,5,5 --screenshot a.png", 2, "beyond the 64x64 screen"),
    ("--area 1,2,3", 2, "write it like"),
    ("--area 8,8,8,8 --ignore 0,0,16,16", 2, "covers all"),
    ("--area 8,8,64,64 --ignore 0,0,40,99 --ignore 40,0,40,99 --expect red.png", 2, "covers all"),
    ("--max-pixels 4096 --expect red.png", 2, "only 4096 pixels of red.png"),
    ("--mode 64x64 --area 70,0,5,5", 2, "beyond the 64x64 screen"),
    ("--area 0,0,8,8 --expect red.png", 125, "red.png is 64x64"),
    ("--max-pixels -1", 2, "whole number")])
def test_a_bad_area_or_count_gets_one_line(options, status, words):
    golden("red")
    result = gauley("run", "--settle", *options.split(), "--", "sh", "-c", "fbctl card; sleep 999")
    assert_one_line(result, status, words)


def test_max_pixels_counts_those_beyond_the_tolerance():
    wrong = PAINTED.copy()
    wrong[3, 4:7] += 50
    wrong[50:60] += 2
    Image.fromarray(wrong).save("wrong.png")
    Image.fromarray(PAINTED[:119]).save("short.png")
    with shell(PAINT, max_pixels=3, tolerance=2) as ui:
        ui.expect("wrong.png")
        with pytest.raises(AssertionError, match="3 pixels differ.*allows 2"):
            ui.expect("wrong.png", max_pixels=2)
        with pytest.raises(AssertionError, match="3 pixels differ"):
            ui.expect("wrong.png", max_pixels=0)
        with pytest.raises(AssertionError, match="the image 160x119"):
            ui.expect("short.png", max_pixels=1000)
        Image.new("RGB", (2, 2), "red").save("dot.png")
        with pytest.raises(package.BadOption, match="--max-pixels 3 would let any screen pass"):
            ui.expect("dot.png", area=(8, 8, 2, 2), ignore=(9, 9, 5, 5))


def test_one_area_that_has_settled_does_not_vouch_for_another(monkeypatch):
    monkeypatch.setattr("gauley.screen.golden.Golden.updating", True)
    moves = "; ".join(f"usleep 100000; {mark(x, 100)}" for x in range(10, 70, 3))
    with shell(f"{PAINT}; {moves}") as ui:
        ui.expect("top.png", area=(0, 0, 160, 10))
        assert picture("top.png").shape == (10, 160, 3)
        assert ui.screenshot().getpixel((67, 100)) != (255, 255, 255)
        ui.expect("last.png", area="0,100,160,1")
        assert picture("last.png")[0, 67].tolist() == [255, 255, 255]


def test_the_difference_image_tells_darker_from_lighter():
    Image.fromarray(PAINTED).save("plain.png")
    with shell(f"{PAINT}; {mark(5, 7)}") as ui, pytest.raises(AssertionError):
        ui.expect("plain.png")
    assert picture("plain.diff.png")[7, 3:7].tolist() == [
        [32, 32, 32], [255, 0, 255], [0, 255, 0], [255, 0, 255]]


def test_find_gives_the_centre_or_says_why_not():
    MARK.save("mark.png")
    with shell(f"{PAINT}; {mark(20, 30)}; sleep 5; {mark(158, 119)}") as ui:
        assert ui.find("mark.png") == (20, 30)
        assert ui.find(ui.screenshot(area=(18, 29, 4, 4))) == (20, 31)
        ui.wait(5)
        with pytest.raises(AssertionError, match="mark.png .* twice, at 20,30 and 158,119"):
            ui.find("mark.png")
        assert ui.find(MARK, area=(100, 100, 60, 20)) == (158, 119)
        dull = MARK.point(lambda level: min(level, 250))
        with pytest.raises(AssertionError, match="the 3x1 image was never seen"):
            ui.find(dull, tolerance=4, area=(0, 0, 50, 50))
        assert ui.find(dull, tolerance=5, area=(0, 0, 50, 50)) == (20, 30)
        with pytest.raises(AssertionError, match="more than 5 times"):
            ui.find(Image.fromarray(PAINTED[:4, :4]))
        with pytest.raises(AssertionError, match="161x1, which does not fit in 160x120"):
            ui.find(Image.new("RGB", (161, 1)))
        with pytest.raises(package.Failure, match="none.png does not exist"):
            ui.find("none.png")
        with pytest.raises(package.BadOption):
            ui.find(7)


def test_find_compares_only_opaque_pixels():
    """Under its transparent pixels, an icon has colours that are never shown."""
    icon = Image.new("RGBA", (5, 3), (255, 0, 255, 0))
    icon.paste(MARK.convert("RGBA"), (1, 1))
    icon.save("alpha.png")
    icon.quantize().save("palette.png")
    icon.convert("RGB").save("key.png", transparency=(255, 0, 255))
    icon.putpixel((0, 0), (0, 255, 0, 254))
    with shell(f"{PAINT}; {mark(20, 30)}") as ui:
        for image in (icon, "alpha.png", "palette.png", "key.png", MARK.convert("P")):
            assert ui.find(image) == (20, 30)
        with pytest.raises(package.BadOption, match="no opaque pixel"):
            ui.find(MARK.convert("LA").point([*range(256), *[0] * 256]))


@pytest.mark.parametrize("options", [{}, {"ignore": (0, 40, 160, 20)}, {"area": (0, 0, 8, 8)}])
def test_find_waits_for_the_end_of_an_animation(options):
    frames = "; ".join(f"{PAINT}; {mark(x, 50)}; usleep 200000" for x in range(10, 101, 10))
    with shell(frames, **options) as ui:
        ui.wait(0.5)
        assert ui.find(MARK) == (100, 50)


def test_find_on_a_screen_that_never_settles():
    with shell(f"{PAINT}; {mark(20, 30)}; {FLICKER}") as ui:
        assert ui.find(MARK, settle=False) == ui.find(MARK, ignore="0,0,2,1") == (20, 30)


@on_both_clocks
def test_find_does_not_answer_from_before_the_reaction(clock):
    with act("open red release sleep=1000 green deadlock", clock) as ui:
        assert ui.find(golden("red")) == (32, 32)
        ui.tap(1, 1)
        with pytest.raises(AssertionError, match="red.png was never seen"):
            ui.find("red.png")


@pytest.mark.parametrize("seed", range(4))
def test_the_search_agrees_with_trying_every_position(seed):
    chance, pixels = random.Random(seed), np.random.default_rng(seed)
    for _ in range(40):
        rarity, tolerance = chance.choice([0, 0.002, 0.05, 0.5]), chance.choice([0, 0, 1, 2])
        shape = (chance.randint(8, 40), chance.randint(8, 40), 3)
        screen = np.uint8(pixels.integers(0, 4, shape) * (pixels.random(shape) < rarity))
        x, y = chance.randrange(shape[1]), chance.randrange(shape[0])
        part = screen[y:y + chance.randint(1, 9), x:x + chance.randint(1, 9)].copy()
        part[0, 0, chance.randrange(3)] += chance.choice([0, 0, 2])
        windows = np.lib.stride_tricks.sliding_window_view(screen.astype(int), part.shape)
        is_clear = pixels.random((*part.shape[:2], 1)) < chance.choice([0, 0.3])
        is_alike = (abs(windows - part) <= tolerance) | is_clear
        matches = np.argwhere(is_alike.all(axis=(2, 3, 4, 5)))
        image = Image.fromarray(np.uint8(np.dstack([part + 9 * is_clear, 255 - is_clear])))
        assert list(positions(Image.fromarray(screen), image, tolerance)) == [
            (x, y) for y, x in matches]


BESIDE = """
import gauley

def test_it():
    with gauley.start(["fbctl", "card"], mode="64x64", clock="virtual",
                      expect="golden/last.png") as ui:
        for path in ["golden/new.png", "golden/both.png", "fresh/new.png"]:
            ui.expect(path)
        assert ui.find("golden/new.png") == (32, 32)
"""


def test_goldens_are_looked_up_beside_the_test_file():
    def run_pytest(*options):
        host.check(sys.executable, "-m", "pytest", "suite", *options,
                   PYTHONPATH=ROOT / "tools/python")

    os.makedirs("suite/golden")
    Path("suite/test_it.py").write_text(BESIDE)
    run_pytest("--gauley-update")
    assert sorted(map(str, Path().rglob("*.png"))) == [
        "fresh/new.png", "suite/golden/both.png", "suite/golden/last.png", "suite/golden/new.png"]
    # The working directory comes first.
    os.mkdir("golden")
    os.rename("suite/golden/both.png", "golden/both.png")
    os.rename(golden("red"), "suite/golden/both.png")
    run_pytest()
