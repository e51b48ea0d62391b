"""Settling leaves out screendumps and steps in which nothing happens, and misses nothing by it."""

import pytest

import gauley
from acting import act, golden, on_both_clocks
from gauley.vm.machine import Machine
from gauley.vm.status import StatusCache
from launching import start

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture
def screendumps(monkeypatch):
    calls, screendump = [], Machine.screendump
    monkeypatch.setattr(Machine, "screendump",
                        lambda *arguments: calls.append(1) or screendump(*arguments))
    return calls


@on_both_clocks
def test_a_program_that_polls_without_drawing_costs_no_screendump(screendumps, clock):
    with act("blue open sample=5", clock) as ui:
        ui.settle()
        screendumps.clear()
        ui.settle()
        assert not screendumps


@on_both_clocks
def test_expect_does_not_take_the_kernels_word_for_the_screen(monkeypatch, clock):
    read = StatusCache.read
    monkeypatch.setattr(StatusCache, "read", lambda cache, path: (
        b"1\n" if path.endswith("/updates") else read(cache, path)))
    with act("blue open press green serve", clock) as ui:
        ui.tap(9, 9)
        with pytest.raises(gauley.CheckFailed, match="4096 pixels differ"):
            ui.expect(golden("blue"), timeout=0)
        ui.expect(golden("green"))


def times_of_steps(**options):
    with start("demo-touch", panel="480x272,touch=on", clock="virtual", **options) as ui:
        times = []
        for step in (ui.settle, lambda: ui.tap(384, 109), lambda: ui.swipe(20, 250, 200, 250),
                     ui.settle, lambda: ui.press(408, 30), ui.release, ui.settle):
            step()
            times.append(ui.run(["cat", "/proc/uptime"]).stdout.split()[0])
        return times


def test_leaving_steps_out_does_not_change_the_guests_time(monkeypatch):
    with_cache = times_of_steps()
    monkeypatch.setattr(StatusCache, "note_rest", lambda cache: None)
    assert times_of_steps() == with_cache
    assert len(set(with_cache)) == len(with_cache)
