"""The commands that the README and docs/ show do work, and their links lead somewhere.

The words after a block's opening fence say what happens to it:

    sh            runs on the host, in a copy of the tree, with `gauley` and its package at hand
    sh fails      runs there too, and must fail
    text output   is part of the output of the last host block, apart from white space
    sh guest      runs in the guest's shell, in one machine for the page
    console       is a transcript of the guest's shell: each `$ command`, and exactly its output
    sh norun      is only parsed: it is slow, interactive or needs root
    c file=NAME   is saved under that name, for the page's later blocks
"""

import re

import pytest

import host
from harness import ROOT
from manual import TUTORIAL, blocks, run_on_host

LABELS = r"sh( guest| norun| fails)?|console|text( output)?|python|make|c|\w+ file=\S+"
PAGES = sorted(str(path.relative_to(ROOT)) for path in [*ROOT.glob("*.md"),
                                                        *ROOT.glob("docs/**/*.md")])


def anchors(path):
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-").lower()
            for heading in re.findall(r"(?m)^#+ (.*)", path.read_text())]


def pages_with(*labels):
    return [page for page in PAGES if dict(blocks(page)).keys() & labels]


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


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text().partition("\n## Manual\n")[2]
    assert set(re.findall(r"\]\((docs/.*?)\)", table)) == set(PAGES) - {"README.md"}


@pytest.mark.parametrize("page", sorted({*pages_with("sh", "sh fails")} - {TUTORIAL}))
def test_host_commands(page, tmp_path):
    run_on_host(blocks(page), host.copy_built_tree(tmp_path / "tree"))


@pytest.mark.parametrize("page", pages_with("sh guest", "console"))
def test_guest_commands(page, boot):
    vm = boot(test_programs=False)
    for label, text in blocks(page):
        if label == "sh guest":
            vm.check(["sh", "-exc", text], cwd="/tmp")
        elif label == "console":
            commands = re.findall(r"(?m)^\$ (.*)", text)
            assert "".join(f"$ {command}\n{vm.sh(command)}" for command in commands) == text
