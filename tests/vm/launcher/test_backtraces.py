"""A crash, an abort and a hang each come with a backtrace, a screenshot and the last output."""

import os
import re
import shutil

import pytest

import gauley
import host
from acting import act, golden, on_both_clocks, run, saved_screen
from harness import ROOT
from target import ON_PC, TOOL_PREFIX, with_armhf

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.arch("x86_64", "arm64", "riscv64"),
              pytest.mark.packages("gdb" if ON_PC else "gdb-multiarch")]


@pytest.fixture(scope="module")
def actor(tmp_path_factory):
    """It links dynamically with glibc. Its path has characters that gdb treats specially."""
    path = tmp_path_factory.mktemp("my 'ui' $HOME") / "actor"
    host.check(f"{TOOL_PREFIX}gcc", "-g", f"-I{ROOT}", "-o", path,
               ROOT / "tests/vm/guest/actor.c", "-pthread")
    return str(path)


@pytest.fixture(autouse=True)
def keep_screenshots_here(folder, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", None)


def functions_in(report):
    return re.findall(r"(?:in|from) (\w+) \(actor\.c:\d+\)", report)


@pytest.mark.parametrize("script, functions", [
    ("poke=16", ["write_to_nowhere", "act", "main"]), ("abort", ["give_up", "act", "main"]),
    ("thread=1 abort deadlock", ["give_up", "act", "run_thread"])])
@with_armhf
def test_a_crash(actor, script, functions):
    with pytest.raises(gauley.CheckFailed) as caught:
        with act(f"green warn=5 {script}", actor=actor) as ui:
            ui.wait(1)
    report = str(caught.value)
    assert functions_in(report) == functions, report
    assert saved_screen(report) == "green" and report.endswith("warning 5")


@on_both_clocks
@pytest.mark.parametrize("wait", [lambda ui: ui.settle(timeout=3),
                                  lambda ui: ui.expect(golden("green"), timeout=3)])
def test_an_endless_loop(actor, clock, wait):
    with act("blue open release warn=5 spin", clock, actor) as ui:
        ui.tap(1, 1)
        with pytest.raises(gauley.Failure, match="timed out after 3 s") as caught:
            wait(ui)
    report = str(caught.value)
    assert functions_in(report) == ["spin_until_flag", "act", "main"], report
    assert saved_screen(report) == "blue" and report.endswith("warning 5")


@with_armhf
def test_a_deadlock_before_the_first_frame(actor):
    with act("deadlock", actor=actor) as ui, pytest.raises(gauley.TimedOut) as caught:
        ui.settle(timeout=2)
    assert "actor is waiting" in str(caught.value)
    assert functions_in(str(caught.value)) == ["deadlock", "act", "main"]


@pytest.mark.parametrize("ending, is_hung", [("deadlock", True), ("serve", False),
                                             ("green deadlock", False)])
def test_a_wrong_screen_has_a_backtrace_if_the_tap_got_no_answer(ending, is_hung):
    with act(f"blue open release {ending}") as ui:
        ui.tap(1, 1)
        with pytest.raises(gauley.CheckFailed, match="pixels differ") as caught:
            ui.expect(golden("red"))
    assert ("actor is waiting" in str(caught.value)) == is_hung


def test_a_timeout_on_the_command_line(actor):
    result = run("blue thread=1 spin deadlock", "--settle --timeout 8", actor=actor)
    report = result.stderr.decode()
    assert result.returncode == 124 and saved_screen(report) == "blue"
    assert functions_in(report) == ["spin_until_flag", "act", "run_thread"], report


@with_armhf
def test_without_gdb_one_frame_is_given(actor, monkeypatch):
    which = shutil.which
    monkeypatch.setattr("shutil.which", lambda name: None if "gdb" in name else which(name))
    with act("spin", actor=actor) as ui, pytest.raises(gauley.TimedOut) as caught:
        ui.finish(timeout=3)
    assert re.search(r"busy in spin_until_flag.*\n.*install gdb", str(caught.value))
    assert not os.listdir()
