"""Take the manual's pictures from a running Gauley. `make screenshots` runs this."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import host
from harness import ROOT, Vm
from manual import blocks, run_on_host

SHEET = [["rgb565", "nv12", "pal8"], ["planar4", "grey2", "mono01"]]
PANEL_SIZE = "352x256"
GAP = 4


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


def tutorial_failure():
    """Follow the UI tutorial up to its failing test. Returns the three images, side by side."""
    steps = blocks("docs/tutorial-ui.md")
    failing = [label for label, _ in steps].index("sh fails")
    with tempfile.TemporaryDirectory() as directory:
        tree = host.copy_built_tree(Path(directory, "tree"))
        run_on_host(steps[:failing + 1], tree)
        return np.hstack([framed(np.asarray(Image.open(tree / f"golden/maximum{kind}.png")))
                          for kind in ("", ".actual", ".diff")])


def main():
    record_showpiece()
    with Vm() as vm:
        pictures = {
            "card": shot(vm, "fbctl card"),
            "layers": shot(vm, "demo-layers 1"),
            "formats": np.vstack([np.hstack([panel(vm, name) for name in row]) for row in SHEET]),
            "thermostat": tutorial_failure(),
        }
    for name, picture in pictures.items():
        Image.fromarray(picture).save(ROOT / f"docs/images/{name}.png", optimize=True)


if __name__ == "__main__":
    main()
