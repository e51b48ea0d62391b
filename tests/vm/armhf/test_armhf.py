"""What only 32-bit ARM programs need. selection.py names the other tests that run with them."""

import os
import re

import pytest

import host
from guests import cases_of, in_empty_directory
from harness import Vm
from launching import gauley
from puppet import Puppet
from target import TOOL_PREFIX

pytestmark = pytest.mark.arch("armhf")


@pytest.fixture(scope="module")
def vm():
    with Vm([]) as machine:
        yield machine


@pytest.mark.parametrize("program, case", [(program, case) for program in ("instructions", "narrow")
                                           for case in cases_of(f"armhf/{program}")])
def test_case(vm, program, case):
    vm.check(in_empty_directory(f"{program} {case}"))


def test_the_counter_follows_the_virtual_clock(boot):
    boot([], cmdline="clock=virtual").check(["instructions", "the_counter_follows_the_clock"])


def test_input_capabilities_are_printed_in_the_readers_longs(vm):
    """KEY_ESC is bit 1 and KEY_F1 is bit 59, so a keyboard has bits in both halves of a word."""
    def as_number(text, bits):
        return sum(int(word, 16) << bits * index for index, word in enumerate(text.split()[::-1]))

    path = vm.sh("grep -l Keyboard /sys/class/input/event*/device/name").strip()
    path = path.replace("name", "capabilities/key")
    keys = as_number(Puppet(vm).open(path, os.O_RDONLY).read(1024).decode(), 32)
    assert keys >> 59 & 1 and keys == as_number(vm.get(path).decode(), 64)


CRASH = r"""
#include <pthread.h>
#include <unistd.h>

static volatile int waiting;
static void *bystander(void *unused) { for (waiting = 1;;) pause(); }

static void poke(int *where)
{
    __asm__ volatile("vmov.f64 d9, #2.5");
    *where = 1;
}

int main(void)
{
    pthread_t thread;

    pthread_create(&thread, 0, bystander, 0);
    while (!waiting)
        usleep(1000);
    poke((int *)0x1234);
}
"""


@pytest.mark.packages("gdb-multiarch")
def test_gdb_opens_a_core_file(folder):
    host.check(f"{TOOL_PREFIX}gcc", "-g", "-static", "-xc", "-", "-o", "ui", stdin=CRASH.encode())
    result = gauley("run", "--core", "core", "--", "./ui")
    assert result.returncode == 139 and b"0x1234, in poke (" in result.stderr, result.stderr
    commands = ["thread apply all backtrace", "print $d9", "print waiting",
                "print $_siginfo._sifields._sigfault.si_addr"]
    text = host.check("gdb-multiarch", "-batch", "-nx", *(f"--eval-command={c}" for c in commands),
                      "ui", "core")
    assert re.search(r"poke \(where=0x1234\).*\n.* main ", text) and " bystander " in text, text
    d9, *rest = re.findall(r"(?m)^\$\d = (.*)", text)
    assert "2.5" in d9 and rest == ["1", "(void *) 0x1234"], text
