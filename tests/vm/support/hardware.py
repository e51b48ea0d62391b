"""Inspect and disturb the emulated hardware through QEMU's monitor."""

import re
import socket
import tempfile

from harness import TIMEOUT_S, wait_until
from pagetables import KERNEL_HALF
from target import ARCH, ON_PC

STACK_POINTER = {"x86_64": "RSP", "riscv64": "x2/sp", "arm64": "SP"}[ARCH]
CONTINUE_AT_0 = b"$c0#93"
UNCORRECTED_ERROR = 0xb200000000000000      # valid, uncorrected, enabled, context corrupt
CHECK_IN_PROGRESS = 0x5


def monitor(qmp, line):
    return qmp("human-monitor-command", **{"command-line": line})


def register(qmp, name):
    return int(re.search(rf"\b{name}[= ]+([0-9a-f]+)", monitor(qmp, "info registers"))[1], 16)


def machine_check(qmp):
    """Report a hardware error that the CPU cannot recover from, which panics the kernel."""
    line = f"mce 0 0 {UNCORRECTED_ERROR:#x} {CHECK_IN_PROGRESS:#x} 0 0"
    assert monitor(qmp, line) == ""


def stop_in_the_kernel(qmp):
    def stopped_there():
        qmp("cont")
        qmp("stop")
        return register(qmp, STACK_POINTER) >= KERNEL_HALF

    wait_until(stopped_there, "the kernel to run")


def jump_to_nowhere(qmp):
    """Act as a debugger and continue the kernel at address 0, which panics it."""
    stop_in_the_kernel(qmp)
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as debugger:
        monitor(qmp, f"gdbserver unix:{folder}/gdb,server=on,wait=off")
        debugger.settimeout(TIMEOUT_S)
        debugger.connect(f"{folder}/gdb")
        debugger.sendall(CONTINUE_AT_0)
        while debugger.recv(1) not in (b"+", b""):
            pass


panic_the_kernel = machine_check if ON_PC else jump_to_nowhere
