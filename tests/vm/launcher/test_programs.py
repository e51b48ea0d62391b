"""Working with the program from Python: wait_for, spawn, signal and send."""

import re
import signal

import pytest

import gauley as package
from acting import ACTOR, PANEL, act, golden, on_both_clocks
from launching import start

pytestmark = pytest.mark.usefixtures("folder")

IDLE = "while :; do sleep 1; done"


def shell(script, clock="virtual", **options):
    return start("sh", "-c", script, panel=PANEL, clock=clock, add=ACTOR, **options)


def paint(colour):
    return f"{ACTOR} fill={dict(red=0xff0000, green=0x00ff00)[colour]}"


@on_both_clocks
def test_each_match_uses_up_the_output_before_it(clock):
    script = rf"printf 'é\377 t=1\nt=2\n'; echo oops >&2; sleep 0.2; echo t=3; {IDLE}"
    with shell(script, clock) as ui:
        assert ui.wait_for(r"t=(\d)")[1] == "1"
        assert ui.wait_for(rb"^t=(\d)$")[1] == b"2"
        assert ui.wait_for(re.compile("T=.", re.IGNORECASE))[0] == "t=3"
        assert ui.wait_for("oops")
        with pytest.raises(package.TimedOut, match=r"(?s)printed 't=1'.*\n    t=3") as failure:
            ui.wait_for("t=1", timeout=0.5)
        assert "pty" not in str(failure.value)


@pytest.mark.parametrize("encode", [str, str.encode])
def test_the_end_of_a_match_is_not_the_start_of_a_line(encode):
    with shell(f"echo é not ready 1; echo ready 2; echo ready 3; {IDLE}") as ui:
        ui.wait_for(encode("not "))
        assert ui.wait_for(encode(r"^ready (\d)\n"))[1] == encode("2")
        assert ui.wait_for(encode(r"^ready (\d)"))[1] == encode("3")


def test_the_virtual_clock_runs_only_as_far_as_the_match():
    with shell("for i in 1 2 3 4; do sleep 600; echo tick $i; done") as ui:
        ui.wait_for("tick 2")
        assert ui.stdout == b"tick 1\ntick 2\n"


@pytest.mark.parametrize("script, message", [
    ("sleep=100", "the program has ended with status 0 before it printed 'never'"),
    ("sleep=100 exit=3", "status 3"),
    ("child=1 poke=8 serve=100", "(?s)actor has died of SIGSEGV.*at address 0x8")])
@on_both_clocks
def test_an_end_or_a_crash_ends_the_wait(script, message, clock):
    with pytest.raises(package.CheckFailed, match=message), act(script, clock) as ui:
        ui.wait_for("never", timeout=None)


def test_buffered_output_gets_a_hint_that_works():
    with act("print=1 print=2 deadlock") as ui:
        with pytest.raises(package.TimedOut, match="pty=True"):
            ui.wait_for("out 2", timeout=0.5)
    with act("print=1 print=2 deadlock", pty=True) as ui:
        ui.wait_for("out 2")


def test_a_bad_argument_gets_one_line():
    with shell(IDLE) as ui:
        for mistake, words in [(lambda: ui.wait_for("a("), "re.escape"),
                               (lambda: ui.wait_for(7), "no pattern"),
                               (lambda: ui.signal(65), "1 to 64"),
                               (lambda: ui.signal("SIGNOPE"), "1 to 64"),
                               (lambda: ui.send(7), "neither text nor bytes"),
                               (lambda: ui.spawn([]), "name a program")]:
            with pytest.raises(package.BadOption, match=f"^.*{words}.*$"):
                mistake()


@on_both_clocks
@pytest.mark.parametrize("cause", ["signal", "send"])
def test_the_frame_from_before_the_reaction_is_no_match(clock, cause):
    reaction = f"sleep 1; {paint('green')}"
    script = {"signal": f"trap '{reaction}' USR1; {paint('red')}; sleep 1000 & wait; {IDLE}",
              "send": f"{paint('red')}; read line; {reaction}; {IDLE}"}[cause]
    with shell(script, clock) as ui:
        ui.expect(golden("red"))
        ui.signal(signal.SIGUSR1) if cause == "signal" else ui.send("go\n")
        with pytest.raises(package.CheckFailed):
            ui.expect(golden("red"), timeout=2)
        ui.expect(golden("green"))


def test_a_signal_spares_the_program_s_children_but_reaches_a_daemon():
    with shell("trap 'echo got it' USR1; sleep 1000 & wait; kill -0 $! && echo alive") as ui:
        ui.signal("usr1")
        ui.wait_for("got it\nalive")
    with shell(f"setsid sh -c \"trap 'echo got it' USR1; {IDLE}\" &") as ui:
        ui.signal(signal.SIGUSR1)
        ui.wait_for("got it")


def test_death_by_a_signal_is_the_test_s_to_judge():
    with shell(IDLE) as ui:
        ui.signal(signal.SIGTERM)
        assert ui.finish() == 143
        with pytest.raises(package.CheckFailed, match="status 143"):
            ui.send("anyone?")
    with pytest.raises(package.CheckFailed, match="status 143"), shell(IDLE) as ui:
        ui.signal(signal.SIGTERM)


def test_more_than_a_pipe_holds_is_sent_or_times_out():
    with shell("sleep 5; head -c 200000 | wc -c; exec sleep 1000000") as ui:
        ui.send(bytes(200000))
        ui.wait_for("200000")
    with act("deadlock") as ui, pytest.raises(package.TimedOut, match="stopped reading"):
        ui.send(bytes(200000), timeout=1)


@on_both_clocks
def test_a_spawned_process_runs_beside_the_program(clock):
    with shell("until test -e /tmp/flag; do sleep 0.1; done; echo seen", clock) as ui:
        mock = ui.spawn(["sh", "-c", "echo ready; read word; touch /tmp/$word; exec sleep 1000"])
        mock.wait_for("ready")
        mock.send("flag\n")
        ui.wait_for("seen")
        # The mock does not count as a child that the program has left.
        with pytest.raises(package.CheckFailed, match="(?s)has ended.*sh's standard output"):
            ui.wait_for("more", timeout=None)
        assert mock.returncode is None and mock.stdout == b"ready\n"
        mock.signal(signal.SIGKILL)
        assert mock.finish() == 137


def test_one_process_too_many_is_refused():
    with shell(IDLE) as ui:
        mocks = [ui.spawn(["cat"]) for _ in range(15)]
        with pytest.raises(package.Failure, match="at most 16 programs"):
            ui.spawn(["cat"])
        assert mocks[0].finish() == ui.spawn(["cat"]).finish() == 0


def test_a_spawned_process_s_crash_fails_the_test_unless_it_was_seen():
    with pytest.raises(package.CheckFailed, match="SIGABRT"), shell(IDLE) as ui:
        ui.spawn([ACTOR, "abort"])
    with shell(IDLE) as ui:
        assert ui.spawn([ACTOR, "abort"]).finish() == 134
        with pytest.raises(package.CheckFailed, match="(?s)status 127.*not in the guest"):
            ui.spawn(["no-such-mock"]).wait_for("ready")
