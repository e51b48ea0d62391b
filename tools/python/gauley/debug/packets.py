"""The packets of gdb's remote serial protocol, on a socket."""

import re
import select
import socket
from contextlib import suppress

from ..vm.watch import LONGEST_SLEEP_S, Watch

PACKET = re.compile(rb"\$([^#]*)#..", re.DOTALL)
INTERRUPT = b"\x03"
PACKET_BYTES = 0x4000


def escape(data: bytes) -> bytes:
    return re.sub(rb"[#$}*]", lambda match: bytes([ord("}"), match[0][0] ^ 0x20]), data)


def await_readable(channel: socket.socket, watch: Watch) -> bool:
    """Wait briefly. Like any wait, this raises if the machine has failed or its time is up."""
    watch.wait(lambda: False, 0)
    return bool(select.select([channel], [], [], LONGEST_SLEEP_S)[0])


class Connection:
    """A socket loses nothing, so checksums are not checked and packets never sent again."""

    def __init__(self, channel: socket.socket, watch: Watch) -> None:
        self.acknowledges = True
        self.is_closed = False
        self._channel = channel
        self._watch = watch
        self._received = b""

    def _receive(self) -> None:
        data = b""
        with suppress(ConnectionError):
            data = self._channel.recv(PACKET_BYTES)
        self._received += data
        self.is_closed = not data

    def _write(self, data: bytes) -> None:
        with suppress(ConnectionError):
            self._channel.sendall(data)

    def read(self) -> str | None:
        """The next packet, or None once gdb has gone."""
        while not (match := PACKET.search(self._received)):
            if self.is_closed:
                return None
            if await_readable(self._channel, self._watch):
                self._receive()
        self._received = self._received[match.end():]
        self._write(b"+" * self.acknowledges)
        return match[1].decode("latin-1")

    def send(self, reply: bytes | str) -> None:
        data = reply.encode() if isinstance(reply, str) else reply
        self._write(b"$%s#%02x" % (data, sum(data) % 256))

    def is_interrupted(self) -> bool:
        """Whether gdb has sent Ctrl-C since its last packet, or has gone."""
        if not self.is_closed and select.select([self._channel], [], [], 0)[0]:
            self._receive()
        return INTERRUPT in self._received or self.is_closed
