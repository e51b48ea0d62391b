"""The one place where a caller waits for a machine, so that no wait outlasts a panic or a limit."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ..errors import Failure, TimedOut

# Python runs a signal's handler only when the main thread is awake. A signal that goes to another
# thread, or comes just before the sleep, does not wake it.
LONGEST_SLEEP_S = 0.1


class Watch:
    """The threads that read from QEMU call `notify`, and any thread may `wait` for a condition.

    Each waiter sleeps on a lock of its own, which `notify` releases. A Condition may stay locked
    after Ctrl-C, and a SimpleQueue may sleep for ever when its timeout is very short.
    """

    def __init__(self) -> None:
        self._waiters: set[threading.Lock] = set()
        self._failing = threading.Lock()
        self.failure: Failure | None = None         # the machine is dead
        self.interruption: Failure | None = None    # the machine works, but the run must end
        self.is_ending = False                      # waits no longer raise the interruption
        self.limit_s: float | None = None
        self._deadline = math.inf

    def limit_time(self, seconds: float | None) -> None:
        """Make later waits raise TimedOut once this much time has passed. None lifts the limit."""
        self.limit_s = seconds
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds

    @contextmanager
    def limited(self, seconds: float | None, overrides: bool = False) -> Iterator[None]:
        """Set a limit for the `with` block. An earlier deadline wins, unless this `overrides`."""
        before = self.limit_s, self._deadline
        if overrides or seconds is not None and time.monotonic() + seconds < self._deadline:
            self.limit_time(seconds)
        try:
            yield
        finally:
            self.limit_s, self._deadline = before

    def notify(self) -> None:
        for wake_up in list(self._waiters):
            with suppress(RuntimeError):    # it is already released
                wake_up.release()

    def fail(self, failure: Failure) -> None:
        """End every wait, now and later. The first failure is the cause, and is kept."""
        with self._failing:
            self.failure = self.failure or failure
        self.notify()

    def interrupt(self, reason: Failure) -> None:
        """End every wait until the run begins to end. The machine can then still save files."""
        with self._failing:
            self.interruption = self.interruption or reason
        self.notify()

    def guard(self, sink: Callable[[bytes], object]) -> Callable[[bytes], None]:
        """Wrap an output so that its failure interrupts the run. Later data is then dropped."""
        has_failed = False

        def write(data: bytes) -> None:
            nonlocal has_failed
            try:
                if not has_failed:
                    sink(data)
            except Failure as failure:
                has_failed = True
                self.interrupt(failure)

        return write

    def wait(self, condition: Callable[[], object], timeout_s: float | None = None) -> bool:
        """Return whether `condition` came true in time; raise if the machine failed first."""
        end = math.inf if timeout_s is None else time.monotonic() + timeout_s
        deadline = self._deadline
        wake_up = threading.Lock()
        wake_up.acquire()
        self._waiters.add(wake_up)
        try:
            while True:
                # Taken first, so that what came true before a failure or the end still counts.
                failure = self.failure or (None if self.is_ending else self.interruption)
                now = time.monotonic()
                if condition():
                    return True
                if failure:
                    raise failure
                if deadline <= min(now, end):
                    raise TimedOut(f"timed out after {self.limit_s:g} s")
                if now >= end:
                    return False
                wake_up.acquire(timeout=min(end - now, deadline - now, LONGEST_SLEEP_S))
        finally:
            self._waiters.discard(wake_up)

    def spawn(self, work: Callable[[], object]) -> threading.Thread:
        """Run `work` in a thread. If it raises a Failure, the machine has failed."""
        def guarded() -> None:
            try:
                work()
            except TimedOut:
                pass    # whoever set the limit meets it in a wait of their own
            except Failure as failure:
                if failure is not self.interruption:
                    self.fail(failure)

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread
