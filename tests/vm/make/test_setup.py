"""Which Debian packages make installs, checked with a mock apt."""

import re

import pytest

import host
from harness import ROOT

DEBIAN = {"dpkg_query": "printf 'installed=gcc config-files=ovmf '; exit 1",
          "apt_get": 'echo "apt-get $*" >&2'}


def install_packages(path, *packages):
    result = host.run(ROOT / "tools/install-packages", *packages, PATH=path)
    return result.returncode, result.stdout.decode(), result.stderr.decode()


@pytest.mark.parametrize("user", [0, 1000])
def test_only_missing_packages_are_installed_and_named(mock_path, user):
    path = mock_path("env", **DEBIAN, id=f"echo {user}", sudo='echo sudo >&2; exec "$@"')
    assert install_packages(path, "gcc") == (0, "", "")
    status, said, ran = install_packages(path, "gcc", "ovmf", "gcc-doc")
    assert status == 0 and said.endswith(": ovmf gcc-doc\n")
    assert ran.endswith("--no-remove install --yes --no-install-recommends ovmf gcc-doc\n")
    assert ("sudo" in ran) == (user != 0)


def test_without_sudo_the_command_for_root_is_given(mock_path):
    status, said, ran = install_packages(mock_path(**DEBIAN, id="echo 1000"), "gcc", "ovmf")
    assert (status, ran) == (1, "") and said.endswith("apt-get install ovmf\n")


def test_only_the_chosen_architectures_packages_are_installed(mock_path):
    path = mock_path("make", "env", "nproc", id="echo 0", dpkg_query="exit 1", apt_get="exit 1")

    def asked_for(*words, **settings):
        return host.run("make", "run", *words, cwd=ROOT, PATH=path, **settings).stderr.decode()

    assert not re.search("riscv|arm64|aarch64|qemu-system-(arm|misc)", asked_for())
    assert {"gcc-aarch64-linux-gnu", "qemu-system-arm"} <= set(asked_for("ARCH=aarch64").split())
    assert {"gcc-riscv64-linux-gnu", "qemu-system-misc"} <= set(asked_for("ARCH=riscv64").split())
    assert "qemu-system-x86" in asked_for(ARCH="arm")       # as a board's SDK exports it
    refusal = asked_for("ARCH=arm")
    assert refusal.count("\n") == 1 and "choose x86_64, riscv64 or arm64" in refusal


def test_elsewhere_the_packages_are_listed(mock_path):
    status, said, _ = install_packages(mock_path(), "gcc", "ovmf")
    assert status == 0 and said.endswith(" gcc ovmf\n")


@pytest.mark.parametrize("goal", ["run", "test"])
def test_packages_come_before_any_tool_is_needed(mock_path, goal):
    path = mock_path("make", "env", "nproc", id="echo 0", dpkg_query="exit 1", apt_get="exit 1")
    result = host.run("make", goal, cwd=ROOT, PATH=path)
    assert result.returncode != 0 and b"not found" not in result.stderr
    assert {b"gcc", b"python3", b"qemu-system-x86"} <= set(result.stderr.split())
