"""docs/limits.md is true: reaching a limit gives an error, and the shell survives it."""

import errno
import os
import re
import signal
import subprocess

import pytest

from guests import WORK, assert_memory_returns, free_kib, in_empty_directory, page_in
from harness import BUILD, ROOT, Vm, assert_picture, wait_until
from target import ARCH, ON_PC

MANUAL = (ROOT / "docs/limits.md").read_text()
MEMORY_MIB = 32
OTHERS_AT_MOST = 24     # processes, descriptors and so on that other programs hold


def stated(what):
    return int(re.search(rf"^\| {what} \| (\d+)", MANUAL, re.MULTILINE)[1])


@pytest.fixture(scope="module")
def vm():
    with Vm("VGA,xres=640,yres=480", memory_mib=MEMORY_MIB) as machine:
        page_in(machine, "exhaust")
        yield machine


@pytest.fixture
def shell(vm):
    """A shell that starts before the resource runs out, and must run a pipeline afterwards."""
    shell = vm.start("sh")
    assert shell.ask("echo ready | cat") == "ready"
    before = free_kib(vm)
    yield shell
    assert shell.ask(f"rm -rf {WORK}; echo alive | cat") == "alive"
    assert_memory_returns(vm, before)


def exhaust(vm, shell, kind):
    """Return the program that still holds the resource, the count that it got and the errno."""
    offender = vm.start(in_empty_directory(f"exhaust {kind}"))
    count, error = map(int, offender.readline().split())
    assert shell.ask("echo alive") == "alive"
    return offender, count, errno.errorcode[error]


@pytest.mark.parametrize("kind, what, error", [
    ("processes", "Processes and threads", "EAGAIN"),
    ("zombies", "Processes and threads", "EAGAIN"),
    ("threads", "Processes and threads", "EAGAIN"),
    ("mappings", "Mappings in a process", "ENOMEM"),
    ("descriptors", "Descriptors in a process", "EMFILE"),
    ("small-buffers", "Dma-bufs", "ENOMEM"),
    ("timers", "POSIX timers", "EAGAIN"),
    ("queued-signals", "Queued signals", "EAGAIN"),
    ("open-files", "Open files", "ENFILE"),
    ("watches", "Files watched by epoll", "ENOSPC"),
    ("sockets", "Sockets", "ENFILE"),
    ("in-flight", "Descriptors in flight over sockets", "ETOOMANYREFS"),
    ("terminals", "Pseudo-terminals", "ENOSPC"),
    ("locks", "File locks", "ENOLCK"),
])
def test_a_counted_limit_is_as_stated(vm, shell, kind, what, error):
    offender, count, found = exhaust(vm, shell, kind)
    assert offender.wait().status == 0
    assert found == error and stated(what) - OTHERS_AT_MOST <= count <= stated(what)


@pytest.mark.parametrize("kind, error", [
    ("large-buffers", "ENOMEM"), ("pipes", "EMFILE"), ("streams", "EMFILE"),
    ("datagrams", "ENOBUFS"), ("in-flight", "ETOOMANYREFS"), ("sockets", "ENFILE"),
    ("watches", "ENOSPC"), ("terminals", "ENOSPC"), ("locks", "ENOLCK")])
def test_the_shell_can_kill_a_hoarder(vm, shell, kind, error):
    offender, _, found = exhaust(vm, shell, kind)
    assert shell.ask(f"kill -9 {offender.pid}; echo $?") == "0"
    assert (found, offender.wait().status) == (error, 128 + signal.SIGKILL)


@pytest.mark.parametrize("kind, share", [("file-pages", 2), ("empty-files", 8)])
def test_programs_still_run_with_a_full_tmp(vm, shell, kind, share):
    before = free_kib(vm)
    offender, _, found = exhaust(vm, shell, kind)
    assert shell.ask("cut -d ' ' -f 3 /proc/self/stat | cat | cat") == "R"
    assert (found, offender.wait().status) == ("ENOSPC", 0)
    # Twice the share allows for what the allocator rounds up.
    assert 0 < before - free_kib(vm) < MEMORY_MIB * 1024 * min(2 / share, 1 / 2)


@pytest.mark.parametrize("kind", ["memory", "page-tables"])
def test_a_memory_hog_dies_alone(vm, shell, kind):
    command = f"exhaust {kind} < /dev/null; echo $?"
    vm.sh("dmesg -c")
    assert shell.ask(command) == str(128 + signal.SIGKILL)
    assert re.findall(r"out of memory: killed (\w+)", vm.sh("dmesg")) == ["exhaust"]


def test_the_agent_has_its_pages_from_its_start(boot):
    def resident_pages():
        return int(vm.get("/proc/1/statm").split()[1])

    vm = boot([])
    vm.sh("true")   # on riscv64, the first signal maps the vDSO, which costs nothing
    before = resident_pages()
    jobs = [vm.start(["cat"], env={"LONG": "x" * 100_000}) for _ in range(12)]
    # Each signal puts a signal frame on its stack, and some arrive during its deepest call.
    jobs.append(vm.start("while :; do kill -CHLD 1; done"))
    for _ in range(100):
        vm.machine.agent.sync_displays()
    for job in jobs:
        job.kill()
    assert resident_pages() == before


def test_the_console_shell_lives_through_a_fork_bomb(boot):
    vm = boot([], agent=False, memory_mib=16, cmdline="rdinit=/bin/sh", test_programs=False)
    vm.console_expect("# ")
    vm.console_send("setsid sh -c 'echo group $$; b() { b | b & sleep 1000; }; b' &\n")
    group = vm.console_expect(r"group (\d+)\r")[1].decode()
    vm.console_expect("can't fork")
    vm.console_send(f"kill -9 -{group}\n")

    def runs_a_pipeline():
        vm.console_send("echo x | tr x y\necho status $?.\n")
        return vm.console_expect(r"status (\d+)\.")[1] == b"0"

    wait_until(runs_a_pipeline)


@pytest.mark.parametrize("device", ["virtio-gpu-pci", "ramfb"])
def test_a_large_mode_finds_its_buffer_after_churn(boot, device):
    """The buffer is a third of free memory. GAULEY_CHURN_ROUNDS makes the run longer."""
    rounds = int(os.environ.get("GAULEY_CHURN_ROUNDS", 10))
    large = "echo 1920x1080 > /sys/fbdev/fb0/mode; fbctl card"
    vm = boot(device, memory_mib=40)
    vm.sh(large)
    card = vm.screen()
    vm.sh("echo 640x480 > /sys/fbdev/fb0/mode")
    churn = vm.start(in_empty_directory(f"churn 1 {rounds}"))
    assert churn.readline(timeout=60 + rounds) == "scattered"
    vm.sh(f"set -e; {large}")
    assert card.shape == (1080, 1920, 3)
    assert_picture(vm.screen(), card)
    assert churn.wait()[::2] == (0, b"")


def test_the_list_of_system_calls_is_the_kernels():
    symbols = subprocess.check_output(["nm", BUILD / "gauley.elf"], text=True)
    section = MANUAL.partition("\n## System calls\n")[2]
    rows = [row for row in re.findall(r"(?m)^\|.*", section) if not ON_PC or "32-bit" not in row]
    listed = re.findall(r"`(\w+)`", "\n".join(rows))
    if not ON_PC:
        tables = [ROOT / "kernel/arch/virt/syscalls.S", ROOT / "kernel/syscall/table.h",
                  *(ROOT / "kernel/arch" / ARCH).rglob("syscalls.S")]
        numbered = "".join(path.read_text() for path in tables)
        listed = set(listed) & set(re.findall(r", (\w+)", numbered))
    found = re.findall(r" T sys_(?!riscv_)(\w+)$", symbols, re.MULTILINE)
    assert sorted(listed) == sorted(found)
