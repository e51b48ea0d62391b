"""Find the libraries of a program for another architecture, which the host's ldd cannot do."""

import os
import re
from contextlib import suppress
from typing import NamedTuple

from ..architectures import ARCHITECTURES, EM_ARM
from .elf import EF_ARM_ABI_FLOAT_HARD, Elf

# glibc opens this one only when a thread is cancelled or exits.
LATE_LIBRARY = "libgcc_s.so.1"


class Libraries(NamedTuple):
    own: list[str]              # on the program's run path or LD_LIBRARY_PATH
    system: dict[str, str]      # the loader and system libraries: host paths by guest path
    missing: list[str]


def _triplet(program: Elf, arch: str) -> str:
    """The name of Debian's directories for the program's ABI."""
    if program.machine != EM_ARM:
        return ARCHITECTURES[arch].triplet
    hard_float = program.flags & EF_ARM_ABI_FLOAT_HARD or "armhf" in (program.interpreter() or "")
    return "arm-linux-gnueabihf" if hard_float else "arm-linux-gnueabi"


def _system_directories(triplet: str) -> list[str]:
    """Return the directories that Debian's loader searches, and then its cross compiler's."""
    return [f"/lib/{triplet}", f"/usr/lib/{triplet}", f"/usr/{triplet}/lib"]


def _guest_path(library: str, triplet: str) -> str:
    _, searched, cross = _system_directories(triplet)
    return library.replace(cross, searched, 1)


def _find(name: str, directories: list[str], program: Elf) -> str | None:
    for path in (os.path.join(directory, name) for directory in directories):
        with suppress(OSError, ValueError):
            if os.path.isfile(path) and Elf(path).is_compatible(program):
                return path
    return None


def _run_path(elf: Elf, path: str) -> list[str]:
    origin = os.path.dirname(path)
    return [re.sub(r"\$(ORIGIN|\{ORIGIN\})", lambda _: origin, directory)
            for directory in elf.run_path()]


def libraries_of(program: str, arch: str) -> Libraries:
    """Find a program's libraries as its loader would, or else in the cross compiler's files."""
    found = Libraries([], {}, [])
    user_path = list(filter(None, re.split("[:;]", os.environ.get("LD_LIBRARY_PATH", ""))))
    main = Elf(program)
    triplet = _triplet(main, arch)
    system_path = _system_directories(triplet)
    seen: set[str] = set()

    def follow(path: str, inherited: list[str]) -> None:
        elf = Elf(path)
        run_path = _run_path(elf, path) + inherited
        for name in elf.needed():
            if name in seen:
                continue
            seen.add(name)
            if library := _find(name, ["."] if "/" in name else user_path + run_path, main):
                found.own.append(library)
            elif library := _find(name, system_path, main):
                found.system[_guest_path(library, triplet)] = library
            else:
                found.missing.append(name)
                continue
            follow(library, run_path)

    if loader := main.interpreter():
        name = os.path.basename(loader)
        # musl's loader is its C library too.
        seen |= {name, "libc.so"}
        if source := _find(name, [*user_path, os.path.dirname(loader), *system_path], main):
            found.system[loader] = source
        else:
            found.missing.append(loader)
        if late := _find(LATE_LIBRARY, system_path, main):
            found.system[_guest_path(late, triplet)] = late
    follow(program, [])
    return found
