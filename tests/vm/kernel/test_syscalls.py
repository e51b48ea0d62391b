"""Events, sockets, pseudo-terminals and locks: each case passes on the host and in the guest."""

import errno
import os
import subprocess
import termios

import pytest

from guests import assert_memory_returns, cases_of, clean_up, free_kib, in_empty_directory, page_in
from harness import BUILD, TIMEOUT_S, Vm
from puppet import Puppet, fails
from target import pc_only

TIOCSPTLCK, KDGKBENT, KDSKBENT = 0x40045431, 0x4b46, 0x4b47
KEY_Q = 16
PROGRAMS = ["events", "sockets", "rights", "terminals", "locks", "timers", "runtimes", "mutexes",
            "faults", "tcp", "udp"]
CASES = [(program, case) for program in PROGRAMS for case in cases_of(program)]


@pytest.fixture(scope="module")
def vm():
    with Vm([]) as machine:
        page_in(machine, *PROGRAMS)
        yield machine


@pc_only
@pytest.mark.parametrize("program, case", CASES)
def test_case_passes_on_linux(tmp_path, program, case):
    subprocess.run([BUILD / "guest/tests" / program, case], cwd=tmp_path, check=True,
                   stdin=subprocess.DEVNULL, timeout=TIMEOUT_S)


@pytest.mark.parametrize("program, case", CASES)
def test_case_passes_and_leaks_nothing(vm, program, case):
    clean_up(vm)
    before = free_kib(vm)
    vm.check(in_empty_directory(f"{program} {case}"))
    clean_up(vm)
    assert_memory_returns(vm, before)


@pytest.mark.parametrize("case", cases_of("offline"))
def test_the_loopback_is_the_whole_network(vm, case):
    vm.check(f"offline {case}")


def test_a_pseudo_terminal_has_the_console_until_it_is_closed(vm):
    puppet = Puppet(vm)
    master = puppet.open("/dev/ptmx")
    master.ioctl(TIOCSPTLCK, bytearray(4))
    slave = puppet.open("/dev/pts/0", os.O_RDWR | os.O_NOCTTY)
    slave.ioctl(termios.TIOCCONS)
    with fails(errno.EBUSY):
        slave.ioctl(termios.TIOCCONS)
    vm.sh("printf taken > /dev/console")
    assert master.read(9) == b"taken"
    puppet.program.kill()
    vm.sh("echo given back > /dev/console; test ! -e /dev/pts/0")
    vm.console_expect("given back")
    assert "taken" not in vm.log


def test_a_changed_key_types_its_new_character(vm):
    tty = Puppet(vm).open("/dev/tty1", os.O_RDWR | os.O_NOCTTY)
    tty.ioctl(KDSKBENT, bytearray([0, KEY_Q, 0xe9, 0]))
    assert tty.ioctl(KDGKBENT, bytearray([0, KEY_Q, 0, 0]))[2:] == b"\xe9\0"
    vm.type("q\n")
    assert tty.read(9).decode() == "\xe9\n"
