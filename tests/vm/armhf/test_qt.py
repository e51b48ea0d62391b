"""The Qt program of tests/vm/toolkits, on a root file system of Debian's armhf packages."""

import numpy as np
import pytest

import host
from harness import ROOT
from launching import start
from target import BUILD_ROOT, TOOL_PREFIX

pytestmark = [pytest.mark.arch("armhf"), pytest.mark.packages("g++-arm-linux-gnueabihf"),
              pytest.mark.builds("qt-board")]

BOARD = BUILD_ROOT / "packages/armhf/qt-board"
LIBRARIES = BOARD / "usr/lib/arm-linux-gnueabihf"
HEADERS = BUILD_ROOT / "packages/armhf/qtbase5-dev/usr/include/arm-linux-gnueabihf/qt5"
MODULES = ["Core", "Gui", "Widgets"]
START_TIMEOUT_S = 180
GREEN, BLUE = (0, 255, 0), (0, 0, 255)


def share_of(screen, colour):
    return (screen == colour).all(axis=2).mean()


def test_qt_draws_text_and_takes_a_tap(tmp_path):
    host.check(f"{TOOL_PREFIX}g++", "-fPIC", "-DQT_NO_OPENGL", f"-I{HEADERS}",
               *(f"-I{HEADERS}/Qt{module}" for module in MODULES),
               ROOT / "tests/vm/toolkits/widgets.cpp",
               *(LIBRARIES / f"libQt5{module}.so.5" for module in MODULES),
               "-Wl,--allow-shlib-undefined", "-o", tmp_path / "widgets",
               timeout=host.BUILD_TIMEOUT_S)
    with start(str(tmp_path / "widgets"), "-platform", "linuxfb", root=str(BOARD),
               panel="320x240,touch=4096x4096", clock="virtual") as qt:
        qt.settle(timeout=START_TIMEOUT_S)
        screen = np.asarray(qt.screenshot())
        assert share_of(screen, BLUE) > 0.95 and (screen[:24, 20:70, 0] > 128).sum() > 30
        qt.tap(200, 90)
        qt.settle()
        assert share_of(np.asarray(qt.screenshot()), GREEN) > 0.95
        assert list(map(int, qt.stdout.split())) == pytest.approx([200, 90], abs=1)
