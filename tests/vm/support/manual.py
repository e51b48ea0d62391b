"""Read the code blocks of the README and docs/."""

import re

from harness import ROOT


def blocks(page):
    found = re.findall(r"^ *```(.*?)\n(.*?)^ *```$", (ROOT / page).read_text(), re.M | re.S)
    return [(label.strip(), text) for label, text in found]
