"""Fixtures for the VM tests. harness.py is the reference for what a Vm can do."""

import contextlib
import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "launching")

import selection  # noqa: E402
from harness import Vm  # noqa: E402


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not selection.is_selected(item)])
    items[:] = filter(selection.is_selected, items)


def pytest_collection_finish(session):
    if path := os.environ.get("GAULEY_TEST_NEEDS"):
        Path(path).write_text(selection.make_arguments(session.items))


def pytest_runtest_setup(item):
    if selection.lacks_qxl(item):
        pytest.fail(f"this QEMU has no qxl-vga; install {selection.QXL_PACKAGE}", pytrace=False)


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
    """Fail the test that caused a panic or a UBSan report, also in a shared machine."""
    yield
    for machine in Vm.running:
        machine.kill_programs()
        machine.check_log()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in a directory whose name is hard to quote."""
    path = tmp_path / "my 'pänel', $1"
    path.mkdir()
    monkeypatch.chdir(path)
    return path
