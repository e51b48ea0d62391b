"""Take the manual's pictures from a running Gauley. `make screenshots` runs this."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import host
from browser import chromium
from harness import ROOT, Vm
from manual import blocks

SHEET = [["rgb565", "nv12", "pal8"], ["planar4", "grey2", "mono01"]]
PANEL_SIZE = "352x256"
GAP = 4
REPORT_WINDOW = {"width": 1100, "height": 860, "deviceScaleFactor": 1, "mobile": False}
REPORT_SUITE = """
import os, gauley, pytest

@pytest.fixture
def ui():
    with gauley.start(["demo-touch"], panel="480x272,touch=on", clock="virtual") as ui:
        yield ui

def test_the_home_screen(ui):
    ui.expect("golden/home.png")

def test_one_degree_warmer(ui):
    for _ in range(int(os.environ["TAPS"])):
        ui.tap(384, 109)
    ui.expect("golden/warmer.png")

def test_the_lights_tab(ui):
    ui.tap(408, 30)
    ui.expect("golden/lights.png")
"""


def shot(vm, command):
    vm.sh(command)
    return vm.screen()


def framed(picture):
    return np.pad(picture, ((GAP, GAP), (GAP, GAP), (0, 0)))


def panel(vm, name):
    return framed(shot(vm, f"fbctl format {name} --size {PANEL_SIZE} && fbctl card"))


def record_showpiece():
    """Run the README's test, which leaves its golden picture and its recording."""
    with tempfile.TemporaryDirectory() as folder:
        os.symlink(ROOT / "docs", f"{folder}/docs")
        Path(folder, "test_home.py").write_text(
            dict(blocks("README.md"))["python file=test_home.py"])
        host.check(sys.executable, "-m", "pytest", "--gauley-update", "test_home.py", cwd=folder,
                   PYTHONPATH=ROOT / "tools/python")
        shutil.copy(f"{folder}/touch.gif", ROOT / "docs/images")


def thermostat():
    """Three golden images of the example, side by side."""
    goldens = ROOT / "examples/thermostat/tests/golden"
    return np.hstack([framed(np.asarray(Image.open(goldens / f"{name}.png")))
                      for name in ("home", "set-22", "offline")])


def report():
    """The report of a suite in which one test has turned the heating up too far."""
    with tempfile.TemporaryDirectory() as directory, chromium() as browser:
        Path(directory, "test_home.py").write_text(REPORT_SUITE)
        for taps, option in (1, "--gauley-update"), (2, "--gauley-report=report"):
            host.run(sys.executable, "-m", "pytest", option, cwd=directory, TAPS=taps,
                     PYTHONPATH=ROOT / "tools/python")
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", REPORT_WINDOW)
        browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        browser.get(Path(directory, "report/index.html").as_uri())
        browser.switch_to.active_element.send_keys("v")     # side by side
        browser.execute_async_script(
            "Promise.all([...document.querySelectorAll('.current .overview img')]"
            ".map(image => image.decode())).then(arguments[0])")
        browser.save_screenshot(f"{directory}/page.png")
        return np.asarray(Image.open(f"{directory}/page.png").convert("RGB"))


def main():
    record_showpiece()
    with Vm() as vm:
        pictures = {
            "card": shot(vm, "fbctl card"),
            "report": report(),
            "layers": shot(vm, "demo-layers 1"),
            "formats": np.vstack([np.hstack([panel(vm, name) for name in row]) for row in SHEET]),
            "thermostat": thermostat(),
        }
    for name, picture in pictures.items():
        Image.fromarray(picture).save(ROOT / f"docs/images/{name}.png", optimize=True)


if __name__ == "__main__":
    main()
