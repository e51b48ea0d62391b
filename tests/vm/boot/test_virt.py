"""The variants of QEMU's `virt` machine, and behaviour that is specific to arm64 or riscv64."""

import re

import pytest

import host
from guests import cases_of
from hardware import monitor
from harness import Vm, wait_until
from launching import gauley
from screens import Screen
from target import ARCH, BUILD, TOOL_PREFIX

pytestmark = [pytest.mark.arch("arm64", "riscv64"), pytest.mark.usefixtures("folder")]
arm64_only = pytest.mark.arch("arm64")

VARIANTS = {
    "riscv64": ["-smp 2"],
    "arm64": ["-cpu cortex-a72 -smp 2", "-cpu cortex-a53 -machine virtualization=on",
              "-cpu cortex-a53 -machine secure=on",
              "-cpu max -machine gic-version=3 -smp 2",
              "-cpu max -machine gic-version=4,virtualization=on,secure=on",
              "-machine highmem=off"],
}.get(ARCH, [])
KEPT_REGISTER = {"riscv64": ("fmv.d.x fs1, %0", "p/d $fs1.double == 1.5"),
                 "arm64": ("fmov d9, %0", "p/d $d9.f == 1.5")}
CRASH = r"""
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

static volatile int waiting;

static void *bystander(void *unused) { for (waiting = 1;;) pause(); }

static void handler(int number)
{
    __asm__ volatile("%s" :: "r"(0x3ff8000000000000));
    *(volatile int *)0x1234 = 1;
}

int main(void)
{
    pthread_t thread;

    pthread_create(&thread, NULL, bystander, NULL);
    while (!waiting)
        usleep(1000);
    signal(SIGUSR1, handler);
    raise(SIGUSR1);
}
"""


def gdb(steps, *files):
    return host.check("gdb-multiarch", "-batch", "-nx", *(f"-ex={step}" for step in steps), *files)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_has_its_timer_devices_and_power_switch(boot, variant):
    vm = boot("virtio-gpu-pci", agent=False, qemu_args=variant.split())
    vm.console_expect("gauley:.*# ")
    vm.console_send("sleep 0.01 && /usr/local/bin/vdso && echo 640x480 > /sys/fbdev/fb0/mode\n")
    wait_until(lambda: vm.screen().shape[:2] == (480, 640), "the mode")
    vm.console_send("exit\n")
    vm.wait_power_off()


def test_cards_behind_nested_bridges_get_their_addresses_and_interrupts(boot):
    vm = boot(["pci-bridge,chassis_nr=1,addr=2,id=outer",
               "pci-bridge,chassis_nr=2,bus=outer,addr=3,id=inner",
               "virtio-gpu-pci,bus=inner,addr=6,vectors=0", "bochs-display,bus=outer,addr=5",
               "VGA,addr=4"])
    for number, display in enumerate([4, 3, 2]):
        Screen(vm, number, display=display).try_mode("640x480")
    # The first pin of slot 0 has the first line, and each slot on the way adds to that, modulo 4.
    line = re.search(r"(?s)Bus +2, device +6,.*?IRQ (\d+)", monitor(vm.qmp, "info pci"))[1]
    assert int(line) == {"riscv64": 32, "arm64": 35}[ARCH] + (2 + 3 + 6) % 4


@pytest.mark.parametrize("legacy", ["on", "off"])
def test_virtio_mmio_displays_come_after_pci_in_the_order_given(boot, legacy):
    vm = boot(["VGA", "virtio-gpu-device,xres=400,yres=300", "virtio-gpu-device,xres=320,yres=200"],
              qemu_args=["-global", f"virtio-mmio.force-legacy={legacy}",
                         "-device", "virtio-tablet-device"])
    assert vm.sh("cat /proc/fb").split() == ["0", "bochs", "1", "virtio-gpu", "2", "virtio-gpu"]
    assert "Virtio Tablet" in vm.sh("cat /proc/bus/input/devices")
    for number, size in (1, (400, 300)), (2, (320, 200)):
        screen = Screen(vm, number, display=number)
        assert screen.mode.size == size
        screen.try_mode("640x480")


@pytest.fixture(scope="module", params=["cortex-a53", "max"])
def arm64(request):
    with Vm(qemu_args=["-cpu", request.param]) as machine:
        yield machine


@arm64_only
@pytest.mark.parametrize("case", cases_of("arm64/arm64"))
def test_arm64_case(arm64, case):
    arm64.check(["arm64", case])


@arm64_only
def test_arm64s_counter_follows_the_virtual_clock(boot):
    boot([], cmdline="clock=virtual").check(["arm64", "the_counter_keeps_the_clocks_time"])


@arm64_only
def test_a_program_for_a_newer_core_runs_with_no_option():
    host.check(f"{TOOL_PREFIX}gcc", "-mcpu=cortex-a55", "-static", "-xc", "-", "-o", "count",
               stdin=b"_Atomic int count = 6; int main(void) { return ++count; }")
    assert gauley("run", "--", "./count").returncode == 7


@pytest.mark.packages("gdb-multiarch")
def test_gdb_follows_a_core_file_through_a_signal(boot, folder):
    keep, is_kept = KEPT_REGISTER[ARCH]
    host.check(f"{TOOL_PREFIX}gcc", "-g", "-static", "-xc", "-", "-o", "crash",
               stdin=(CRASH % keep).encode())
    vm = boot([], files={"/crash": folder / "crash"})
    assert vm.run("echo /core > /proc/sys/kernel/core_pattern; exec /crash").status == 139
    (folder / "core").write_bytes(vm.get("/core"))
    told = gdb(["thread apply all bt", is_kept], "crash", "core")
    assert re.search(r"(?s)#0 .* handler \(number=10.*<signal handler called>.* main \(", told)
    assert " bystander (" in told and "$1 = 1" in told, told


@pytest.mark.packages("gdb-multiarch")
def test_an_overflow_of_the_kernels_stack_is_a_panic_with_a_backtrace(boot):
    vm = boot([], agent=False, may_panic=True, kernel=BUILD / "gauley.elf",
              qemu_args=["-S", "-gdb", "unix:gdb,server=on,wait=off"])
    gdb(["target remote gdb", "hbreak *process_exec", "continue", "set $sp = current->stack",
         "detach"], BUILD / "gauley.elf")
    assert re.search(r"(?s)page fault.* process_exec\+.* thread_main\+", vm.wait_panic())


def test_the_launcher_numbers_a_virtio_mmio_display_as_the_kernel_does():
    arguments = "run", "--arch", ARCH, "--device", "virtio-gpu-device", "--device", "VGA"
    assert gauley(*arguments, "--mode", "320x240", "--screenshot", "card.png", "--display", "0",
                  "--", "fbctl", "card").returncode == 0
    assert gauley(*arguments, "--mode", "320x240", "--expect", "card.png", "--display", "1",
                  "--", "fbctl", "-d", "1", "card").returncode == 0
    assert b"a PC has no virtio-mmio" in gauley("run", *arguments[3:], "--", "true").stderr
