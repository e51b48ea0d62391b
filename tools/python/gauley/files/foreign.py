"""Find the libraries of a program for another architecture, where this machine's ldd is no help."""

import os
import re
from typing import NamedTuple

from ..architectures import ARCHITECTURES, is_for
from .elf import Elf

# glibc opens this one only when a thread is cancelled or exits.
LATE_LIBRARY = "libgcc_s.so.1"


class Libraries(NamedTuple):
    own: list[str]              # on the program's run path or LD_LIBRARY_PATH
    system: dict[str, str]      # the loader and the rest: our copy, by where the guest looks
    missing: list[str]


def _system_directories(arch: str) -> list[str]:
    """Those where Debian's loader looks, and then that of Debian's cross compiler."""
    triplet = ARCHITECTURES[arch].triplet
    return [f"/lib/{triplet}", f"/usr/lib/{triplet}", f"/usr/{triplet}/lib"]


def _guest_path(library: str, arch: str) -> str:
    _, searched, cross = _system_directories(arch)
    return library.replace(cross, searched, 1)


def _find(name: str, directories: list[str], arch: str) -> str | None:
    paths = (os.path.join(directory, name) for directory in directories)
    return next((path for path in paths if os.path.isfile(path) and is_for(path, arch)), None)


def _run_path(elf: Elf, path: str) -> list[str]:
    origin = os.path.dirname(path)
    return [re.sub(r"\$(ORIGIN|\{ORIGIN\})", lambda _: origin, directory)
            for directory in elf.run_path()]


def libraries_of(program: str, arch: str) -> Libraries:
    """As its loader would find them, with Debian's cross directory as the last place to look."""
    found = Libraries([], {}, [])
    user_path = list(filter(None, re.split("[:;]", os.environ.get("LD_LIBRARY_PATH", ""))))
    system_path = _system_directories(arch)
    seen: set[str] = set()

    def follow(path: str, inherited: list[str]) -> None:
        elf = Elf(path)
        run_path = _run_path(elf, path) + inherited
        for name in elf.needed():
            if name in seen:
                continue
            seen.add(name)
            if library := _find(name, ["."] if "/" in name else user_path + run_path, arch):
                found.own.append(library)
            elif library := _find(name, system_path, arch):
                found.system[_guest_path(library, arch)] = library
            else:
                found.missing.append(name)
                continue
            follow(library, run_path)

    if loader := Elf(program).interpreter():
        name = os.path.basename(loader)
        # musl's loader is its C library too.
        seen |= {name, "libc.so"}
        if source := _find(name, [*user_path, os.path.dirname(loader), *system_path], arch):
            found.system[loader] = source
        else:
            found.missing.append(loader)
        if late := _find(LATE_LIBRARY, system_path, arch):
            found.system[_guest_path(late, arch)] = late
    follow(program, [])
    return found
