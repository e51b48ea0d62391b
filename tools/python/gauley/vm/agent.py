"""Run programs in the guest through its agent. tools/agent/protocol.h describes the frames."""

import enum
import math
import os
import socket
import struct
import threading
import time
from collections.abc import Mapping, Sequence

from ..errors import Failure
from .console import Sink, receive, transmit
from .watch import Watch

HEADER = struct.Struct("<cBH")
JOB_END = struct.Struct("<HH")
REQUEST_PAYLOAD_MAX = 1024
DESCRIPTION_MAX = 128 * 1024
JOBS_MAX = 16
ANSWER_TIMEOUT_S = 60

DESCRIBE, PLACE, START, INPUT, SIGNAL, DRAIN = b"D", b"P", b"X", b"I", b"K", b"O"
SIGNAL_ALL, SYNC_DISPLAYS, SYNC_SHARES, READ, WRITE = b"A", b"F", b"S", b"R", b"W"
RUN_CLOCK, RUN_CLOCK_FOR_JOB = b"C", b"J"
READY, DONE, CONTENT, CLOCK = b"r", b"d", b"c", b"k"
STARTED, INPUT_TAKEN, STDOUT, STDERR, EXITED = b"s", b"t", b"1", b"2", b"x"

ENVIRONMENT = {"PATH": "/usr/local/bin:/bin:/sbin:/usr/bin", "HOME": "/root", "TERM": "linux"}


class Place(enum.IntEnum):
    NOWHERE = 0         # a session of its own, with no terminal
    AT_CONSOLE = 1      # the foreground of /dev/tty1, with pipes for its streams
    ON_SCREEN = 2       # the same, with its streams on that terminal


def _chunks(data: bytes) -> list[bytes]:
    return [data[at:at + REQUEST_PAYLOAD_MAX] for at in range(0, len(data), REQUEST_PAYLOAD_MAX)]


class Job:
    """A program in the guest. Its output goes to two sinks, called by the reading thread."""

    def __init__(self, agent: "Agent", slot: int, stdout: Sink, stderr: Sink) -> None:
        self.pid: int | None = None
        self.status: int | None = None      # as a shell gives it: 128 + N after signal N
        self.signal = 0                     # that ended it
        self._agent = agent
        self.slot = slot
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
            self._agent.request(SIGNAL, self.slot, bytes([signal]))

    def drain(self) -> None:
        """Return when the sinks have all that it has written so far."""
        if self.status is None:
            self._agent.request(DRAIN, self.slot, b"")

    def _send_input(self, chunk: bytes) -> None:
        self._agent.watch.wait(lambda: self._input_taken or self.status is not None)
        if self.status is None:
            self._input_taken = not chunk
            self._agent.request(INPUT, self.slot, chunk)

    def handle(self, kind: bytes, payload: bytes) -> None:
        if kind == STARTED:
            self.pid = int.from_bytes(payload, "little")
        elif kind == EXITED:
            status, self.signal = JOB_END.unpack(payload)
            self.status = status
        elif kind == INPUT_TAKEN:
            self._input_taken = True
        else:
            self._sinks[kind](payload)


class Agent:
    def __init__(self, channel: socket.socket, watch: Watch) -> None:
        self.ready = False
        self.clock_runs = False
        self.watch = watch
        self.answer_timeout_s: float | None = ANSWER_TIMEOUT_S
        self._channel = channel
        self._jobs: dict[int, Job] = {}
        self._turn = threading.RLock()
        self._done = True
        self._errno = 0
        self._content = bytearray()
        self._silent_since_s = 0.0

    def start(self, argv: Sequence[str], stdout: Sink, stderr: Sink, cwd: str = "/",
              env: Mapping[str, str] = {}, place: Place = Place.NOWHERE) -> Job:
        settings = [f"{name}={value}" for name, value in {**ENVIRONMENT, **env}.items()]
        description = b"".join(os.fsencode(text) + b"\0" for text in (cwd, *settings, "", *argv))
        if len(description) > DESCRIPTION_MAX:
            raise Failure(f"the command is longer than {DESCRIPTION_MAX >> 10} KiB; "
                          "put its arguments in a file")
        with self._turn:
            slot = self._free_slot()
            job = self._jobs[slot] = Job(self, slot, stdout, stderr)
            if place:
                self.request(PLACE, slot, bytes([place]))
            *first, last = _chunks(description)
            for chunk in first:
                self.request(DESCRIBE, slot, chunk)
            self.request(START, slot, last)
        return job

    def kill_all(self, signal: int) -> None:
        """Signal every process but the agent."""
        self.request(SIGNAL_ALL, 0, bytes([signal]))

    def sync_displays(self) -> None:
        """Return when all that was drawn is on the displays."""
        self.request(SYNC_DISPLAYS, 0, b"")

    def sync_shares(self) -> None:
        """Return when all that was written to shares is on this machine."""
        if errno := self.request(SYNC_SHARES, 0, b""):
            raise Failure(f"cannot write all of the command's files: {os.strerror(errno)}")

    def run_clock(self, limit_ns: int | None, job: Job | None = None) -> None:
        """Let the virtual clock run until then, or until the job ends. See `clock_runs`."""
        limit = b"never" if limit_ns is None else b"%d" % limit_ns
        if errno := self.request(RUN_CLOCK_FOR_JOB if job else RUN_CLOCK, job.slot if job else 0,
                                 limit):
            raise Failure(f"cannot run the guest's clock: {os.strerror(errno)}")

    def read_file(self, path: str) -> bytes:
        with self._turn:
            if errno := self.request(READ, 0, os.fsencode(path)):
                raise Failure(f"cannot read the guest's {path}: {os.strerror(errno)}")
            return bytes(self._content)

    def write_file(self, path: str, text: str) -> None:
        """Give a short text to one of the kernel's files."""
        if errno := self.request(WRITE, 0, os.fsencode(f"{path}\0{text}")):
            raise Failure(f"cannot write the guest's {path}: {os.strerror(errno)}")

    def request(self, kind: bytes, slot: int, payload: bytes) -> int:
        """Return 0, or the errno with which it failed."""
        with self._turn:
            self._await_answer()    # to a request whose caller gave up
            self._done = False
            self._content.clear()
            transmit(self._channel, HEADER.pack(kind, slot, len(payload)) + payload)
            self._await_answer()
            return self._errno

    def _await_answer(self) -> None:
        while not self.watch.wait(lambda: self._done, self.answer_timeout_s):
            if time.monotonic() - self._silent_since_s >= (self.answer_timeout_s or 0):
                raise Failure("the guest stopped answering; --verbose shows its log")

    def _free_slot(self) -> int:
        for slot in range(JOBS_MAX):
            if slot not in self._jobs:
                return slot
        raise Failure(f"the guest's agent runs at most {JOBS_MAX} programs at once")

    def read_to_end(self) -> None:
        pending = bytearray()
        while data := receive(self._channel):
            pending += data
            # An answer waits behind output, and a pager may leave that unread for any time.
            self._silent_since_s = math.inf
            self._take_frames(pending)
            self._silent_since_s = time.monotonic()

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
        if kind == READY:
            self.ready = True
        elif kind == DONE:
            self._errno = -int.from_bytes(payload, "little", signed=True)
            self._done = True
        elif kind == CLOCK:
            self.clock_runs = any(payload)
        elif kind == CONTENT:
            self._content += payload
        elif slot in self._jobs and kind in (STARTED, INPUT_TAKEN, STDOUT, STDERR, EXITED):
            job = self._jobs.pop(slot) if kind == EXITED else self._jobs[slot]
            job.handle(kind, payload)
        else:
            raise Failure("the guest's agent makes no sense; is the image of this version?")
