"""The traced process in the guest: its memory, registers and breakpoints, by /proc/debugger."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ..diagnosis.minicore import Minicore
from ..errors import Failure
from ..vm.agent import READ, WRITE, Agent, Job
from .registers import ARM64, FPU, GENERAL, X86_64, Register, cpu_of

DIRECTORY = "/proc/debugger"
HALTED, EXECUTED, FORKING, FORKED = 65, 66, 67, 68      # kernel/proc/debug.h
SIGTRAP = 5
PAGE_BYTES, WORD_BYTES = 4096, 8
X86_TRAP_FLAG = 0x100
# arm64's branches to a fixed address: a mask and its value, and the offset's first bit and width.
ARM64_BRANCHES = [(0x7c000000, 0x14000000, 0, 26),      # B, BL
                  (0xff000000, 0x54000000, 5, 19),      # B.cond
                  (0x7e000000, 0x34000000, 5, 19),      # CBZ, CBNZ
                  (0x7e000000, 0x36000000, 5, 14)]      # TBZ, TBNZ
ARM64_REGISTER_BRANCH_MASK, ARM64_REGISTER_BRANCH = 0xfe000000, 0xd6000000      # BR, BLR, RET

# Lets the guest run until the condition that it is given holds, or gdb wants it halted.
Wait = Callable[[Callable[[], bool]], None]


class Refused(Failure):
    """The kernel cannot do this to the process, for example because nothing is at the address."""


def _pieces(address: int, count: int, boundary: int) -> Iterator[tuple[int, int]]:
    """Split a range at the multiples of `boundary`."""
    end = address + count
    while address < end:
        size = min(end - address, boundary - address % boundary)
        yield address, size
        address += size


class Debuggee:
    def __init__(self, agent: Agent, job: Job, arch: str) -> None:
        self.job = job
        self.event = 0                          # why it has halted; 0 while it runs
        self.event_tid = 0
        self.threads: dict[int, bool] = {}      # whether each is in a system call
        self.is_at_breakpoint = False
        self.cpu = cpu_of(arch, False)
        self._agent = agent
        self._arch = arch
        self._core: Minicore | None = None      # as of the last halt
        self._traps: dict[int, tuple[bytes, bytes]] = {}    # a breakpoint, and the code under it

    def command(self, *words: object) -> None:
        text = " ".join(map(str, words))
        if self._agent.request(WRITE, 0, f"{DIRECTORY}/control\0{text}".encode()):
            raise Refused(f"the kernel has refused `{text}`")

    def core(self) -> Minicore:
        error, data = (0, b"") if self._core else self._agent.ask(
            READ, 0, f"/proc/{self.job.pid}/minicore".encode())
        if error:
            raise Refused("the process has ended")
        self._core = self._core or Minicore(data, self._arch)
        return self._core

    # Memory

    def _poke(self, address: int, data: bytes) -> None:
        for at, size in _pieces(address, len(data), WORD_BYTES):
            self.command("poke", at, size, int.from_bytes(data[at - address:][:size], "little"))

    def read(self, address: int, count: int) -> bytes:
        """As much as can be read. Breakpoints do not show."""
        data = bytearray()
        for at, size in _pieces(address, count, PAGE_BYTES):
            self.command("peek", at, size)
            error, piece = self._agent.ask(READ, 0, f"{DIRECTORY}/memory".encode())
            if error:
                break
            data += piece
        for at, (_, code) in self._traps.items():
            for offset in range(max(at - address, 0), min(at + len(code) - address, len(data))):
                data[offset] = code[address + offset - at]
        if count and not data:
            raise Refused(f"nothing is mapped at {address:#x}")
        return bytes(data)

    def write(self, address: int, data: bytes) -> None:
        covered = {at: trap for at, (trap, _) in self._traps.items()
                   if address - len(trap) < at < address + len(data)}
        for at in covered:
            self.remove_breakpoint(at)
        self._poke(address, data)
        for at, trap in covered.items():
            self.insert_breakpoint(at, trap)

    def insert_breakpoint(self, address: int, trap: bytes) -> None:
        code = self.read(address, len(trap))
        self._poke(address, trap)
        self._traps[address] = trap, code

    def remove_breakpoint(self, address: int) -> None:
        """Its library may have been unloaded, and something else be there now."""
        if saved := self._traps.pop(address, None):
            with suppress(Refused):
                if self.read(address, len(saved[0])) == saved[0]:
                    self._poke(address, saved[1])

    # Registers

    def _note(self, tid: int, note: str) -> bytes:
        if tid not in self.core().threads:
            raise Refused(f"the thread {tid} has ended")
        general, fpu = self.core().threads[tid]
        return general if note == GENERAL else fpu

    def get(self, tid: int, register: Register) -> bytes:
        note = self._note(tid, register.note)[register.offset:] if register.note else b""
        return note[:register.size].ljust(register.size, b"\0")

    def set(self, tid: int, register: Register, value: bytes) -> None:
        if not register.note or value == self.get(tid, register):
            return
        note = bytearray(self._note(tid, register.note))
        note[register.offset:register.offset + register.size] = value
        self._core = None
        for at, _ in _pieces(register.offset, register.size, WORD_BYTES):
            word = note[at - at % WORD_BYTES:][:WORD_BYTES]
            try:
                self.command(register.note, tid, at // WORD_BYTES, int.from_bytes(word, "little"))
            except Refused:
                if register.note != FPU:    # its control and status registers keep their values
                    raise

    def _number(self, tid: int, *names: str) -> int:
        return int.from_bytes(self.get(tid, self.cpu.register(*names)), "little")

    def _set_number(self, tid: int, value: int, *names: str) -> None:
        register = self.cpu.register(*names)
        self.set(tid, register, value.to_bytes(register.size, "little"))

    # Running

    def can_step(self) -> bool:
        """On the other architectures, gdb steps by itself with breakpoints."""
        return self.cpu in (X86_64, ARM64)

    def _set_trap_flag(self, tid: int, flag: int) -> None:
        with suppress(Refused):
            self._set_number(tid, self._number(tid, "eflags") & ~X86_TRAP_FLAG | flag, "eflags")

    def _next_addresses(self, tid: int) -> list[int]:
        """Where an arm64 thread may be after one instruction."""
        pc = self._number(tid, "pc")
        code = int.from_bytes(self.read(pc, 4), "little")
        if code & ARM64_REGISTER_BRANCH_MASK == ARM64_REGISTER_BRANCH:
            return [self._number(tid, f"x{min(code >> 5 & 31, 30)}")]
        for mask, value, first, width in ARM64_BRANCHES:
            if code & mask == value:
                offset = code >> first & (1 << width) - 1
                return [pc + 4, pc + 4 * (offset - (offset >> width - 1 << width))]
        return [pc + 4]

    def _is_halted(self) -> bool:
        lines = self._agent.read_file(f"{DIRECTORY}/status").splitlines() or [b"0 0"]
        (self.event, self.event_tid), *threads = [map(int, line.split()) for line in lines]
        self.threads = {tid: bool(is_in_syscall) for tid, is_in_syscall in threads}
        return bool(self.event) or self.job.is_over()

    def await_halt(self, wait: Wait, only_tid: int = 0) -> None:
        """If the only thread that runs exits, the others go on."""
        def has_stopped() -> bool:
            return self._is_halted() or bool(only_tid and self.threads
                                             and only_tid not in self.threads)

        self._core = None
        wait(has_stopped)
        if not self._is_halted() and only_tid and only_tid not in self.threads:
            self._resume(0)
            self.await_halt(wait)
        while not self._is_halted():
            with suppress(Refused):     # it is exiting
                self.command("halt")
        if self.event == EXECUTED:
            self._traps.clear()
            self.cpu = cpu_of(self._arch, self.core().is_32_bit)

    def _resume(self, only_tid: int) -> None:
        with suppress(Refused):         # it has been killed
            self.command("resume", only_tid)

    def _let_fork(self, wait: Wait) -> None:
        """A child that inherited a breakpoint would die of it."""
        traps, tid = dict(self._traps), self.event_tid
        for address in traps:
            self.remove_breakpoint(address)
        self._resume(tid)
        self.await_halt(wait, tid)
        with suppress(Refused):
            for address, (trap, _) in traps.items():
                self.insert_breakpoint(address, trap)

    def _run_to_event(self, wait: Wait, only_tid: int) -> None:
        self.event = FORKED
        while self.event == FORKED:
            self._resume(only_tid)
            self.await_halt(wait, only_tid)
            if self.event == FORKING:
                self._let_fork(wait)

    def run(self, wait: Wait, only_tid: int = 0, is_step: bool = False) -> None:
        """Run all threads or one, until the next event that gdb must hear of."""
        temporary = []
        if is_step and self.cpu is X86_64:
            self._set_trap_flag(only_tid, X86_TRAP_FLAG)
        elif is_step:
            temporary = [at for at in self._next_addresses(only_tid) if at not in self._traps]
        for address in temporary:
            with suppress(Refused):     # the thread will fault there instead
                self.insert_breakpoint(address, self.cpu.traps[4])
        pc_before = self._number(only_tid, "pc", "rip") if is_step else None
        self._run_to_event(wait, only_tid)
        for address in temporary:
            self.remove_breakpoint(address)
        if is_step and self.cpu is X86_64:
            self._set_trap_flag(only_tid, 0)
        self.is_at_breakpoint = self.event == SIGTRAP and self._rewind(pc_before)

    def _rewind(self, stepped_from: int | None) -> bool:
        """Whether the thread has trapped at one of gdb's breakpoints. It is then put back on it."""
        address = self._number(self.event_tid, "pc", "rip") - self.cpu.trap_advance
        if address not in self._traps or stepped_from not in (None, address):
            return False
        self._set_number(self.event_tid, address, "pc", "rip")
        return True
