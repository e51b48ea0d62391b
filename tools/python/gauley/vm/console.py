"""The serial console: keeps what the guest printed, and notices when the kernel gives up."""

import re
import socket
from collections.abc import Callable
from contextlib import suppress

from ..errors import Panic, Stopped
from .watch import Watch

Sink = Callable[[bytes], object]

PANIC_START = b"panic: "
PANIC_END = b"\npanic: end"
REFUSAL = re.compile(rb"(Gauley cannot run on this machine: .*?)\r?\n")
REFUSAL_MAX_BYTES = 256


def receive(channel: socket.socket) -> bytes:
    """The next bytes from QEMU, or none once it has ended."""
    try:
        return channel.recv(1 << 16)
    except OSError:
        return b""


class Console:
    def __init__(self, channel: socket.socket, watch: Watch, echo: Sink | None) -> None:
        self.log = bytearray()
        self.most_bytes: int | None = None      # beyond that, the log loses its older half
        self._channel = channel
        self._watch = watch
        self._echo = echo

    def text(self) -> str:
        return self.log.decode(errors="replace").replace("\r\n", "\n")

    def send(self, data: bytes) -> None:
        with suppress(OSError):     # if QEMU has ended, `read_to_end` finds that out
            self._channel.sendall(data)

    def read_to_end(self) -> None:
        while data := receive(self._channel):
            self.log += data
            if self._echo:
                self._echo(data)
            if PANIC_END in self.log[-len(data) - len(PANIC_END):]:
                self._report_panic()
            if refusal := REFUSAL.search(self.log[-len(data) - REFUSAL_MAX_BYTES:]):
                self._watch.fail(Stopped(refusal[1].decode(errors="replace")))
            if self.most_bytes and len(self.log) > self.most_bytes:
                del self.log[:-self.most_bytes // 2]
            self._watch.notify()

    def _report_panic(self) -> None:
        end = self.log.rfind(PANIC_END)
        start = self.log.find(PANIC_START, 0, end)
        if start >= 0:
            report = self.log[start:end].decode(errors="replace").replace("\r", "")
            self._watch.fail(Panic(f"the kernel panicked\n{report}"))
