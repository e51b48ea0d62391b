"""The one place where a caller waits on a machine, so that no wait outlasts a panic."""

import threading
from collections.abc import Callable

from .errors import Failure


class Watch:
    """Threads that read from QEMU report news here; any thread may wait for it."""

    def __init__(self) -> None:
        self._news = threading.Condition()
        self.failure: Failure | None = None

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
        with self._news:
            self._news.wait_for(lambda: condition() or self.failure, timeout_s)
            if condition():
                return True
            if self.failure:
                raise self.failure
            return False

    def spawn(self, work: Callable[[], object]) -> threading.Thread:
        """Run `work` in a thread whose failure is the machine's."""
        def guarded() -> None:
            try:
                work()
            except Failure as failure:
                self.fail(failure)

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread
