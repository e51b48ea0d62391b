"""Choose the host's files that go into the guest. Each keeps its host path, but see placing.py."""

import os
import stat

from ..architectures import PC, WrongArchitecture, arch_of, is_for
from ..config import Attachment, Export
from ..errors import Failure
from . import cpio
from .programs import first_bytes, libraries_of, loader_of
from .roots import Root, TreeRoot, in_system_directory, is_under

SIZE_MAX_MIB = 1024
SHARES_MAX = 15     # the kernel takes 16, and --core needs one
# The guest has its own of these.
RESERVED = ("/dev", "/proc", "/sys")
SHARED_MEMORY = "/dev/shm"
# These hold BusyBox and the agent, so they are directories in the guest even if the host has links.
GUEST_DIRECTORIES = ("/bin", "/sbin")
LOADER_CACHE = "/etc/ld.so.cache"


def _is_reserved(real_path: str) -> bool:
    """Whether the guest's kernel owns the path. Some people build in /dev/shm, so it is exempt."""
    return is_under(real_path, *RESERVED) and not real_path.startswith(SHARED_MEMORY + "/")


def check_source(path: str) -> None:
    if not os.path.exists(path):
        raise Failure(f"{path} does not exist; check the name")
    if _is_reserved(os.path.realpath(path)):
        raise Failure(f"{path} cannot be brought in, as the guest has its own; copy it first")
    if not os.path.isfile(path) and not os.path.isdir(path):
        raise Failure(f"{path} is not a file or a directory; copy its contents to a file first")


def may_need_libraries(path: str) -> bool:
    return bool(os.stat(path).st_mode & stat.S_IXUSR) or ".so" in os.path.basename(path)


def _route(path: str) -> tuple[dict[str, cpio.Entry], str]:
    """Resolve `path` as the guest would. Return the directories and links on it, and the result."""
    passed, here = {}, "/"
    steps = os.path.join(os.getcwd(), path).split("/")
    while steps:
        step = os.path.normpath(os.path.join(here, steps.pop(0)))
        if os.path.islink(step) and step not in GUEST_DIRECTORIES:
            target = os.readlink(step)
            passed[step] = cpio.symlink(target)
            steps = os.path.join(here, target).split("/") + steps
            here = "/"
        else:
            if steps:
                passed[step] = cpio.DIRECTORY
            here = step
    return passed, here


class HostFiles:
    """The host files for a run. Those not in a share or the root are copied into the initramfs."""

    def __init__(self, root: Root | None = None, arch: str = PC) -> None:
        self.arch = arch
        self.root = root or Root()
        self.entries = dict(self.root.links)
        self.late_entries: dict[str, cpio.Entry] = {}   # placed after the boot: see placing.py
        self._shares: list[str] = []
        self._exported: set[str] = set()    # files that are needed, but not copied
        self._size = 0

    def exports(self) -> list[Export]:
        return self.root.exports + [Export(directory, True, [Attachment("share", "", directory)])
                                    for directory in self._shares]

    @property
    def exported_bytes(self) -> int:
        return min(sum(map(os.path.getsize, self._exported)), SIZE_MAX_MIB << 20)

    def is_visible(self, path: str) -> bool:
        """Whether the guest sees this host file at the same path. The file must exist."""
        passed, end = _route(path)
        steps = [step for step, entry in passed.items() if stat.S_ISLNK(entry.mode)] + [end]
        return all(step in self.entries or is_under(step, *self._shares) or self.root.shows(step)
                   for step in steps)

    def source_of(self, guest_path: str) -> str | None:
        """Return the host path of a guest file. `guest_path` must contain no symbolic links."""
        if guest_path in self.entries:
            return self.entries[guest_path].source
        if os.path.isfile(guest_path) and self.is_visible(guest_path):
            return guest_path
        return self.root.own_file(guest_path)

    def share_with(self, guest_path: str) -> str | None:
        """Return the share that holds this path, if any."""
        return next((share for share in self._shares if is_under(guest_path, share)), None)

    def count_bytes(self, path: str | None) -> None:
        """Count a file that is copied into the guest towards the limit."""
        self._size += os.path.getsize(path) if path else 0
        if self._size > SIZE_MAX_MIB << 20:
            raise Failure(f"the files to bring in pass {SIZE_MAX_MIB} MiB at {path}; add fewer")

    def share(self, path: str) -> None:
        """Let the guest write to a directory. Call this before any `add`."""
        directory = os.path.realpath(path)
        if not os.path.isdir(path):
            advice = "share its directory" if os.path.exists(path) else "make it first"
            raise Failure(f"--share takes a directory, and {path} is not one; {advice}")
        if (directory == "/" or os.path.abspath(path) in GUEST_DIRECTORIES
                or _is_reserved(directory)):
            raise Failure(f"{path} cannot be shared, as the guest has its own; choose another")
        self.add_directory(path)
        if not is_under(directory, *self._shares):
            self._shares = [other for other in self._shares if not is_under(other, directory)]
            self._shares.append(directory)
        if len(self._shares) > SHARES_MAX:
            raise Failure(f"there may be {SHARES_MAX} shares at most; share a directory above them")

    def add(self, path: str) -> None:
        """Add a file or a whole directory, and every symbolic link on the way to it."""
        check_source(path)
        self._add_tree(self._add_route(path))

    def add_directory(self, path: str) -> None:
        """Add a directory without its contents."""
        if not _is_reserved(path):
            self.entries.setdefault(self._add_route(path), cpio.DIRECTORY)

    def add_program(self, path: str) -> None:
        """Add a program with its libraries, or a script with its interpreter."""
        self._need(path)
        self.add_needs_of(path)

    def add_needs_of(self, path: str) -> None:
        """Add only the libraries or the interpreter."""
        start = first_bytes(path)
        if start.startswith(b"#!"):
            self._add_interpreter(path, os.fsdecode(start[2:].partition(b"\n")[0]).split())
        elif (arch := arch_of(path)) and arch != self.arch:
            raise WrongArchitecture(f"{path} is for {arch}, but the machine is {self.arch}; "
                                    f"use a program for {self.arch}, or --arch {arch}")
        elif missing := self.add_libraries(path):
            remedy = "install it" if self.arch == PC else "give the board's files with --root"
            raise Failure(f"{path} needs {missing[0]}, which is not on this machine; "
                          f"{remedy}, or name its directory in LD_LIBRARY_PATH")

    def add_with_libraries(self, path: str) -> None:
        """Like `add`, but also add the libraries of any programs there. Skip missing ones."""
        known = self.entries.keys() | self._exported
        self.add(path)
        for name in (self.entries.keys() | self._exported) - known:
            if (source := self.source_of(name)) and may_need_libraries(source):
                self.add_libraries(source)

    def _need(self, path: str) -> None:
        """Add one file, but do not copy it if the root already makes it visible."""
        if os.path.isfile(path) and self.root.shows(_route(path)[1]):
            self._exported.add(self._add_route(path))
        else:
            self.add(path)

    def add_libraries(self, program: str) -> list[str]:
        """Add a program's shared libraries, and return the names of those that were not found."""
        if not is_for(program, self.arch):
            return []
        if self.arch != PC:
            return self._add_foreign_libraries(program)
        found, missing = libraries_of(os.path.realpath(program))
        if isinstance(self.root, TreeRoot):
            return self._add_libraries_to_tree(program, found, missing)
        for library in found:
            self._need(library)
        if found and os.path.isfile(LOADER_CACHE):
            self._need(LOADER_CACHE)
        return missing

    def _add_libraries_to_tree(self, program: str, found: list[str],
                               missing: list[str]) -> list[str]:
        """Add libraries under `--root DIR`.

        The program uses the tree's system libraries, unless the tree lacks its dynamic loader.
        """
        loader = loader_of(program)
        fits_tree = not loader or self.root.own_file(loader)
        for library in found:
            if not in_system_directory(library):
                self.add(library)
            elif not fits_tree:
                # Leave out the host's symbolic links, since the tree's /lib may differ.
                self.entries[library] = cpio.copy_of(library)
        return [] if fits_tree else missing

    def _add_foreign_libraries(self, program: str) -> list[str]:
        from . import foreign
        try:
            found = foreign.libraries_of(os.path.realpath(program), self.arch)
        except ValueError:      # a damaged file, which the guest will refuse
            return []
        loader, in_tree = loader_of(program), isinstance(self.root, TreeRoot)
        fits_tree = in_tree and (not loader or self.root.own_file(loader))
        for library in found.own:
            if not (fits_tree and in_system_directory(library)):
                self._need(library)
        if fits_tree:
            return []
        for place, library in found.system.items():
            directory, name = os.path.split(place)
            if in_tree:
                self.entries[place] = cpio.copy_of(library)
            elif place == library:
                self._need(library)
            else:
                self.entries[os.path.join(self._add_route(directory), name)] = cpio.copy_of(library)
        return found.missing

    def _add_interpreter(self, script: str, words: list[str]) -> None:
        """Scripts for `sh` get the guest's shell; any other interpreter is the host's."""
        if not words or words[0] == "/bin/sh" or self.root.own_file(words[0]):
            return
        if words[0] in self.entries or words[0] in self._exported:
            return
        if not os.path.isfile(words[0]):
            raise Failure(f"{script} needs {words[0]}, which is not on this machine; install it")
        self.add_program(words[0])
        if os.path.basename(words[0]) == "env" and words[1:] and words[1] != "sh":
            import shutil
            found = shutil.which(words[1], path="/usr/local/bin:/usr/bin")
            if found and not self.root.own_file(found):
                self.add_program(found)

    def _add_route(self, path: str) -> str:
        """Add the directories and symbolic links that lead to `path`, and return it resolved."""
        steps, end = _route(path)
        for step, entry in steps.items():
            self.entries.setdefault(step, entry)
        return end

    def _add_tree(self, path: str) -> None:
        mode = os.lstat(path).st_mode
        if stat.S_ISDIR(mode) or path in GUEST_DIRECTORIES:
            self.entries[path] = cpio.DIRECTORY
            for name in os.listdir(path):
                if (child := os.path.join(path, name)) not in RESERVED:
                    self._add_tree(child)
        elif stat.S_ISLNK(mode):
            self._add_link(path)
        elif stat.S_ISREG(mode) and is_under(path, *self._shares):
            self._exported.add(path)
        elif stat.S_ISREG(mode) and path not in self.entries:
            self.entries[path] = cpio.copy_of(path)
            self.count_bytes(path)

    def _add_link(self, path: str) -> None:
        """Add a symbolic link from an added directory, and also its target if that is a file."""
        self.entries[path] = cpio.symlink(os.readlink(path))
        if os.path.isfile(path) and not _is_reserved(os.path.realpath(path)):
            self.add(path)
