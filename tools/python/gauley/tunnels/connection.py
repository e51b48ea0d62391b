"""One connection, between a socket on this machine and a slot of the agent.

tools/agent/protocol.h describes the messages. Nothing here blocks.
"""

import select
import socket
import struct
import time
from collections.abc import Callable

from ..options.types import PortPair

CONNECT, DATA, LAST_DATA, WINDOW, CLOSE, RESUME_CLOCK, LEND_TIME = (
    bytes([kind]) for kind in range(0x80, 0x87))
OPENED, REFUSED, GUEST_DATA, TAKEN, END, RESET, CLOSED, HOSTS_TURN = (
    bytes([kind]) for kind in range(0x80, 0x88))
NUMBER = struct.Struct("<I")
TUNNELS_MAX, FIRST_FORWARD_SLOT = 256, 128
NOTICE_PAYLOAD_MAX, WINDOW_BYTES = 32 * 1024, 256 * 1024
RESET_ON_CLOSE = struct.pack("ii", 1, 0)

Post = Callable[[bytes, int, bytes], None]


class Connection:
    def __init__(self, slot: int, ports: PortPair, host: socket.socket) -> None:
        self.slot = slot
        self.ports = ports
        self.host = host
        self.is_forward = slot >= FIRST_FORWARD_SLOT
        self.is_open_in_guest = not self.is_forward
        self.is_open_on_host = self.is_forward
        self.is_closing = False             # only the agent's confirmation is missing
        self.host_has_ended = False
        self.host_error: OSError | None = None
        self.heard_s = 0.0                  # when the host last sent something
        self.for_guest, self.for_host = bytearray(), bytearray()
        self._guest_has_ended = self._guest_has_reset = False
        self._guest_knows_end = self._host_knows_end = False
        self._awaits_taken = False
        self._passed_bytes = 0              # given to the host, but not yet added to the window
        host.setblocking(False)
        host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    # This machine's side

    def connect_host(self, address: tuple[str, int]) -> None:
        try:
            self.host.connect(address)
        except BlockingIOError:
            pass
        except OSError as error:
            self.host_error = error

    def poll_events(self) -> int:
        if self.is_closing:
            return 0
        if not self.is_open_on_host:
            return select.POLLOUT
        has_space = not self.host_has_ended and len(self.for_guest) < WINDOW_BYTES
        return select.POLLIN * has_space | select.POLLOUT * bool(self.for_host)

    def read_host(self) -> bool:
        """Call this when the socket is ready. Returns whether data or its end has arrived."""
        self.is_open_on_host = True
        if not self.poll_events() & select.POLLIN:
            return False
        try:
            data = self.host.recv(WINDOW_BYTES)
        except BlockingIOError:
            return False
        except OSError as error:
            data, self.host_error = b"", self.host_error or error
        self.for_guest += data
        self.host_has_ended = not data
        self.heard_s = time.monotonic()
        return True

    def write_host(self) -> None:
        """After an error, data is dropped. What the host has sent still reaches the guest."""
        if not self.is_open_on_host or self.is_closing:
            return
        try:
            if self.for_host and not self.host_error:
                self._pass(self.host.send(self.for_host, socket.MSG_NOSIGNAL))
            if self._guest_has_ended and not self.for_host and not self._host_knows_end:
                self._host_knows_end = True
                self.host.shutdown(socket.SHUT_WR)
        except BlockingIOError:
            pass
        except OSError as error:
            self.host_error = self.host_error or error
        if self.host_error:
            self._pass(len(self.for_host))

    def _pass(self, count: int) -> None:
        del self.for_host[:count]
        self._passed_bytes += count

    def close_host(self, resets: bool = False) -> None:
        if resets:
            self.host.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, RESET_ON_CLOSE)
        self.host.close()

    # The guest's side

    def handle(self, kind: bytes, payload: bytes) -> None:
        if kind == GUEST_DATA:
            self.for_host += payload
        elif kind == TAKEN:
            count, = NUMBER.unpack(payload)
            self._guest_knows_end = count > len(self.for_guest)
            del self.for_guest[:count]
            self._awaits_taken = False
        elif kind == END:
            self._guest_has_ended = True
        elif kind == RESET:
            self._guest_has_reset = True

    def _is_finished(self) -> bool:
        if self._guest_has_reset:
            return not self.for_host
        if self.host_error:
            return self.host_has_ended and not self.for_guest
        return self._guest_knows_end and self._host_knows_end

    def _has_data(self) -> bool:
        has_end = self.host_has_ended and not self._guest_knows_end and not self.host_error
        return not self._awaits_taken and (bool(self.for_guest) or has_end)

    def has_window(self) -> bool:
        return self._passed_bytes >= WINDOW_BYTES // 2

    def has_news(self) -> bool:
        """Whether `tell_guest` would send anything."""
        return self.is_open_in_guest and not self.is_closing and (
            self._is_finished() or self.has_window() or self._has_data())

    def tell_guest(self, post: Post) -> bool:
        """Returns whether it has sent data."""
        if self._is_finished():
            self.is_closing = True
            self.close_host(resets=self._guest_has_reset)
            post(CLOSE, self.slot, NUMBER.pack(bool(self.host_error)))
            return False
        if self.has_window():
            post(WINDOW, self.slot, NUMBER.pack(self._passed_bytes))
            self._passed_bytes = 0
        if not self._has_data():
            return False
        piece = bytes(self.for_guest[:NOTICE_PAYLOAD_MAX])
        is_last = self.host_has_ended and not self.host_error and len(piece) == len(self.for_guest)
        self._awaits_taken = True
        post(LAST_DATA if is_last else DATA, self.slot, piece)
        return bool(piece)
