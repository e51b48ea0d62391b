"""The architectures that Gauley runs on, and which of them a program is for."""

import struct
from typing import NamedTuple

from .errors import Failure


class Architecture(NamedTuple):
    name: str               # as --arch and `make ARCH=` take it
    gnu_name: str           # as QEMU and the compilers have it
    aliases: tuple[str, ...]
    elf_machine: int
    qemu_package: str
    machine: str            # QEMU's
    cpu: str
    pc_register: int        # the index of the program counter among the registers in a core file
    boot_file: str = ""     # beside the kernel's ELF file, where QEMU cannot boot that

    @property
    def qemu(self) -> str:
        return f"qemu-system-{self.gnu_name}"

    @property
    def triplet(self) -> str:
        return f"{self.gnu_name}-linux-gnu"


PC = "x86_64"
ARCHITECTURES = {architecture.name: architecture for architecture in (
    Architecture(PC, "x86_64", ("x86-64", "amd64", "x64"), 62, "qemu-system-x86", "q35", "max",
                 16),
    Architecture("riscv64", "riscv64", ("riscv", "risc-v", "rv64", "rv64gc"), 243,
                 "qemu-system-misc", "virt", "rv64", 0),
    Architecture("arm64", "aarch64", ("aarch64", "armhf", "armel", "arm32", "armv7", "armv7l"), 183,
                 "qemu-system-arm", "virt", "max", 32, "Image"),
)}
CHOICES = "x86_64, riscv64 or arm64"

# The magic, class, byte order and machine, and the flags if it has 32 bits.
ELF_START = struct.Struct("<4sBB12x2s16xI")
ELF_64_BITS, ELF_LITTLE_ENDIAN = 2, 1
EM_ARM = 40
EF_ARM_EABI_MASK = 0xff000000
MACHINE_NAMES = {3: "x86", 8: "MIPS", 20: "PowerPC", 21: "PowerPC", 22: "IBM Z", 40: "ARM",
                 62: "x86-64", 183: "ARM", 243: "RISC-V", 258: "LoongArch"}


class WrongArchitecture(Failure):
    pass


def arch_named(text: str) -> str | None:
    return next((architecture.name for architecture in ARCHITECTURES.values()
                 if text in (architecture.name, *architecture.aliases)), None)


def arch_of(path: str) -> str | None:
    """None if it is no ELF file. Raises WrongArchitecture for one that Gauley cannot run at all."""
    with open(path, "rb") as file:
        start = file.read(ELF_START.size)
    if len(start) < ELF_START.size or not start.startswith(b"\x7fELF"):
        return None
    _, width, order, code, flags = ELF_START.unpack(start)
    machine = int.from_bytes(code, "little" if order == ELF_LITTLE_ENDIAN else "big")
    if (machine, order) == (EM_ARM, ELF_LITTLE_ENDIAN) and width != ELF_64_BITS:
        if not flags & EF_ARM_EABI_MASK:
            raise WrongArchitecture(f"{path} uses ARM's old ABI (OABI), which Gauley does not "
                                    "run; build it for armhf or armel")
        return "arm64"
    flaws = ["32-bit"] * (width != ELF_64_BITS) + ["big-endian"] * (order != ELF_LITTLE_ENDIAN)
    for architecture in ARCHITECTURES.values():
        if architecture.elf_machine == machine and not flaws:
            return architecture.name
    kind = " ".join(flaws or ["64-bit"])
    raise WrongArchitecture(
        f"{path} is a {kind} program for {MACHINE_NAMES.get(machine, f'ELF machine {machine}')}; "
        f"build it for little-endian {CHOICES}, or for 32-bit ARM")


def is_for(path: str, arch: str) -> bool:
    try:
        return arch_of(path) == arch
    except WrongArchitecture:
        return False
