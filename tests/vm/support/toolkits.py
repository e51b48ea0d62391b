"""What the tests of Debian's toolkits share."""

import numpy as np
import pytest

import host
from harness import ROOT, wait_until
from launching import gauley, picture, start

SOURCES = ROOT / "tests/vm/toolkits"
WIDTH, HEIGHT = 320, 240
START_TIMEOUT_S = 180
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
needs_qt = pytest.mark.packages("g++", "pkg-config", "qtbase5-dev", "fontconfig",
                                "fonts-dejavu-core")


def final_picture(folder, *arguments):
    """The last picture of a command that ends by itself."""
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


def running(*command, device="bochs-display", **options):
    size = {} if "panel" in options else {"mode": (WIDTH, HEIGHT)}
    return start(*command, device=device, **size, **options)


def shows(ui, condition):
    def look():
        ui.wait(0.05)
        assert ui.returncode is None, ui.stderr.decode()
        return condition(np.asarray(ui.screenshot()))

    wait_until(look, "the picture", START_TIMEOUT_S)


def shows_mostly(ui, colour, share=0.95):
    shows(ui, lambda screen: count(screen, colour) >= share * screen[..., 0].size)
