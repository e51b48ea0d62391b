"""The launcher's own input and output. The streams are unbuffered, so any thread may use them."""

import os
import select
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from .errors import Failure, OutputClosed

STDIN, STDOUT, STDERR = 0, 1, 2

writers: dict[int, int] = {}    # the stream to which each thread is writing now


def reserve() -> None:
    """A closed stream's number would go to the next file that we open."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= STDERR:
        pass
    os.close(descriptor)


def _write(descriptor: int, data: bytes) -> None:
    while data:
        try:
            writers[threading.get_ident()] = descriptor
            data = data[os.write(descriptor, data):]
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


def check_writable(path: str, example: str) -> None:
    """Find out before the run, and not after it."""
    directory = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise Failure(f"{path} is a folder; name a file, like {example}")
    if not os.path.isdir(directory):
        raise Failure(f"cannot write {path}; make the folder {directory} first")
    if not os.access(path if os.path.exists(path) else directory, os.W_OK):
        raise Failure(f"cannot write {path}; choose a place where you may")


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """Write a file whole or not at all. A link stays a link, and a file keeps its permissions."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".gauley-{os.urandom(6).hex()}")
    try:
        with open(draft, "xb") as file:
            with suppress(FileNotFoundError):
                os.chmod(draft, os.stat(target).st_mode)
            yield file
        os.replace(draft, target)
    except OSError as error:
        raise Failure(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            os.unlink(draft)
