"""`--add SOURCE:DESTINATION`: the host's files at other paths in the guest."""

import os
import re
import stat
from collections.abc import Iterator, Sequence

from ..config import image_path
from ..errors import BadOption, Failure
from ..options.board import NO_DIRECTORY, OWN_NODES
from ..options.types import Addition
from . import cpio
from .hostfiles import HostFiles, check_source, may_need_libraries
from .roots import is_under

# The kernel and `fbctl panel` fill these first, so the agent places files there after the boot.
KERNEL_DIRECTORIES = ("/dev", "/sys")
ALWAYS_THERE = ("/", "/proc", "/root", "/run/dbus", "/run/lock", "/tmp", "/var/log", "/var/run",
                "/var/tmp")
MADE_FOR_USER = ("/home", "/run/user")


def is_directory(files: HostFiles, guest_path: str) -> bool:
    """Whether the guest will have this directory, apart from those that the kernel makes."""
    names = {*files.entries, *files.late_entries,
             *cpio.paths_in(image_path("initramfs.cpio", files.arch))}
    entry = files.entries.get(guest_path) or files.late_entries.get(guest_path)
    return (guest_path in (*ALWAYS_THERE, *KERNEL_DIRECTORIES)
            or bool(entry and stat.S_ISDIR(entry.mode))
            or any(name.startswith(guest_path + "/") for name in names)
            or os.path.isdir(guest_path) and files.is_visible(guest_path)
            or files.root.has_own_directory(guest_path))


def provide_working_directory(files: HostFiles, path: str) -> None:
    """Like the launcher's own, a directory of the host holds only what is added or shared."""
    if is_directory(files, path) or is_under(path, "/proc", *KERNEL_DIRECTORIES):
        return
    if os.path.isdir(path):
        files.add_directory(path)
    # A link among the guest's files may still lead there, which only the guest can tell.
    elif not any(is_under(path, name) for name, entry in files.entries.items()
                 if stat.S_ISLNK(entry.mode)) and not is_under(path, *MADE_FOR_USER):
        raise BadOption(NO_DIRECTORY.format(path))


def source_of(additions: Sequence[Addition], guest_path: str) -> str | None:
    """Return the host file that will be placed at that path, if any. The last addition wins."""
    for source, destination in reversed(additions):
        if not destination:
            continue
        inside = os.path.relpath(guest_path, _destination_of(source, destination))
        path = source if inside == "." else os.path.join(source, inside)
        if inside.split("/")[0] != ".." and os.path.isfile(path):
            return path
    return None


def _destination_of(source: str, destination: str) -> str:
    """As for cp, a file goes into a destination that ends with a slash."""
    if os.path.isfile(source) and destination.endswith("/"):
        destination += os.path.basename(source)
    return "/" + os.path.normpath(destination).lstrip("/")


def _members(source: str, destination: str, top: str) -> Iterator[tuple[str, cpio.Entry]]:
    """A link stays a link, unless it is a relative one to a file that is not placed with it."""
    is_link = os.path.islink(source)
    if is_link and (os.path.isabs(os.readlink(source)) or not os.path.isfile(source)
                    or is_under(os.path.realpath(source), top)):
        yield destination, cpio.symlink(os.readlink(source))
    elif os.path.isfile(source):
        yield destination, cpio.copy_of(source)
    elif os.path.isdir(source):
        yield destination, cpio.DIRECTORY
        for name in sorted(os.listdir(source)):
            yield from _members(os.path.join(source, name), os.path.join(destination, name), top)


def _check_destination(files: HostFiles, path: str) -> None:
    if re.fullmatch(OWN_NODES, path):
        raise BadOption(f"{path} is the kernel's own, and cannot be replaced; choose another path")
    if share := files.share_with(path):
        raise BadOption(f"{path} is in the share {share}, which would hide it; "
                        "copy the file there, or choose another path")
    parent = path
    while (parent := os.path.dirname(parent)) != "/":
        entry = files.entries.get(parent) or files.late_entries.get(parent)
        if entry and stat.S_ISREG(entry.mode):
            raise BadOption(f"{path} cannot be added, as {parent} is a file; choose another path")


def place(files: HostFiles, addition: Addition) -> None:
    check_source(addition.source)
    source = os.path.realpath(addition.source)
    destination = _destination_of(addition.source, addition.destination or "")
    if os.path.isfile(source) and is_directory(files, destination):
        inside = os.path.join(destination, os.path.basename(addition.source))
        raise BadOption(f"{destination} is a directory in the guest; name the file, as in {inside}")
    for path, entry in _members(source, destination, source):
        if path in ("/", "/proc"):
            continue
        _check_destination(files, path)
        if entry.source and not os.access(entry.source, os.R_OK):
            raise Failure(f"{entry.source} cannot be read; check its permissions")
        files.count_bytes(entry.source)
        entries = files.late_entries if is_under(path, *KERNEL_DIRECTORIES) else files.entries
        # A directory merges with what is there, even with a link to another directory.
        if entry != cpio.DIRECTORY or path not in entries:
            entries[path] = entry
        if entry.source and may_need_libraries(entry.source):
            files.add_libraries(entry.source)
