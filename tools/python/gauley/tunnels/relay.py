"""The thread that accepts connections and moves their data. `Schedule` decides when it may."""

import errno
import math
import os
import select
import socket
import time
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from ..errors import Failure
from ..options.types import PortPair
from ..vm.agent import DRAIN_TUNNELS, LISTEN, Agent
from .connection import (CLOSED, FIRST_FORWARD_SLOT, HOSTS_TURN, NUMBER, OPENED, REFUSED,
                         TUNNELS_MAX, Connection)
from .schedule import Schedule

LOOPBACK = "127.0.0.1"
# A server in the guest may still be starting, so a refused connection is tried again for a while.
RETRY_S, RETRY_INTERVAL_S = 2, 0.05
DRAIN_PATIENCE_S = 2    # for a server that has stopped reading when the run ends


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port), backlog=socket.SOMAXCONN)
    except OSError as error:
        number = error.errno or 0
        reason = {errno.EADDRINUSE: "is taken by another program",
                  errno.EACCES: "is only for root"}.get(number, f"fails ({os.strerror(number)})")
        raise Failure(f"--forward: port {port} of {LOOPBACK} {reason}; choose another, or give 0 "
                      "for a free one") from None


class Relay:
    """Call `listen`, then `start` once the guest has booted, and `close` whatever happens."""

    def __init__(self, forwards: Sequence[PortPair], reverses: Sequence[PortPair]) -> None:
        self.forwards = list(dict.fromkeys(forwards))
        self._reverses = {pair.guest: pair for pair in reverses}
        self._resources = ExitStack()
        self._listeners: dict[socket.socket, PortPair] = {}
        self._connections: dict[int, Connection] = {}
        # For each slot that the guest has refused: when to try again, and when to give up.
        self._retries: dict[int, tuple[float, float]] = {}
        self._events: deque[tuple[bytes, int, bytes]] = deque()
        self._problems: dict[str, None] = {}
        self._rounds_asked = self._rounds_done = 0
        self._is_started = self._is_closed = False

    def listen(self) -> None:
        """Open this machine's ports. `forwards` then has the ones that were chosen."""
        # The free ports come last, so that none of them is one that was asked for.
        for index, pair in sorted(enumerate(self.forwards), key=lambda item: not item[1].host):
            listener = self._resources.enter_context(_listen(pair.host))
            listener.setblocking(False)
            self.forwards[index] = pair._replace(host=listener.getsockname()[1])
            self._listeners[listener] = self.forwards[index]

    def start(self, agent: Agent, is_virtual: bool) -> None:
        self._agent = agent
        self.schedule = Schedule(agent, is_virtual)
        self._wakeup_reader, self._wakeup_writer = socket.socketpair()
        self._resources.enter_context(self._wakeup_reader)
        self._resources.enter_context(self._wakeup_writer)
        self._wakeup_writer.setblocking(False)
        agent.on_tunnel_event = self._take_event
        for port in self._reverses:
            if number := agent.request(LISTEN, 0, NUMBER.pack(port)):
                raise Failure(f"cannot listen on the guest's port {port}: {os.strerror(number)}")
        self._resources.callback(agent.watch.spawn(self._serve).join)
        self._resources.callback(self._wake)
        self._is_started = True

    def close(self) -> None:
        """Call this once QEMU has ended, as the thread may be waiting to write to it."""
        self._is_closed = True
        self._resources.close()

    def can_wake_guest(self) -> bool:
        return bool(self._listeners or self._connections or self._events)

    def catch_up(self) -> None:
        """Give the guest what the test has sent so far, so that it arrives at this virtual time."""
        if self.can_wake_guest():
            self._await_round()
        self.schedule.note_caught_up()

    def drain(self) -> None:
        """Give this machine's servers and clients all that programs have sent to them."""
        if not self._is_started:
            return
        self._agent.request(DRAIN_TUNNELS, 0, b"")
        self._await_round()
        while (left := self._bytes_for_host()) and self._agent.watch.wait(
                lambda: self._bytes_for_host() != left, DRAIN_PATIENCE_S):
            pass
        self._await_round()

    def remarks(self) -> list[str]:
        if not self._is_started:
            return []
        remarks = [*self._problems, *self.schedule.remarks()]
        if all(slot in self._connections for slot in range(FIRST_FORWARD_SLOT)):
            remarks.append(f"{FIRST_FORWARD_SLOT} connections through --reverse are open, so any "
                           "others wait; have both the program and the server close theirs")
        return remarks

    def _bytes_for_host(self) -> int:
        return sum(len(connection.for_host) for connection in list(self._connections.values()))

    def _await_round(self) -> None:
        self._rounds_asked += 1
        self._wake()
        self._agent.watch.wait(lambda: self._rounds_done == self._rounds_asked)

    def _wake(self) -> None:
        with suppress(OSError):     # a wake-up is pending already, or the run is over
            self._wakeup_writer.send(b"\0", socket.MSG_NOSIGNAL)

    def _take_event(self, kind: bytes, slot: int, payload: bytes) -> None:
        self._events.append((kind, slot, payload))
        self._wake()

    # The rest runs in the thread.

    def _serve(self) -> None:
        try:
            wake_s = math.inf
            while not self._is_closed:
                asked = self._rounds_asked
                is_urgent = asked != self._rounds_done
                self._poll(0 if is_urgent else wake_s)
                while self._events:
                    self._handle(*self._events.popleft())
                for connection in self._connections.values():
                    connection.write_host()
                wake_s = min(self._retry(), self.schedule.act(is_urgent))
                self._rounds_done = asked
                self._agent.watch.notify()
        except OSError as error:
            raise Failure(f"cannot relay a connection: {error.strerror}") from None
        finally:
            for connection in self._connections.values():
                connection.close_host()

    def _poll(self, wake_s: float) -> None:
        poller = select.poll()
        poller.register(self._wakeup_reader, select.POLLIN)
        for listener in self._listeners if self._free_slot() else ():
            poller.register(listener, select.POLLIN)
        for connection in self._connections.values():
            if events := connection.poll_events():
                poller.register(connection.host, events)
        timeout_ms = None if wake_s == math.inf else max(wake_s - time.monotonic(), 0) * 1000
        ready = dict(poller.poll(timeout_ms))
        if self._wakeup_reader.fileno() in ready:
            self._wakeup_reader.recv(4096)
        for connection in self._connections.values():
            if connection.host.fileno() in ready:
                self._read(connection)
        for listener in self._listeners:
            if listener.fileno() in ready:
                self._accept(listener)

    def _read(self, connection: Connection) -> None:
        if connection.read_host():
            self.schedule.note_host_spoke(connection)
        if isinstance(connection.host_error, ConnectionRefusedError):
            guest, host = connection.ports
            self._problems[f"a program connected to port {guest}, but nothing listens on this "
                           f"machine's {LOOPBACK}:{host}, where --reverse sends it; start that "
                           "server first"] = None

    def _free_slot(self) -> int | None:
        return next((slot for slot in range(FIRST_FORWARD_SLOT, TUNNELS_MAX)
                     if slot not in self._connections), None)

    def _add(self, slot: int, ports: PortPair, host: socket.socket) -> Connection:
        connection = self._connections[slot] = Connection(slot, ports, host)
        self.schedule.add(connection)
        return connection

    def _remove(self, slot: int) -> None:
        self.schedule.remove(self._connections.pop(slot))

    def _accept(self, listener: socket.socket) -> None:
        with suppress(BlockingIOError, ConnectionAbortedError):
            while slot := self._free_slot():
                self._read(self._add(slot, self._listeners[listener], listener.accept()[0]))
                self._retries[slot] = 0, time.monotonic() + RETRY_S

    def _retry(self) -> float:
        """Ask the guest for the connections that are due. Returns when the next one is."""
        for slot, (due_s, end_s) in self._retries.items():
            if due_s <= time.monotonic():
                self._retries[slot] = math.inf, end_s
                self.schedule.connect(self._connections[slot])
        return min((due_s for due_s, _ in self._retries.values()), default=math.inf)

    def _handle_refusal(self, connection: Connection) -> None:
        now_s, (_, end_s) = time.monotonic(), self._retries.pop(connection.slot)
        if now_s < end_s:
            self._retries[connection.slot] = now_s + RETRY_INTERVAL_S, end_s
            return
        connection.close_host(resets=True)
        self._remove(connection.slot)
        self._problems[f"a client connected to {LOOPBACK}:{connection.ports.host}, but nothing "
                       f"listened on the guest's port {connection.ports.guest}, where --forward "
                       "sends it; wait until that server has started"] = None

    def _handle(self, kind: bytes, slot: int, payload: bytes) -> None:
        if kind == HOSTS_TURN:
            self.schedule.begin_turn()
            return
        if kind == OPENED and slot < FIRST_FORWARD_SLOT:
            ports = self._reverses[int.from_bytes(payload, "little")]
            self._add(slot, ports, socket.socket()).connect_host((LOOPBACK, ports.host))
        connection = self._connections[slot]
        self.schedule.note_event(connection, kind)
        if kind == OPENED:
            connection.is_open_in_guest = True
            self._retries.pop(slot, None)
        elif kind == REFUSED:
            self._handle_refusal(connection)
        elif kind == CLOSED:
            self._remove(slot)
        else:
            connection.handle(kind, payload)
