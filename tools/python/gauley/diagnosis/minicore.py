"""Read a minicore: an ELF core file with only a process's registers, stacks and mappings."""

import os
import struct
from collections.abc import Iterator
from typing import NamedTuple

from ..architectures import ARCHITECTURES

WORD = struct.Struct("<Q")
PROGRAM_HEADERS_AT = 32             # where the ELF header has e_phoff
SEGMENT = struct.Struct("<8xQ16xQ")     # p_offset and p_filesz. The first segment holds the notes.
NOTE = struct.Struct("<III")
NT_PRSTATUS, NT_PRPSINFO, NT_AUXV, NT_FILE = 1, 3, 6, 0x46494c45
PR_REG_AT = 112
PRPSINFO = struct.Struct("<xc38x16s")   # pr_sname and pr_fname
AT_ENTRY = 9


class Mapping(NamedTuple):
    start: int
    end: int
    offset: int     # in the file
    path: str       # in the guest


def _notes(data: bytes) -> Iterator[tuple[int, bytes]]:
    at, size = SEGMENT.unpack_from(data, WORD.unpack_from(data, PROGRAM_HEADERS_AT)[0])
    end = at + size
    while at < end:
        name_bytes, content_bytes, kind = NOTE.unpack_from(data, at)
        at += NOTE.size + name_bytes + -name_bytes % 4
        yield kind, data[at:at + content_bytes]
        at += content_bytes + -content_bytes % 4


def _words(data: bytes) -> list[int]:
    return [word for word, in WORD.iter_unpack(data)]


def _mappings(note: bytes) -> list[Mapping]:
    count, page_bytes = _words(note[:2 * WORD.size])
    paths_at = (2 + 3 * count) * WORD.size
    numbers = _words(note[2 * WORD.size:paths_at])
    paths = os.fsdecode(note[paths_at:]).split("\0")
    return [Mapping(start, end, page * page_bytes, path) for start, end, page, path
            in zip(numbers[::3], numbers[1::3], numbers[2::3], paths)]


class Minicore:
    """Its first thread is the one that crashed, or else a busy one if there is any."""

    def __init__(self, data: bytes, arch: str) -> None:
        notes = dict(reversed(list(_notes(data))))      # of each kind, the first
        state, name = PRPSINFO.unpack_from(notes[NT_PRPSINFO])
        auxiliary = _words(notes[NT_AUXV])
        self.data = data
        self.arch = arch
        self.name = os.fsdecode(name.partition(b"\0")[0])
        self.is_busy: bool = state == b"R"
        self.pc: int = WORD.unpack_from(
            notes[NT_PRSTATUS], PR_REG_AT + ARCHITECTURES[arch].pc_register * WORD.size)[0]
        self.mappings = _mappings(notes[NT_FILE])
        entry = self.mapping_at(dict(zip(auxiliary[::2], auxiliary[1::2])).get(AT_ENTRY, 0))
        self.executable = entry.path if entry else ""

    def mapping_at(self, address: int) -> Mapping | None:
        return next((mapping for mapping in self.mappings
                     if mapping.start <= address < mapping.end), None)
