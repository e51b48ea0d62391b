"""The kernel's virtual clock, and /dev/clock, which holds it back."""

import errno
import re

import pytest

import host
from harness import ROOT, Vm, wait_until
from puppet import Puppet, fails
from target import TOOL_PREFIX, with_armhf

SECOND = 10**9


def reading(clock):
    return {name: int(value)
            for name, value in re.findall(r"(\w+)_ns=(\d+)", clock.read(200).decode())}


@pytest.fixture(scope="module")
def vm():
    with Vm(cmdline="clock=virtual") as machine:
        yield machine


@pytest.mark.parametrize("case", ["every_wait_counts_it", "work_takes_no_time",
                                  "a_spin_on_the_clock_ends",
                                  "a_reading_outlasts_a_thread_that_never_sleeps",
                                  "a_lock_goes_to_the_thread_that_waits",
                                  "readings_wait_again_once_the_busy_thread_is_gone",
                                  "signals_do_not_renew_a_readers_patience",
                                  "exec_renews_a_readers_patience",
                                  "writing_to_the_vdso_gains_no_more_than_readings",
                                  "the_vdso_cannot_grow"])
@with_armhf
def test_what_a_program_sees(vm, case):
    vm.check(["virtual-time", case])


@with_armhf
def test_the_vdso_changes_no_time_that_a_program_sees(boot, tmp_path):
    """The digests come from a kernel that took every reading and sleep through the scheduler.
    The programs use glibc, because musl uses no vDSO on armhf and riscv64."""
    for name in "time", "trace":
        host.check(f"{TOOL_PREFIX}gcc", "-static", "-O2", "-I.", "-D_GNU_SOURCE",
                   f"tests/vm/guest/virtual-{name}.c", "-o", tmp_path / name, cwd=ROOT)
    vm = boot([], cmdline="clock=virtual",
              files={"/time": tmp_path / "time", "/trace": tmp_path / "trace"})
    vm.check(["/time", "readings_need_no_system_call"])
    assert vm.sh("/trace 1 1; /trace 2 2; /trace 5 5").split() == [
        "c7524a722ea594f0", "81e8fc74fbbaa4d8", "ca0b423568bf6a70"]


def test_a_program_that_gave_up_waiting_does_not_hurry_the_next(vm):
    """One script, so that there is no moment between them at which all threads sleep."""
    vm.sh("virtual-time a_reading_outlasts_a_thread_that_never_sleeps && "
          "virtual-time a_lock_goes_to_the_thread_that_waits")


@with_armhf
def test_two_boots_agree_on_the_date_the_dice_and_who_came_first(boot):
    script = "date; od -N 16 -x /dev/urandom; virtual-time threads_tell_the_time"
    first, second = (boot([], cmdline="clock=virtual").sh(script, env={"HURRY": hurry})
                     for hurry in "02")
    assert first.startswith("Wed Jan  1 00:00:00 UTC 2025\n")
    assert first.count(" at ") == 15
    assert first == second


def test_the_real_clock_gives_other_dice(boot):
    assert len({boot([]).sh("od -N 16 -x /dev/urandom") for _ in range(2)}) == 2


def test_the_real_clock_cannot_be_held(boot):
    clock = Puppet(boot([])).open("/dev/clock")
    with fails(errno.EPERM):
        clock.write(b"0")
    assert reading(clock)["now"] < reading(clock)["now"]


def test_the_keeper_lets_it_run_so_far_and_no_further(boot):
    vm = boot(cmdline="clock=virtual")
    clock = Puppet(vm).open("/dev/clock")
    clock.write(b"0")
    start = reading(clock)["now"]
    sleeper = vm.start("sleep 100; echo one; sleep 100; echo two")
    wait_until(lambda: reading(clock)["next"] == start + 100 * SECOND)
    assert reading(clock)["now"] == start
    clock.write(b"%d\n" % (start + 150 * SECOND))
    assert sleeper.readline() == "one"
    wait_until(lambda: reading(clock)["now"] == start + 150 * SECOND)
    assert reading(clock)["idle"] > 149 * SECOND
    assert sleeper.job.status is None
    for nonsense in b"soon", b"-1", b"9" * 19, b"1" * 200:
        with fails(errno.EINVAL):
            clock.write(nonsense)
    clock.write(b"never")
    assert sleeper.readline() == "two"


def test_a_store_shows_while_its_program_sleeps(boot):
    vm = boot("virtio-gpu-pci", cmdline="clock=virtual")
    Puppet(vm).open_fb().map().fill(0x336699)
    vm.wait_screen((0x33, 0x66, 0x99))


def test_the_last_store_of_a_thread_shows(boot):
    vm = boot("virtio-gpu-pci", cmdline="clock=virtual")
    vm.start(["virtual-time", "a_thread_draws_and_ends"])
    vm.wait_screen(lambda screen: screen[0, :1024].min() == 0xFF)
