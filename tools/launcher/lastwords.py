"""The kernel's last lines, for the report of a boot that hangs.

A quiet boot prints nothing, so they are read from the log in the guest's memory.
"""

from .elf import Elf
from .errors import Failure
from .machine import Machine

LINES = 10
SIZE_T_BYTES = 8
# A QEMU that hangs itself must not hold up the report.
ANSWER_TIMEOUT_S = 2


def _log_in_memory(machine: Machine) -> str:
    """The two names are those in kernel/lib/log.c."""
    kernel = Elf(machine.config.kernel)
    symbols = {symbol.name: symbol for symbol in kernel.symbols}
    text, length = symbols["log_text"], symbols["log_text_bytes"]
    used = machine.read_memory(kernel.physical_address(length.address), SIZE_T_BYTES)
    log = machine.read_memory(kernel.physical_address(text.address), text.size_bytes)
    used_bytes = int.from_bytes(used, "little")
    # Until the kernel is loaded, that memory is the firmware's.
    return log[:used_bytes].decode("ascii") if used_bytes <= len(log) else ""


def last_lines(machine: Machine) -> list[str]:
    """Of the log, and then of what else the serial console has shown."""
    machine.qmp.set_timeout(ANSWER_TIMEOUT_S)
    try:
        logged = _log_in_memory(machine).splitlines()
    except (Failure, OSError, ValueError, KeyError):
        logged = []
    shown = [line for line in machine.console.text().splitlines() if line not in logged]
    # The firmware's lines come before the kernel's, and hold escape sequences.
    lines = logged + shown if machine.config.boot == "direct" else logged or shown
    return ["".join(filter(str.isprintable, line)) for line in lines if line.strip()][-LINES:]
