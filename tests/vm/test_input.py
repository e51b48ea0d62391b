"""The PS/2 keyboard and mouse, through /dev/input and through the console's keyboard modes."""

import errno
import os
import struct
import termios
import time

import pytest

from harness import wait_until
from puppet import BAD_POINTERS, Puppet, fails

EVENT = struct.Struct("qqHHi")
EV_SYN, EV_KEY, EV_REL, EV_ABS, EV_MSC, EV_REP = 0, 1, 2, 3, 4, 0x14
SYN = (EV_SYN, 0, 0)
SYN_DROPPED = (EV_SYN, 3, 0)
REL_X, REL_Y, REL_WHEEL = 0, 1, 8
KEY_A, BTN_LEFT = 30, 0x110
VERSION, ID, NAME, UNIQUE, KEYS_DOWN, BITS = 0x01, 0x02, 0x06, 0x08, 0x18, 0x20
GRAB, SET_CLOCK = 0x40044590, 0x400445a0
KDGKBMODE, KDSKBMODE, KDGKBENT = 0x4b44, 0x4b45, 0x4b46
K_RAW, K_MEDIUMRAW, K_UNICODE, K_OFF = 0, 2, 3, 4


@pytest.fixture
def keyboard(vm):
    return Puppet(vm).open("/dev/input/event0")


@pytest.fixture
def mouse(vm):
    return Puppet(vm).open("/dev/input/event1")


@pytest.fixture
def tty(vm):
    file = Puppet(vm).open("/dev/tty1", os.O_RDWR | os.O_NOCTTY)
    vm.sh("stty -F /dev/tty1 raw -echo")
    file.ioctl(termios.TCFLSH, termios.TCIFLUSH)
    return file


def query(file, number, size):
    answer = bytearray(size)
    length = file.call("ioctl", 0x80004500 | size << 16 | number, answer)
    return bytes(answer[:length or size])


def bits(file, number):
    value = int.from_bytes(query(file, number, 128), "little")
    return {bit for bit in range(value.bit_length()) if value >> bit & 1}


def report(file):
    """The next events up to a SYN_REPORT, without the scan code."""
    events = []
    while (event := EVENT.unpack(file.read(EVENT.size))[2:]) != SYN:
        events += [event] * (event[0] != EV_MSC)
    return events


def read_exactly(file, count):
    return b"".join(file.read(1) for _ in range(count))


def test_the_devices_describe_themselves(keyboard, mouse):
    assert query(keyboard, VERSION, 4) == struct.pack("i", 0x010001)
    assert query(keyboard, ID, 8)[:2] == b"\x11\0"
    assert query(keyboard, NAME, 80) == b"PS/2 keyboard\0"
    assert query(mouse, NAME, 4) == b"PS/2"
    assert bits(keyboard, BITS) == {EV_SYN, EV_KEY, EV_MSC, EV_REP}
    assert bits(keyboard, BITS + EV_KEY) > {1, KEY_A, 88, 103, 125}
    assert bits(mouse, BITS) == {EV_SYN, EV_KEY, EV_REL}
    assert bits(mouse, BITS + EV_KEY) == {BTN_LEFT, BTN_LEFT + 1, BTN_LEFT + 2}
    assert bits(mouse, BITS + EV_REL) == {REL_X, REL_Y, REL_WHEEL}
    assert bits(mouse, BITS + EV_ABS) == set()


def test_keys_have_linux_codes(vm, keyboard):
    for name, code in {"esc": 1, "a": 30, "shift_r": 54, "f12": 88, "kp_8": 72, "kp_enter": 96,
                       "ctrl_r": 97, "print": 99, "up": 103, "delete": 111, "pause": 119,
                       "meta_l": 125}.items():
        vm.press(name)
        assert report(keyboard) + report(keyboard) == [(EV_KEY, code, 1), (EV_KEY, code, 0)], name


def test_a_held_key_repeats_and_shows_in_the_state(vm, keyboard):
    for down, value in (True, 1), (True, 2), (False, 0):
        vm.key("a", down)
        assert report(keyboard) == [(EV_KEY, KEY_A, value)]
        assert bits(keyboard, KEYS_DOWN) == ({KEY_A} if down else set())


def test_the_mouse_moves_clicks_and_scrolls(vm, mouse):
    vm.mouse_move(7, -100)
    assert report(mouse) == [(EV_REL, REL_X, 7), (EV_REL, REL_Y, -100)]
    vm.mouse_move(-3, 0)
    assert report(mouse) == [(EV_REL, REL_X, -3)]
    for code, name in enumerate(["left", "right", "middle"], BTN_LEFT):
        for down in 1, 0:
            vm.mouse_button(name, bool(down))
            assert report(mouse) == [(EV_KEY, code, down)]
    for name, value in ("wheel-up", 1), ("wheel-down", -1):
        vm.mouse_button(name, True)
        vm.mouse_button(name, False)
        assert report(mouse) == [(EV_REL, REL_WHEEL, value)]


def test_each_reader_has_its_own_queue_and_clock(vm, mouse):
    other = mouse.puppet.open("/dev/input/event1")
    other.ioctl(SET_CLOCK, struct.pack("i", time.CLOCK_MONOTONIC))
    vm.mouse_move(1, 0)
    wall_s, since_boot_s = (EVENT.unpack(file.read(EVENT.size))[0] for file in (mouse, other))
    assert since_boot_s < 10**6 < wall_s


def test_a_grab_keeps_keys_from_everybody_else(vm, keyboard, tty):
    other = keyboard.puppet.open("/dev/input/event0")
    keyboard.ioctl(GRAB, 1)
    with fails(errno.EBUSY):
        other.ioctl(GRAB, 1)
    vm.press("b")
    assert report(keyboard) + report(keyboard) == [(EV_KEY, 48, 1), (EV_KEY, 48, 0)]
    keyboard.close()
    vm.press("a")
    assert report(other) == [(EV_KEY, KEY_A, 1)]
    assert tty.read(10) == b"a"


def test_a_reader_that_falls_behind_is_told(mouse):
    for _ in range(3):
        mouse.write((EVENT.pack(0, 0, EV_REL, REL_X, 1) + EVENT.pack(0, 0, *SYN)) * 50)
    assert report(mouse) == [SYN_DROPPED, (EV_REL, REL_X, 1)]


def test_bad_requests(keyboard):
    with fails(errno.EAGAIN):
        keyboard.puppet.open("/dev/input/event0", os.O_NONBLOCK).read(EVENT.size)
    with fails(errno.EINVAL):
        keyboard.read(EVENT.size - 1)
    with fails(errno.EINVAL):
        query(keyboard, 0x40, 24)   # the range of an axis that it lacks
    with fails(errno.ENOENT):
        query(keyboard, UNIQUE, 8)
    for pointer in BAD_POINTERS:
        with fails(errno.EFAULT):
            keyboard.ioctl(0x80084500 | NAME, pointer)


def test_keys_type_into_the_console(vm, tty):
    vm.type("Hi, there!\n")
    assert read_exactly(tty, 11) == b"Hi, there!\r"
    vm.press("ctrl", "c")
    vm.press("left")
    assert read_exactly(tty, 4) == b"\x03\x1b[D"
    assert tty.ioctl(KDGKBENT, bytearray([1, KEY_A, 0, 0]))[2:] == b"A\x0b"


@pytest.mark.parametrize("mode, codes", [(K_RAW, b"\xe0\x48\xe0\xc8"), (K_MEDIUMRAW, b"\x67\xe7"),
                                         (K_OFF, b"")])
def test_a_keyboard_mode_ends_when_its_program_is_killed(vm, tty, keyboard, mode, codes):
    owner = Puppet(vm).open("/dev/tty0", os.O_RDWR | os.O_NOCTTY)
    owner.ioctl(KDSKBMODE, mode)
    vm.press("up")
    assert report(keyboard) and report(keyboard)
    owner.puppet.program.kill()
    wait_until(lambda: tty.ioctl(KDGKBMODE, bytearray(4))[0] == K_UNICODE)
    vm.press("a")
    assert read_exactly(tty, len(codes) + 1) == codes + b"a"
