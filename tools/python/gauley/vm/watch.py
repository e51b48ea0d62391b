"""The one place where a caller waits on a machine, so no wait outlasts a panic or a time limit."""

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
    """Threads that read from QEMU report news here; any thread may wait for it.

    Each waiter sleeps on a lock of its own, which news releases. A Condition may stay locked after
    Ctrl-C, and a SimpleQueue may sleep for ever when its timeout is very short.
    """

    def __init__(self) -> None:
        self._waiters: set[threading.Lock] = set()
        self._failing = threading.Lock()
        self.failure: Failure | None = None
        self.limit_s: float | None = None
        self._deadline = math.inf

    def limit_time(self, seconds: float) -> None:
        """Make later waits raise TimedOut once this much time has passed, or until a new limit."""
        self.limit_s = seconds
        self._deadline = time.monotonic() + seconds

    @contextmanager
    def limited(self, seconds: float | None) -> Iterator[None]:
        """A further limit, for the `with` block alone."""
        before = self.limit_s, self._deadline
        if seconds is not None and time.monotonic() + seconds < self._deadline:
            self.limit_time(seconds)
        try:
            yield
        finally:
            self.limit_s, self._deadline = before

    def notify(self) -> None:
        for news in list(self._waiters):
            with suppress(RuntimeError):    # earlier news is still unread
                news.release()

    def fail(self, failure: Failure) -> None:
        """End every wait, now and later. The first failure is the cause, and is kept."""
        with self._failing:
            self.failure = self.failure or failure
        self.notify()

    def wait(self, condition: Callable[[], object], timeout_s: float | None = None) -> bool:
        """Return whether `condition` came true in time; raise if the machine failed first."""
        end = math.inf if timeout_s is None else time.monotonic() + timeout_s
        deadline = self._deadline
        news = threading.Lock()
        news.acquire()
        self._waiters.add(news)
        try:
            while True:
                # Taken first, so that what came true before a failure or the end still counts.
                failure, now = self.failure, time.monotonic()
                if condition():
                    return True
                if failure:
                    raise failure
                if deadline <= min(now, end):
                    raise TimedOut(f"timed out after {self.limit_s:g} s")
                if now >= end:
                    return False
                news.acquire(timeout=min(end - now, deadline - now, LONGEST_SLEEP_S))
        finally:
            self._waiters.discard(news)

    def spawn(self, work: Callable[[], object]) -> threading.Thread:
        """Run `work` in a thread whose failure is the machine's."""
        def guarded() -> None:
            try:
                work()
            except TimedOut:
                pass    # whoever set the limit meets it in a wait of their own
            except Failure as failure:
                self.fail(failure)

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread
