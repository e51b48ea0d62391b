"""The touch screen, scripted input and virtio input devices."""

import errno
import os
import re
import socket
import struct
import termios

import pytest

from evdev import SCRIPT, ask, axis, open_events, play
from guests import free_kib
from harness import TIMEOUT_S, Vm, wait_until
from puppet import BAD_POINTERS, Puppet, fails
from target import KEYBOARD, MOUSE
from test_input import EV_ABS, EV_KEY, EV_MSC, EV_REL, EVENT, KEY_A, BTN_LEFT, REL_X, SYN

X, Y, PRESSURE, SLOT, MT_X, MT_Y, MT_ID, MT_PRESSURE = 0, 1, 0x18, 0x2f, 0x35, 0x36, 0x39, 0x3a
BTN_TOUCH = 0x14a
SYN_MT = (0, 2, 0)
TABLET = ["-device", "virtio-tablet-pci"]
TABLET_MOST = 0x7fff


@pytest.fixture(scope="module")
def vm():
    with Vm(cmdline="touchscreen") as machine:
        yield machine


@pytest.fixture
def glass(vm):
    """A touch screen that has never been touched."""
    vm.sh("fbctl panel 480x272 && fbctl panel 480x272,touch=on")
    return open_events(vm, 0)


def pending(vm):
    return vm.sh("cat /sys/kernel/input/pending") == "1\n"


def read_now(device):
    try:
        return [event[2:] for event in EVENT.iter_unpack(device.read(64 * EVENT.size))]
    except BlockingIOError:
        return []


def groups(device, count):
    """The next groups of events, each as {(type, code): value}."""
    events = []
    wait_until(lambda: events.extend(read_now(device)) or events.count(SYN) >= count, "events")
    result = [{}]
    for kind, code, value in events:
        if (kind, code, value) == SYN:
            result.append({})
        else:
            result[-1][kind, code] = value
    return result[:-1]


def absolute(**values):
    return {(EV_ABS, globals()[name]): value for name, value in values.items()}


def pointer(device):
    return axis(device, X)[0], axis(device, Y)[0]


def names(vm):
    listing = vm.sh("cat /proc/bus/input/devices")
    return {int(number): name
            for name, number in re.findall(r'(?s)Name="(.*?)".*?event(\d+)', listing)}


def test_a_touch_screen_at_boot_comes_first(vm, glass):
    assert names(vm) == {0: "Gauley touchscreen", 1: KEYBOARD, 2: MOUSE}
    assert "ID_INPUT_TOUCHSCREEN=1" in vm.sh("cat /run/udev/data/c13:64")
    assert ask(glass, 0x09, 8)[0] == 2      # INPUT_PROP_DIRECT
    assert int.from_bytes(ask(glass, 0x20 + EV_KEY, 96), "little") == 1 << BTN_TOUCH
    assert [axis(glass, code)[1:] for code in (X, Y, MT_X, MT_Y, SLOT)] == [
        (0, 479), (0, 271), (0, 479), (0, 271), (0, 9)]


def test_a_later_touch_screen_comes_last_and_can_go(boot):
    vm = boot()
    script = Puppet(vm).open(SCRIPT, os.O_WRONLY)
    vm.sh("fbctl panel 480x272,touch=on")
    assert names(vm) == {0: KEYBOARD, 1: MOUSE, 2: "Gauley touchscreen"}
    glass = open_events(vm, 2)
    vm.sh("fbctl panel 480x272")
    with fails(errno.ENODEV):
        glass.read(EVENT.size)
    with fails(errno.ENODEV):
        script.write(b"touch 0 1 1")
    assert vm.sh("find /dev/input /sys /run/udev | grep -E 'event2|input2|13:66' || true") == ""


def test_two_fingers(vm, glass):
    play(vm, "touch 0 11 21", "touch 1 300 200", "touch 1 310 200", "lift 0")
    first, second, move, lift = groups(glass, 4)
    number = first[EV_ABS, MT_ID]
    assert first == {(EV_KEY, BTN_TOUCH): 1, **absolute(
        MT_ID=number, MT_X=11, MT_Y=21, MT_PRESSURE=128, X=11, Y=21, PRESSURE=128)}
    assert second == absolute(SLOT=1, MT_ID=number + 1, MT_X=300, MT_Y=200, MT_PRESSURE=128)
    assert move == absolute(MT_X=310)
    assert lift == absolute(SLOT=0, MT_ID=-1, MT_PRESSURE=0, X=310, Y=200)
    assert struct.unpack("4i", ask(glass, 0x0a, 16, struct.pack("i", MT_ID))) == (
        MT_ID, -1, number + 1, -1)
    play(vm, "lift 1")
    assert groups(glass, 1) == [
        {(EV_KEY, BTN_TOUCH): 0, **absolute(SLOT=1, MT_ID=-1, MT_PRESSURE=0, PRESSURE=0)}]


def test_a_finger_that_was_down_goes_with_the_touch_screen(vm, glass):
    play(vm, "touch 0 5 5")
    groups(glass, 1)
    vm.sh("fbctl panel 480x272 && fbctl panel 480x272,touch=on")
    glass = open_events(vm, 0)
    play(vm, "touch 0 5 5", "lift 0")
    assert absolute(X=5, Y=5, PRESSURE=128).items() <= groups(glass, 2)[0].items()


def test_the_range_of_a_controller_leads_back_to_each_pixel(vm, glass):
    vm.sh("fbctl panel 480x272,touch=4096x1024")
    assert (axis(glass, X)[2], axis(glass, MT_Y)[2]) == (4095, 1023)
    for x, y in (0, 0), (123, 77), (479, 271):
        play(vm, f"touch 0 {x} {y}", "lift 0")
        groups(glass, 2)
        across, down = pointer(glass)
        assert (across * 480 // 4096, down * 272 // 1024) == (x, y)


def test_the_glass_knows_nothing_of_rotation(vm, glass):
    vm.sh("fbctl panel 480x272,touch=on --rotate 1")
    assert (axis(glass, X)[2], axis(glass, Y)[2]) == (271, 479)
    play(vm, "touch 0 30 400", "lift 0")
    groups(glass, 2)
    assert pointer(glass) == (30, 400)


def test_the_mouse_over_vnc_is_a_finger(boot, tmp_path):
    """The card's widths are multiples of 8, so there is a border to miss."""
    vm = boot(cmdline="touchscreen", qemu_args=[*TABLET, "-vnc", f"unix:{tmp_path}/vnc"])
    vm.sh("fbctl panel 474x272,touch=on")
    glass = open_events(vm, 0)
    open_events(vm, 2)      # the PS/2 mouse, once in use, must not take the buttons
    with socket.socket(socket.AF_UNIX) as vnc, vnc.makefile("rb") as replies:
        vnc.settimeout(TIMEOUT_S)
        vnc.connect(f"{tmp_path}/vnc")
        # The version, no password, a shared screen; then the encodings, with absolute pointers.
        for expected, answer in (12, b"RFB 003.008\n"), (2, b"\1"), (4, b"\1"):
            replies.read(expected)
            vnc.sendall(answer)
        vnc.sendall(struct.pack(">BxHii", 2, 2, 0, -257))
        for down, x, y in ((1, 476, 9), (0, 476, 9), (0, 7, 9), (1, 100, 50), (1, 479, 51),
                           (0, 479, 51)):
            vnc.sendall(struct.pack(">BBHH", 5, down, x, y))
        press, drag, release = groups(glass, 3)
    assert absolute(X=100, Y=50).items() <= press.items()
    assert drag == absolute(X=473, Y=51, MT_X=473, MT_Y=51)
    assert release[EV_KEY, BTN_TOUCH] == 0


def test_virtio_devices_stand_in_for_ps2(boot):
    vm = boot(machine="q35,i8042=off", qemu_args=[
        "-device", "virtio-mouse-pci", "-device", "virtio-keyboard-pci", *TABLET])
    assert names(vm) == {0: "QEMU Virtio Keyboard", 1: "QEMU Virtio Mouse", 2: "QEMU Virtio Tablet"}
    keyboard, mouse, tablet = (open_events(vm, number) for number in range(3))
    for _ in range(20):     # more events than the device has buffers
        vm.press("a")
        assert groups(keyboard, 2) == [{(EV_MSC, 4): 30, (EV_KEY, KEY_A): down} for down in (1, 0)]
    vm.mouse_move(-5, 0)
    assert groups(mouse, 1) == [{(EV_REL, REL_X): -5}]
    vm.qmp("input-send-event", events=[{"type": "abs", "data": {"axis": "x", "value": 1234}}])
    assert groups(tablet, 1) == [absolute(X=1234)]
    assert axis(tablet, X) == (1234, 0, TABLET_MOST)
    vm.mouse_button("left", True)
    assert (EV_KEY, BTN_LEFT, 1) in wait_until(lambda: read_now(mouse) + read_now(tablet))
    play(vm, f"press {KEY_A}")
    assert groups(keyboard, 1)[0][EV_KEY, KEY_A] == 1


def test_a_line_waits_until_the_one_before_has_been_read(vm, glass):
    assert not read_now(glass) and not pending(vm)
    play(vm, "touch 0 1 2", "lift 0")
    for down in 1, 0:
        assert pending(vm)
        (group,) = groups(glass, 1)
        assert group[EV_KEY, BTN_TOUCH] == down
    wait_until(lambda: not pending(vm))


def test_a_program_that_starts_to_read_late_loses_nothing(vm):
    keyboard = open_events(vm, 1)
    keys = [2 + index % 10 for index in range(200)]
    for start in range(0, len(keys), 40):
        play(vm, *(f"press {key}\nrelease {key}" for key in keys[start:start + 40]))
    wait_until(lambda: not pending(vm))
    assert [code for group in groups(keyboard, 2 * len(keys))
            for (kind, code), down in group.items() if kind == EV_KEY and down] == keys


def test_a_program_that_has_stopped_reading_holds_nobody_up_for_ever(vm, glass):
    assert not read_now(glass)
    play(vm, "touch 0 1 2", "lift 0")
    wait_until(lambda: not pending(vm))
    assert len(groups(glass, 2)) == 2


def test_scripted_keys_reach_the_console(vm):
    reader = vm.start("exec </dev/tty1; echo ready; head -n 1")
    assert reader.readline() == "ready"
    play(vm, "\ufeff PRESS  42\r", "press 30", "release 30", "", "release 42", "press 48",
         "release 48", "press 28", "release 28")
    assert reader.readline() == "Ab"


def test_keys_wait_for_the_console_once_a_program_has_read_it(vm):
    def unread():
        return console.ioctl(termios.FIONREAD, bytearray(4))[0]

    console = Puppet(vm).open("/dev/tty1", os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
    console.ioctl(termios.TCFLSH, termios.TCIFLUSH)
    for has_read in False, True:
        play(vm, "release 28", "press 28")
        wait_until(unread)
        assert pending(vm) == has_read
        assert console.read(8) == b"\n"
    play(vm, "release 28")
    wait_until(lambda: not pending(vm))


@pytest.mark.parametrize("line, error", [
    ("touch 0 480 0", errno.ERANGE), ("touch 0 0 272", errno.ERANGE),
    ("touch 10 0 0", errno.EINVAL), ("touch 0 -1 0", errno.EINVAL), ("touch 0 1", errno.EINVAL),
    ("lift 0 0", errno.EINVAL), ("press 0", errno.EINVAL), ("press 4294967326", errno.EINVAL),
    ("wait 60001", errno.EINVAL), ("tap", errno.EINVAL)])
def test_a_bad_line_refuses_the_whole_write(vm, glass, line, error):
    script = glass.puppet.open(SCRIPT, os.O_WRONLY)
    with fails(error):
        script.write(f"touch 0 1 1\n{line}\n".encode())
    assert not pending(vm) and not read_now(glass)


def test_the_limits_of_a_script(boot):
    vm = boot()
    puppet = Puppet(vm)
    script, text = puppet.open(SCRIPT, os.O_WRONLY), puppet.allocate(8192)
    for pointer in BAD_POINTERS:
        with fails(errno.EFAULT):
            script.call("write", pointer, 8)
    with fails(errno.EINVAL):
        script.call("write", text.address, 4097)

    # A reader's queue stops growing at 768 KiB, and is given back.
    before = free_kib(vm)
    keyboard = puppet.open("/dev/input/event0")
    text.poke(0, b"press 1\nrelease 1\n" * 200)
    for _ in range(30):
        script.call("write", text.address, 18 * 200)
        wait_until(lambda: not pending(vm))
    assert 600 < before - free_kib(vm) < 1000
    assert read_now(keyboard)[0] == (0, 3, 0)       # SYN_DROPPED
    keyboard.close()
    assert before - free_kib(vm) < 200

    text.poke(0, b"wait 60000\n" * 256)
    for _ in range(8):
        script.call("write", text.address, 11 * 256)
    with fails(errno.EAGAIN):
        script.write(b"wait 0")


@pytest.mark.parametrize("rotate", range(4))
def test_the_demo_follows_a_finger_however_it_is_turned(vm, rotate):
    """Its points are given as it draws them, and turned here as the screen turns them."""
    def turned(x, y):
        return [(x, y), (271 - y, x), (479 - x, 271 - y), (y, 479 - x)][rotate]

    def tap(x, y):
        play(vm, "touch 0 {} {}".format(*turned(x, y)), "lift 0")

    def shows(x, y, colour):
        vm.wait_screen(lambda screen: tuple(screen[turned(x, y)[::-1]]) == colour)

    vm.sh(f"fbctl panel 480x272,touch=4096x4096,refresh=manual --rotate {rotate}")
    vm.start(["demo-touch"])
    shows(384, 109, (0xff, 0x71, 0x52))     # the plus sign
    tap(408, 30)
    shows(56, 104, (0x42, 0x4d, 0x63))      # the kitchen's lamp
    tap(86, 128)
    shows(56, 104, (0xff, 0xcb, 0x52))


def test_protocol_a_repeats_every_finger(vm):
    vm.sh("fbctl panel 480x272,protocol=a,pressure=off")
    glass, events = open_events(vm, 0), []
    first, second = ([(EV_ABS, MT_X, x), (EV_ABS, MT_Y, 5), SYN_MT] for x in (10, 20))
    play(vm, "touch 0 10 5", "touch 1 20 5", "lift 0", "lift 1")
    wait_until(lambda: events.extend(read_now(glass)) or events.count(SYN) == 4, "events")
    assert events == [*first, (EV_KEY, BTN_TOUCH, 1), (EV_ABS, X, 10), (EV_ABS, Y, 5), SYN,
                      *first, *second, SYN, *second, (EV_ABS, X, 20), SYN,
                      SYN_MT, (EV_KEY, BTN_TOUCH, 0), SYN]
    assert int.from_bytes(ask(glass, 0x20 + EV_ABS, 8), "little") == sum(
        1 << code for code in (X, Y, MT_X, MT_Y))


def test_a_single_touch_controller_has_only_the_oldest_finger(vm, glass):
    vm.sh("fbctl panel 480x272,protocol=single")
    with fails(errno.ENODEV):
        glass.read(EVENT.size)
    glass = open_events(vm, 0)
    assert ask(glass, 0x09, 8)[0] == 0
    assert "ID_INPUT_TOUCHSCREEN=1" in vm.sh("cat /run/udev/data/c13:64")
    play(vm, "touch 0 10 5", "touch 1 20 5", "lift 0", "lift 1")
    assert groups(glass, 3) == [{(EV_KEY, BTN_TOUCH): 1, **absolute(X=10, Y=5, PRESSURE=128)},
                                absolute(X=20), {(EV_KEY, BTN_TOUCH): 0, **absolute(PRESSURE=0)}]


@pytest.mark.parametrize("keys, values, ranges", [
    ("axes=swap", (20, 10), [(0, 271), (0, 479)]),
    ("axes=flipx", (469, 20), [(0, 479), (0, 271)]),
    ("axes=flipx+swap", (251, 10), [(0, 271), (0, 479)]),
    ("axes=swap+flipy,touch=100-643x200-1159", (141, 1138), [(100, 643), (200, 1159)])])
def test_axes_are_swapped_and_then_flipped(vm, keys, values, ranges):
    vm.sh(f"fbctl panel 480x272,{keys}")
    glass = open_events(vm, 0)
    play(vm, "touch 0 10 20", "lift 0")
    groups(glass, 2)
    assert pointer(glass) == values
    assert [axis(glass, code)[1:] for code in (X, Y, MT_X, MT_Y)] == ranges * 2


def test_a_touch_moves_the_mouse_as_on_a_screen_of_1024x768(vm):
    vm.sh("fbctl panel 513x385,touch=on")
    mice = Puppet(vm).open("/dev/input/mice")
    for line, packets in (("touch 0 266 187", [(0x09, 20, 10)]),
                          ("touch 0 166 187", [(0x19, -127, 0), (0x19, -73, 0)]),
                          ("lift 0", [(0x08, 0, 0)])):
        play(vm, line)
        assert [struct.unpack("Bbb", mice.read(3)) for _ in packets] == packets
