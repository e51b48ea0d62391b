"""Run programs in the guest through its agent. tools/agent/protocol.h describes the frames."""

import os
import socket
import struct
import threading
from collections.abc import Mapping, Sequence

from .console import Sink, receive, transmit
from .errors import Failure
from .watch import Watch

HEADER = struct.Struct("<cBH")
REQUEST_PAYLOAD_MAX = 1024
DESCRIPTION_MAX = 128 * 1024
JOBS_MAX = 16
ANSWER_TIMEOUT_S = 60

DESCRIBE, START, INPUT, SIGNAL, SYNC = b"D", b"X", b"I", b"K", b"F"
READY, DONE, STARTED, INPUT_TAKEN, STDOUT, STDERR, EXITED = (
    b"r", b"d", b"s", b"t", b"1", b"2", b"x")

ENVIRONMENT = {"PATH": "/usr/local/bin:/bin:/sbin:/usr/bin", "HOME": "/root", "TERM": "linux"}


def _chunks(data: bytes) -> list[bytes]:
    return [data[at:at + REQUEST_PAYLOAD_MAX] for at in range(0, len(data), REQUEST_PAYLOAD_MAX)]


class Job:
    """A program in the guest. Its output goes to two sinks, called by the reading thread."""

    def __init__(self, agent: "Agent", slot: int, stdout: Sink, stderr: Sink) -> None:
        self.pid: int | None = None
        self.status: int | None = None      # as a shell gives it: 128 + N after signal N
        self._agent = agent
        self._slot = slot
        self._sinks = {STDOUT: stdout, STDERR: stderr}
        self._input_taken = True

    def write(self, data: bytes) -> None:
        """Give it standard input, waiting while its pipe is full."""
        for chunk in _chunks(data):
            self._send_input(chunk)

    def close_input(self) -> None:
        self._send_input(b"")

    def kill(self, signal: int) -> None:
        """Signal its whole process group."""
        if self.status is None:
            self._agent.request(SIGNAL, self._slot, bytes([signal]))

    def _send_input(self, chunk: bytes) -> None:
        self._agent.watch.wait(lambda: self._input_taken or self.status is not None)
        if self.status is None:
            self._input_taken = not chunk
            self._agent.request(INPUT, self._slot, chunk)

    def handle(self, kind: bytes, payload: bytes) -> None:
        if kind == STARTED:
            self.pid = int.from_bytes(payload, "little")
        elif kind == EXITED:
            self.status = int.from_bytes(payload, "little")
        elif kind == INPUT_TAKEN:
            self._input_taken = True
        else:
            self._sinks[kind](payload)


class Agent:
    def __init__(self, channel: socket.socket, watch: Watch) -> None:
        self.ready = False
        self.watch = watch
        self.answer_timeout_s: float | None = ANSWER_TIMEOUT_S
        self._channel = channel
        self._jobs: dict[int, Job] = {}
        self._turn = threading.RLock()
        self._done = False

    def start(self, argv: Sequence[str], stdout: Sink, stderr: Sink, cwd: str = "/",
              env: Mapping[str, str] = {}) -> Job:
        settings = [f"{name}={value}" for name, value in {**ENVIRONMENT, **env}.items()]
        description = b"".join(os.fsencode(text) + b"\0" for text in (cwd, *settings, "", *argv))
        if len(description) > DESCRIPTION_MAX:
            raise Failure(f"the command is longer than {DESCRIPTION_MAX >> 10} KiB; "
                          "put its arguments in a file")
        with self._turn:
            slot = self._free_slot()
            job = self._jobs[slot] = Job(self, slot, stdout, stderr)
            *first, last = _chunks(description)
            for chunk in first:
                self.request(DESCRIBE, slot, chunk)
            self.request(START, slot, last)
        return job

    def sync_displays(self) -> None:
        """Return when all that was drawn is on the displays."""
        self.request(SYNC, 0, b"")

    def request(self, kind: bytes, slot: int, payload: bytes) -> None:
        with self._turn:
            self._done = False
            transmit(self._channel, HEADER.pack(kind, slot, len(payload)) + payload)
            if not self.watch.wait(lambda: self._done, self.answer_timeout_s):
                raise Failure("the guest stopped answering; --verbose shows its log")

    def _free_slot(self) -> int:
        for slot in range(JOBS_MAX):
            if slot not in self._jobs:
                return slot
        raise Failure(f"the guest's agent runs at most {JOBS_MAX} programs at once")

    def read_to_end(self) -> None:
        """Firmware talks on every serial port, so frames count from the agent's greeting."""
        greeting = HEADER.pack(READY, 0, 6) + b"gauley"
        pending = bytearray()
        while data := receive(self._channel):
            pending += data
            if not self.ready and greeting in pending:
                del pending[:pending.index(greeting) + len(greeting)]
                self.ready = True
                self.watch.notify()
            if self.ready:
                self._take_frames(pending)

    def _take_frames(self, pending: bytearray) -> None:
        while len(pending) >= HEADER.size:
            kind, slot, length = HEADER.unpack_from(pending)
            end = HEADER.size + length
            if len(pending) < end:
                return
            self._handle(kind, slot, bytes(pending[HEADER.size:end]))
            del pending[:end]
            self.watch.notify()

    def _handle(self, kind: bytes, slot: int, payload: bytes) -> None:
        if kind == DONE:
            self._done = True
        elif slot in self._jobs and kind in (STARTED, INPUT_TAKEN, STDOUT, STDERR, EXITED):
            job = self._jobs.pop(slot) if kind == EXITED else self._jobs[slot]
            job.handle(kind, payload)
        else:
            raise Failure("a program wrote to /dev/ttyS1, which belongs to the launcher")
