"""The kernel's Unix interfaces: files, pipes, memory, processes, signals and threads."""

import time

import pytest

from guests import assert_memory_returns, cases_of, clean_up, free_kib, in_empty_directory, page_in
from harness import Vm, wait_until
from target import ON_ARMHF

PROGRAMS = ["files", "pipes", "memory", "processes", "signals", "threads"]
PROGRAMS += [] if ON_ARMHF else ["vdso"]


@pytest.fixture(scope="module")
def vm():
    with Vm() as machine:
        page_in(machine, *PROGRAMS)
        yield machine


@pytest.mark.parametrize("program, case", [(p, case) for p in PROGRAMS for case in cases_of(p)])
def test_case_passes_and_leaks_nothing(vm, program, case):
    clean_up(vm)
    before = free_kib(vm)
    vm.check(in_empty_directory(f"{program} {case}"))
    clean_up(vm)
    assert_memory_returns(vm, before)


def test_registers_survive_without_xsave(boot):
    boot([], cpu="qemu64").check(["signals", "registers_survive_signals_and_preemption"])


def test_a_missing_system_call_is_logged_once_by_name(vm):
    vm.check(["processes", "an_unknown_call_gives_enosys"])
    assert vm.sh("dmesg").count("kexec_load") == 1


def test_dynamic_glibc_programs_run(boot):
    vm = boot(programs=["/usr/bin/sort", "/usr/bin/stat", "/usr/bin/ls"])
    assert vm.check(["/usr/bin/sort", "-n"], stdin="10\n9\n").text == "9\n10\n"
    assert vm.sh("/usr/bin/stat -c '%F %t:%T' /dev/null") == "character special file 1:3\n"
    assert vm.check(["/usr/bin/ls", "-la", "/dev"]).errors == ""


def test_no_two_devices_have_one_number(vm):
    numbers = vm.sh("stat -c %t:%T $(find /dev -type c)").split()
    assert len(set(numbers)) == len(numbers) > 10


def test_the_wall_clock_is_the_hosts(vm):
    before = time.time()
    guest = int(vm.sh("date +%s"))
    assert before - 3 <= guest <= time.time() + 3


def test_busybox_copies_archives_and_removes_a_tree(vm):
    assert vm.sh(in_empty_directory("""sh -ec '
        mkdir -p a/b/c; seq 3000 > a/b/numbers; ln a/b/numbers a/hard; ln -s b/c a/soft
        mkfifo a/fifo; chmod 604 a/hard; touch -d @1000 a/hard
        cp -a a copy; tar cf a.tar copy; rm -r a copy; tar xf a.tar; mv copy moved
        seq 3000 | cmp - moved/soft/../numbers
        stat -c "%a %h %Y" moved/hard; find moved | sort | xargs'""")).splitlines() == [
        "604 2 1000", "moved moved/b moved/b/c moved/b/numbers moved/fifo moved/hard moved/soft"]


def test_busybox_sees_processes_and_memory(vm):
    sleeper = vm.start(["sleep", "1000"])
    wait_until(lambda: any(line.split()[:1] == [str(sleeper.pid)] and line.endswith("sleep 1000")
                           for line in vm.sh("ps").splitlines()), "ps to list it")
    total = vm.sh("grep MemTotal /proc/meminfo").split()[1]
    assert vm.sh("free | grep Mem:").split()[1] == total
    assert vm.sh("df /tmp").splitlines()[1].startswith("tmpfs")
    assert "console=ttyS0" in vm.sh("cat /proc/cmdline")
    assert vm.sh("echo piped | cat /dev/stdin > /dev/stdout") == "piped\n"


@pytest.mark.parametrize("command", [
    "touch /sys/new", "mkdir /proc/new", "rm /dev/null", "rm /sys/fbdev/fb0/mode",
    "mv /sys/fbdev /sys/other", "ln /dev/null /tmp/null", "echo > /proc/meminfo", "rmdir /proc"])
def test_the_kernels_own_files_cannot_be_changed(vm, command):
    listing = "find /sys /dev /proc/meminfo; ls /sys/fbdev/fb0/"
    before = vm.sh(listing)
    assert vm.run(command).status != 0
    assert vm.sh(listing) == before
