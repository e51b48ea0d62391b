"""Answer gdb's requests, as gdbserver would. gdb does without those that get an empty reply."""

import os
import signal
from collections.abc import Callable

from ..vm.agent import READ, Agent
from .debuggee import EXECUTED, HALTED, SIGTRAP, Debuggee, Refused, Wait
from .hostio import HostIo
from .packets import PACKET_BYTES, Connection, escape

FEATURES = (f"PacketSize={PACKET_BYTES:x};QStartNoAckMode+;QPassSignals+;qXfer:features:read+;"
            "qXfer:auxv:read+;swbreak+;exec-events+;vContSupported+")
# gdb's number for each of Linux's signals from 1 to 64. It has none for SIGSTKFLT.
GDB_SIGNALS = dict(enumerate([
    1, 2, 3, 4, 5, 6, 10, 8, 9, 30, 11, 31, 13, 14, 15, 143, 20, 19, 17, 18, 21, 22, 16, 24, 25, 26,
    27, 28, 23, 32, 12, 77, *range(45, 76), 78], 1))
LINUX_SIGNALS = {theirs: ours for ours, theirs in GDB_SIGNALS.items()}
OK, ERROR = "OK", "E01"
IN_SYSCALL = "E.the thread is in a system call; leave it first, with `finish`"


def _numbers(text: str, separator: str = ",") -> list[int]:
    return [int(number, 16) for number in text.split(separator) if number]


class Server:
    def __init__(self, connection: Connection, debuggee: Debuggee, agent: Agent, hostio: HostIo,
                 wait: Wait, monitor: Callable[[str], str]) -> None:
        self._connection = connection
        self._debuggee = debuggee
        self._agent = agent
        self._wait = wait
        self._tid = debuggee.event_tid      # whose registers gdb asks for
        # Each gets the rest of a packet that starts with its key.
        self._handlers: dict[str, Callable[[str], bytes | str]] = {
            "qSupported": lambda _: FEATURES,
            "QStartNoAckMode": self._stop_acknowledging,
            "QPassSignals:": self._pass_signals,
            "qXfer:features:read:": lambda rest: self._part(
                debuggee.cpu.description().encode(), rest),
            "qXfer:auxv:read:": lambda rest: self._part(debuggee.core().auxv, rest),
            "qfThreadInfo": lambda _: "m" + ",".join(f"{tid:x}" for tid in debuggee.threads),
            "qsThreadInfo": lambda _: "l",
            "qThreadExtraInfo,": self._thread_name,
            "qAttached": lambda _: "0",
            "qRcmd,": lambda text: os.fsencode(f"{monitor(os.fsdecode(bytes.fromhex(text)))}\n")
            .hex(),
            "vFile:": hostio.answer,
            "vCont?": lambda _: "vCont;c;C" + ";s;S" * debuggee.can_step(),
            "vCont;": self._resume,
            "?": lambda _: f"T{SIGTRAP:02x}thread:{self._tid:x};",
            "H": self._select_thread,
            "T": lambda tid: OK if int(tid, 16) in debuggee.threads else ERROR,
            "g": lambda _: b"".join(debuggee.get(self._tid, register)
                                    for register in debuggee.cpu.registers()).hex(),
            "P": self._set_register,
            "m": lambda rest: debuggee.read(*_numbers(rest)).hex(),
            "M": self._write_memory,
            "Z0,": self._insert_breakpoint,
            "z0,": self._remove_breakpoint,
            "D": self._detach,
        }

    def serve(self) -> None:
        """Return when gdb has killed the program, or has gone."""
        while (packet := self._connection.read()) not in (None, "k"):
            self._connection.send(self._answer(packet or ""))

    def _answer(self, packet: str) -> bytes | str:
        for start, handler in self._handlers.items():
            if packet.startswith(start):
                try:
                    return handler(packet.removeprefix(start))
                except Refused:
                    return ERROR
        return ""

    def _stop_acknowledging(self, _: str) -> str:
        self._connection.acknowledges = False
        return OK

    def _pass_signals(self, numbers: str) -> str:
        passed = {LINUX_SIGNALS.get(number) for number in _numbers(numbers, ";")}
        self._debuggee.command("pass", sum(1 << number - 1 for number in passed if number))
        return OK

    def _part(self, data: bytes, request: str) -> bytes:
        offset, count = _numbers(request.rpartition(":")[2])
        return (b"m" if offset + count < len(data) else b"l") + escape(data[offset:][:count])

    def _thread_name(self, tid: str) -> str:
        path = f"/proc/{self._debuggee.job.pid}/task/{int(tid, 16)}/comm"
        return self._agent.ask(READ, 0, path.encode())[1].strip().hex()

    def _select_thread(self, request: str) -> str:
        if request.startswith("g") and int(request[1:], 16) > 0:
            self._tid = int(request[1:], 16)
        return OK

    def _set_register(self, request: str) -> str:
        number, value = request.split("=")
        debuggee, data = self._debuggee, bytes.fromhex(value)
        register = debuggee.cpu.registers()[int(number, 16)]
        if debuggee.threads.get(self._tid) and data != debuggee.get(self._tid, register):
            return IN_SYSCALL
        debuggee.set(self._tid, register, data)
        return OK

    def _write_memory(self, request: str) -> str:
        place, data = request.split(":")
        self._debuggee.write(_numbers(place)[0], bytes.fromhex(data))
        return OK

    def _insert_breakpoint(self, request: str) -> str:
        address, kind = _numbers(request)
        self._debuggee.insert_breakpoint(address, self._debuggee.cpu.traps[kind])
        return OK

    def _remove_breakpoint(self, request: str) -> str:
        self._debuggee.remove_breakpoint(_numbers(request)[0])
        return OK

    def _detach(self, _: str) -> str:
        self._debuggee.command("detach")
        return OK

    def _resume(self, request: str) -> str:
        """While one thread steps, or is the only one that is named, the others stay halted."""
        debuggee = self._debuggee
        actions = [(action, int(tid or "-1", 16))
                   for action, _, tid in (text.partition(":") for text in request.split(";"))]
        for action, tid in actions:
            if number := LINUX_SIGNALS.get(int(action[1:] or "0", 16)):
                debuggee.command("deliver", tid if tid > 0 else debuggee.event_tid, number)
        action, tid = actions[0]
        is_step = action[0] in "sS"
        is_alone = is_step or len(actions) == 1 and tid > 0
        debuggee.run(self._wait, (tid if tid > 0 else debuggee.event_tid) * is_alone, is_step)
        debuggee.job.drain()
        return self._stop_reply()

    def _stop_reply(self) -> str:
        debuggee, job = self._debuggee, self._debuggee.job
        if job.is_over():
            return f"X{GDB_SIGNALS[job.signal]:02x}" if job.signal else f"W{job.status:02x}"
        is_alive = debuggee.event_tid in debuggee.threads
        self._tid = debuggee.event_tid if is_alive else min(debuggee.threads)
        number, reason = debuggee.event, "swbreak:;" * debuggee.is_at_breakpoint
        if debuggee.event == HALTED:
            number = signal.SIGINT
        elif debuggee.event == EXECUTED:
            number, reason = SIGTRAP, f"exec:{os.fsencode(debuggee.core().executable).hex()};"
        return f"T{GDB_SIGNALS[number]:02x}{reason}thread:{self._tid:x};"
