"""Run programs in the guest through its agent. tools/agent/protocol.h describes the messages."""

import enum
import errno
import math
import os
import socket
import struct
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from ..errors import Failure
from .console import Sink, receive
from .status import StatusCache
from .watch import Watch

HEADER = struct.Struct("<cBH")
JOB_EXIT = struct.Struct("<HHH")
REQUEST_PAYLOAD_MAX = 1024
DESCRIPTION_MAX = 128 * 1024
JOBS_MAX = 16
ANSWER_TIMEOUT_S = 60

DESCRIBE, FLAGS, START, INPUT, SIGNAL, DRAIN = b"D", b"P", b"X", b"I", b"K", b"O"
SIGNAL_ALL, SYNC_DISPLAYS, SYNC_SHARES, READ, WRITE = b"A", b"F", b"S", b"R", b"W"
LIST, RUN_CLOCK, RUN_CLOCK_TO_EXIT, RUN_CLOCK_TO_END = b"L", b"C", b"J", b"E"
READ_SEVERAL, STAGE, PLACE, SEND, CHECK_READ = b"M", b"B", b"N", b"G", b"U"
CHECK_INPUT, LISTEN, DRAIN_TUNNELS = b"Q", b"l", b"o"
READY, DONE, CONTENT, CLOCK = b"r", b"d", b"c", b"k"
STARTED, INPUT_TAKEN, STDOUT, STDERR, EXITED, ENDED = b"s", b"t", b"1", b"2", b"x", b"e"
FIRST_TUNNEL_EVENT = b"\x80"
UNDISTURBING = (READ, READ_SEVERAL, LIST, SEND, CHECK_READ, CHECK_INPUT)    # these only read

ENVIRONMENT = {"PATH": "/usr/local/bin:/bin:/sbin:/usr/bin:/usr/sbin:/usr/local/sbin",
               "HOME": "/root", "TERM": "linux"}


class JobFlags(enum.IntFlag):
    """With none of these, a job has a session of its own and pipes for its streams."""

    FOREGROUND = 1          # it is the foreground job of /dev/tty1
    STREAMS_ON_CONSOLE = 2
    STDOUT_ON_PTY = 4
    TRACED = 8              # it halts for /proc/debugger when its program is executed


class Scope(enum.IntEnum):
    """Who gets a job's signal."""

    GROUP = 0
    PROCESS = 1
    FAMILY = 2      # for the foreground job: all processes but those of other jobs


def _chunks(data: bytes) -> list[bytes]:
    return [data[at:at + REQUEST_PAYLOAD_MAX] for at in range(0, len(data), REQUEST_PAYLOAD_MAX)]


class Job:
    """A program in the guest. Its output goes to two sinks, called by the reading thread."""

    def __init__(self, agent: "Agent", slot: int, stdout: Sink, stderr: Sink) -> None:
        self.pid: int | None = None
        self.status: int | None = None      # as a shell gives it: 128 + N after signal N
        self.signal = 0                     # the one that killed it
        self.has_children = False           # it has exited with 0, but its children still run
        self._agent = agent
        self.slot = slot
        self._sinks = {STDOUT: stdout, STDERR: stderr}
        self._input_taken = True

    def is_over(self, with_children: bool = False) -> bool:
        """Whether it has exited, and with `with_children` also all processes that it left."""
        return self.status is not None and not (with_children and self.has_children)

    def write(self, data: bytes, wait: Callable[[Callable[[], bool]], bool] | None = None) -> None:
        """Give it standard input. While its pipe is full, `wait` is used, which may give up."""
        for chunk in _chunks(data):
            if wait and not self._input_taken and not wait(lambda: self._input_taken):
                return
            self._send_input(chunk)

    def has_unread_input(self) -> bool:
        return not self.is_over() and self._agent.request(CHECK_INPUT, self.slot,
                                                          b"") == errno.EAGAIN

    def close_input(self) -> None:
        self._send_input(b"")

    def kill(self, signal: int, scope: Scope = Scope.GROUP) -> None:
        if not self.is_over(with_children=scope == Scope.FAMILY):
            self._agent.request(SIGNAL, self.slot, bytes([signal, scope]))

    def drain(self) -> None:
        """Return when the sinks have all that it has written so far."""
        if not self.is_over(with_children=True):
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
            status, self.signal, has_children = JOB_EXIT.unpack(payload)
            self.has_children = bool(has_children)
            self.status = status
        elif kind == ENDED:
            self.has_children = False
        elif kind == INPUT_TAKEN:
            self._input_taken = True
        else:
            self._sinks[kind](payload)


class Agent:
    def __init__(self, channel: socket.socket, watch: Watch) -> None:
        self.ready = False
        self.clock_runs = False
        self.clock_run_count = 0
        self._clock_job_is_over: Callable[[], bool] = lambda: False
        self.waits_for_host = False     # the agent holds the virtual clock for a tunnel's answer
        self.on_tunnel_event: Callable[[bytes, int, bytes], None] | None = None
        self.watch = watch
        self.answer_timeout_s: float | None = ANSWER_TIMEOUT_S
        # Asked when an answer is overdue. While it returns True, the wait goes on.
        self.is_making_progress: Callable[[], bool] = lambda: False
        self.status = StatusCache(self._read_several)
        self.sinks: dict[tuple[bytes, int], Sink] = {}      # for other events, by kind and slot
        self._channel = channel
        self._jobs: dict[int, Job] = {}
        self._lock = threading.RLock()
        self._sending = threading.Lock()
        self._done = True
        self._disturbs = False      # the last request may wake a thread or change a status file
        self._errno = 0
        self._content = bytearray()
        self._silent_since_s = 0.0

    def start(self, argv: Sequence[str], stdout: Sink, stderr: Sink, cwd: str = "/",
              env: Mapping[str, str] = {}, flags: JobFlags = JobFlags(0)) -> Job:
        settings = [f"{name}={value}" for name, value in {**ENVIRONMENT, **env}.items()]
        description = b"".join(os.fsencode(text) + b"\0" for text in (cwd, *settings, "", *argv))
        if len(description) > DESCRIPTION_MAX:
            raise Failure(f"the command is longer than {DESCRIPTION_MAX >> 10} KiB; "
                          "put its arguments in a file")
        with self._lock:
            slot = self._free_slot()
            job = self._jobs[slot] = Job(self, slot, stdout, stderr)
            if flags:
                self.request(FLAGS, slot, bytes([flags]))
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
        if error := self.request(SYNC_SHARES, 0, b""):
            raise Failure(f"cannot write all of the command's files: {os.strerror(error)}")

    def run_clock(self, limit_ns: int | None, job: Job | None = None,
                  with_children: bool = False) -> None:
        """Let the virtual clock run to the limit, or until the job is over. See `clock_runs`."""
        limit = b"never" if limit_ns is None else b"%d" % limit_ns
        kind = RUN_CLOCK if not job else RUN_CLOCK_TO_END if with_children else RUN_CLOCK_TO_EXIT
        self._clock_job_is_over = lambda: bool(job and job.is_over(with_children))
        if error := self.request(kind, job.slot if job else 0, limit):
            raise Failure(f"cannot run the guest's clock: {os.strerror(error)}")

    def clock_may_move(self) -> bool:
        """The job's end holds the clock at once, but `clock_runs` lasts until the guest is idle."""
        return self.clock_runs and not self._clock_job_is_over()

    def read_file(self, path: str) -> bytes:
        return self._fetch(READ, path)

    def _read_several(self, paths: Sequence[str]) -> list[bytes]:
        return self._fetch(READ_SEVERAL, "\0".join(paths)).split(b"\0")[:-1]

    def read_numbers(self, path: str) -> dict[str, int]:
        """Read a status file whose lines are `name value`, and keep the values that are numbers."""
        lines = self.status.read(path).decode().splitlines()
        return {name: int(value) for name, value in map(str.split, lines) if value.isdigit()}

    def list_directory(self, path: str) -> list[str]:
        return os.fsdecode(self._fetch(LIST, path)).split("\0")[:-1]

    def _fetch(self, kind: bytes, path: str) -> bytes:
        error, content = self.ask(kind, 0, os.fsencode(path))
        if error:
            names = path.replace("\0", ", ")
            raise Failure(f"cannot read the guest's {names}: {os.strerror(error)}")
        return content

    def ask(self, kind: bytes, slot: int, payload: bytes) -> tuple[int, bytes]:
        """Like `request`, but also return the content that the agent has sent."""
        with self._lock:
            return self.request(kind, slot, payload), bytes(self._content)

    def write_file(self, path: str, text: str) -> None:
        """Write a short text to one of the kernel's files."""
        if error := self.request(WRITE, 0, os.fsencode(f"{path}\0{text}")):
            raise Failure(f"cannot write the guest's {path}: {os.strerror(error)}")

    def request(self, kind: bytes, slot: int, payload: bytes, trailer: bytes = b"") -> int:
        """Return 0, or the errno with which it failed. `trailer` follows the message as it is."""
        with self._lock:
            self._await_answer()    # an earlier request may have been interrupted
            self._content.clear()
            self._disturbs = kind not in UNDISTURBING
            message = HEADER.pack(kind, slot, len(payload)) + payload + trailer
            # If QEMU has ended, the console's reader reports that. No Python call may come between
            # the next two statements, as a KeyboardInterrupt there would leave an answer owing.
            with suppress(OSError), self._sending:
                self._done = False
                self._channel.sendall(message)
            self._await_answer()
            return self._errno

    def post(self, kind: bytes, slot: int, payload: bytes) -> None:
        """Send a notice, which has no answer and need not wait for a request's."""
        self.status.note_disturbance()
        with suppress(OSError), self._sending:
            self._channel.sendall(HEADER.pack(kind, slot, len(payload)) + payload)

    def _await_answer(self) -> None:
        while not self.watch.wait(lambda: self._done, self.answer_timeout_s):
            is_silent = time.monotonic() - self._silent_since_s >= (self.answer_timeout_s or 0)
            if is_silent and not self.is_making_progress():
                self.watch.fail(Failure("the guest stopped answering; --verbose shows its log"))

    def _free_slot(self) -> int:
        for slot in range(JOBS_MAX):
            if slot not in self._jobs:
                return slot
        raise Failure(f"a test can run at most {JOBS_MAX} programs at once; let one of them end, "
                      "or start several from one script")

    def read_to_end(self) -> None:
        pending = bytearray()
        while data := receive(self._channel):
            pending += data
            # An answer waits behind output, and a pager may leave that unread for any time.
            self._silent_since_s = math.inf
            self._take_messages(pending)
            self._silent_since_s = time.monotonic()

    def _take_messages(self, pending: bytearray) -> None:
        while len(pending) >= HEADER.size:
            kind, slot, length = HEADER.unpack_from(pending)
            end = HEADER.size + length
            if len(pending) < end:
                return
            self._handle(kind, slot, bytes(pending[HEADER.size:end]))
            del pending[:end]
            self.watch.notify()

    def _handle(self, kind: bytes, slot: int, payload: bytes) -> None:
        if kind not in (DONE, CONTENT) or self._disturbs:
            self.status.note_disturbance()
        if kind == READY:
            self.ready = True
        elif kind == DONE:
            self._errno = -int.from_bytes(payload, "little", signed=True)
            self._done = True
        elif kind == CLOCK:
            if not any(payload):
                self.status.note_rest()
            self.clock_run_count += any(payload)
            self.clock_runs = any(payload)
        elif kind == CONTENT:
            self._content += payload
        elif kind >= FIRST_TUNNEL_EVENT and self.on_tunnel_event:
            self.on_tunnel_event(kind, slot, payload)
        elif sink := self.sinks.get((kind, slot)):
            sink(payload)
        elif slot in self._jobs and kind in (STARTED, INPUT_TAKEN, STDOUT, STDERR, EXITED, ENDED):
            job = self._jobs[slot]
            job.handle(kind, payload)
            if job.is_over(with_children=True):
                del self._jobs[slot]
        else:
            raise Failure("the guest's agent makes no sense; is the image of this version?")
