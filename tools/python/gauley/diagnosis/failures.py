"""Read /proc/failures, the kernel's record of what went wrong for programs."""

import os
import signal
from typing import NamedTuple

PATH = "/proc/failures"
COUNT_PATH = "/proc/crash_count"
SI_KERNEL = 128     # a fault whose address the architecture does not tell
# __builtin_trap() raises SIGTRAP on arm64 and riscv64. SIGKILL here is the OOM killer's.
FATAL_SIGNALS = (signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE, signal.SIGABRT,
                 signal.SIGTRAP, signal.SIGSYS, signal.SIGKILL)


def signal_name(number: int) -> str:
    names = {member.value: member.name for member in signal.Signals}
    return f"{names.get(number, f'signal {number}')} ({signal.strsignal(number)})"


class Crash(NamedTuple):
    """A process has died of a signal that dumps core, or was killed for want of memory."""

    pid: int
    name: str
    signal: int
    is_fault: bool = False      # the CPU raised the signal, rather than a program
    address: int | None = None  # the one that could not be accessed
    pc: int = 0
    file: str = ""              # the guest's path of what is mapped at `pc`, if anything is
    offset: int = 0             # of the instruction in that file
    instruction: str = ""       # for SIGILL: in hexadecimal, and its extension if that is known

    def fails_run(self) -> bool:
        return self.signal in FATAL_SIGNALS

    def is_out_of_memory(self) -> bool:
        return self.signal == signal.SIGKILL


class Failures:
    """Each list has the oldest first."""

    def __init__(self, content: bytes) -> None:
        self.crashes: list[Crash] = []
        self.listings: list[tuple[int, str]] = []   # the errno, and the directory not listed
        self.ties: list[str] = []                   # programs that held up the virtual clock
        self.calls: list[str] = []
        self.ioctls: list[str] = []
        self.socket_families: list[int] = []
        self.unreachable: list[tuple[bytes, int]] = []      # an IPv6 address and a TCP port
        self.refused_ports: list[int] = []
        self.console_users: list[str] = []          # programs that took a pipe for the console
        self.devices: list[str] = []                # missing paths under /dev and /sys
        self.paths: list[str] = []                  # other missing paths
        self._instructions: dict[str, str] = {}     # by process ID
        for line in dict.fromkeys(os.fsdecode(content).split("\n")):
            self._take(*line.split("\t"))

    def _take(self, kind: str, *fields: str) -> None:
        names = {"tie": self.ties, "call": self.calls, "console": self.console_users,
                 "device": self.devices, "path": self.paths}
        if kind in names:
            names[kind].append(fields[0])
        elif kind == "instruction":
            self._instructions[fields[0]] = fields[1]
        elif kind == "signal":
            pid, name, number, code, address, pc, offset, file = fields
            self.crashes.append(Crash(int(pid), name, int(number), int(code) > 0,
                                      int(address, 16) if 0 < int(code) < SI_KERNEL else None,
                                      int(pc, 16), file, int(offset, 16),
                                      self._instructions.pop(pid, "")))
        elif kind == "memory":
            self.crashes.append(Crash(int(fields[0]), fields[1], signal.SIGKILL))
        elif kind == "listing":
            self.listings.append((int(fields[0]), fields[1]))
        elif kind == "ioctl":
            self.ioctls.append(f"{fields[0]} on {fields[1]}")
        elif kind == "unreachable":
            self.unreachable.append((bytes.fromhex(fields[0]), int(fields[1])))
        elif kind == "refused":
            self.refused_ports.append(int(fields[0]))
        elif kind == "socket":
            self.socket_families.append(int(fields[0]))

    def is_remarkable(self) -> bool:
        """Whether it holds something that is reported even for a run that passes."""
        return bool(self.crashes or self.listings or self.ties)
