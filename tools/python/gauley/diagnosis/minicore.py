"""Read a minicore: an ELF core file with only a process's registers, stacks and mappings."""

import os
import struct
from collections.abc import Iterator
from typing import NamedTuple

from ..architectures import ARCHITECTURES

NOTE = struct.Struct("<III")
NT_PRSTATUS, NT_PRPSINFO, NT_AUXV, NT_FILE = 1, 3, 6, 0x46494c45
NT_PRFPREG, NT_ARM_VFP = 2, 0x400
AT_ENTRY = 9
MAGIC_32 = b"\x7fELF\x01"
ARM_SP_REGISTER, ARM_PC_REGISTER = 13, 15
ARM_SEGMENT = struct.Struct("<4xII4xI12x")      # p_offset, p_vaddr and p_filesz


class Layout(NamedTuple):
    word: struct.Struct
    e_phoff_at: int
    segment: struct.Struct      # p_offset and p_filesz. The first segment holds the notes.
    prpsinfo: struct.Struct     # pr_sname and pr_fname
    pr_pid_at: int
    pr_reg_at: int


LAYOUT_64 = Layout(struct.Struct("<Q"), 32, struct.Struct("<8xQ16xQ"), struct.Struct("<xc38x16s"),
                   32, 112)
LAYOUT_32 = Layout(struct.Struct("<I"), 28, struct.Struct("<4xI8xI"), struct.Struct("<xc26x16s"),
                   24, 72)


class Mapping(NamedTuple):
    start: int
    end: int
    offset: int     # in the file
    path: str       # in the guest


def _notes(data: bytes, layout: Layout) -> Iterator[tuple[int, bytes]]:
    at, size = layout.segment.unpack_from(data, layout.word.unpack_from(data, layout.e_phoff_at)[0])
    end = at + size
    while at < end:
        name_bytes, content_bytes, kind = NOTE.unpack_from(data, at)
        at += NOTE.size + name_bytes + -name_bytes % 4
        yield kind, data[at:at + content_bytes]
        at += content_bytes + -content_bytes % 4


def _words(data: bytes, word: struct.Struct) -> list[int]:
    return [value for value, in word.iter_unpack(data)]


def _mappings(note: bytes, word: struct.Struct) -> list[Mapping]:
    count, page_bytes = _words(note[:2 * word.size], word)
    paths_at = (2 + 3 * count) * word.size
    numbers = _words(note[2 * word.size:paths_at], word)
    paths = os.fsdecode(note[paths_at:]).split("\0")
    return [Mapping(start, end, page * page_bytes, path) for start, end, page, path
            in zip(numbers[::3], numbers[1::3], numbers[2::3], paths)]


def _threads(data: bytes, layout: Layout) -> dict[int, tuple[bytes, bytes]]:
    threads, tid, general = {}, 0, b""
    for kind, note in _notes(data, layout):
        if kind == NT_PRSTATUS:
            tid = int.from_bytes(note[layout.pr_pid_at:][:4], "little")
            general = note[layout.pr_reg_at:]
        elif kind in (NT_PRFPREG, NT_ARM_VFP):
            threads[tid] = general, note
    return threads


class Minicore:
    """Its first thread is the one that crashed, or else a busy one if there is any."""

    def __init__(self, data: bytes, arch: str) -> None:
        self.is_32_bit = data.startswith(MAGIC_32)
        layout, pc_register = ((LAYOUT_32, ARM_PC_REGISTER) if self.is_32_bit else
                               (LAYOUT_64, ARCHITECTURES[arch].pc_register))
        notes = dict(reversed(list(_notes(data, layout))))      # of each kind, the first
        state, name = layout.prpsinfo.unpack_from(notes[NT_PRPSINFO])
        auxiliary = _words(notes[NT_AUXV], layout.word)
        self.data = data
        self.arch = arch
        self.auxv = notes[NT_AUXV]
        self.threads = _threads(data, layout)   # each one's general and floating-point registers
        self.name = os.fsdecode(name.partition(b"\0")[0])
        self.is_busy: bool = state == b"R"
        self._registers = _words(notes[NT_PRSTATUS][layout.pr_reg_at:], layout.word)
        self.pc = self._registers[pc_register]
        self.mappings = _mappings(notes[NT_FILE], layout.word)
        entry = self.mapping_at(dict(zip(auxiliary[::2], auxiliary[1::2])).get(AT_ENTRY, 0))
        self.executable = entry.path if entry else ""

    def arm_stack(self) -> list[int]:
        """The words on a 32-bit program's first stack, from the stack pointer upwards."""
        headers_at, = LAYOUT_32.word.unpack_from(self.data, LAYOUT_32.e_phoff_at)
        offset, start, size = ARM_SEGMENT.unpack_from(self.data, headers_at + ARM_SEGMENT.size)
        words = _words(self.data[offset:offset + size], LAYOUT_32.word)
        return words[max(self._registers[ARM_SP_REGISTER] - start, 0) // LAYOUT_32.word.size:]

    def mapping_at(self, address: int) -> Mapping | None:
        return next((mapping for mapping in self.mappings
                     if mapping.start <= address < mapping.end), None)
