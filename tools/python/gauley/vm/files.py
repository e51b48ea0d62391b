"""Read and write the guest's files for a test, through tools/agent/files.c."""

import errno
import os
import stat
import struct
import threading

from ..errors import Failure
from ..files.roots import is_under
from .agent import CHECK_READ, PLACE, SEND, STAGE, Agent

PIECE_BYTES = 32 * 1024     # the channel takes this much without blocking
ATTRIBUTE_MAX_MIB = 4
REGULAR, DIRECTORY = stat.S_IFREG | 0o644, stat.S_IFDIR | 0o755

OWN_NODE = "it is one of the kernel's own nodes, which cannot be replaced; choose another path"
WRITE_REASONS = {
    errno.ENODEV: "it is a device or a socket, and the kernel's own nodes cannot be replaced; "
                  "choose another path",
    errno.EISDIR: "it is a directory; name a file in it",
    errno.ENOTDIR: "a part of its path is not a directory; choose another path",
    errno.ENOSPC: "the guest's files have filled half of its memory; give it more with --memory",
    errno.ENXIO: "it is a FIFO that no program has open; wait until one has",
}
KERNEL_REASONS = {
    errno.EACCES: OWN_NODE, errno.EPERM: OWN_NODE, errno.EEXIST: OWN_NODE,
    errno.EINVAL: "the kernel's own attribute refuses that value; give one that it takes",
}
READ_REASONS = {
    errno.ENODEV: "it is not a regular file; read it with a program, through `run`",
    errno.EISDIR: "it is a directory; name a file in it",
}

_staging = threading.Lock()     # an agent stages one file at a time


def _why_not_written(path: str, error: int) -> str:
    if is_under(path, "/proc") and error in (errno.EACCES, errno.ENOENT):
        return "/proc is the kernel's own, and its files cannot be replaced; choose another path"
    reasons = WRITE_REASONS | (KERNEL_REASONS if is_under(path, "/dev", "/proc", "/sys") else {})
    return reasons.get(error, os.strerror(error))


def write(agent: Agent, path: str, data: bytes = b"", mode: int = REGULAR) -> None:
    """Make a file, a directory, or a symbolic link to `data`, and any missing parents."""
    if is_under(path, "/sys") and len(data) > ATTRIBUTE_MAX_MIB << 20:
        raise Failure(f"cannot write the guest's {path}: a file under /sys holds at most "
                      f"{ATTRIBUTE_MAX_MIB} MiB; give it less")
    with _staging:
        for at in range(0, max(len(data), 1), PIECE_BYTES):
            piece = data[at:at + PIECE_BYTES]
            if agent.request(STAGE, 0, struct.pack("<II", at, len(piece)), piece):
                break   # the next request gives the same error
        error = agent.request(PLACE, 0, struct.pack("<I", mode) + os.fsencode(path))
    if error:
        raise Failure(f"cannot write the guest's {path}: {_why_not_written(path, error)}")


def read(agent: Agent, path: str) -> bytes:
    error, content = agent.ask(SEND, 0, os.fsencode(path))
    if error:
        reason = READ_REASONS.get(error, os.strerror(error))
        raise Failure(f"cannot read the guest's {path}: {reason}")
    return content


def is_unread(agent: Agent, path: str) -> bool:
    """Whether the file is still there, and no program has read it since `write`."""
    return agent.request(CHECK_READ, 0, os.fsencode(path)) == errno.EAGAIN
