"""A program reaches nothing but its own memory; the page tables are read from outside."""

import re
from typing import NamedTuple

import pytest

from guests import cases_of, in_empty_folder
from harness import Vm, wait_until

MEMORY_MIB = 40
PAGE, LARGE_PAGE = 4 << 10, 2 << 20
KERNEL_HALF = 1 << 63
STACK_BYTES = 16 << 10
CR0_WRITE_PROTECT, CR4_SMEP, CR4_SMAP, EFER_NO_EXECUTE = 1 << 16, 1 << 20, 1 << 21, 1 << 11
TSS_KERNEL_STACK, TSS_INTERRUPT_STACKS = 4, range(36, 92, 8)

NEEDS_ADDRESSES = "kernel_memory_is_out_of_reach"
DEPENDS_ON_DRIVER = [case for case in cases_of("isolation") if re.match("a_new_|an_old_", case)]


class Page(NamedTuple):
    virtual: int
    physical: int
    size: int
    executable: bool
    writable: bool
    user: bool


@pytest.fixture(scope="module")
def vm():
    with Vm(["VGA", "virtio-gpu-pci"], memory_mib=MEMORY_MIB) as machine:
        yield machine


def monitor(vm, command):
    return vm.qmp("human-monitor-command", **{"command-line": command})


def register(vm, name):
    return int(re.search(rf"\b{name}=([0-9a-f]+)", monitor(vm, "info registers"))[1], 16)


def kernel_pages(vm):
    """QEMU prints the last entry's bits, of which X means "not executable"."""
    lines = re.findall(r"^(\w{16}): (\w{16}) (\S{9})", monitor(vm, "info tlb"), re.MULTILINE)
    return [Page(int(virtual, 16), int(physical, 16) % (1 << 52),
                 LARGE_PAGE if "P" in bits else PAGE, "X" not in bits, "W" in bits, "U" in bits)
            for virtual, physical, bits in lines
            if int(virtual, 16) >= KERNEL_HALF or "U" not in bits]


def covers(start, size, address):
    return start <= address < start + size


@pytest.mark.parametrize("case", [c for c in cases_of("isolation") if c != NEEDS_ADDRESSES])
def test_case(vm, case):
    vm.check(in_empty_folder(f"isolation {case}"))


@pytest.mark.parametrize("device", ["virtio-gpu-pci", "ramfb"])
def test_buffers_of_other_drivers(boot, device):
    vm = boot(device, memory_mib=MEMORY_MIB)
    for case in DEPENDS_ON_DRIVER:
        vm.check(in_empty_folder(f"isolation {case}"))


def test_kernel_memory_and_registers_are_out_of_reach(vm):
    """One address from each kind of mapping: by region, permissions, and RAM or device."""
    kinds = {(page.virtual >> 40, page.executable, page.writable,
              page.physical >> 24 if page.physical >= MEMORY_MIB << 20 else 0): page.virtual
             for page in kernel_pages(vm)}
    assert len(kinds) >= 6
    addresses = " ".join(f"{address:x}" for address in kinds.values())
    vm.check(in_empty_folder(f"isolation {NEEDS_ADDRESSES} {addresses}"))


def test_no_kernel_page_is_a_programs_or_both_writable_and_executable(vm):
    pages = kernel_pages(vm)
    code = [page for page in pages if page.executable]
    assert code and not [page for page in pages if page.user]
    assert not [page for page in pages if page.writable and any(
        covers(page.physical, page.size, other.physical) for other in code)]


def test_the_processor_enforces_it(vm):
    assert register(vm, "CR0") & CR0_WRITE_PROTECT and register(vm, "EFER") & EFER_NO_EXECUTE
    assert register(vm, "CR4") & CR4_SMEP and register(vm, "CR4") & CR4_SMAP


def stacks_in_use(vm):
    """An address in each stack that the processor is on or would switch to."""
    task_state = int(re.search(r"TR =\w+ (\w+)", monitor(vm, "info registers"))[1], 16)
    tops = [int(monitor(vm, f"x /1gx {task_state + offset:#x}").split()[1], 16)
            for offset in [TSS_KERNEL_STACK, *TSS_INTERRUPT_STACKS]]
    return {top - 1 for top in [*tops, register(vm, "RSP")] if top >= KERNEL_HALF}


def stop_when(vm, state):
    def stopped_there():
        vm.qmp("cont")
        vm.qmp("stop")
        return state in monitor(vm, "info registers")

    wait_until(stopped_there, state)


@pytest.mark.parametrize("state, command", [("HLT=1", "true"), ("CPL=3", "while :; do :; done")])
def test_kernel_stacks_have_guard_pages(vm, state, command):
    vm.start(command)
    try:
        stop_when(vm, state)
        stacks, pages = stacks_in_use(vm), kernel_pages(vm)
    finally:
        vm.qmp("cont")
    assert len(stacks) >= 2
    for address in stacks:
        mapped = [any(covers(page.virtual, page.size, address - depth) for page in pages)
                  for depth in range(0, STACK_BYTES + PAGE, PAGE)]
        assert mapped[0] and not all(mapped), f"no guard below {address:#x}"
