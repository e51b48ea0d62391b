"""Each architecture's registers: as gdb knows them, and where a core file's notes have them."""

from collections.abc import Sequence
from typing import NamedTuple

GENERAL, FPU = "register", "fpu"    # the two notes, by the kernel's command that changes them


class Register(NamedTuple):
    name: str
    size: int               # in bytes
    note: str | None = None     # None for one that reads as 0
    offset: int = 0
    type: str = "int"


class Cpu(NamedTuple):
    name: str                                   # gdb's
    features: dict[str, Sequence[Register]]
    traps: dict[int, bytes]                     # the breakpoint instruction for each of gdb's kinds
    trap_advance: int = 0                       # how far past it the program counter then is

    def registers(self) -> list[Register]:
        return [register for feature in self.features.values() for register in feature]

    def register(self, *names: str) -> Register:
        return next(register for register in self.registers() if register.name in names)

    def description(self) -> str:
        """gdb's target description."""
        features = "".join(
            f'<feature name="org.gnu.gdb.{name}">'
            + "".join(f'<reg name="{each.name}" bitsize="{8 * each.size}" type="{each.type}"/>'
                      for each in registers) + "</feature>"
            for name, registers in self.features.items())
        return (f'<target version="1.0"><architecture>{self.name}</architecture>'
                f"<osabi>GNU/Linux</osabi>{features}</target>")


def _type_of(name: str) -> str:
    return ("code_ptr" if name in ("pc", "rip") else "data_ptr" if name in ("sp", "rsp", "rbp")
            else "int")


def _general(names: str, order: str, word: int = 8, size: int | None = None) -> list[Register]:
    """`order` names the words of Linux's elf_gregset_t."""
    return [Register(name, size or word, GENERAL, word * order.split().index(name), _type_of(name))
            for name in names.split()]


def _bank(prefix: str, count: int, size: int, type: str, start: int = 0,
          stride: int | None = None) -> list[Register]:
    return [Register(f"{prefix}{n}", size, FPU, start + n * (stride or size), type)
            for n in range(count)]


def _numbered(prefix: str, first: int, end: int) -> str:
    return " ".join(f"{prefix}{number}" for number in range(first, end))


X86_ORDER = ("r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp "
             "ss fs_base gs_base ds es fs gs")
X86_64 = Cpu("i386:x86-64", {
    "i386.core": [
        *_general(f"rax rbx rcx rdx rsi rdi rbp rsp {_numbered('r', 8, 16)} rip", X86_ORDER),
        *_general("eflags cs ss ds es fs gs", X86_ORDER, size=4),
        *_bank("st", 8, 10, "i387_ext", 32, 16),
        *(Register(name, 4) for name in "fctrl fstat ftag fiseg fioff foseg fooff fop".split())],
    "i386.sse": [*_bank("xmm", 16, 16, "uint128", 160), Register("mxcsr", 4, FPU, 24)],
    "i386.linux": _general("orig_rax", X86_ORDER),
    "i386.segments": _general("fs_base gs_base", X86_ORDER),
}, {1: b"\xcc"}, trap_advance=1)

ARM64_ORDER = f"{_numbered('x', 0, 31)} sp pc cpsr"
ARM64 = Cpu("aarch64", {
    "aarch64.core": [*_general(ARM64_ORDER.removesuffix("cpsr"), ARM64_ORDER),
                     *_general("cpsr", ARM64_ORDER, size=4)],
    "aarch64.fpu": [*_bank("v", 32, 16, "uint128"), Register("fpsr", 4, FPU, 512),
                    Register("fpcr", 4, FPU, 516)],
}, {4: bytes.fromhex("000020d4")})

ARM_ORDER = f"{_numbered('r', 0, 13)} sp lr pc cpsr"
ARM = Cpu("arm", {
    "arm.core": _general(ARM_ORDER, ARM_ORDER, word=4),
    "arm.vfp": [*_bank("d", 32, 8, "ieee_double"), Register("fpscr", 4, FPU, 256)],
}, {2: bytes.fromhex("01de"), 3: bytes.fromhex("f0f700a0"), 4: bytes.fromhex("f001f0e7")})

RISCV_ORDER = f"pc {_numbered('x', 1, 32)}"
RISCV64 = Cpu("riscv:rv64", {
    "riscv.cpu": [Register("x0", 8), *_general(f"{_numbered('x', 1, 32)} pc", RISCV_ORDER)],
    "riscv.fpu": [*_bank("f", 32, 8, "ieee_double"), Register("fflags", 4), Register("frm", 4),
                  Register("fcsr", 4, FPU, 256)],
}, {2: bytes.fromhex("0290"), 4: bytes.fromhex("73001000")})


def cpu_of(arch: str, is_32_bit: bool) -> Cpu:
    return ARM if is_32_bit else {"x86_64": X86_64, "arm64": ARM64, "riscv64": RISCV64}[arch]
