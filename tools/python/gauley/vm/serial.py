"""The far end of one of the guest's serial ports, through tools/agent/serial.c."""

import errno
import os
import struct
import threading
from typing import NamedTuple

from ..errors import Failure
from . import files
from .agent import REQUEST_PAYLOAD_MAX, Agent

CREATE, EXCHANGE, OUTPUT = b"T", b"Y", b"y"
KEPT_BYTES = 16 << 20       # of output that the test has not read; older output is dropped
REASONS = {errno.EEXIST: "the guest already has a file or a device there",
           errno.EACCES: "its path leads into a share, /dev/pts, /proc or /sys"}


class Reply(NamedTuple):
    taken_bytes: int
    is_open: bool
    is_attended: bool       # since it was opened, a program has read or polled it
    unread_bytes: int


class SerialLine:
    def __init__(self, agent: Agent, number: int, path: str) -> None:
        self.path = path
        self._agent = agent
        self._number = number
        self._output = bytearray()
        self._searched = b"", 0         # this is not in so many bytes at the start of the output
        self._lock = threading.Lock()
        files.write(agent, os.path.dirname(path), mode=files.DIRECTORY)
        agent.sinks[OUTPUT, number] = self._receive
        if error := agent.request(CREATE, number, os.fsencode(path)):
            raise Failure(f"cannot make the serial port {path}: "
                          f"{REASONS.get(error, os.strerror(error))}; choose another path")

    def _receive(self, data: bytes) -> None:
        with self._lock:
            self._output += data
            if len(self._output) > KEPT_BYTES:
                self._drop(len(self._output) - KEPT_BYTES)

    def _drop(self, count: int) -> None:
        del self._output[:count]
        self._searched = b"", 0

    def exchange(self, data: bytes | memoryview = b"") -> Reply:
        """Offer the port some input, and fetch all the output that programs have written so far."""
        _, reply = self._agent.ask(EXCHANGE, self._number, bytes(data[:REQUEST_PAYLOAD_MAX]))
        return Reply(*struct.unpack("<4I", reply))

    def peek(self) -> bytes:
        with self._lock:
            return bytes(self._output)

    def take(self, ending: bytes, most_bytes: int | None) -> bytes | None:
        """Remove the output up to and with `ending`, or `most_bytes` if that is less.

        Returns None if it has not all arrived.
        """
        with self._lock:
            before, searched = self._searched
            start = max(searched - len(ending), 0) if before == ending else 0
            found = self._output.find(ending, start, most_bytes) if ending else -1
            count = found + len(ending) if found >= 0 else most_bytes
            if count is None or count > len(self._output):
                self._searched = ending, len(self._output)
                return None
            taken = bytes(self._output[:count])
            self._drop(count)
            return taken
