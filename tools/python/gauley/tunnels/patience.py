"""How long to wait for this machine to send something on a connection.

Gauley knows no protocols, so it goes by who spoke last. If that was the guest, an answer is owed.
If it was the host, the rest of the answer may follow. Waits that were in vain, as with telemetry
that is never answered, make later ones shorter.
"""

import math

ANSWER_S = 1.0              # for which the virtual clock stands still
REAL_CLOCK_ANSWER_S = 5.0   # for which the screen does not settle; this holds nothing else up
REST_OF_ANSWER_S = 1.0
CLIENT_S = 0.1              # for a client of a forwarded port, which owes nothing
SHORTEST_S = 0.05
SETTLING_S = 0.3            # a screen takes this long to settle, and so outlasts a shorter wait
FULL_WAITS = 3              # so many answers may fail to come before the wait is shortened


class Backoff:
    def __init__(self, longest_s: float, full_waits: int = 1) -> None:
        self.misses = 0
        self._longest_s, self._full_waits = longest_s, full_waits

    def seconds(self) -> float:
        halvings = max(0, self.misses + 1 - self._full_waits)
        return max(math.ldexp(self._longest_s, -halvings), SHORTEST_S)


class Patience:
    """One connection's wait. `rest` is shared by the connections to a port."""

    def __init__(self, is_forward: bool, is_virtual: bool, rest: Backoff) -> None:
        self._answer = (Backoff(CLIENT_S) if is_forward else Backoff(ANSWER_S, FULL_WAITS)
                        if is_virtual else Backoff(REAL_CLOCK_ANSWER_S))
        self._rest = rest
        self._is_forward = is_forward
        self._awaited: Backoff | None = self._answer    # a server may speak first
        self._host_has_ended = False
        self.is_silent = True                           # neither side has sent anything yet
        self.deadline_s = math.inf

    def is_waiting(self) -> bool:
        return self._awaited is not None

    def delays_settling(self) -> bool:
        awaited = self._awaited
        return awaited is not None and awaited.seconds() > SETTLING_S

    def awaits_answer(self) -> bool:
        return self._awaited is self._answer

    def _await(self, awaited: Backoff | None) -> None:
        self._awaited, self.deadline_s = awaited, math.inf

    def note_guest_spoke(self) -> None:
        self.is_silent = False
        is_stream = self._is_forward and self._answer.misses
        if not (self.awaits_answer() or self._host_has_ended or is_stream):
            self._await(self._answer)

    def note_host_spoke(self, has_ended: bool) -> None:
        if self._awaited is self._rest and not has_ended:
            self._rest.misses = 0
        self.is_silent = False
        self._answer.misses = 0
        self._host_has_ended = has_ended
        may_go_on = self.is_waiting() and not has_ended and not self._is_forward
        self._await(self._rest if may_go_on else None)

    def restart(self) -> None:
        self.deadline_s = math.inf

    def count_down(self, now_s: float) -> bool:
        """Start the wait if it is new. Returns True when an answer has just failed to come."""
        if not self._awaited:
            return False
        self.deadline_s = min(self.deadline_s, now_s + self._awaited.seconds())
        if now_s < self.deadline_s:
            return False
        was_answer = self.awaits_answer() and not self._is_forward
        self._awaited.misses += 1
        self._await(None)
        return was_answer
