"""Read /proc/failures, the kernel's record of what went wrong for programs."""

import os
from typing import NamedTuple

PATH = "/proc/failures"
SI_KERNEL = 128     # a fault whose address the architecture does not tell


class Crash(NamedTuple):
    pid: int
    name: str
    signal: int
    is_fault: bool          # and not sent by a program
    address: int | None
    instruction: int        # its address
    file: str               # the guest's path of what is mapped there, or empty
    offset: int             # of the instruction in that file


class Failures:
    """Each list has the oldest first."""

    def __init__(self, content: bytes) -> None:
        self.crashes: list[Crash] = []
        self.out_of_memory: list[tuple[int, str]] = []      # process id and name
        self.calls: list[str] = []
        self.ioctls: list[str] = []
        self.console_users: list[str] = []      # programs that took a pipe for the console
        self.paths: list[str] = []
        for line in dict.fromkeys(os.fsdecode(content).split("\n")):
            self._take(*line.split("\t"))

    def _take(self, kind: str, *fields: str) -> None:
        if kind == "signal":
            pid, name, number, code, address, instruction, offset, file = fields
            self.crashes.append(Crash(int(pid), name, int(number), int(code) > 0,
                                      int(address, 16) if 0 < int(code) < SI_KERNEL else None,
                                      int(instruction, 16), file, int(offset, 16)))
        elif kind == "memory":
            self.out_of_memory.append((int(fields[0]), fields[1]))
        elif kind == "call":
            self.calls.append(fields[0])
        elif kind == "ioctl":
            self.ioctls.append(f"{fields[0]} on {fields[1]}")
        elif kind == "console":
            self.console_users.append(fields[0])
        elif kind == "path":
            self.paths.append(fields[0])

    def crash_of(self, pid: int | None) -> Crash | None:
        """Its own, or else the last: a wrapper script outlives the program that it starts."""
        candidates = [crash for crash in self.crashes if crash.pid == pid] or self.crashes
        return candidates[-1] if candidates else None
