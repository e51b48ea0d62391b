"""Read the kernel's page tables from outside the guest, in each architecture's entry format."""

import struct
from typing import NamedTuple

from gauley.files.elf import Elf
from target import ARCH

PAGE = 4 << 10
ENTRIES = 512
KERNEL_HALF = 1 << 63
ADDRESS_BITS = 48
ADDRESS = (1 << ADDRESS_BITS) - PAGE
RAM_START = {"x86_64": 0, "riscv64": 0x80000000, "arm64": 0x40000000}[ARCH]


class Page(NamedTuple):
    virtual: int
    physical: int
    size: int
    executable: bool
    writable: bool
    user: bool


def bit(entry, number):
    return bool(entry >> number & 1)


# Each gives the address, whether a table is there, and then Page's rights.
def x86_64_entry(entry):
    return entry & ADDRESS, not bit(entry, 7), not bit(entry, 63), bit(entry, 1), bit(entry, 2)


def riscv64_entry(entry):
    return entry << 2 & ADDRESS, not entry & 0b1110, bit(entry, 3), bit(entry, 2), bit(entry, 4)


def arm64_entry(entry):
    """A program may run a page that it cannot read, unless bit 54 forbids it."""
    return (entry & ADDRESS, bit(entry, 1), not bit(entry, 53), not bit(entry, 7),
            bit(entry, 6) or not bit(entry, 54))


def _walk(machine, table, start, size):
    decode = globals()[f"{ARCH}_entry"]
    for index, entry in enumerate(struct.unpack(f"<{ENTRIES}Q", machine.read_memory(table, PAGE))):
        if not bit(entry, 0):
            continue
        virtual = start + index * size
        address, is_table, *rights = decode(entry)
        if is_table and size > PAGE:
            yield from _walk(machine, address, virtual, size // ENTRIES)
        else:
            sign = (1 << 64) - (1 << ADDRESS_BITS) if bit(virtual, ADDRESS_BITS - 1) else 0
            yield Page(sign + virtual, address & -size, size, *rights)


def kernel_pages(vm):
    """Every address space starts as a copy of kernel_root."""
    kernel = Elf(vm.machine.config.kernel)
    root, = (symbol for symbol in kernel.symbols() if symbol.name == "kernel_root")
    return list(_walk(vm.machine, kernel.physical_address(root.address), 0,
                      (1 << ADDRESS_BITS) // ENTRIES))
