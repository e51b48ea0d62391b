"""Which tests each tier has, what make provides for them, and the count that .ci/run gives."""

import re
import shutil
import sys

import pytest

import host
import selection
from harness import ROOT

HEAVY_PACKAGES = r"qt|xorg|x11|golang|ffmpeg|gstreamer|sdl|clang|multilib|aarch64|riscv|arm|g\+\+"


def collect(tmp_path, *arguments, tier="", arch="x86_64"):
    """Return the ids of the selected tests, and the arguments that make gets for them."""
    output = host.check(sys.executable, "-m", "pytest", "-q", "--collect-only", *arguments,
                        cwd=ROOT, GAULEY_TEST_TIER=tier, GAULEY_TEST_ARCH=arch,
                        GAULEY_TEST_NEEDS=tmp_path / "needs")
    needs = (tmp_path / "needs").read_text().replace(selection.QXL_PACKAGE, "")
    return set(re.findall(r"(?m)^tests/.*::.*", output)), needs.split("\n")


def test_each_test_is_in_exactly_one_tier(tmp_path):
    quick, slow, both = (collect(tmp_path, tier=tier)[0] for tier in ("quick", "slow", ""))
    assert quick and slow and not quick & slow and quick | slow == both


def test_make_test_installs_no_toolkit_or_cross_compiler(tmp_path, mock_path):
    _, needs = collect(tmp_path, tier="quick")
    path = mock_path("make", "env", "nproc", id="echo 0", dpkg_query="exit 1", apt_get="exit 1")
    said = host.run("make", "test", "test-packages", *needs, cwd=ROOT, PATH=path).stderr.decode()
    assert "qemu-system-x86" in said and "fbset" in said and not re.search(HEAVY_PACKAGES, said)


@pytest.mark.parametrize("arguments, needs", [
    (["tests/vm/display/test_sysfs.py"], ["TEST_PACKAGES="]),
    (["tests/vm/toolkits", "-k", "go_copies"], ["TEST_PACKAGES=golang-go"]),
    (["tests/vm/kernel/test_abuse.py", "-k", "ubsan"], ["TEST_PACKAGES=", "kernel-ubsan"]),
    (["tests/vm/kernel/test_abuse.py", "-k", "ramfb"], ["TEST_PACKAGES="]),
], ids=["nothing", "package", "goal", "other parameter"])
def test_only_the_chosen_tests_needs_are_provided(tmp_path, arguments, needs):
    assert collect(tmp_path, *arguments)[1] == needs


GOOD = "[ RUN      ] a\n[       OK ] a\nPASS fuzz_9p\n5 passed, 1 skipped, 9 deselected in 1.0s\n"
BAD = ("[ RUN      ] a\n[  FAILED  ] a\n[  FAILED  ] 1 test(s), listed below:\n[  FAILED  ] a\n"
       "FAIL fuzz_elf\nE   7 passed in 1.0s\n2 failed, 5 passed, 1 error in 61.0s (0:01:01)\n")


@pytest.mark.parametrize("output, test_status, lint_status, verdict", [
    (GOOD * 3, 0, 0, "22 passed, 0 failed"),
    (GOOD * 3, 0, 2, "21 passed, 1 failed"),
    (BAD * 3, 2, 0, "16 passed, 15 failed"),
    ("cc: error", 2, 0, "1 passed, 1 failed"),
], ids=["good", "lint", "tests", "build"])
def test_ci_counts(mock_path, tmp_path, output, test_status, lint_status, verdict):
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    path = mock_path(make=f'[ "$2" = lint ] && exit {lint_status}; [ "$WERROR" = yes ] && '
                     f'echo "$OUT"; exit {test_status}')
    result = host.run(tmp_path / ".ci/run", PATH=f"{path}:/usr/bin:/bin", OUT=output)
    assert result.stdout.decode().splitlines()[-1] == verdict
    assert (result.returncode == 0) == verdict.endswith(" 0 failed")
