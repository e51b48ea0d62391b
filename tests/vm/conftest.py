"""Fixtures for the VM tests. harness.py is the reference for what a Vm can do."""

import contextlib
import subprocess

import pytest

pytest.register_assert_rewrite("harness", "launching")

from harness import Vm  # noqa: E402


@pytest.fixture(scope="module")
def vm():
    """A machine with one VGA card, shared by a module. Define your own `vm` for another."""
    with Vm() as machine:
        yield machine


@pytest.fixture
def boot():
    """boot(...) takes Vm's arguments and gives a machine that lasts for this test."""
    with contextlib.ExitStack() as machines:
        yield lambda *args, **options: machines.enter_context(Vm(*args, **options))


@pytest.fixture(autouse=True)
def healthy_kernels():
    """Blame a panic or a UBSan report on the test that caused it, also in a shared machine."""
    yield
    for machine in Vm.running:
        machine.kill_programs()
        machine.check_log()


@pytest.fixture(autouse=True)
def qxl_module(request):
    """QXL is a module of QEMU, which Debian 13 has in a package apart."""
    if "qxl" in request.node.name:
        listing = subprocess.run(["qemu-system-x86_64", "-device", "help"], capture_output=True)
        if b'"qxl-vga"' not in listing.stdout:
            pytest.skip("this QEMU has no qxl-vga; install qemu-system-modules-spice")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in a folder whose name is hard to quote."""
    path = tmp_path / "my 'pänel', $1"
    path.mkdir()
    monkeypatch.chdir(path)
    return path
