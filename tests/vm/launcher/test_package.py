"""The Python package and its pytest plug-in, as docs/python.md describes them."""

import gc
import inspect
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gauley
import host
from harness import ROOT, TIMEOUT_S, assert_picture
from launching import FLICKER, LISTENER, PAINT, PAINTED, TOUCH_PANEL, picture, start

pytestmark = pytest.mark.usefixtures("folder")

SLOT, MT_X, MT_ID = 0x2f, 0x35, 0x39


def uptime(ui):
    return float(ui.run(["cat", "/proc/uptime"], check=True).stdout.split()[0])


def test_every_long_option_is_a_keyword():
    inputs = {"tap", "swipe", "key", "type", "turn"}
    flags = set(re.findall(r"(?m)^  --([a-z-]+)", host.check(host.GAULEY, "run", "--help")))
    named = set(inspect.signature(gauley.start).parameters) - {"command", "inputs"}
    assert named | inputs == {flag.replace("-", "_") for flag in flags}


def test_keywords_take_python_values(folder):
    os.mkdir("out")
    with start("sh", "-c", f"{PAINT}; head -1 /dev/tty; echo $A > out/a; cat", mode=(160, 120),
               env={"A": "b c"}, share=folder / "out", memory=64, rotate=0, type="--x",
               key=["enter"], ignore=[(0, 0, 1, 1)], timeout=1e3,
               screenshot=Path("a.png")) as ui:
        assert (ui.stdout, ui.returncode) == (b"--x\n", None)
        assert ui.run(["sh", "-c", "echo $A; wc -c"], input="x" * 70000,
                      text=True).stdout == "b c\n70000\n"
        assert ui.finish(timeout=float("inf")) == 0
    assert Path("out/a").read_text() == "b c\n"
    assert_picture(picture("a.png"), PAINTED)
    with pytest.raises(gauley.Failure, match="closed"):
        ui.screenshot()


@pytest.mark.parametrize("options, words", [
    (dict(env={"A": "b\0"}), "NUL"), (dict(panel=(64, 64), ignore=(64, 0, 1, 1)), "the 64x64"),
    (dict(panle="64x64"), "panle"), (dict(panel="64x64,pitch=1"), "at least 256"),
    (dict(panel=TOUCH_PANEL, tap=[(1, 1), (500, 1)]), "500,1")])
def test_a_bad_keyword_starts_no_machine(monkeypatch, options, words):
    monkeypatch.setenv("PATH", "/nowhere")
    with pytest.raises(ValueError, match=words):
        gauley.start(["true"], **options)


def test_two_fingers_and_mistakes_that_lose_nothing():
    with start(LISTENER, 20, panel=TOUCH_PANEL) as ui:
        ui.press(10, 10)
        ui.press(100, 10, finger=1)
        for mistake in (lambda: ui.tap(160, 0), lambda: ui.move(1, 1, finger=2),
                        lambda: ui.key("nothing"), lambda: ui.type("a€"), lambda: ui.wait(-1)):
            with pytest.raises(gauley.BadOption):
                mistake()
        ui.move(120, 10, finger=1)
        ui.release()
        ui.release(finger=1)
        ui.settle()
    events = [tuple(map(int, line.split())) for line in ui.stdout.splitlines()]
    assert [(code, min(value, 0) if code == MT_ID else value) for kind, code, value in events
            if kind == 3 and code in (SLOT, MT_X, MT_ID)] == [
        (MT_ID, 0), (MT_X, 10), (SLOT, 1), (MT_ID, 0), (MT_X, 100), (MT_X, 120), (SLOT, 0),
        (MT_ID, -1), (SLOT, 1), (MT_ID, -1)]


@pytest.mark.parametrize("seconds", [2, 60])
def test_a_long_swipe_takes_its_time_and_no_more(seconds):
    with start(LISTENER, 0, panel=TOUCH_PANEL, clock="virtual", settle=True) as ui:
        began = uptime(ui)
        ui.swipe(0, 0, 100, 0, seconds=seconds, settle=False)
        assert seconds <= uptime(ui) - began < seconds * 1.06 + 0.1


def test_ten_idle_minutes_pass_and_nothing_between_calls():
    with start("sh", "-c", f"sleep 599; {PAINT}; while sleep 1; do :; done", mode="160x120",
               clock="virtual") as ui:
        began = uptime(ui)
        ui.wait(598)
        time.sleep(0.3)
        assert not ui.screenshot().getbbox()
        ui.wait(2)
        assert_picture(np.asarray(ui.screenshot()), PAINTED)
        assert uptime(ui) - began == pytest.approx(600, abs=0.02)
        with pytest.raises(gauley.TimedOut):
            ui.run(["sh", "-c", "while :; do :; done"], timeout=0.3)
        assert ui.run(["sleep", "50"]).returncode == 0
        assert uptime(ui) - began == pytest.approx(650, abs=0.02)


def test_a_program_that_hangs_at_a_key_does_not_hang_the_test(monkeypatch):
    line = f"{PAINT}; read line < /dev/tty; while :; do :; done"
    with start("sh", "-c", line, mode="160x120", clock="virtual", settle=True,
               timeout=TIMEOUT_S) as ui:
        monkeypatch.setattr("gauley.api.screen.PATIENCE_S", 0.3)
        with pytest.raises(gauley.TimedOut, match="clock stands still"):
            ui.key("enter", settle=False)
            ui.wait(1)


def test_an_animation_is_the_same_in_20_runs_while_all_cores_are_busy():
    def frame_at(seconds):
        """pytest's own time limit cannot end a thread, and the pool would wait for it."""
        with start("demo-pan", mode="160x120", clock="virtual", root="none", after=seconds,
                   timeout=host.BUILD_TIMEOUT_S) as ui:
            return ui.screenshot().tobytes()

    hogs = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(2)]
    try:
        with ThreadPoolExecutor(4) as pool:
            *frames, later = pool.map(frame_at, [1.5] * 20 + [1.52])
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    assert len(set(frames)) == 1 and later != frames[0]


def test_a_machine_outlives_its_thread_and_leaves_nothing_open():
    def descriptors():
        return len(os.listdir("/proc/self/fd"))

    gc.collect()    # or an earlier test's files may be closed meanwhile
    before = descriptors()
    with ThreadPoolExecutor(1) as pool:
        ui = pool.submit(start, "sleep", "1000").result()
    with ui:
        assert ui.run(["echo", "up"]).stdout == b"up\n"
    assert descriptors() == before


def test_expect_waits_and_explains():
    wrong = PAINTED.copy()
    wrong[7, 5] += 2
    Image.fromarray(PAINTED).save("right.png")
    Image.fromarray(wrong).save("wrong.png")
    with start("sh", "-c", f"sleep 0.5; {PAINT}; sleep 1000", mode="160x120") as ui:
        ui.expect("right.png", timeout=60)
        ui.expect(Path("wrong.png"), tolerance=2)
        ui.expect("wrong.png", ignore=(5, 7, 1, 1), timeout=0)
        with pytest.raises(AssertionError, match="1 pixel differs.*wrong.diff.*wrong.actual"):
            ui.expect("wrong.png", timeout=0.2)
        with pytest.raises(AssertionError, match="none.png does not exist.*--gauley-update"):
            ui.expect("none.png")
    assert_picture(picture("wrong.actual.png"), PAINTED)
    marked = (picture("wrong.diff.png") == (255, 0, 255)).all(axis=2)
    assert np.argwhere(marked).tolist() == [[7, 5]]


def test_a_crash_fails_the_next_step_even_with_the_right_picture():
    Image.fromarray(PAINTED).save("right.png")
    with start("sh", "-c", f"{PAINT}; echo sorry >&2; kill -SEGV $$", panel=TOUCH_PANEL) as ui:
        assert ui.finish() == 139
        with pytest.raises(AssertionError, match="(?s)status 139.*SIGSEGV.*sorry"):
            ui.expect("right.png")
        with pytest.raises(gauley.Failure, match="SIGSEGV"):
            ui.tap(1, 1)


@pytest.mark.parametrize("updating", [False, True])
def test_a_crash_fails_the_expect_keyword_and_records_nothing(monkeypatch, updating):
    Image.fromarray(PAINTED[:120 - updating]).save("golden.png")
    before = Path("golden.png").read_bytes()
    monkeypatch.setattr("gauley.screen.golden.Golden.updating", updating)
    ui = start("sh", "-c", f"{PAINT}; kill -SEGV $$", mode="160x120", expect="golden.png")
    ui.finish()
    with pytest.raises(AssertionError, match="(?s)status 139.*SIGSEGV"):
        ui.close()
    assert Path("golden.png").read_bytes() == before


def test_a_missing_golden_and_a_blank_picture_are_named(capfd):
    with pytest.raises(gauley.Failure, match="none.png does not exist.*--gauley-update"):
        start("true", expect="none.png")
    start("true", screenshot="a.png").close()
    assert capfd.readouterr().err == "gauley: nothing was ever drawn on /dev/fb0\n"


def test_an_interrupted_caller_leaves_no_reply_for_the_next(boot, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt
        yield

    qmp = boot().qmp
    assert qmp("query-status")["running"]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(qmp, "_replies", interrupt())
        qmp("query-status")
    assert qmp("query-name") == {"name": "Gauley"}


def test_a_screen_that_always_moves():
    with start("sh", "-c", f"cat /dev/input/event0 > /dev/null & {FLICKER}", panel=TOUCH_PANEL,
               clock="virtual", after=1) as ui:
        with pytest.raises(gauley.TimedOut, match="0,0,2,1 keeps changing"):
            ui.settle(timeout=3)
        ui.tap(1, 1, settle=False)
        ui.settle(ignore="0,0,2,1")


TESTS = f"""
import gauley, pytest

@pytest.mark.parametrize("name", "ab")
def test_clock(name):
    line = "{PAINT}; while :; do cat /proc/uptime > /dev/fb0; sleep 1; done"
    with gauley.start(["sh", "-c", line], mode="160x120", clock="virtual",
                      expect=f"golden/{{name}}/last.png") as ui:
        ui.expect(f"golden/{{name}}/first.png", timeout=60)
        ui.wait(0.85)
        ui.expect(f"golden/{{name}}/later.png", timeout=0)
"""


def test_the_plug_in_records_and_compares_in_several_workers():
    def run_pytest(*options):
        result = host.run(sys.executable, "-m", "pytest", *options, timeout=host.BUILD_TIMEOUT_S,
                          PYTHONPATH=ROOT / "tools/python")
        return result.stdout.decode()

    Path("test_it.py").write_text(TESTS)
    os.makedirs("golden/a")
    Path("golden/a/first.png").write_text("no picture")
    assert "2 passed" in run_pytest("-n", "2", "--gauley-update")
    assert "1 passed" in run_pytest("-k", "[a]")
    assert sorted(os.listdir("golden/a")) == ["first.png", "last.png", "later.png"]
    assert (picture("golden/a/first.png") != picture("golden/a/later.png")).any()


def test_an_update_that_fails_leaves_the_golden_whole(monkeypatch):
    def fill_the_disk(image, file, kind, **settings):
        file.write(b"half")
        raise OSError(28, os.strerror(28))

    Path("old.png").write_text("old")
    monkeypatch.setattr("gauley.screen.golden.Golden.updating", True)
    monkeypatch.setattr(Image.Image, "save", fill_the_disk)
    with start("fbctl", "card", mode="64x64", clock="virtual") as ui:
        with pytest.raises(gauley.Failure, match="old.png: No space"):
            ui.expect("old.png")
    assert os.listdir() == ["old.png"] and Path("old.png").read_text() == "old"


@pytest.mark.parametrize("launch", [
    "from gauley.cli import main; main(['run', *line])",
    "from gauley.cli import main; main(['sweep', '--panel', '64x64', '--timeout', '0', *line])",
    "import gauley; gauley.start(line).finish(timeout=None)"], ids=["run", "sweep", "start"])
def test_memory_is_flat_however_much_a_program_prints(launch):
    """The peak is about 30 MiB without any output."""
    script = ("line = ['dd', 'if=/dev/zero', 'bs=1M', 'count=64', 'status=none']; "
              f"{launch}; open('peak', 'w').write(open('/proc/self/status').read())")
    subprocess.run([sys.executable, "-c", script], stdin=subprocess.DEVNULL, check=True,
                   stdout=subprocess.DEVNULL,
                   env=host.environment(PYTHONPATH=ROOT / "tools/python"))
    assert int(re.search(r"VmHWM:\s*(\d+)", Path("peak").read_text())[1]) < 56 << 10
