"""`make run` and `make install` for another architecture, in this checkout."""

import pytest

import host
from gauley.architectures import ARCHITECTURES
from harness import ROOT
from target import ARCH, BUILD_ROOT

pytestmark = pytest.mark.arch("arm64", "riscv64")    # test_make.py has these for x86-64


def make(*arguments):
    return host.make(ROOT, f"BUILD={BUILD_ROOT.relative_to(ROOT)}", "SETUP=no", *arguments)


def test_run_gives_the_tour_on_that_architecture():
    assert "cat /sys/fbdev/fb0/mode\n3\n" in make("run", f"ARCH={ARCH}")


def test_install_includes_every_architecture_that_was_built(tmp_path):
    make("install", f"PREFIX={tmp_path}")
    machine = host.check(tmp_path / "bin/gauley", "run", "--arch", ARCH, "--format", "rgb565", "--",
                         "uname", "-m", cwd=tmp_path, GAULEY_IMAGES="")
    assert machine == f"{ARCHITECTURES[ARCH].gnu_name}\n"
