"""Keep a program's output in a temporary file, so that any amount of it takes no memory."""

import os
import weakref

from .errors import Failure

TAIL_BYTES = 2000
TAIL_LINES = 10


class Spool:
    def __init__(self) -> None:
        import tempfile
        self._file = tempfile.TemporaryFile(buffering=0)
        self._bytes = 0
        weakref.finalize(self, self._file.close)

    def write(self, data: bytes) -> None:
        try:
            while data:
                count = os.write(self._file.fileno(), data)
                data, self._bytes = data[count:], self._bytes + count
        except OSError as error:
            raise Failure(f"cannot keep the program's output: {error.strerror}") from None

    def read(self, start: int = 0) -> bytes:
        return os.pread(self._file.fileno(), self._bytes - start, start)

    def last_lines(self) -> list[str]:
        tail = self.read(max(self._bytes - TAIL_BYTES, 0)).decode(errors="replace")
        return [f"  {line}" for line in tail.splitlines()[-TAIL_LINES:]]
