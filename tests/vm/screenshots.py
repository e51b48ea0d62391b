"""Take the manual's pictures from a running Gauley. `make screenshots` runs this."""

import numpy as np
from PIL import Image

from harness import ROOT, Vm

SHEET = [["rgb565", "nv12", "pal8"], ["planar4", "grey2", "mono01"]]
PANEL_SIZE = "352x256"
GAP = 4


def shot(vm, command):
    vm.sh(command)
    return vm.screen()


def panel(vm, name):
    card = shot(vm, f"fbctl format {name} --size {PANEL_SIZE} && fbctl card")
    return np.pad(card, ((GAP, GAP), (GAP, GAP), (0, 0)))


def main():
    with Vm() as vm:
        pictures = {
            "card": shot(vm, "fbctl card"),
            "layers": shot(vm, "demo-layers 1"),
            "formats": np.vstack([np.hstack([panel(vm, name) for name in row]) for row in SHEET]),
        }
    for name, picture in pictures.items():
        Image.fromarray(picture).save(ROOT / f"docs/images/{name}.png", optimize=True)


if __name__ == "__main__":
    main()
