"""Save the files that a user asked for. Each is written completely or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from ..errors import Failure

# Paths such as /dev/stdout name an open file, so they must be written in place and not replaced.
DESCRIPTOR_PATHS = ("/dev/std", "/dev/fd/", "/proc/")
# rename gives these for a mount point, as in a container, or for another user's file in /tmp.
CANNOT_RENAME = (errno.EBUSY, errno.EPERM)


def check_writable(path: str, example: str) -> None:
    """Fail if `path` cannot be written, so that the user learns this before the run."""
    directory = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise Failure(f"{path} is a directory; name a file, like {example}")
    if not os.path.isdir(directory):
        raise Failure(f"cannot write {path}; make the directory {directory} first")
    if not os.access(path if os.path.exists(path) else directory, os.W_OK):
        raise Failure(f"cannot write {path}; choose a place where you may")


def _must_write_in_place(path: str, target: str) -> bool:
    return os.path.exists(path) and (
        not os.path.isfile(path) or os.path.abspath(path).startswith(DESCRIPTOR_PATHS)
        or not os.access(os.path.dirname(target), os.W_OK))


def _reserve(descriptor: int, size_bytes: int) -> None:
    """Allocate the file's space first, so that a full disk fails before anything is overwritten."""
    old_bytes = os.fstat(descriptor).st_size
    try:
        if size_bytes > old_bytes:
            os.posix_fallocate(descriptor, old_bytes, size_bytes - old_bytes)
    except OSError:
        os.ftruncate(descriptor, old_bytes)
        raise


def _copy_in_place(draft: IO[bytes], path: str) -> None:
    import shutil
    with open(os.open(path, os.O_WRONLY), "wb") as file:
        is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        if is_regular:
            _reserve(file.fileno(), draft.seek(0, os.SEEK_END))
        draft.seek(0)
        shutil.copyfileobj(draft, file)
        if is_regular:
            file.truncate()


@contextmanager
def _writing_in_place(path: str) -> Iterator[IO[bytes]]:
    import tempfile
    with tempfile.TemporaryFile() as draft:
        yield draft
        _copy_in_place(draft, path)


@contextmanager
def _renaming_over(target: str) -> Iterator[IO[bytes]]:
    name = os.path.join(os.path.dirname(target), f".gauley-{os.urandom(6).hex()}")
    try:
        with open(name, "xb") as draft:
            with suppress(FileNotFoundError):
                os.chmod(name, os.stat(target).st_mode)
            yield draft
        try:
            os.replace(name, target)
        except OSError as error:
            if error.errno not in CANNOT_RENAME:
                raise
            with open(name, "rb") as written:
                _copy_in_place(written, target)
    finally:
        with suppress(OSError):
            os.unlink(name)


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """Write a file whole or not at all. A link stays a link, and a file keeps its permissions."""
    target = os.path.realpath(path)
    try:
        with (_writing_in_place(path) if _must_write_in_place(path, target)
              else _renaming_over(target)) as draft:
            yield draft
    except OSError as error:
        raise Failure(f"cannot write {path}: {error.strerror or error}") from None
