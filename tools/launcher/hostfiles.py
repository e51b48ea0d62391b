"""Choose the host's files that go into the guest, each at the path that it has here."""

import os
import stat
import subprocess

from . import cpio
from .errors import Failure

SIZE_MAX_MIB = 1024
# The guest has its own of these.
RESERVED = ("/dev", "/proc", "/sys")
# Real directories in the guest, whatever they are here: they hold BusyBox and the agent.
GUEST_DIRECTORIES = ("/bin", "/sbin")
LOADER_CACHE = "/etc/ld.so.cache"


def _is_under(path: str, folders: tuple[str, ...]) -> bool:
    return any(path == folder or path.startswith(folder + "/") for folder in folders)


def _first_bytes(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(256)


def _libraries_of(program: str) -> tuple[list[str], list[str]]:
    """The paths of those found and the names of the rest, as the host's loader sees them."""
    try:
        listing = subprocess.run(["ldd", program], capture_output=True,
                                 env={**os.environ, "LC_ALL": "C"}).stdout
    except FileNotFoundError:
        raise Failure("ldd is not on PATH; install it with `sudo apt install libc-bin`") from None
    found, missing = [], []
    for line in os.fsdecode(listing).splitlines():
        name, _, place = line.strip().rpartition(" => ")
        path = place.rpartition(" (0x")[0]
        if place == "not found":
            missing.append(name)
        elif "/" in path:
            found.append(path)
    return found, missing


class HostFiles:
    def __init__(self) -> None:
        self.entries: dict[str, cpio.Entry] = {}
        self._size = 0

    def add(self, path: str) -> None:
        """Bring a file or a whole folder, and every symbolic link on the way to it."""
        if not os.path.exists(path):
            raise Failure(f"{path} does not exist; check the name")
        if _is_under(os.path.realpath(path), RESERVED):
            raise Failure(f"{path} cannot be brought in, as the guest has its own; copy it first")
        if not os.path.isfile(path) and not os.path.isdir(path):
            raise Failure(f"{path} is not a file or a folder; copy its contents to a file first")
        self._add_tree(self._add_route(path))

    def add_directory(self, path: str) -> None:
        """Bring a folder without its contents."""
        if not _is_under(path, RESERVED):
            self.entries.setdefault(self._add_route(path), cpio.DIRECTORY)

    def add_program(self, path: str) -> None:
        """Bring a program with its libraries, or a script with its interpreter."""
        self.add(path)
        start = _first_bytes(path)
        if start.startswith(b"#!"):
            self._add_interpreter(path, os.fsdecode(start[2:].partition(b"\n")[0]).split())
        elif missing := self._add_libraries(path):
            raise Failure(f"{path} needs {missing[0]}, which is not on this machine; "
                          "install it, or name its folder in LD_LIBRARY_PATH")

    def add_with_libraries(self, path: str) -> None:
        """Like `add`, with such libraries as can be found for the programs among the files."""
        known = set(self.entries)
        self.add(path)
        for name in self.entries.keys() - known:
            entry = self.entries[name]
            if entry.source and (entry.mode & stat.S_IXUSR or ".so" in os.path.basename(name)):
                self._add_libraries(entry.source)

    def _add_libraries(self, program: str) -> list[str]:
        """Return the names of those that were not found."""
        if not _first_bytes(program).startswith(b"\x7fELF"):
            return []
        found, missing = _libraries_of(os.path.realpath(program))
        for library in found:
            self.add(library)
        if found and os.path.isfile(LOADER_CACHE):
            self.add(LOADER_CACHE)
        return missing

    def _add_interpreter(self, script: str, words: list[str]) -> None:
        """Scripts for `sh` get the guest's shell; any other interpreter is the host's."""
        if not words or words[0] == "/bin/sh" or words[0] in self.entries:
            return
        if not os.path.isfile(words[0]):
            raise Failure(f"{script} needs {words[0]}, which is not on this machine; install it")
        self.add_program(words[0])
        if os.path.basename(words[0]) == "env" and words[1:] and words[1] != "sh":
            import shutil
            if found := shutil.which(words[1], path="/usr/local/bin:/usr/bin"):
                self.add_program(found)

    def _add_route(self, path: str) -> str:
        """Walk `path` as the kernel would, recording each step; return where it ends."""
        here = "/"
        steps = os.path.join(os.getcwd(), path).split("/")
        while steps:
            step = os.path.normpath(os.path.join(here, steps.pop(0)))
            if os.path.islink(step) and step not in GUEST_DIRECTORIES:
                target = os.readlink(step)
                self.entries[step] = cpio.symlink(target)
                steps = os.path.join(here, target).split("/") + steps
                here = "/"
            else:
                if steps:
                    self.entries.setdefault(step, cpio.DIRECTORY)
                here = step
        return here

    def _add_tree(self, path: str) -> None:
        mode = os.lstat(path).st_mode
        if stat.S_ISDIR(mode) or path in GUEST_DIRECTORIES:
            self.entries[path] = cpio.DIRECTORY
            for name in os.listdir(path):
                if (child := os.path.join(path, name)) not in RESERVED:
                    self._add_tree(child)
        elif stat.S_ISLNK(mode):
            self._add_link(path)
        elif stat.S_ISREG(mode) and path not in self.entries:
            self.entries[path] = cpio.copy_of(path)
            self._size += os.path.getsize(path)
            if self._size > SIZE_MAX_MIB << 20:
                raise Failure(f"the files to bring in pass {SIZE_MAX_MIB} MiB at {path}; add fewer")

    def _add_link(self, path: str) -> None:
        """A link inside a folder brings the file that it names, but not another whole folder."""
        self.entries[path] = cpio.symlink(os.readlink(path))
        if os.path.isfile(path) and not _is_under(os.path.realpath(path), RESERVED):
            self.add(path)
