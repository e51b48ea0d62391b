"""Wait for a machine to boot, and say why if it does not."""

import re

from ..errors import Failure, QemuFailed, TimedOut
from .machine import Machine

BOOT_TIMEOUT_S = 120
# If the host is itself emulated, /dev/kvm may open but take minutes to boot anything.
KVM_SILENCE_S = 5
# If the user's timeout is shorter than this, an unfinished boot is not reported as a hang.
HANG_MIN_S = 1
# If QEMU itself has hung, waiting for its reply must not delay the report.
ANSWER_TIMEOUT_S = 2
LAST_LINES = 10
SIZE_T_BYTES = 8
FILES_DO_NOT_FIT = "regions are overlapping|could not load (initrd|ramdisk)|(for|place) DTB"
WITHOUT_KVM = "use --accel tcg, or leave out --accel and GAULEY_ACCEL"


def _log_in_memory(machine: Machine) -> str:
    """Read the kernel's log from guest memory, because a quiet boot does not print it.

    The two symbols are defined in kernel/lib/log.c.
    """
    from ..files.elf import Elf
    kernel = Elf(machine.config.kernel)
    symbols = {symbol.name: symbol for symbol in kernel.symbols()}
    text, length = symbols["log_text"], symbols["log_text_bytes"]
    used = machine.read_memory(kernel.physical_address(length.address), SIZE_T_BYTES)
    log = machine.read_memory(kernel.physical_address(text.address), text.size_bytes)
    used_bytes = int.from_bytes(used, "little")
    # Until the kernel is loaded, that memory is the firmware's.
    return log[:used_bytes].decode("ascii") if used_bytes <= len(log) else ""


def _last_lines(machine: Machine) -> list[str]:
    """Return the last lines of the kernel's log, followed by any other serial output."""
    machine.qmp.set_timeout(ANSWER_TIMEOUT_S)
    try:
        logged = _log_in_memory(machine).splitlines()
    except (Failure, OSError, ValueError, KeyError):
        logged = []
    shown = [line for line in machine.console.text().splitlines() if line not in logged]
    # The firmware's lines come before the kernel's, and hold escape sequences.
    lines = logged + shown if machine.config.boot == "direct" else logged or shown
    return ["".join(filter(str.isprintable, line)) for line in lines if line.strip()][-LAST_LINES:]


def _describe_hang(machine: Machine, problem: str) -> str:
    if machine.config.accel == "kvm":
        problem += f"; KVM may not work on this machine, so {WITHOUT_KVM}"
    if lines := _last_lines(machine):
        return "\n  ".join([f"{problem}; the kernel's last lines:", *lines])
    return problem


def _describe_refusal(machine: Machine, complaint: str) -> str:
    if machine.config.exports and ("fsdev" in complaint or "virtio-9p" in complaint):
        return f"{complaint}; without QEMU's virtio-9p, use --root none and no --share or --core"
    if "No 'virtio-bus' bus found" in complaint and machine.config.machine != "virt":
        return "a PC has no virtio-mmio; use the device's -pci form, or --arch riscv64 or arm64"
    if "ramfb device requires fw_cfg" in complaint:
        return f"this QEMU has no ramfb for {machine.config.arch}; use another --device, or QEMU 10"
    if machine.config.machine == "virt" and re.search(FILES_DO_NOT_FIT, complaint):
        return (f"on {machine.config.arch}, the image and the files brought in must fit in half of "
                "the memory; give more with --memory, or use --root or --share")
    if machine.config.accel == "kvm":
        return f"QEMU could not start with KVM ({complaint}); {WITHOUT_KVM}"
    return complaint


def _await_agent(machine: Machine) -> None:
    config, watch = machine.config, machine.watch
    timeout_s = None if config.gdb_port else BOOT_TIMEOUT_S
    if timeout_s and config.accel == "kvm" and config.boot == "direct":
        if not watch.wait(lambda: machine.agent.ready or machine.console.log, KVM_SILENCE_S):
            raise Failure(_describe_hang(machine, f"the guest was silent for {KVM_SILENCE_S} s"))
    if not watch.wait(lambda: machine.agent.ready, timeout_s):
        raise Failure(_describe_hang(machine, f"the guest did not boot in {timeout_s} s"))


def wait_booted(machine: Machine) -> None:
    try:
        _await_agent(machine)
    except QemuFailed as failure:
        raise QemuFailed(_describe_refusal(machine, str(failure))) from None
    except TimedOut as failure:
        if (machine.watch.limit_s or 0) < HANG_MIN_S:
            raise
        raise TimedOut(_describe_hang(machine, f"{failure}, before the guest had booted")) from None
