"""The HTML report of --report and --gauley-report, as files and in Chromium."""

import os
import re
import shlex
import sys
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from PIL import Image

import browser
import host
from acting import ACTOR, act, colour_of, golden, run
from harness import ROOT, assert_picture
from launching import assert_one_line, gauley, picture, start

pytestmark = pytest.mark.usefixtures("folder")
in_chromium = pytest.mark.packages(*browser.PACKAGES)
HOSTILE = "</script></pre><img src=x onerror=alert(1)>$name  &amp;"
STEP_NAMES = r'<code class="name">([\w.]+)\('

SUITE = f"""
import gauley, pytest
from acting import act

@pytest.fixture(scope="module")
def shared():
    with act("open red release warn=1 green release warn=2 blue deadlock") as ui:
        yield ui

@pytest.fixture
def bad_start():
    with act("green deadlock") as ui:
        ui.settle()
        raise OSError("no backend")

@pytest.fixture
def bad_end():
    with act("exit=3") as ui:
        ui.wait(1)
        yield

def test_first(shared):
    shared.tap(1, 1)
    shared.settle()

def test_second(shared):
    shared.tap(2, 2)
    assert shared.settle() == "warm"

def test_screen():
    with act("open red release white deadlock") as ui:
        ui.tap(10, 50)
        ui.expect("golden/spots.png")

def test_crash():
    with act("open blue release poke") as ui:
        ui.tap(1, 1)
        ui.expect("golden/spots.png")

def test_hang():
    with act("red deadlock") as ui:
        ui.settle()
        ui.finish(timeout=0.1)

def test_set_up(bad_start):
    pass

def test_teardown(bad_end):
    pass

@pytest.mark.parametrize("text", [{HOSTILE!r}])
def test_text(text):
    line = r'seq 300000; printf "%s \\377\\033[1m\\0" "$0"'
    with gauley.start(["sh", "-c", line, text]) as ui:
        ui.finish()
        raise ValueError(text + "\\u202e")

@pytest.mark.skip
def test_skipped():
    pass
"""
FAILED = ["test_second", "test_screen", "test_crash", "test_hang", "test_set_up", "test_teardown",
          f"test_text[{HOSTILE}]"]


def run_pytest(*options, cwd=None):
    return host.run(sys.executable, "-m", "pytest", *options, cwd=cwd, timeout=host.BUILD_TIMEOUT_S,
                    PYTHONPATH=f"{ROOT}/tools/python:{ROOT}/tests/vm/support")


def write_suite(directory):
    """The golden image is white, with two black spots that the program does not draw."""
    (directory / "golden").mkdir()
    (directory / "test_it.py").write_text(SUITE)
    spots = Image.new("RGB", (64, 64), "white")
    spots.putpixel((3, 4), 0)
    spots.paste(0, (58, 60, 60, 62))
    spots.save(directory / "golden/spots.png")


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    """The suite's directory, after a run in two workers."""
    directory = tmp_path_factory.mktemp("suite")
    write_suite(directory)
    (directory / "test_many.py").write_text(
        "import pytest\n@pytest.mark.parametrize('n', range(200))\ndef test_many(n): pass")
    output = run_pytest("-n2", "--dist=loadfile", "--gauley-report=out", cwd=directory).stdout
    assert b"5 failed, 202 passed, 1 skipped" in output and b"out/index.html" in output
    return directory


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as driver:
        yield driver


class Page:
    def __init__(self, driver, report):
        self.driver = driver
        driver.set_window_size(1400, 900)
        driver.get("about:blank")
        driver.get(Path(report, "index.html").absolute().as_uri())

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def one(self, selector):
        """The element of the test that is shown."""
        return self.driver.find_element("css selector", f"article.current {selector}")

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)

    def press(self, keys):
        self.driver.switch_to.active_element.send_keys(keys)

    def open(self, name):
        self.all("#tests a")[self.texts("#tests .name").index(name)].click()
        return self.one("").text

    def file(self, selector, attribute):
        return unquote(self.one(selector).get_attribute(attribute).removeprefix("file://"))

    def image(self, selector):
        return self.file(f"{selector} img", "src")

    def pixels(self, selector):
        """What the browser really draws there."""
        self.driver.execute_async_script(
            "Promise.all([...arguments[0].querySelectorAll('img')].filter(i => i.offsetParent)"
            ".map(i => i.decode())).then(arguments[1])", self.one(selector))
        self.one(selector).screenshot("element.png")
        return picture("element.png")[..., :3]


@pytest.fixture
def page(chromium, suite):
    yield Page(chromium, suite / "out")
    assert not chromium.get_log("browser")


def images_in(report):
    return sorted(Path(report).rglob("*.png"))


@in_chromium
def test_a_wrong_screen_is_shown_with_its_steps(page, suite):
    assert page.texts("#tests [data-status=failed] .name") == FAILED
    text = page.open("test_screen")
    assert "5 pixels differ" in text and "Step 3 of 3" in text
    assert 'ui.expect("golden/spots.png")' in text
    assert_picture(picture(page.image("figure.expected")), picture(suite / "golden/spots.png"))
    assert colour_of(page.image("figure.actual")) == "white"
    assert picture(page.image("figure.difference"))[4, 3].tolist() == [0, 255, 0]
    assert os.listdir(suite / "golden") == ["spots.png"]
    page.press("h")
    assert "tap(10, 50)" in page.one(".step.current").text
    assert colour_of(page.image(".step.current")) == "red"
    shown = page.pixels(".step.current .screen")
    ring = np.argwhere((shown == (255, 214, 10)).all(axis=2))
    assert np.allclose(ring.mean(axis=0) * 64 / len(shown), (50.5, 10.5), atol=0.5)


@in_chromium
def test_the_magnifier_works_by_keyboard_and_does_not_smooth(page):
    def black_pixels():
        """In the viewport, away from its labels and its divider."""
        pixels = page.pixels(".viewport")[40:-10, 20:-20].sum(axis=2)
        rows, columns = np.nonzero(pixels == 0)
        # Smoothing would put grey around them.
        assert not rows.size or pixels[rows[0] - 1, columns[0] + 4] == 3 * 255
        return rows.size

    page.open("test_screen")
    page.press("nn")
    assert page.one(".change").text == "Change 2 of 2 at 58,60,2,2"
    page.press("p")
    assert page.one(".change").text == "Change 1 of 2 at 3,4,1,1"
    assert page.one(".scale").text == "1200%"
    page.one("input").send_keys("\ue010")       # End: all is the expected image
    assert black_pixels() == 12 * 12
    page.press("\ue011")                        # Home: all is the actual one
    assert black_pixels() == 0
    page.press("vv+")
    assert (page.pixels(".viewport") == (0, 255, 0)).all(axis=2).sum() == 16 * 16


@in_chromium
def test_every_kind_of_failure_is_explained(page):
    text = page.open("test_crash")
    assert "SIGSEGV" in text and "called from" in text
    assert "not fit to be accepted" in text and "--gauley-update" not in text
    assert re.search("(?s)timed out.*actor is waiting in", page.open("test_hang"))
    assert colour_of(page.image(".step.current")) == "red"
    assert re.search("(?s)no backend.*a fixture's set-up", page.open("test_set_up"))
    assert colour_of(page.image(".step.current")) == "green"
    assert re.search("(?s)status 3.*a fixture's teardown", page.open("test_teardown"))
    text = page.open("test_second")
    assert "warning 2" in text and "warning 1" not in text
    assert 'assert shared.settle() == "warm"' in page.one(".step.current").text
    assert colour_of(page.image(".step.current")) == "blue"
    page.one(".remark a").click()
    assert page.one("h2").text == "test_first" and "warning 1" in page.one("").text
    page.driver.back()
    assert page.one("h2").text == "test_second"


@in_chromium
def test_names_and_output_are_only_text(page, suite):
    page.open(FAILED[-1])
    assert page.one("h2").text == FAILED[-1]
    assert page.one(".headline .message").text == rf"ValueError: {HOSTILE}\u202e"
    assert page.one(".log").text.endswith(rf"300000{chr(10)}{HOSTILE} \xff\x1b[1m\x00")
    assert not page.all("[onerror]") and (suite / "out/index.html").stat().st_size < 500_000
    whole = page.file("details .remark a", "href")
    assert Path(whole).read_text("utf-8-sig").split()[:300000] == list(map(str, range(1, 300001)))


@in_chromium
def test_many_tests_in_a_narrow_window(page):
    loaded = page.driver.execute_script(
        "return [...document.images].filter(image => image.naturalWidth).map(image => image.src)")
    assert set(loaded) <= {image.get_attribute("src") for image in page.all(".current img")}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", dict(
        width=360, height=700, deviceScaleFactor=1, mobile=False))
    for name in FAILED:
        assert page.one("h2").text == name
        assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 360
        page.press("j")
    page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    page.press("/")
    page.press("MANY [19")
    assert len(page.all("#tests li:not([hidden])")) == 11
    page.press("\ue015")    # Down
    assert page.one("h2").text == "test_many[190]"


@in_chromium
@pytest.mark.parametrize("which", [0, 1], ids=["pytest", "cp"])
def test_the_commands_accept_the_change(chromium, which):
    write_suite(Path())
    assert run_pytest("-k", "test_screen", "--gauley-report=my report").returncode == 1
    command = shlex.split(Page(chromium, "my report").texts(".command code")[which])
    assert not (host.run(*command) if which else run_pytest(*command[3:])).returncode
    assert colour_of("golden/spots.png") == "white"


@in_chromium
def test_an_update_lists_its_changes_and_shows_old_beside_new(chromium):
    def update(*options):
        output = run_pytest("-k", "screen or new", "--gauley-update", *options).stdout.decode()
        return output.partition("made or changed ")[2].splitlines()[:-1]

    write_suite(Path())
    old = picture("golden/spots.png")
    Path("test_new.py").write_text("from acting import act\n"
                                   "def test_new():\n"
                                   "    act('red deadlock', settle=True, expect='a.png').close()")
    heading, changed, new = update("-n2", "--gauley-report=out")[:3]
    assert heading.startswith("2 golden images") and new.split() == ["new", "a.png"]
    assert changed.startswith("changed  golden/spots.png: 5 pixels differ")
    page = Page(chromium, "out")
    assert page.texts("#tests [data-status=updated] .name") == ["test_screen", "test_new"]
    assert_picture(picture(page.image("figure.expected")), old)
    assert colour_of(page.image("figure.actual")) == "white"
    page.open("test_new")
    assert colour_of(page.image("figure.actual")) == "red"
    assert update()[0].startswith("no golden image")


SHARING = """
import os, pytest
from acting import act

@pytest.mark.parametrize("colour", os.environ["COLOURS"].split())
def test_it(colour):
    act(f"{colour} deadlock", settle=True, expect="red.png",
        tolerance=os.environ["TOLERANCE"]).close()
"""


@pytest.mark.parametrize("colours, tolerance, workers, status, lines", [
    ("red green", 0, 0, 1, ["changed", "conflict"]),
    ("blue green", 0, 2, 1, ["changed", "conflict"]),
    ("red green", 1, 0, 0, ["changed", "conflict"]),
    ("green green", 0, 0, 0, ["changed"])])
def test_an_update_notices_two_screens_in_one_golden_image(monkeypatch, colours, tolerance, workers,
                                                           status, lines):
    golden("red")
    Path("test_it.py").write_text(SHARING)
    monkeypatch.setenv("COLOURS", colours)
    monkeypatch.setenv("TOLERANCE", str(tolerance))
    result = run_pytest("--gauley-update", f"-n{workers}")
    output = result.stdout.decode().partition("made or changed 1 golden image")[2]
    assert sorted(set(re.findall(r"(\w+) +red.png: ", output))) == lines
    assert result.returncode == status
    assert ("test_it.py::test_it[green]" in output) == ("conflict" in lines)


def test_pytest_does_not_lose_its_configuration_to_the_reports_directory():
    os.makedirs("project/inside")
    os.mkdir("outside")
    Path("project/pytest.ini").write_text("[pytest]\npython_functions = check")
    Path("project/test_it.py").write_text("def check(): pass")
    result = run_pytest("--gauley-report", "../outside", cwd="project")
    assert result.returncode == 4 and b"write --gauley-report=../outside" in result.stderr
    for options in ("--gauley-report=../outside", "--gauley-report inside",
                    "--gauley-report ../outside test_it.py"):
        assert run_pytest(*options.split(), cwd="project").returncode == 0


def test_a_rerun_replaces_only_the_reports_own_files():
    script = "open red release print=7 green deadlock"
    result = run(script, f"--tap 5,6 --expect {golden('blue')} --report out")
    assert (result.returncode, result.stdout) == (1, b"out 7\n")
    assert b"out/index.html shows where" in result.stderr
    html = Path("out/index.html").read_text()
    assert all(text in html for text in ["the tap at 5,6", "out 7", "4096 pixels", "cp out/"])
    assert not re.search("https?:", html) and sorted(os.listdir()) == ["blue.png", "out"]
    assert {"red", "green", "blue"} == set(map(colour_of, images_in("out")))
    mine = [Path("out/notes.txt"), Path("out/gauley-files/mine.jpg")]
    for path in mine:
        path.write_text("mine")
    assert run("white", "--report out").returncode == 0
    assert list(map(colour_of, images_in("out"))) == ["white"] and all(map(Path.exists, mine))
    assert gauley("run", "--report", "out", "./missing").returncode
    assert "missing" in Path("out/index.html").read_text() and not images_in("out")


@pytest.mark.parametrize("directory, reason", [("file/out", "Not a directory"),
                                               ("site", "not a report of Gauley's")])
def test_a_directory_that_cannot_be_used_gets_one_line(directory, reason):
    Path("file").touch()
    os.mkdir("site")
    Path("site/index.html").write_text("mine")
    assert_one_line(gauley("run", "--verbose", "--report", directory, "true"), 125, reason)
    result = run_pytest(f"--gauley-report={directory}")
    assert result.returncode == 4 and reason in result.stderr.decode().strip().splitlines()[0]
    assert os.listdir("site") == ["index.html"] and Path("site/index.html").read_text() == "mine"


def test_every_call_is_a_step_and_takes_no_virtual_time():
    def times(**options):
        with start("sh", "-c", line, panel="64x64,touch=on", clock="virtual", add=ACTOR,
                   serial="/dev/ttymxc1", **options) as ui:
            ui.swipe(1, 2, 30, 40)
            ui.write("/etc/mode", "eco")
            ui.serial("/dev/ttymxc1").write(b"hello")
            ui.tap(*ui.find(ui.screenshot()))
            ui.wait(0.5)
            return ui.run(["head", "-n1", "/dev/clock"]).stdout

    line = f"{ACTOR} open fill=255 serve & cat /dev/ttymxc1 & while usleep 37000; do :; done"
    assert times(report="out") == times()
    steps = re.findall(STEP_NAMES, Path("out/index.html").read_text())
    assert steps == ["start", "swipe", "write", "serial", "serial.write", "screenshot", "find",
                     "tap", "wait", "run", "close"]
    assert len(images_in("out")) <= 3
    assert "The image to find" in Path("out/index.html").read_text()


def test_working_with_programs_is_shown_step_by_step():
    line = "read word; echo got $word; cat"
    with start("sh", "-c", line, clock="virtual", report="out") as ui:
        ui.send("this\n")
        assert ui.wait_for(r"got (\w+)")[1] == "this"
        mock = ui.spawn(["tr", "a-z", "A-Z"])
        mock.send("mocked")
        assert mock.finish() == 0
    html = Path("out/index.html").read_text()
    assert re.findall(STEP_NAMES, html) == ["start", "send", "wait_for", "spawn", "spawn.send",
                                            "spawn.finish", "close"]
    assert "got this\n" in html and "MOCKED" in html


def test_a_missing_golden_image_shows_the_screen_that_would_be_recorded():
    with pytest.raises(AssertionError), act("sleep=1000 green deadlock", report="out") as ui:
        ui.expect("new.png")
    assert "green" in map(colour_of, images_in("out"))


def test_a_difference_that_the_test_wants_is_not_offered_for_acceptance():
    golden("red")
    Path("test_it.py").write_text("import pytest, acting\n"
                                  "def test_it():\n"
                                  "    with acting.act('blue deadlock') as ui:\n"
                                  "        pytest.raises(AssertionError, ui.expect, 'red.png')")
    assert run_pytest("--gauley-report=out").returncode == 0
    html = Path("out/index.html").read_text()
    assert "4,096 pixels differ" in html and "cp out/" not in html


def test_the_machines_of_one_process_share_a_report():
    for colour in ("red", "green"):
        with pytest.raises(KeyError), act(f"{colour} deadlock", report="out") as ui:
            ui.settle()
            raise KeyError(colour)
    assert "2 failed" in Path("out/index.html").read_text()
    assert {"red", "green"} <= set(map(colour_of, images_in("out")))


def test_a_dead_worker_and_a_broken_file_are_in_the_report():
    Path("test_dies.py").write_text("import os\ndef test_dies(): os._exit(1)")
    Path("test_broken.py").write_text("import no_such_module")
    run_pytest("-n1", "--continue-on-collection-errors", "--gauley-report=out")
    html = Path("out/index.html").read_text()
    assert "2 failed" in html and "crashed while running" in html and "no_such_module" in html
