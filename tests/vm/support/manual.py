"""Read and run the code blocks of the README and docs/. test_manual.py explains their labels."""

import os
import re
import sys

import host
from harness import ROOT
from launching import write_program

TUTORIAL = "docs/tutorial-ui.md"    # tests/vm/armhf/test_example.py follows this page


def blocks(page):
    found = re.findall(r"^ *```(.*?)\n(.*?)^ *```$", (ROOT / page).read_text(), re.M | re.S)
    return [(label.strip(), text) for label, text in found]


def follow(page_blocks, directory, **settings):
    """Follow the blocks in order, as a reader would. Returns the output of the last command."""
    output = ""
    for label, text in page_blocks:
        if name := label.partition(" file=")[2]:
            (directory / name).write_text(text)
        elif label in ("sh", "sh fails"):
            result = host.run("sh", "-exc", text, cwd=directory, timeout=host.BUILD_TIMEOUT_S,
                              **settings)
            output = (result.stdout + result.stderr).decode(errors="replace")
            assert bool(result.returncode) == (label == "sh fails"), output
        elif label == "text output":
            assert " ".join(text.split()) in " ".join(output.split()), output
    return output


def run_on_host(page_blocks, tree):
    """Follow the blocks in a copy of the source tree."""
    write_program(tree / "tools/python3", f'#!/bin/sh\nexec {sys.executable} "$@"\n')
    follow(page_blocks, tree, GAULEY_IMAGES="", PATH=f"{tree}/tools:{os.environ['PATH']}",
           PYTHONPATH=tree / "tools/python")
