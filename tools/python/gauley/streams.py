"""The launcher's own input and output. The streams are unbuffered, so any thread may use them."""

import os
import select
import threading
import time

from .errors import Failure, OutputClosed

STDIN, STDOUT, STDERR = 0, 1, 2

# For each thread that is writing now: the stream, and since when it has been blocked on it.
writers: dict[int, tuple[int, float]] = {}


def reserve() -> None:
    """A closed stream's number would go to the next file that we open."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= STDERR:
        pass
    os.close(descriptor)


def _write(descriptor: int, data: bytes) -> None:
    while data:
        try:
            writers[threading.get_ident()] = descriptor, time.monotonic()
            data = data[os.write(descriptor, data[:select.PIPE_BUF]):]
        except BlockingIOError:
            select.select([], [descriptor], [])
        except BrokenPipeError:
            raise OutputClosed from None
        except OSError as error:
            raise Failure(f"cannot write the output: {error.strerror}") from None
        finally:
            writers.pop(threading.get_ident(), None)


def write_stdout(data: bytes) -> None:
    _write(STDOUT, data)


def write_stderr(data: bytes) -> None:
    _write(STDERR, data)


def say(message: str) -> None:
    write_stderr(os.fsencode(f"gauley: {message}\n"))


def stdin_is_ready() -> bool:
    return bool(select.select([STDIN], [], [], 0)[0])


def read_stdin(most_bytes: int = 1 << 16) -> bytes:
    """The next bytes, or none at the end. An input that cannot be read counts as empty."""
    try:
        select.select([STDIN], [], [])
        return os.read(STDIN, most_bytes)
    except OSError:
        return b""
