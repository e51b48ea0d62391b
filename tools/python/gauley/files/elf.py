"""Read the segments and symbols of a little-endian ELF file.

pyelftools would do this too, but importing it takes a quarter as long as a whole short run.
"""

import mmap
import os
from collections.abc import Iterator
from itertools import takewhile
from struct import Struct
from typing import NamedTuple

from ..architectures import EM_ARM


class Layout(NamedTuple):
    """Formats for the fields that we use. They are in the same order in 32-bit and 64-bit files."""

    word: Struct
    header: Struct
    segment: Struct
    section: Struct
    symbol: Struct
    dynamic: Struct


# The key is the start of the file: the magic number, the ELF class and the byte order.
LAYOUTS = {
    b"\x7fELF\x01\x01": Layout(*map(Struct, (
        "<I", "<18xH8xIII4xH2xH", "<IIIIII8x", "<4xI8xIII12x", "<III4x", "<II"))),
    b"\x7fELF\x02\x01": Layout(*map(Struct, (
        "<Q", "<18xH12xQQI4xH2xH", "<I4xQQQQQ8x", "<4xI16xQQI20x", "<I4xQQ", "<QQ"))),
}
MAGIC_BYTES = 6
EF_ARM_ABI_FLOAT_HARD = 0x400
PT_LOAD, PT_DYNAMIC, PT_INTERP = 1, 2, 3
DT_NULL, DT_NEEDED, DT_STRTAB, DT_RPATH, DT_RUNPATH = 0, 1, 5, 15, 29
SYMBOL_TABLES = (2, 11)         # SHT_SYMTAB, and SHT_DYNSYM, which stripping leaves


class Segment(NamedTuple):
    kind: int
    offset: int
    address: int
    physical_address: int
    file_bytes: int
    memory_bytes: int


class Symbol(NamedTuple):
    name: str
    address: int
    size_bytes: int


class Elf:
    """Raises OSError if the file cannot be read, and ValueError if it is not a sound ELF file."""

    def __init__(self, path: str) -> None:
        with open(path, "rb") as file:
            self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        if self._data[:MAGIC_BYTES] not in LAYOUTS:
            raise ValueError(f"{path} is not a little-endian ELF file")
        self._layout = layout = LAYOUTS[self._data[:MAGIC_BYTES]]
        self.machine, segments_at, sections_at, self.flags, segments, sections = self._table(
            layout.header, 0, 1)[0]
        self._segments = [Segment(*row)
                          for row in self._table(layout.segment, segments_at, segments)]
        self._sections = dict(enumerate(self._table(layout.section, sections_at, sections)))

    def _table(self, row: Struct, offset: int, count: int) -> list[tuple[int, ...]]:
        if offset + count * row.size > len(self._data):
            raise ValueError("the ELF file is cut short")
        return list(row.iter_unpack(self._data[offset:offset + count * row.size]))

    def _string(self, offset: int) -> str:
        if offset >= len(self._data):
            raise ValueError("the ELF file is cut short")
        return os.fsdecode(self._data[offset:self._data.find(b"\0", offset)])

    def symbols(self) -> Iterator[Symbol]:
        layout = self._layout.symbol
        thumb_bit = int(self.machine == EM_ARM)     # it is set in the address of a Thumb function
        for kind, offset, size, link in self._sections.values():
            if kind in SYMBOL_TABLES and link in self._sections:
                names_at = self._sections[link][1]
                for name_at, address, length in self._table(layout, offset, size // layout.size):
                    yield Symbol(self._string(names_at + name_at), address & ~thumb_bit, length)

    def is_compatible(self, other: "Elf") -> bool:
        """Whether both files have the same machine type and ELF class (32 or 64 bits)."""
        return self.machine == other.machine and self._layout is other._layout

    def is_whole(self) -> bool:
        return all(segment.offset + segment.file_bytes <= len(self._data)
                   for segment in self._segments if segment.file_bytes)

    def interpreter(self) -> str | None:
        """The path of the dynamic loader that a program asks for."""
        return next((self._string(segment.offset) for segment in self._segments
                     if segment.kind == PT_INTERP), None)

    def _dynamic_strings(self, *tags: int) -> list[str]:
        layout = self._layout.dynamic
        rows = [row for segment in self._segments if segment.kind == PT_DYNAMIC
                for row in self._table(layout, segment.offset, segment.file_bytes // layout.size)]
        rows = list(takewhile(lambda row: row[0] != DT_NULL, rows))
        table = next((value for tag, value in rows if tag == DT_STRTAB), 0)
        return [self._string(self._offset_of(table) + value) for tag, value in rows if tag in tags]

    def needed(self) -> list[str]:
        """The names of the libraries that it was linked against."""
        return self._dynamic_strings(DT_NEEDED)

    def run_path(self) -> list[str]:
        return [directory for path in self._dynamic_strings(DT_RPATH, DT_RUNPATH)
                for directory in path.split(":")]

    def _loaded_at(self, address: int) -> Segment:
        for segment in self._segments:
            if segment.kind == PT_LOAD and 0 <= address - segment.address < segment.memory_bytes:
                return segment
        raise ValueError(f"no segment holds the address {address:#x}")

    def _offset_of(self, address: int) -> int:
        segment = self._loaded_at(address)
        return segment.offset + address - segment.address

    def address_of_offset(self, offset: int) -> int:
        for segment in self._segments:
            if segment.kind == PT_LOAD and 0 <= offset - segment.offset < segment.file_bytes:
                return segment.address + offset - segment.offset
        raise ValueError(f"no segment holds the offset {offset:#x}")

    def physical_address(self, address: int) -> int:
        segment = self._loaded_at(address)
        return segment.physical_address + address - segment.address
