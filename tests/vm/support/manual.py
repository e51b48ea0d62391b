"""Read and run the code blocks of the README and docs/. test_manual.py explains their labels."""

import os
import re
import sys

import host
from harness import ROOT
from launching import write_program


def blocks(page):
    found = re.findall(r"^ *```(.*?)\n(.*?)^ *```$", (ROOT / page).read_text(), re.M | re.S)
    return [(label.strip(), text) for label, text in found]


def run_on_host(page_blocks, tree):
    """Follow the blocks in order, as a reader would, in a copy of the source tree."""
    write_program(tree / "tools/python3", f'#!/bin/sh\nexec {sys.executable} "$@"\n')
    output = ""
    for label, text in page_blocks:
        if name := label.partition(" file=")[2]:
            (tree / name).write_text(text)
        elif label in ("sh", "sh fails"):
            result = host.run("sh", "-exc", text, cwd=tree, timeout=host.BUILD_TIMEOUT_S,
                              GAULEY_IMAGES="", PATH=f"{tree}/tools:{os.environ['PATH']}",
                              PYTHONPATH=tree / "tools/python")
            output = (result.stdout + result.stderr).decode(errors="replace")
            assert bool(result.returncode) == (label == "sh fails"), output
        elif label == "text output":
            assert " ".join(text.split()) in " ".join(output.split()), output
