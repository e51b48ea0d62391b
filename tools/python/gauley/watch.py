"""The one place where a caller waits on a machine, so no wait outlasts a panic or a time limit."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import Failure, TimedOut

LONGEST_LIMIT_S = 1e9   # a lock cannot wait for math.inf


class Watch:
    """Threads that read from QEMU report news here; any thread may wait for it."""

    def __init__(self) -> None:
        self._news = threading.Condition()
        self.failure: Failure | None = None
        self.limit_s: float | None = None
        self._deadline: float | None = None

    def limit_time(self, seconds: float) -> None:
        """Make later waits raise TimedOut once this much time has passed, or until a new limit."""
        self.limit_s = min(seconds, LONGEST_LIMIT_S)
        self._deadline = time.monotonic() + self.limit_s

    @contextmanager
    def limited(self, seconds: float | None) -> Iterator[None]:
        """A further limit, for the `with` block alone."""
        before = self.limit_s, self._deadline
        if seconds is not None and (not self._deadline
                                    or time.monotonic() + seconds < self._deadline):
            self.limit_time(seconds)
        try:
            yield
        finally:
            self.limit_s, self._deadline = before

    def notify(self) -> None:
        with self._news:
            self._news.notify_all()

    def fail(self, failure: Failure) -> None:
        """End every wait, now and later. The first failure is the cause, and is kept."""
        with self._news:
            self.failure = self.failure or failure
            self._news.notify_all()

    def wait(self, condition: Callable[[], object], timeout_s: float | None = None) -> bool:
        """Return whether `condition` came true in time; raise if the machine failed first."""
        left_s = None if self._deadline is None else self._deadline - time.monotonic()
        limited = left_s is not None and (timeout_s is None or left_s <= timeout_s)
        with self._news:
            self._news.wait_for(lambda: condition() or self.failure,
                                left_s if limited else timeout_s)
            if condition():
                return True
            if self.failure:
                raise self.failure
            if limited:
                raise TimedOut(f"timed out after {self.limit_s:g} s")
            return False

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
