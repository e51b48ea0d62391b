"""The terminal layer and the serial driver, with the test at the far end of /dev/ttyS0."""

import errno
import hashlib
import os
import random
import re
import signal
import struct
import termios

import pytest

from harness import Vm, wait_until
from puppet import BAD_POINTERS, Puppet, fails

PROMPT = rb"gauley:\S*# "


@pytest.fixture(scope="module")
def vm():
    with Vm([], cmdline="quiet") as machine:
        yield machine


@pytest.fixture
def port(vm):
    """/dev/ttyS0 with default settings and no pending input. Earlier log output is skipped."""
    vm.sh("stty -F /dev/ttyS0 sane ixon iutf8; printf '\\rmark' > /dev/ttyS0")
    vm.console_expect("mark")
    file = Puppet(vm).open("/dev/ttyS0", os.O_RDWR | os.O_NOCTTY)
    file.ioctl(termios.TCFLSH, termios.TCIOFLUSH)
    return file


def stty(port, words):
    port.vm.sh(f"stty -F /dev/ttyS0 {words}")


def get_int(file, request):
    return struct.unpack("i", file.ioctl(request, bytearray(4)))[0]


def send(port, data, readable):
    port.vm.console_send(data)
    wait_until(lambda: get_int(port, termios.FIONREAD) == readable, f"{readable} bytes of input")


@pytest.mark.parametrize("typed, line, echo", [
    (b"plain\r", b"plain\n", b"plain\r\n"),
    (b"\x7fab\x7fc\n", b"ac\n", b"ab\b \bc\r\n"),
    ("aé\x7f\n".encode(), b"a\n", "aé\b \b\r\n".encode()),
    (b"a\x01\x7f\n", b"a\n", b"a^A\b \b\b \b\r\n"),
    (b"a\t\x7f\n", b"a\n", b"a\t" + b"\b \b" * 3 + b"\r\n"),   # after "marka"
    (b"no\x15yes\n", b"yes\n", b"no\b \b\b \byes\r\n"),
    (b"a bc \x17d\n", b"a d\n", b"a bc " + b"\b \b" * 3 + b"d\r\n"),
    (b"ab\x12c\n", b"abc\n", b"ab^R\r\nabc\r\n"),
    (b"\x16\x03\n", b"\x03\n", b"^C\r\n"),
    (b"lost\x03kept\n", b"kept\n", b"lost^Ckept\r\n"),
    (b"no newline\x04", b"no newline", b"no newline"),
    (b"\x04", b"", b""),
])
def test_line_editing(port, typed, line, echo):
    port.vm.console_send(typed)
    assert port.read(100) == line
    port.write(b"$")
    assert port.vm.console_expect(rb"([^$]*)\$")[1] == echo


def test_a_read_takes_one_line_or_a_part_of_it(port):
    send(port, b"one\ntwo\nunfinished", 8)
    assert [port.read(100), port.read(2), port.read(100)] == [b"one\n", b"tw", b"o\n"]
    with fails(errno.EAGAIN):
        port.puppet.open("/dev/ttyS0", os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK).read(100)


def test_an_overlong_line_is_cut_and_can_still_be_ended(port):
    stty(port, "-echo")
    port.vm.console_send(b"x" * 5000 + b"\n")
    assert port.read(4096) == b"x" * 4095 + b"\n"


def test_vmin_and_vtime(port):
    stty(port, "raw -echo min 0 time 0")
    assert port.read(10) == b""
    stty(port, "min 0 time 1")
    assert port.read(10) == b""
    stty(port, "min 5 time 1")
    send(port, b"ab", 2)
    assert port.read(10) == b"ab"
    stty(port, "min 3 time 0")
    send(port, b"\r\x03", 2)
    with port.vm.start("exec dd bs=10 count=1 < /dev/ttyS0") as reader:
        wait_until(lambda: get_int(port, termios.FIONREAD) == 0, "the reader")
        port.vm.console_send(b"\x04")
        assert reader.wait().stdout == b"\r\x03\x04"


def test_output_can_be_stopped_and_started(port):
    send(port, b"\x13\n", 1)
    writer = port.puppet.open("/dev/ttyS0", os.O_WRONLY | os.O_NONBLOCK)
    writer.write(b"held")
    assert get_int(port, termios.TIOCOUTQ) == len(b"\r\nheld")
    port.vm.console_send(b"\x11")
    port.vm.console_expect("held")


def test_binary_data_loses_no_byte_in_either_direction(port):
    """The reader starts only when the terminal's buffer is full and the rest is held back."""
    data = random.Random(1).randbytes(30000)
    stty(port, "raw -echo")
    send(port, data, 4095)
    port.vm.sh(f"head -c {len(data)} /dev/ttyS0 > /tmp/data")
    assert hashlib.md5(data).hexdigest() in port.vm.sh("md5sum /tmp/data")
    port.vm.sh("cat /tmp/data > /dev/ttyS0")
    assert port.vm.console_expect(b"(?s).{%d}" % len(data))[0] == data


@pytest.mark.arch("x86_64", "arm64")    # OpenSBI empties the port as it sets it up
def test_input_from_before_boot_waits_for_its_reader(boot):
    init = "#!/bin/sh\nstty raw -echo\nhead -c 300 | md5sum\n"
    vm = boot([], agent=False, cmdline="quiet", files={"/init": init}, qemu_args=["-S"])
    data = random.Random(2).randbytes(300)
    vm.console_send(data)
    vm.qmp("cont")
    vm.console_expect(hashlib.md5(data).hexdigest())


def test_a_new_window_size_is_signalled(port):
    program = port.vm.start("exec < /dev/ttyS0; trap 'stty size; exit' WINCH; echo ready; "
                            "while :; do sleep 0.01; done")
    assert program.readline() == "ready"
    stty(port, "rows 33")
    assert program.readline().split()[0] == "33"


@pytest.mark.parametrize("key, number", [(b"\x03", signal.SIGINT), (b"\x1c", signal.SIGQUIT)])
def test_keys_signal_the_foreground(port, key, number):
    """It is cat that says "ready", as the shell ignores SIGQUIT up to its exec."""
    program = port.vm.start("exec < /dev/ttyS0; echo ready > /tmp/ready; exec cat /tmp/ready -")
    assert program.readline() == "ready"
    port.vm.console_send(key)
    assert program.wait().status == 128 + number


def test_the_controlling_terminal(port):
    puppet = port.puppet
    with fails(errno.ENXIO):
        puppet.open("/dev/tty")
    with fails(errno.ENOTTY):
        get_int(port, termios.TIOCGPGRP)
    port.ioctl(termios.TIOCSCTTY)
    assert get_int(puppet.open("/dev/tty"), termios.TIOCGPGRP) == puppet.program.pid
    other = Puppet(port.vm).open("/dev/ttyS0")
    with fails(errno.EPERM):
        port.ioctl(termios.TIOCSPGRP, struct.pack("i", other.puppet.program.pid))
    with fails(errno.EPERM):
        other.ioctl(termios.TIOCSCTTY)
    puppet.program.kill()
    other.ioctl(termios.TIOCSCTTY)


def test_bad_requests(port):
    send(port, b"safe\n", 5)
    for pointer in BAD_POINTERS:
        for request in termios.TCGETS, termios.TCSETSF, termios.TIOCSWINSZ, termios.FIONREAD:
            with fails(errno.EFAULT):
                port.ioctl(request, pointer)
        for call in "read", "write":
            with fails(errno.EFAULT):
                port.call(call, pointer, 5)
    with fails(errno.EINVAL):
        port.ioctl(termios.TCFLSH, 3)
    with fails(errno.ENOTTY):
        port.ioctl(0x4b3a)
    assert port.read(10) == b"safe\n"


def test_only_ports_that_exist_have_a_node(vm):
    assert vm.sh("echo /dev/ttyS*").split() == ["/dev/ttyS0"]


def test_job_control_in_the_shell(boot):
    vm = boot([], agent=False)

    def enter(keys, answer):
        vm.console_send(keys)
        vm.console_expect(answer)

    vm.console_expect(PROMPT)
    enter("(echo $((6 * 7)); exec cat)\n", "42\r\n")
    enter("x\n", "x\r\nx\r\n")
    enter("\x1a", rb"(?s)Stopped.*" + PROMPT)
    enter("bg; until jobs > /tmp/jobs; grep tty /tmp/jobs; do :; done\n",
          re.escape("Stopped (tty input)"))
    vm.console_expect(PROMPT)
    enter("fg\n", r"cat ?\)\r\n")
    enter("y\n", "y\r\ny\r\n")
    enter("\x03", PROMPT)
    enter("echo status $?\n", "status 130")
