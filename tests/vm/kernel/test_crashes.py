"""What the kernel tells of a program that fails: /proc/failures, and core files that gdb opens."""

import re
import signal
import subprocess

import pytest

from guests import assert_memory_returns, free_kib, page_in
from harness import Vm, wait_until

pytestmark = pytest.mark.arch("x86_64")

LIBRARY = "void poke(volatile int *where) { *where = 1; }\n"
PROGRAM = r"""
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

void poke(volatile int *where);
static char *on_heap;
static volatile int waiting, zero;

static void *bystander(void *unused) { for (waiting = 1;;) pause(); }
static void parachute(int number) { signal(number, SIG_DFL); raise(number); }
static int descend(int depth) { return descend(depth + 1) + depth; }

int main(int argc, char **argv)
{
    pthread_t thread;

    on_heap = strcpy((char *)malloc(1 << 24) + (1 << 23), "far into the heap");
    pthread_create(&thread, NULL, bystander, NULL);
    while (!waiting)
        usleep(1000);
    __asm__ volatile("movq %0, %%xmm9" :: "r"(1234L) : "xmm9");
    switch (argv[1][0]) {
    case 'a': abort();
    case 'd': return argc / zero;
    case 'i': return !ioctl(open("/dev/fb0", O_RDWR), 0x46fe) + isatty(open("/dev/fb0", O_RDWR));
    case 'o': return descend(0);
    case 'p': signal(SIGSEGV, parachute);
    }
    poke((int *)0x1234);
}
"""
OVERFLOW = """
#include <stdlib.h>
int main(int argc, char **argv) { char *bytes = malloc(2); bytes[argc] = 1; free(bytes); }
"""


def compile_c(source, target, *options):
    subprocess.run(["cc", "-g", "-xc", "-", "-o", target, *options], input=source, text=True,
                   check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crashes")
    compile_c(LIBRARY, folder / "libpoke.so", "-shared", "-fPIC")
    compile_c(PROGRAM, folder / "crash", "-pie", "-fPIE", "-pthread", f"-L{folder}", "-lpoke",
              f"-Wl,-rpath,{folder}")
    compile_c(OVERFLOW, folder / "overflow", "-fsanitize=address")
    return folder


@pytest.fixture(scope="module")
def machine(folder):
    with Vm(programs=[folder / "crash", folder / "overflow"]) as machine:
        page_in(machine)
        yield machine


@pytest.fixture
def vm(machine):
    machine.sh("echo > /proc/failures; echo > /proc/sys/kernel/core_pattern")
    return machine


def records(vm, kind):
    lines = [line.split("\t") for line in vm.get("/proc/failures").decode().splitlines()]
    return [line[1:] for line in lines if line[0] == kind]


def function_at(path, offset):
    """In what the linker makes by default, code has its offset in the file as its address."""
    return subprocess.check_output(["addr2line", "-fe", path, offset], text=True).split()[0]


@pytest.mark.parametrize("how, number, file, function", [
    ("store", signal.SIGSEGV, "libpoke.so", "poke"),
    ("parachute", signal.SIGSEGV, "libpoke.so", "poke"),
    ("divide", signal.SIGFPE, "crash", "main"),
    ("overflow", signal.SIGSEGV, "crash", "descend")])
def test_a_fault_is_told_with_its_place(vm, folder, how, number, file, function):
    program = vm.start([folder / "crash", how])
    assert program.wait().status == 128 + number
    (pid, name, told, code, address, _, offset, path), = records(vm, "signal")
    assert (int(pid), name, int(told), code) == (program.pid, "crash", number, "1")
    assert (path, function_at(path, offset)) == (str(folder / file), function)
    assert function != "poke" or address == "0x1234"


def test_only_signals_that_dump_core_are_told(vm, folder):
    assert vm.run("kill $$").status == 128 + signal.SIGTERM
    assert vm.run([folder / "crash", "abort"]).status == 128 + signal.SIGABRT
    assert [record[2:5] for record in records(vm, "signal")] == [["6", "-6", "0x0"]]


def test_the_end_of_memory_is_told_and_oom_score_adj_chooses(boot):
    vm = boot([], memory_mib=32)
    volunteer = vm.start("echo 1000 > /proc/self/oom_score_adj; echo ready; exec sleep 1000")
    assert volunteer.readline() == "ready"
    assert vm.run(["exhaust", "memory"]).status == volunteer.wait().status == 128 + signal.SIGKILL
    first, second = records(vm, "memory")
    assert int(first[0]) == volunteer.pid and second[1] == "exhaust" and int(second[2]) > 16384


def test_missing_calls_and_requests_are_told_once(vm, folder):
    for _ in range(2):
        vm.check(["processes", "an_unknown_call_gives_enosys"])
        vm.check([folder / "crash", "ioctl"])
    assert records(vm, "call").count(["kexec_load"]) == 1 and ["rseq"] not in records(vm, "call")
    assert records(vm, "ioctl") == [["0x46fe", "/dev/fb0"]]


def test_missing_paths_are_told_whole(vm):
    vm.run("cat /no/such 'a\tb' /proc/none; cd /tmp; ls sub/name; ./absent")
    vm.run("echo '#!/no/interpreter' > /tmp/script; chmod +x /tmp/script; /tmp/script")
    paths = {path for path, in records(vm, "path")}
    assert paths >= {"/no/such", "/a?b", "/tmp/sub/name", "/tmp/./absent", "/no/interpreter"}
    assert "/proc/none" not in paths


def test_many_missing_paths_push_out_only_older_paths(vm, folder):
    vm.run([folder / "crash", "abort"])
    vm.run("for i in $(seq 500); do test -e /$i/" + "long" * 25 + "; done")
    paths = [path for path, in records(vm, "path")]
    assert 100 < len(paths) < 250 and any(path.startswith("/500/") for path in paths)
    assert len(records(vm, "signal")) == 1


@pytest.mark.parametrize("through", ["file", "fifo"])
@pytest.mark.packages("gdb")
def test_gdb_opens_a_core_file(vm, folder, through):
    if through == "fifo":
        vm.sh("mkfifo /tmp/fifo; echo /tmp/fifo > /proc/sys/kernel/core_pattern")
        reader = vm.start(["cat", "/tmp/fifo"])
    else:
        vm.sh("echo /tmp/%%core.%p > /proc/sys/kernel/core_pattern")
    program = vm.start([folder / "crash", "store"])
    assert program.wait().status == 128 + signal.SIGSEGV
    core = reader.wait().stdout if through == "fifo" else vm.get(f"/tmp/%core.{program.pid}")
    assert len(core) < 2**20
    (folder / "core").write_bytes(core)
    commands = ["thread apply all bt", "p on_heap", "p $_siginfo._sifields._sigfault.si_addr",
                "p $xmm9.v2_int64[0]", "p on_heap[-65536]"]
    told = subprocess.check_output(
        ["gdb", "-nx", "-batch", *(f"-ex={command}" for command in commands), folder / "crash",
         folder / "core"], text=True, stderr=subprocess.STDOUT)
    for expected in (r"generated by `.*crash", "signal SIGSEGV", r"#0 .* poke \(where=0x1234\)",
                     r"#1 .* main \(argc=2", r" bystander \(", '"far into the heap"',
                     r"= \(void \*\) 0x1234", "= 1234", r"= 0 '\\000'"):
        assert re.search(expected, told), told


@pytest.mark.parametrize("pattern", ["/no/folder/core", "/dev/full", "/tmp"])
def test_a_core_that_cannot_be_written_leaks_nothing(vm, folder, pattern):
    vm.sh(f"echo {pattern} > /proc/sys/kernel/core_pattern")
    vm.run([folder / "crash", "store"])
    before = free_kib(vm)
    assert vm.run([folder / "crash", "store"]).status == 128 + signal.SIGSEGV
    assert "no whole core file" in vm.sh("dmesg -c")
    assert_memory_returns(vm, before)


def test_a_core_that_nobody_reads_can_be_killed(vm, folder):
    vm.sh("mkfifo /tmp/unread; echo /tmp/unread > /proc/sys/kernel/core_pattern")
    program = vm.start([folder / "crash", "store"])
    wait_until(lambda: records(vm, "signal"))
    assert program.kill().status == 128 + signal.SIGSEGV


def test_address_sanitizer_tells_clean_from_overflowing(vm, folder):
    env = {"ASAN_OPTIONS": "detect_leaks=0"}
    assert vm.run([folder / "overflow"], env=env) == (0, b"", b"")
    result = vm.run([folder / "overflow", "further"], env=env)
    assert result.status == 1 and "heap-buffer-overflow" in result.errors
    assert "WRITE of size 1" in result.errors
