"""The keyboard and mouse, through /dev/input and through the console's keyboard modes."""

import errno
import os
import struct
import subprocess
import termios
import time

import pytest

from harness import wait_until
from puppet import BAD_POINTERS, Puppet, fails
from target import ON_ARMHF, pc_only

EVENT = struct.Struct("IIHHi" if ON_ARMHF else "qqHHi")
EV_SYN, EV_KEY, EV_REL, EV_ABS, EV_MSC, EV_REP = 0, 1, 2, 3, 4, 0x14
SYN = (EV_SYN, 0, 0)
SYN_DROPPED = (EV_SYN, 3, 0)
REL_X, REL_Y, REL_WHEEL = 0, 1, 8
KEY_A, BTN_LEFT = 30, 0x110
VERSION, ID, NAME, UNIQUE, KEYS_DOWN, BITS = 0x01, 0x02, 0x06, 0x08, 0x18, 0x20
GRAB, REVOKE, SET_CLOCK = 0x40044590, 0x40044591, 0x400445a0
REPEAT, SET_REPEAT, GET_KEYCODE, GET_KEYCODE_V2 = 0x03, 0x40084503, 0x80084504, 0x80284504
GET_MASK, SET_MASK = 0x80104592, 0x40104593
KDGKBMODE, KDSKBMODE, KDGKBENT = 0x4b44, 0x4b45, 0x4b46
K_RAW, K_MEDIUMRAW, K_UNICODE, K_OFF = 0, 2, 3, 4

# As libinput does it: by class and property, then once more by the device's numbers.
LIST_BY_UDEV = r"""
#include <libudev.h>
#include <stdio.h>

static void list(struct udev *udev, const char *property)
{
    struct udev_enumerate *search = udev_enumerate_new(udev);
    struct udev_list_entry *entry;

    udev_enumerate_add_match_subsystem(search, "input");
    udev_enumerate_add_match_property(search, property, "1");
    udev_enumerate_add_match_is_initialized(search);
    udev_enumerate_scan_devices(search);
    udev_list_entry_foreach(entry, udev_enumerate_get_list_entry(search)) {
        struct udev_device *device =
            udev_device_new_from_syspath(udev, udev_list_entry_get_name(entry));

        device = udev_device_new_from_devnum(udev, 'c', udev_device_get_devnum(device));
        printf("%s %s %s\n", property, udev_device_get_devnode(device),
               udev_device_get_property_value(udev_device_get_parent(device), "NAME"));
    }
}

int main(void)
{
    list(udev_new(), "ID_INPUT_KEYBOARD");
    list(udev_new(), "ID_INPUT_MOUSE");
}
"""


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


@pc_only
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


def test_a_packet_comes_whole_and_with_one_time(mouse):
    reader = mouse.puppet.open("/dev/input/event1", os.O_NONBLOCK)
    mouse.write(EVENT.pack(0, 0, EV_REL, REL_X, 1))
    with fails(errno.EAGAIN):
        reader.read(EVENT.size)
    mouse.write(EVENT.pack(0, 0, EV_REL, REL_Y, 2))
    mouse.write(EVENT.pack(0, 0, *SYN))
    events = list(EVENT.iter_unpack(reader.read(9 * EVENT.size)))
    assert [event[2:] for event in events] == [(EV_REL, REL_X, 1), (EV_REL, REL_Y, 2), SYN]
    assert events[0][:2] == events[1][:2] == events[2][:2] != (0, 0)


def test_the_repeat_rate_can_be_set(keyboard, mouse):
    for rate in (400, 80), (500, 92):
        keyboard.ioctl(SET_REPEAT, struct.pack("2i", *rate))
        assert query(keyboard, REPEAT, 8) == struct.pack("2i", *rate)
    keyboard.write(EVENT.pack(0, 0, *SYN))
    assert report(keyboard)[:2] == [(EV_REP, 0, 400), (EV_REP, 1, 80)]
    with fails(errno.ENOSYS):
        mouse.ioctl(SET_REPEAT, bytes(8))


def test_the_keymap_has_the_scan_codes_that_events_have(keyboard, mouse):
    entry = struct.Struct("BBHII28x")
    assert keyboard.ioctl(GET_KEYCODE, bytearray(struct.pack("2I", 0xc8, 0)))[4] == 103
    for asked in (0, 1, 0, 0, 0xc8), (1, 0, 0xc8, 0, 0):
        assert entry.unpack(keyboard.ioctl(GET_KEYCODE_V2, bytearray(entry.pack(*asked))))[1:] == (
            4, 0xc8, 103, 0xc8)
    for device, scan_code in (keyboard, 0x10000), (mouse, 1):
        with fails(errno.EINVAL):
            device.ioctl(GET_KEYCODE, bytearray(struct.pack("2I", scan_code, 0)))


def test_a_mask_hides_events_from_one_reader(mouse):
    other, codes = mouse.puppet.open("/dev/input/event1"), mouse.puppet.allocate(4096)

    def mask(request, device, kind, data):
        codes.poke(0, data)
        device.ioctl(request, struct.pack("IIQ", kind, len(data), codes.address))
        return codes.peek(0, len(data))

    assert mask(GET_MASK, mouse, EV_KEY, b"?" * 200) == b"\xff" * 96 + bytes(104)
    assert mask(GET_MASK, mouse, 99, b"?" * 8) == bytes(8)
    mask(SET_MASK, mouse, EV_REL, struct.pack("Q", 1 << REL_Y))
    assert mask(GET_MASK, mouse, EV_REL, bytes(8)) == struct.pack("Q", 1 << REL_Y)
    for code in REL_X, REL_Y:
        mouse.write(EVENT.pack(0, 0, EV_REL, code, 1) + EVENT.pack(0, 0, *SYN))
    assert (report(mouse), report(other)) == ([(EV_REL, REL_Y, 1)], [(EV_REL, REL_X, 1)])
    with fails(errno.EFAULT):
        mouse.ioctl(GET_MASK, struct.pack("IIQ", EV_KEY, 8, 8))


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


def test_a_revoked_reader_gives_up_its_grab(vm, keyboard):
    other = keyboard.puppet.open("/dev/input/event0")
    other.ioctl(GRAB, 1)
    other.ioctl(REVOKE, 0)
    vm.press("a")
    assert report(keyboard) == [(EV_KEY, KEY_A, 1)]
    with fails(errno.ENODEV):
        other.read(EVENT.size)


def test_mice_speaks_ps2_and_has_a_wheel_on_request(vm):
    mice = Puppet(vm).open("/dev/input/mice")
    vm.mouse_move(7, 9)
    assert mice.read(8) == bytes([0x28, 7, 256 - 9])
    for down in 1, 0:
        vm.mouse_button("right", bool(down))
        assert read_exactly(mice, 3) == bytes([0x08 | down << 1, 0, 0])
    mice.write(bytes([0xf3, 200, 0xf3, 100, 0xf3, 80, 0xf2]))
    assert mice.read(8) == bytes([0xfa, 3])
    vm.mouse_button("wheel-up", True)
    vm.mouse_button("wheel-up", False)
    assert mice.read(8) == bytes([0x08, 0, 0, 0xff])
    mice.write(b"\xff")
    assert mice.read(8) == bytes([0xfa, 0xaa, 0])


def test_mice_splits_a_long_move_and_keeps_each_click(mouse):
    mice = mouse.puppet.open("/dev/input/mice", os.O_RDONLY | os.O_NONBLOCK)
    for event in (EV_REL, REL_X, -100), (EV_REL, REL_X, -100), (EV_KEY, BTN_LEFT, 1), \
            (EV_KEY, BTN_LEFT, 0):
        mouse.write(EVENT.pack(0, 0, *event) + EVENT.pack(0, 0, *SYN))
    assert [tuple(mice.read(8)) for _ in range(4)] == [
        (0x18, 256 - 127, 0), (0x18, 256 - 73, 0), (0x09, 0, 0), (0x08, 0, 0)]
    with fails(errno.EAGAIN):
        mice.read(8)


def test_sys_and_proc_agree_with_the_requests(vm, keyboard, mouse):
    for number, file in enumerate([keyboard, mouse]):
        folder = f"/sys/class/input/event{number}"
        name = query(file, NAME, 80)[:-1].decode()
        assert vm.sh(f"cat {folder}/dev {folder}/device/name") == f"13:{64 + number}\n{name}\n"
        for kind, code in ("ev", EV_SYN), ("key", EV_KEY), ("rel", EV_REL), ("abs", EV_ABS):
            words = vm.sh(f"cat {folder}/device/capabilities/{kind}").split()
            value = int("".join(word.zfill(16) for word in words), 16)
            assert value == sum(1 << bit for bit in bits(file, BITS + code))
        entry = vm.sh("cat /proc/bus/input/devices").split("\n\n")[number]
        assert f'Name="{name}"' in entry and f"event{number} " in entry


@pytest.mark.packages("libudev-dev")
def test_libudev_finds_a_keyboard_and_a_mouse(boot, tmp_path):
    program = tmp_path / "list"
    subprocess.run(["cc", "-xc", "-", "-o", program, "-ludev"], input=LIST_BY_UDEV, text=True,
                   check=True)
    assert boot([], programs=[program]).check([program]).text.splitlines() == [
        'ID_INPUT_KEYBOARD /dev/input/event0 "PS/2 keyboard"',
        'ID_INPUT_MOUSE /dev/input/event1 "PS/2 mouse"']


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
