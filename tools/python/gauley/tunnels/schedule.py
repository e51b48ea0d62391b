"""Decide when the host's data enters the guest, and when the guest's clock may go on.

On the real clock, data enters at once. On the virtual clock, the two sides take turns. After any
traffic, the guest runs until it is idle, and the agent then holds the clock. That is the host's
turn: it waits for the answers that are owed, sends them, and lets the clock go on. An answer
therefore arrives at the same virtual time in every run.
"""

import math
import time
from collections import defaultdict

from ..vm.agent import Agent
from ..vm.clock import NS_PER_MS, NS_PER_S
from .connection import (CONNECT, GUEST_DATA, LEND_TIME, NOTICE_PAYLOAD_MAX, NUMBER, RESUME_CLOCK,
                         Connection)
from .patience import REST_OF_ANSWER_S, Backoff, Patience

GATHER_S = 0.01     # writes that follow each other this closely enter the guest together
TURN_PATIENCE_S = 1     # for a guest that is too busy to give the host its turn
# Between a test's calls, the clock follows real time once a forwarded connection has been quiet
# for so long. The first applies if the guest has yet to answer.
UNANSWERED_S, QUIET_S, LOAN_S = 0.1, 1, 0.01
# After the host has sent something, the screen must stay the same for this long to settle.
REACTION_NS = 300 * NS_PER_MS
# A screen that has stayed the same for so long settles despite traffic, or a missing answer.
TRAFFIC_STILL_NS, UNANSWERED_STILL_NS = 2 * NS_PER_S, 5 * NS_PER_S
NO_ANSWER = "the server for port %d did not answer in time"


class Schedule:
    def __init__(self, agent: Agent, is_virtual: bool) -> None:
        self._agent = agent
        self._is_virtual = is_virtual
        self._waits: dict[Connection, Patience] = {}
        self._rests: dict[int, Backoff] = defaultdict(lambda: Backoff(REST_OF_ANSWER_S))
        # Since when a turn has been due, after traffic on reversed (False) or forwarded ports.
        self._turn_due_s: dict[bool, float] = {}
        self._loan_due_s = math.inf
        self._clock_runs_seen = 0
        # The port of data that entered out of turn, and how often the clock had run by then.
        self._out_of_turn: tuple[int, int] | None = None
        self._reasons: dict[int, str] = {}      # why real time decided, for each guest port
        # Servers that sent no greeting in time. None was owed if the guest then speaks first.
        self._missed_greetings: set[Connection] = set()
        self._has_delivered = self._was_waiting = False
        self._unsettled_until_ns = 0

    # For the test's thread

    def delays_settling(self, now_ns: int, still_ns: int) -> bool:
        """Whether the program may yet draw an answer of the host's. Call this at each look."""
        is_waiting = any(patience.delays_settling() for patience in list(self._waits.values()))
        has_delivered, self._has_delivered = self._has_delivered, False
        if ((is_waiting or has_delivered) and still_ns < TRAFFIC_STILL_NS
                or is_waiting and self._was_waiting and still_ns < UNANSWERED_STILL_NS):
            self._unsettled_until_ns = now_ns + REACTION_NS
        self._was_waiting = is_waiting
        return now_ns < self._unsettled_until_ns

    def note_caught_up(self) -> None:
        """Data that entered between two calls of the test did so at a time that the test chose."""
        entry, self._out_of_turn = self._out_of_turn, None
        if entry and entry[1] != self._agent.clock_run_count:
            self._reasons.setdefault(entry[0], "data for port %d came while the clock ran")

    def remarks(self) -> list[str]:
        self.note_caught_up()
        reasons = {connection.ports.guest: NO_ANSWER
                   for connection in list(self._missed_greetings)} | self._reasons
        return [f"real time had to decide how far the virtual clock went, as {reason % port}; "
                "this run may not repeat" for port, reason in reasons.items()]

    # For the relay's thread

    def add(self, connection: Connection) -> None:
        self._waits[connection] = Patience(connection.is_forward, self._is_virtual,
                                           self._rests[connection.ports.guest])
        self._delay_loan(connection, UNANSWERED_S)

    def remove(self, connection: Connection) -> None:
        del self._waits[connection]

    def connect(self, connection: Connection) -> None:
        self._agent.post(CONNECT, connection.slot, NUMBER.pack(connection.ports.guest))
        self._expect_turn(connection)

    def note_host_spoke(self, connection: Connection) -> None:
        self._waits[connection].note_host_spoke(connection.host_has_ended)

    def note_event(self, connection: Connection, kind: bytes) -> None:
        self._expect_turn(connection)
        if kind == GUEST_DATA:
            if self._waits[connection].is_silent:
                self._missed_greetings.discard(connection)
            self._waits[connection].note_guest_spoke()
            self._delay_loan(connection, QUIET_S)

    def begin_turn(self) -> None:
        self._agent.waits_for_host = True
        self._turn_due_s.clear()
        for patience in self._waits.values():
            patience.restart()

    def act(self, is_urgent: bool) -> float:
        """Send what may be sent now. Returns when to call this again, at the latest."""
        now_s = time.monotonic()
        news = [connection for connection in self._waits if connection.has_news()]
        if not self._is_virtual:
            self._tell(news)
            return self._count_down(now_s)
        if self._agent.waits_for_host:
            return self._take_turn(news, now_s)
        due = {connection: self._due_out_of_turn(connection, is_urgent) for connection in news}
        for connection in news:
            if due[connection] <= now_s and self._tell([connection]):
                self._note_out_of_turn(connection.ports.guest)
        return min([self._lend_time(now_s), *(at_s for at_s in due.values() if at_s > now_s)])

    def _expect_turn(self, connection: Connection) -> None:
        self._turn_due_s.setdefault(connection.is_forward, time.monotonic())

    def _tell(self, connections: list[Connection]) -> bool:
        """Returns whether any data was sent."""
        has_sent = False
        for connection in connections:
            self._expect_turn(connection)
            if connection.tell_guest(self._agent.post):
                self._has_delivered = has_sent = True
                self._delay_loan(connection, UNANSWERED_S)
            if connection.is_closing:
                self._waits[connection].note_host_spoke(has_ended=True)
        return has_sent

    def _count_down(self, now_s: float) -> float:
        for connection, patience in self._waits.items():
            has_missed = patience.count_down(now_s) and self._is_virtual
            if has_missed and patience.is_silent:
                self._missed_greetings.add(connection)
            elif has_missed:
                self._reasons.setdefault(connection.ports.guest, NO_ANSWER)
        return min((patience.deadline_s for patience in self._waits.values()), default=math.inf)

    def _gathered_s(self, connection: Connection) -> float:
        is_whole = connection.host_has_ended or len(connection.for_guest) >= NOTICE_PAYLOAD_MAX
        return 0 if is_whole else connection.heard_s + GATHER_S

    def _take_turn(self, news: list[Connection], now_s: float) -> float:
        wake_s = self._count_down(now_s)
        # A guest that has more to send, or that has yet to listen, is owed nothing.
        if not any(connection.has_window() for connection in news):
            if any(patience.awaits_answer() if news else patience.is_waiting()
                   for connection, patience in self._waits.items()
                   if connection.is_open_in_guest and not connection.for_guest):
                return wake_s
            if (gathered_s := max(map(self._gathered_s, news), default=0)) > now_s:
                return gathered_s
        self._tell(news)
        self._agent.waits_for_host = False
        self._agent.post(RESUME_CLOCK, 0, b"")
        return now_s

    def _due_out_of_turn(self, connection: Connection, is_urgent: bool) -> float:
        turn_s = self._turn_due_s.get(connection.is_forward, -math.inf) + TURN_PATIENCE_S
        if is_urgent and not self._waits[connection].is_waiting():
            return 0
        return max(turn_s, self._gathered_s(connection))

    def _note_out_of_turn(self, port: int) -> None:
        runs_before = self._agent.clock_run_count - self._agent.clock_may_move()
        self._out_of_turn = self._out_of_turn or (port, runs_before)

    def _delay_loan(self, connection: Connection, seconds: float) -> None:
        if connection.is_forward:
            self._clock_runs_seen = self._agent.clock_run_count
            self._loan_due_s = time.monotonic() + seconds

    def _lend_time(self, now_s: float) -> float:
        """A server may sleep before it answers, while the test waits for it and holds the clock."""
        agent = self._agent
        ports = [connection.ports.guest for connection in self._waits if connection.is_forward]
        if not ports or True in self._turn_due_s:
            return math.inf
        if agent.clock_runs or agent.clock_run_count != self._clock_runs_seen:
            self._clock_runs_seen, self._loan_due_s = agent.clock_run_count, now_s + QUIET_S
        if now_s >= self._loan_due_s:
            self._reasons.setdefault(ports[0], "a client of port %d waited between a test's calls")
            agent.post(LEND_TIME, 0, NUMBER.pack(round(LOAN_S * NS_PER_S)))
            self._loan_due_s = now_s + LOAN_S
        return self._loan_due_s
