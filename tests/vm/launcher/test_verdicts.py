"""A run passes only if the program worked: the rules in docs/verdicts.md."""

import os
import signal
from pathlib import Path

import pytest

import gauley
from acting import ACTOR, act, colour_of, golden, on_both_clocks, run, steps
from launching import gauley as command, start

pytestmark = pytest.mark.usefixtures("folder")

INPUTS = {"tap": lambda ui: ui.tap(9, 9), "key": lambda ui: ui.key("a")}
with_each_input = pytest.mark.parametrize("kind", INPUTS)


def outcome(result):
    return result.returncode, result.stderr.decode()


# expect

@on_both_clocks
@pytest.mark.parametrize("reaction, wrong, right", [
    ("sleep=100 green", "blue", "green"), ("sleep=900 green", "blue", "green"),
    ("green sleep=100 red", "green", "red")], ids=["slow", "slower", "flash"])
def test_only_the_screen_that_follows_the_input_and_stays_is_a_match(clock, reaction, wrong, right):
    with act(f"blue open release {reaction} serve", clock) as ui:
        ui.tap(9, 9)
        with pytest.raises(AssertionError, match="4096 pixels differ") as caught:
            ui.expect(golden(wrong))
        # On the real clock, the wrong screen may have gone before the first look.
        assert "did not settle on it" in str(caught.value) or clock == "real"
        ui.expect(golden(right))
    assert colour_of(f"{wrong}.actual.png") == right


def test_a_button_that_lights_up_is_not_yet_the_reaction():
    with act("blue open press green release sleep=900 red serve") as ui:
        ui.tap(9, 9)
        with pytest.raises(AssertionError, match="4096 pixels differ"):
            ui.expect(golden("green"))


def test_settle_false_sees_a_program_that_stops_the_virtual_clock():
    with act("blue spin") as ui:
        ui.expect(golden("blue"), settle=False)


def test_settle_false_records_a_screen_that_never_settles(monkeypatch):
    for updating in (True, True, False):
        monkeypatch.setattr("gauley.screen.golden.Golden.updating", updating)
        with start("demo-pan", mode="160x120", clock="virtual") as ui:
            ui.expect("frame.png", settle=False, timeout=2)
    assert os.listdir() == ["frame.png"]


def test_settle_false_accepts_a_brief_frame():
    with act("blue open release green sleep=100 red serve") as ui:
        ui.key("a")
        ui.expect(golden("green"), settle=False)
        ui.expect(golden("red"))


def test_a_wait_chooses_the_exact_moment():
    with act("blue sleep=1000 green sleep=10 red deadlock") as ui:
        ui.wait(1.005)
        ui.expect(golden("green"), timeout=0)


def test_a_short_timeout_leaves_a_match_time_to_settle():
    with act("blue deadlock", "real", settle=True) as ui:
        ui.expect(golden("blue"), timeout=0)


def test_recording_follows_the_rule_of_comparing(monkeypatch):
    monkeypatch.setattr("gauley.screen.golden.Golden.updating", True)
    with act("blue open release sleep=900 green sleep=100 red serve") as ui:
        ui.tap(9, 9)
        ui.expect("new.png")
    assert colour_of("new.png") == "red"


def test_the_actual_image_is_the_first_that_settled_and_a_pass_removes_it():
    with act("blue open release green sleep=5000 red serve=1000") as ui:
        ui.tap(9, 9)
        with pytest.raises(AssertionError, match="timed out after 3 s"):
            ui.expect(golden("white"), timeout=3)
    assert colour_of("white.actual.png") == "green" and Path("white.diff.png").exists()
    with act("white deadlock") as ui:
        ui.expect("white.png")
    assert os.listdir() == ["white.png"]


def test_a_screen_on_which_nothing_was_drawn_matches_no_golden():
    assert run("exit", "--screenshot black.png").returncode == 0
    with act("exit") as ui, pytest.raises(AssertionError, match="nothing was ever drawn"):
        ui.expect("black.png")


def test_a_missing_golden_is_only_said_to_be_missing():
    with act("deadlock") as ui, pytest.raises(AssertionError) as caught:
        ui.expect("none.png")
    assert str(caught.value).startswith("none.png does not exist") and "\n" not in str(caught.value)


# Crashes and exit statuses

@pytest.mark.parametrize("name", ["SEGV", "BUS", "ILL", "FPE", "ABRT", "TRAP"])
@pytest.mark.parametrize("place", ["", "thread=2", "child=2"])
def test_leaving_the_block_raises_for_any_crash(name, place):
    number = signal.Signals[f"SIG{name}"].value
    with pytest.raises(gauley.CheckFailed, match=f"SIG{name}"):
        with act(f"blue {place} sleep=500 raise={number} deadlock") as ui:
            ui.wait(1)


@on_both_clocks
@with_each_input
def test_a_crash_after_the_last_input_is_not_missed(clock, kind):
    with pytest.raises(gauley.CheckFailed, match="SIGSEGV"):
        with act("blue open release sleep=100 poke", clock) as ui:
            INPUTS[kind](ui)


def test_a_crash_at_the_start_is_not_missed():
    with pytest.raises(gauley.CheckFailed, match="SIGSEGV"), act("compute=2 poke"):
        pass


def test_a_program_that_reads_its_input_and_never_draws_is_not_hung():
    with act("open release deadlock") as ui:
        ui.tap(1, 1, settle=False)


def test_a_hang_after_the_last_input_is_not_missed(monkeypatch):
    monkeypatch.setattr("gauley.api.base.EXPECT_TIMEOUT_S", 3)
    with pytest.raises(gauley.TimedOut, match="actor is busy"):
        with act("blue open release spin", "real") as ui:
            ui.tap(9, 9)


def test_every_check_raises_after_a_child_has_crashed():
    ui = act("blue child=1 poke open serve")
    for step in (lambda: ui.expect(golden("blue")), lambda: ui.tap(1, 1), ui.settle,
                 lambda: ui.key("a", settle=False), ui.close):
        with pytest.raises(gauley.CheckFailed, match="actor has died of SIGSEGV"):
            step()


def test_leaving_the_block_raises_for_a_status_unless_the_test_has_seen_it():
    with pytest.raises(gauley.CheckFailed, match="(?s)status 3.*warning 7"):
        with act("warn=7 exit=3") as ui:
            ui.wait(1)
    with act("exit=3") as ui:
        assert ui.finish() == 3
    with act("poke") as ui:
        ui.wait(1)
        assert ui.returncode == 139


def test_a_crash_that_the_test_has_seen_excuses_no_other():
    with act("blue deadlock") as ui:
        assert ui.run([ACTOR, "poke"]).returncode == 139
        assert ui.run(["sh", "-c", f"{ACTOR} abort; exit $?"]).returncode == 134
        ui.expect(golden("blue"))
    with pytest.raises(gauley.CheckFailed, match="SIGSEGV"), act("deadlock") as ui:
        assert ui.run([ACTOR, "poke"]).returncode == 139
        assert ui.run(["sh", "-c", f"{ACTOR} poke; true"]).returncode == 0


@pytest.mark.parametrize("script", ["blue child=1 poke deadlock", "blue poke"])
def test_an_allowed_crash_is_still_reported(capfd, script):
    with act(script, allow_crash=True) as ui:
        ui.expect(golden("blue"))
    assert "SIGSEGV" in capfd.readouterr().err


@pytest.mark.parametrize("options, status", [
    ("", 0), ("--settle", 1), ("--after 5", 1), ("--tap 1,1", 1), ("--expect blue.png", 1),
    ("--settle --allow-crash", 0), ("--settle --quiet", 1)])
def test_a_childs_crash_fails_a_run_that_the_launcher_judges(options, status):
    golden("blue")
    result = run("blue child=1 poke open sleep=2000", options)
    assert result.returncode == status and b"SIGSEGV" in result.stderr


def test_a_crash_on_input_under_a_shell_fails_the_run():
    line = " ".join([ACTOR, *steps("blue open release sleep=100 poke")])
    result = command("run", "--panel", "64x64,touch=on", "--add", ACTOR, "--tap", "9,9", "--",
                     "sh", "-c", f"{line} & sleep 99")
    assert result.returncode == 1 and b"actor was ended by SIGSEGV" in result.stderr


def test_a_childs_crash_fails_a_sweep():
    result = command("sweep", "--panel", "64x64", "--", ACTOR, *steps("child=1 poke sleep=200"))
    assert result.returncode == 1 and b"SIGSEGV" in result.stderr


# Input

@on_both_clocks
@with_each_input
@pytest.mark.parametrize("start_up", ["sleep=1500 open", "open sleep=1500"])
def test_input_waits_for_a_program_that_is_late(clock, kind, start_up):
    with act(f"blue {start_up} release green serve", clock) as ui:
        INPUTS[kind](ui)
        ui.expect(golden("green"))


def test_a_key_waits_for_the_event_device_although_the_console_is_open():
    result = run("blue sleep=1500 open release print=1 exit=5", "--tty --key a")
    assert result.returncode == 5


@with_each_input
@pytest.mark.parametrize("script", [
    "blue deadlock", "blue open deadlock", "blue open press deadlock", "blue exit",
    "blue open sleep=1000 close deadlock", "blue open sleep=1000 close open serve"])
def test_input_that_nobody_reads_fails_the_test(kind, script):
    with pytest.raises(gauley.CheckFailed, match=f"the {kind} .*was never read"):
        with act(script) as ui:
            INPUTS[kind](ui)
            ui.expect(golden("blue"))


@on_both_clocks
@pytest.mark.parametrize("options, name", [("--tap 1,1 --tap 2,3", "tap at 2,3"),
                                           ("--key a --type b", "text 'b'")])
def test_input_that_nobody_reads_fails_the_run(clock, options, name):
    status, message = outcome(run("blue open release green deadlock", options, clock))
    assert status == 1 and f"the {name} was never read" in message


def test_a_later_input_that_is_read_does_not_excuse_a_lost_one():
    status, message = outcome(run("blue open sleep=1000 close open serve", "--tap 1,1 --tap 2,2"))
    assert status == 1 and "the tap at 1,1 was never read" in message


def test_sampling_the_state_counts_as_reading_unless_it_misses_the_touch():
    assert outcome(run("blue open sample=20 green deadlock", "--tap 1,1")) == (0, "")
    assert "never read" in outcome(run("blue open sample=1000 green deadlock", "--tap 1,1"))[1]


def test_unread_input_fails_the_test_at_its_end_too():
    with pytest.raises(gauley.CheckFailed, match="never read"), act("blue open deadlock") as ui:
        ui.tap(1, 1)
        ui.wait(1)


@pytest.mark.parametrize("ending", ["green deadlock", "close deadlock", "exit"])
def test_a_program_may_act_on_the_press_alone(ending):
    assert outcome(run(f"blue open press {ending}", "--tap 1,1")) == (0, "")


@pytest.mark.parametrize("period_ms", [0, 10, 33, 50])
def test_a_swipe_takes_its_time_whether_the_program_blocks_or_polls(period_ms):
    result = run(f"blue open time-gesture={period_ms}", "--swipe 1,60,1,1")
    assert abs(int(result.stderr) - 300) <= max(period_ms, 2)


# Settling

@on_both_clocks
@pytest.mark.parametrize("options", ["--settle", "--after 2", "--key a"])
def test_the_run_goes_on_while_the_commands_children_live(clock, options):
    script = "red child=4 sleep=100 blue open serve exit"
    result = run(script, f"{options} --screenshot a.png", clock)
    assert outcome(result) == (0, "") and colour_of("a.png") == "blue"


def test_children_that_are_left_behind_are_named(capfd):
    status, message = outcome(run("child=1 deadlock exit"))
    assert status == 0 and "still running (actor)" in message
    with act("child=1 deadlock exit") as ui:
        ui.finish()
    assert capfd.readouterr().err == message


@on_both_clocks
def test_the_empty_console_does_not_settle_while_the_program_is_busy(clock):
    script = "watch-clock=6000 blue warn=1 deadlock"
    result = run(script, "--tty --settle --screenshot a.png", clock)
    assert result.returncode == 0 and colour_of("a.png") == "blue"


@pytest.mark.parametrize("loading", [
    "watch-clock=3000 blue", "sleep=200 watch-clock=3000 blue", "thread=2 watch-clock=3000 blue"])
@on_both_clocks
def test_reading_the_clock_does_not_settle_the_screen(clock, loading):
    result = run(f"red {loading} open serve=16", "--settle --screenshot a.png", clock)
    assert outcome(result) == (0, "") and colour_of("a.png") == "blue"


@on_both_clocks
def test_a_main_loop_that_never_sleeps_settles(clock):
    result = run("blue open busy-poll green busy-poll", "--tap 1,1 --screenshot a.png", clock)
    assert outcome(result) == (0, "") and colour_of("a.png") == "green"


def test_long_work_after_input_is_waited_for():
    result = run("blue open release watch-clock=3000 green serve", "--key a --screenshot a.png",
                 "real")
    assert outcome(result) == (0, "") and colour_of("a.png") == "green"


# The virtual clock repeats, or says that it may not

def test_threads_finish_in_the_same_order_however_long_they_compute():
    script = "thread=2 compute=200 warn=1 thread=2 compute=1 warn=2 thread=1 warn=3 sleep=1"
    assert outcome(run(script)) == (0, "warning 1\nwarning 2\nwarning 3\n")


def test_input_is_the_same_however_long_its_handler_computes(monkeypatch):
    def times_and_output(script):
        with act(script) as ui:
            ui.tap(1, 1)
            ui.screenshot("a.png")
            assert colour_of("a.png") == "green"
            uptime = ui.run(["cat", "/proc/uptime"]).stdout
            ui.type("ab", settle=False)
            assert ui.finish() == 0
            return uptime

    monkeypatch.setattr("gauley.vm.clock.HELD_UP_S", 0)
    monkeypatch.setattr("gauley.vm.clock.CHECK_INTERVAL_S", 0.02)
    monkeypatch.setattr("gauley.session.session.QUIESCE_S", 0.01)
    script = "blue open release compute={0} green release compute={0} release"
    assert times_and_output(script.format(0)) == times_and_output(script.format(100))


def test_the_launchers_own_requests_do_not_disturb_a_thread_that_waits_in_poll():
    script = "blue thread=2 open serve sleep=1 spin"
    with act(script) as ui, pytest.raises(gauley.TimedOut) as caught:
        ui.settle(timeout=3)
    assert "may not repeat" not in str(caught.value)


def test_a_thread_that_spins_on_another_makes_progress_and_the_run_says_so():
    status, message = outcome(run("thread=1 set-flag spin"))
    assert status == 0 and "actor held up" in message and "may not repeat" in message


def test_a_program_that_only_ever_reads_the_clock_settles_and_the_run_says_so(monkeypatch, capfd):
    monkeypatch.setattr("gauley.session.settling.CLOCK_READER_PATIENCE_S", 1)
    with act("blue watch-clock=1000000000") as ui:
        ui.expect(golden("blue"))
    assert "may not repeat" in capfd.readouterr().err


def test_pty_makes_standard_output_line_buffered_and_leaves_it_unchanged():
    line = "printf 'a\\r\\n\\003\\n'; [ -t 1 ] && [ ! -t 2 ]"
    assert run("print=1 print=2 blue deadlock", "--settle --pty").stdout == b"out 1\nout 2\n"
    with start("sh", "-c", line, pty=True) as ui:
        assert (ui.finish(), ui.stdout) == (0, b"a\r\n\3\n")
