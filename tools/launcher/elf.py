"""Read the segments and symbols of a 64-bit ELF file."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

MAGIC = b"\x7fELF\x02\x01"      # 64 bits, little-endian
TABLES = struct.Struct("<32xQQ6xHHHH")
SEGMENT = struct.Struct("<I4xQQQQQ")
SECTION = struct.Struct("<4xI16xQQI")
SYMBOL = struct.Struct("<I4xQQ")
PT_LOAD = 1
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
            self._data = file.read()
        if not self._data.startswith(MAGIC):
            raise ValueError(f"{path} is not a 64-bit ELF file")
        try:
            (segments_at, sections_at, segment_bytes, segments,
             section_bytes, sections) = TABLES.unpack_from(self._data)
            self._segments = [
                Segment(*SEGMENT.unpack_from(self._data, segments_at + index * segment_bytes))
                for index in range(segments)]
            self._sections = [SECTION.unpack_from(self._data, sections_at + index * section_bytes)
                              for index in range(sections)]
            self.symbols = list(self._read_symbols())
        except (struct.error, IndexError, OverflowError):
            raise ValueError(f"{path} is damaged") from None

    def _read_symbols(self) -> Iterator[Symbol]:
        for kind, offset, size, link in self._sections:
            if kind in SYMBOL_TABLES:
                names_at = self._sections[link][1]
                for name_at, *place in SYMBOL.iter_unpack(self._data[offset:offset + size]):
                    start = names_at + name_at
                    name = self._data[start:self._data.index(0, start)]
                    yield Symbol(name.decode(errors="replace"), *place)

    def physical_address(self, address: int) -> int:
        for segment in self._segments:
            if segment.kind == PT_LOAD and 0 <= address - segment.address < segment.memory_bytes:
                return segment.physical_address + address - segment.address
        raise ValueError(f"no segment holds the address {address:#x}")
