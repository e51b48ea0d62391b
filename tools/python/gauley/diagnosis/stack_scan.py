"""Guess a 32-bit ARM program's callers from the return addresses on its stack.

ARM's C libraries have no unwind tables for functions such as abort() and __assert_fail(), so gdb
often stops before it reaches the program. A guess may be left over from a call that has returned.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress

from ..files.hostfiles import HostFiles
from ..files.roots import in_system_directory
from .minicore import Mapping, Minicore

THUMB_BIT = 1
# A mask and a value for the four bytes before a return address, read as one little-endian word.
A32_CALLS = ((0x0f000000, 0x0b000000),      # BL
             (0xfe000000, 0xfa000000),      # BLX to a label
             (0x0ffffff0, 0x012fff30))      # BLX to a register
THUMB_CALLS = ((0xc000f800, 0xc000f000),    # BL or BLX to a label
               (0xff870000, 0x47800000))    # BLX to a register
CODE = struct.Struct("<I")


def own_mapping_at(core: Minicore, address: int) -> Mapping | None:
    """The mapping at the address, unless it is that of a system library."""
    mapping = core.mapping_at(address)
    is_own = mapping and (mapping.path == core.executable or not in_system_directory(mapping.path))
    return mapping if is_own else None


def _follows_a_call(path: str, offset: int, is_thumb: bool) -> bool:
    with suppress(OSError, struct.error), open(path, "rb") as file:
        file.seek(offset - CODE.size)
        code, = CODE.unpack(file.read(CODE.size))
        return any(code & mask == value for mask, value in (THUMB_CALLS if is_thumb else A32_CALLS))
    return False


def likely_calls(core: Minicore, files: HostFiles) -> Iterator[tuple[str, int]]:
    """The host's path and an offset within the instruction for each call, innermost first."""
    for word in core.arm_stack():
        mapping = own_mapping_at(core, word)
        if mapping and (path := files.source_of(mapping.path)):
            offset = (word & ~THUMB_BIT) - mapping.start + mapping.offset
            if _follows_a_call(path, offset, bool(word & THUMB_BIT)):
                yield path, offset - 1
