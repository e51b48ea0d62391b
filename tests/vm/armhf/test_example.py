"""examples/thermostat passes from the installed wheel, and the tutorial's steps work on it."""

import os
import shutil
import textwrap

import pytest

import host
from harness import ROOT
from manual import TUTORIAL, blocks, follow
from target import BUILD_ROOT

EXAMPLE = ROOT / "examples/thermostat"

pytestmark = [pytest.mark.arch("armhf"), pytest.mark.builds("wheel"),
              pytest.mark.packages(*(EXAMPLE / "packages.txt").read_text().split())]


def test_the_ci_script_and_then_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.delenv("CROSS_COMPILE", raising=False)
    project = tmp_path / "my thermostat"
    shutil.copytree(EXAMPLE, project,
                    ignore=shutil.ignore_patterns("thermostat", "venv", "report", "__pycache__"))
    wheel, = BUILD_ROOT.glob("gauley-*.whl")
    path = f"{project}/venv/bin:{os.environ['PATH']}"
    settings = dict(PATH=path, PYTHONPATH="", GAULEY_IMAGES="", PYTEST_XDIST_AUTO_NUM_WORKERS=2)
    output = host.check(project / "ci.sh", wheel, timeout=host.BUILD_TIMEOUT_S, **settings)
    assert "13 passed" in output and (project / "report/index.html").exists()
    assert (project / "thermostat").read_bytes().startswith(b"\x7fELF\x01")

    output = follow(blocks(TUTORIAL), project, **settings)
    assert "golden/home.png" in output and "golden/warm-enough.png" not in output


def test_the_tutorial_quotes_the_example_as_it_is():
    sources = "".join(path.read_text() for path in EXAMPLE.glob("tests/*.py"))
    quotes = [text for label, text in blocks(TUTORIAL) if label == "python"]
    assert quotes
    for quote in quotes:
        assert quote in sources or textwrap.indent(quote, "    ") in sources
