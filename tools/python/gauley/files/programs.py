"""Find the dynamic loader and the shared libraries that a host program needs."""

import os
import subprocess

from ..errors import Failure


def first_bytes(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(256)


def libraries_of(program: str) -> tuple[list[str], list[str]]:
    """Run ldd. Return the paths of the libraries that it finds, and the names of missing ones."""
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


def loader_of(program: str) -> str | None:
    from .elf import Elf
    try:
        return Elf(program).interpreter()
    except ValueError:
        return None
