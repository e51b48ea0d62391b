"""Whatever else a program draws or prints, its screen from before it reacts never settles."""

import pytest

import gauley
from acting import ACTOR, COLOURS, PANEL, golden, on_both_clocks
from launching import start

pytestmark = pytest.mark.usefixtures("folder")

RED, GREEN = (f"{ACTOR} fill={COLOURS[colour]}" for colour in ("red", "green"))
AWAIT_SENSOR = "until grep -qs 1 /sensor; do sleep 0.5; done"
FLICKER = "while :; do head -c 4 /dev/urandom >/dev/fb0; sleep 0.2; done"    # in the first pixel


def reacting(script, clock="virtual", **options):
    """The screen turns green one second after the script has ended."""
    return start("sh", "-c", f"{script}; sleep 1; {GREEN}; while :; do sleep 1; done",
                 panel=f"{PANEL},encoder=on", clock=clock, add=ACTOR, **options)


def settled_colour(ui, **options):
    ui.settle(**options)
    value = int.from_bytes(bytes(ui.screenshot().getpixel((9, 9))), "big")
    return next(name for name, colour in COLOURS.items() if colour == value)


@on_both_clocks
def test_what_an_earlier_tap_has_drawn_is_no_reaction(clock):
    with reacting(f"{ACTOR} fill=255 open release fill={COLOURS['red']} serve & "
                  "trap : USR1; wait", clock) as ui:
        ui.tap(3, 3)
        ui.expect(golden("red"))
        ui.signal("usr1")
        assert settled_colour(ui) == "green"


def test_a_write_does_not_end_the_wait_for_a_signal():
    with reacting(f"{RED}; {AWAIT_SENSOR} & trap : USR1; sleep 1000 & wait; sleep 4") as ui:
        ui.expect(golden("red"))
        ui.signal("usr1")
        ui.write("/sensor", "1")
        assert settled_colour(ui) == "green"


@pytest.mark.parametrize("reading, write", [
    ("cat /sensor", lambda ui: ui.write("/sensor", "1")),
    ("read line", lambda ui: ui.send("1\n")),
    ("head -n 1 <&3", lambda ui: ui.serial("/dev/ttyS0").write("1\n"))],
    ids=["file", "standard input", "serial port"])
def test_what_is_drawn_before_the_read_is_no_reaction(reading, write):
    with reacting(f"exec 3</dev/ttyS0; sleep 2.5; {RED}; sleep 1; {reading}",
                  serial="/dev/ttyS0") as ui:
        write(ui)
        assert settled_colour(ui) == "green"


def test_what_is_drawn_in_an_ignored_area_is_no_reaction():
    with reacting(f"{RED}; {FLICKER} & {AWAIT_SENSOR}") as ui:
        ui.expect(golden("red"), ignore="0,0,1,1")
        ui.write("/sensor", "1")
        assert settled_colour(ui, ignore="0,0,1,1") == "green"


def test_output_from_before_a_signal_is_no_reaction_but_later_output_is():
    with reacting(f"{RED}; echo ready; trap : USR1; sleep 1000 & wait") as ui:
        ui.expect(golden("red"))
        ui.signal("usr1")
        ui.wait_for("ready")
        assert settled_colour(ui) == "green"
    with reacting(f"{RED}; trap : USR1; sleep 1000 & wait; echo done; sleep 5") as ui:
        ui.expect(golden("red"))
        ui.signal("usr1")
        ui.wait_for("done")
        assert settled_colour(ui) == "red"


def test_the_screen_from_before_a_turn_does_not_settle():
    knob = "/dev/input/by-path/platform-rotary-encoder-event"
    with reacting(f"exec 3<{knob}; {RED}; dd count=1 <&3") as ui:
        ui.turn(1)
        assert settled_colour(ui) == "green"


def test_a_write_to_the_kernel_s_attribute_awaits_no_reader():
    with start("sh", "-c", f"{RED}; sleep 8; echo late; sleep 1000", panel=f"{PANEL},backlight=9",
               clock="virtual", add=ACTOR) as ui:
        ui.write("/sys/class/backlight/backlight/brightness", "5")
        assert settled_colour(ui) == "red" and ui.stdout == b""


@pytest.mark.parametrize("waiting, act", [
    ("sleep 3; read line", lambda ui: ui.send("1\n")),
    (AWAIT_SENSOR, lambda ui: ui.write("/sensor", "1")),
    ("trap : USR1; sleep 1000 & wait", lambda ui: ui.signal("usr1"))],
    ids=["send", "write", "signal"])
def test_leaving_the_block_awaits_a_reaction_without_a_display(waiting, act):
    with pytest.raises(gauley.CheckFailed, match="status 3"):
        with start("sh", "-c", f"{waiting}; sleep 1; exit 3", device="none", clock="virtual") as ui:
            act(ui)
