"""Keep a program's output. Much of it goes to a temporary file, and so takes no memory."""

import os
import threading
import weakref

from ..errors import Failure

IN_MEMORY_BYTES = 1 << 20
TAIL_BYTES = 2000
TAIL_LINES = 10


class Spool:
    def __init__(self) -> None:
        import tempfile
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)
        self.matched_bytes = 0      # how much of it `wait_for` has used up
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def write(self, data: bytes) -> None:
        try:
            with self._lock:
                self._file.write(data)
        except OSError as error:
            raise Failure(f"cannot keep the program's output: {error.strerror}") from None

    def size(self) -> int:
        with self._lock:
            return self._file.tell()

    def read(self, start: int = 0) -> bytes:
        """A negative start counts from the end."""
        with self._lock:
            end = self._file.seek(0, os.SEEK_END)
            self._file.seek(start if start >= 0 else max(end + start, 0))
            return self._file.read()

    def ending(self, stream_name: str, owner: str = "the program") -> list[str]:
        """The last few lines under a heading, for a message."""
        lines = self.read(-TAIL_BYTES).decode(errors="replace").splitlines()[-TAIL_LINES:]
        heading = f"the end of {owner}'s {stream_name}:"
        return lines and [heading, *(f"    {line}" for line in lines)]
