"""The rotary encoder, Linux's key names and held keys, as a program reads them."""

import re
import struct
from pathlib import Path

import pytest

import gauley as package
from gauley.options import keys
from launching import assert_one_line, gauley, start
from target import ARCH, ON_ARMHF

EVENT = struct.Struct("IIHHi" if ON_ARMHF else "qqHHi")
EV_KEY, EV_REL, ENTER = 1, 2, 28
PANEL = "64x64,touch=on,encoder=on"
KEYBOARD, KNOB, BUTTON = (f"/dev/input/event{number}" for number in (1, 3, 4))
DRAW = "echo abc > /dev/fb0"


def linux_keys():
    header = Path("/usr/include/linux/input-event-codes.h").read_text()
    values = dict(re.findall(r"#define (KEY_\w+)\s+(\w+)", header))
    return {name: int(values.get(value, value), 0) for name, value in values.items()
            if name not in ("KEY_RESERVED", "KEY_MAX")}


def reading(path, clock="virtual", **options):
    return start("sh", "-c", f"{DRAW}; cat {path}", panel=PANEL, clock=clock, **options)


def events(data, kind):
    """(milliseconds, code, value) for each."""
    return [(seconds * 1000 + micro // 1000, code, value)
            for seconds, micro, type, code, value in EVENT.iter_unpack(data) if type == kind]


def test_the_devices_look_like_linux_s():
    with start(panel=PANEL) as ui:
        devices = ui.run(["cat", "/proc/bus/input/devices"], text=True).stdout.split("\n\n")
        knob, button = (set(device.splitlines()) for device in devices[-3:-1])
        assert knob >= {'N: Name="rotary-encoder"', "H: Handlers=event3 ", "B: EV=5", "B: REL=1"}
        assert button >= {'N: Name="gpio-keys"', "P: Phys=gpio-keys/input0", "B: EV=3",
                          "H: Handlers=kbd event4 ", "B: KEY=10000000"}
        links = ui.run(["sh", "-c", "for p in /dev/input/by-path/*; do readlink -f $p; done"])
        assert links.stdout.decode().split() == [BUTTON, KNOB]
        assert b",encoder=on" in ui.run(["fbctl", "probe"]).stdout
        ui.run(["fbctl", "panel", "64x64"], check=True)
        assert b"encoder" not in ui.run(["fbctl", "probe"]).stdout
        assert ui.run(["ls", "/dev/input/by-path"]).stdout == b""


@pytest.mark.parametrize("clock", ["real", "virtual"])
def test_each_step_is_an_event(clock):
    with reading(KNOB, clock, turn=2) as ui:
        ui.turn(-30)
        ui.turn(0)
        ui.settle()
        assert [event[1:] for event in events(ui.stdout, EV_REL)] == [(0, 1)] * 2 + [(0, -1)] * 30


def test_the_command_line_turns_and_pushes():
    result = gauley("run", "--arch", ARCH, "--panel", PANEL, "--clock", "virtual", "--turn", "-2",
                    "--key", "enter", "--", "sh", "-c", f"{DRAW}; cat {KNOB} & cat {BUTTON} >&2")
    assert result.returncode == 0, result.stderr
    assert [event[2] for event in events(result.stdout, EV_REL)] == [-1, -1]
    assert [event[1:] for event in events(result.stderr, EV_KEY)] == [(ENTER, 1), (ENTER, 0)]


def test_enter_is_the_button_only_while_that_is_open():
    with reading(KEYBOARD) as ui:
        ui.key("enter")
        assert len(events(ui.stdout, EV_KEY)) == 2
    with start("sh", "-c", f"{DRAW}; cat {KEYBOARD} >&2 & sleep 1; cat {BUTTON}", panel=PANEL,
               clock="virtual") as ui:
        ui.wait(2)
        ui.key("enter", hold=2)
        ui.type("\n")
        (pressed_ms, _, _), (released_ms, _, _) = events(ui.stdout, EV_KEY)
        assert released_ms - pressed_ms == 2000 and len(events(ui.stderr, EV_KEY)) == 2


@pytest.mark.parametrize("script, message", [
    ("sleep 1000", "the turn by 3 was never read, as no process has the encoder open"),
    (f"sleep 1000 < {KNOB}", "the turn by 3 was never read, although the encoder is open"),
    (f"head -c {2 * EVENT.size} {KNOB}; sleep 1000", "the turn by 3 was never read")])
def test_a_turn_that_is_not_read_fails(script, message):
    with pytest.raises(package.CheckFailed, match=message):
        with start("sh", "-c", f"{DRAW}; {script}", panel=PANEL, clock="virtual") as ui:
            ui.turn(3)
            ui.settle()


@pytest.mark.parametrize("options, words", [
    ("--turn 1", "encoder=on"), (f"--panel {PANEL} --turn 1.5", "whole number"),
    (f"--panel {PANEL} --turn 1001", "-1000 to 1000"), ("--panel 64x64,backlight=on", "255"),
    ("--key volumup", "try volumeup")])
def test_a_mistake_gets_one_line(options, words):
    assert_one_line(gauley("run", *options.split(), "--", "true"), 2, words)


def test_a_turn_needs_an_encoder_in_python_too():
    with start() as ui, pytest.raises(package.BadOption, match="encoder=on"):
        ui.turn(1)


@pytest.mark.packages("linux-libc-dev")
def test_every_name_of_linux_is_a_key_of_the_keyboard():
    for name, code in linux_keys().items():
        assert keys.for_name(name) == keys.for_name(name[4:].lower()) == [code], name
    with reading(KEYBOARD) as ui:
        words = ui.run(["cat", "/sys/class/input/event1/device/capabilities/key"]).stdout.split()
        bits = int(b"".join(word.zfill(8 if ON_ARMHF else 16) for word in words), 16)
        assert all(bits >> code & 1 for code in keys.CODES.values())
        assert not bits >> 0x100 & (1 << 0x60) - 1, "a keyboard has no BTN_*"
        for name in "back", "KEY_OK", "Play-Pause", "left-up":
            ui.key(name)
        assert [code for _, code, value in events(ui.stdout, EV_KEY) if value] == [
            158, 0x160, 164, 105, 103]


def test_a_held_key_repeats():
    with reading(KEYBOARD) as ui:
        ui.key("shift+up", hold=0.4)
        _, *held, _ = events(ui.stdout, EV_KEY)
        assert [(ms - held[0][0], code, value) for ms, code, value in held] == [
            (0, 103, 1), *((ms, 103, 2) for ms in range(250, 400, 33)), (400, 103, 0)]
        with pytest.raises(package.BadOption, match="0 to 60"):
            ui.key("up", hold=-1)
