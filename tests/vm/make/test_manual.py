"""The commands that the README and docs/ show do work, and their links lead somewhere.

The words after a block's opening fence say what happens to it:

    sh            runs on the host, in a copy of the tree, with `gauley` and its package at hand
    sh guest      runs in the guest's shell, in one machine for the page
    console       is a transcript of the guest's shell: each `$ command`, and exactly its output
    sh norun      is only parsed: it is slow, interactive or needs root
    c file=NAME   is saved under that name, for the page's later blocks
"""

import os
import re
import sys

import pytest

import host
from harness import ROOT
from launching import write_program
from manual import blocks

LABELS = r"sh( guest| norun)?|console|text|python|make|c|\w+ file=\S+"
PAGES = sorted(str(path.relative_to(ROOT)) for path in [*ROOT.glob("*.md"),
                                                        *ROOT.glob("docs/**/*.md")])


def anchors(path):
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-").lower()
            for heading in re.findall(r"(?m)^#+ (.*)", path.read_text())]


def pages_with(label):
    return [page for page in PAGES if label in dict(blocks(page))]


@pytest.mark.parametrize("page", PAGES)
def test_blocks_are_labelled_and_links_are_whole(page):
    for label, text in blocks(page):
        assert re.fullmatch(LABELS, label), text
        if label == "sh norun":
            host.check("sh", "-n", stdin=text.encode())
    for name, anchor in re.findall(r"\]\(([^)#:\s]*)(?:#([^)]*))?\)", (ROOT / page).read_text()):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@pytest.mark.parametrize("page", pages_with("sh"))
def test_host_commands(page, tmp_path):
    tree = host.copy_built_tree(tmp_path / "tree")
    write_program(tree / "tools/python3", f'#!/bin/sh\nexec {sys.executable} "$@"\n')
    for label, text in blocks(page):
        if name := label.partition(" file=")[2]:
            (tree / name).write_text(text)
        elif label == "sh":
            host.check("sh", "-exc", text, cwd=tree, timeout=host.BUILD_TIMEOUT_S, GAULEY_IMAGES="",
                       PATH=f"{tree}/tools:{os.environ['PATH']}", PYTHONPATH=tree / "tools/python")


@pytest.mark.parametrize("page", pages_with("sh guest"))
def test_guest_commands(page, boot):
    vm = boot(test_programs=False)
    for label, text in blocks(page):
        if label == "sh guest":
            vm.check(["sh", "-exc", text], cwd="/tmp")


@pytest.mark.parametrize("page", pages_with("console"))
def test_transcripts(page, boot):
    vm = boot(test_programs=False)
    for transcript in (text for label, text in blocks(page) if label == "console"):
        commands = re.findall(r"(?m)^\$ (.*)", transcript)
        assert "".join(f"$ {command}\n{vm.sh(command)}" for command in commands) == transcript
