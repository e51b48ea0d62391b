"""Write and list newc archives, the format of an initramfs."""

import os
import stat
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, NamedTuple

from ..errors import Failure

MAGIC = b"070701"
HEADER_BYTES = 110
ALIGNMENT = 4


class Entry(NamedTuple):
    """One member. Its content is `data`, or that of the host's file `source`."""

    mode: int
    data: bytes = b""
    source: str | None = None
    mtime: int = 0


DIRECTORY = Entry(stat.S_IFDIR | 0o755)


def regular(data: bytes, permissions: int = 0o644) -> Entry:
    return Entry(stat.S_IFREG | permissions, data)


def symlink(target: str) -> Entry:
    return Entry(stat.S_IFLNK | 0o777, os.fsencode(target))


def copy_of(source: str) -> Entry:
    status = os.stat(source)
    mtime = min(max(int(status.st_mtime), 0), 0xFFFFFFFF)
    return Entry(stat.S_IFREG | stat.S_IMODE(status.st_mode), source=source, mtime=mtime)


def size_of(entry: Entry) -> int:
    return os.path.getsize(entry.source) if entry.source else len(entry.data)


def paths_in(archive: str) -> set[str]:
    """Return the guest path of each member of an archive, or nothing if the archive is missing."""
    paths = set()
    with suppress(FileNotFoundError), open(archive, "rb") as file:
        while (header := file.read(HEADER_BYTES)).startswith(MAGIC):
            size, name_size = int(header[54:62], 16), int(header[94:102], 16)
            paths.add("/" + os.fsdecode(file.read(name_size)[:-1]))
            file.seek(-file.tell() % ALIGNMENT + size + -size % ALIGNMENT, os.SEEK_CUR)
    return paths


def pad(output: IO[bytes], alignment: int = ALIGNMENT) -> None:
    output.write(bytes(-output.tell() % alignment))


def append_file(output: IO[bytes], path: str, size: int) -> None:
    """Copy the first `size` bytes of a file."""
    with open(path, "rb") as source:
        while size:
            chunk = source.read(min(size, 1 << 20))
            if not chunk:
                raise Failure(f"{path} shrank while it was read; try again once it is written")
            size -= output.write(chunk)


def _write_member(output: IO[bytes], inode: int, path: str, entry: Entry) -> None:
    name = os.fsencode(path) + b"\0"
    size = size_of(entry)
    # inode, mode, uid, gid, links, mtime, size, four device numbers, name size, checksum
    fields = (inode, entry.mode, 0, 0, 1, entry.mtime, size, 0, 0, 0, 0, len(name), 0)
    output.write(MAGIC + b"%08X" * len(fields) % fields + name)
    pad(output)
    if entry.source:
        append_file(output, entry.source, size)
    else:
        output.write(entry.data)
    pad(output)


def write(output: IO[bytes], entries: Mapping[str, Entry]) -> None:
    """Append an archive of `entries`, keyed by path, and of the directories that lead to them."""
    members = {path.strip("/"): entry for path, entry in entries.items()}
    for path in list(members):
        while path := os.path.dirname(path):
            members.setdefault(path, DIRECTORY)
    members.pop("", None)
    pad(output)
    for inode, path in enumerate(sorted(members), 1):
        _write_member(output, inode, path, members[path])
    _write_member(output, 0, "TRAILER!!!", Entry(0))
