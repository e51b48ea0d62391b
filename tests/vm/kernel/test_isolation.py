"""A program reaches nothing but its own memory; the page tables are read from outside."""

import re

import pytest

from guests import cases_of, in_empty_directory
from hardware import STACK_POINTER, monitor, register, stop_in_the_kernel
from harness import Vm
from pagetables import KERNEL_HALF, PAGE, RAM_START, kernel_pages
from target import ON_PC, native_only, pc_only

MEMORY_MIB = 40
STACK_BYTES = 16 << 10
CR0_WRITE_PROTECT, CR4_SMEP, CR4_SMAP, EFER_NO_EXECUTE = 1 << 16, 1 << 20, 1 << 21, 1 << 11
TSS_KERNEL_STACK, TSS_INTERRUPT_STACKS = 4, range(36, 92, 8)

NEEDS_ADDRESSES = "kernel_memory_is_out_of_reach"
DEPENDS_ON_DRIVER = [case for case in cases_of("isolation") if re.match("a_new_|an_old_", case)]


@pytest.fixture(scope="module")
def vm():
    with Vm(["VGA", "virtio-gpu-pci"], memory_mib=MEMORY_MIB) as machine:
        yield machine


def covers(start, size, address):
    return start <= address < start + size


@pytest.mark.parametrize("case", [c for c in cases_of("isolation") if c != NEEDS_ADDRESSES])
def test_case(vm, case):
    vm.check(in_empty_directory(f"isolation {case}"))


@pytest.mark.parametrize("device", ["virtio-gpu-pci", "ramfb"])
def test_buffers_of_other_drivers(boot, device):
    vm = boot(device, memory_mib=MEMORY_MIB)
    for case in DEPENDS_ON_DRIVER:
        vm.check(in_empty_directory(f"isolation {case}"))


@native_only
def test_kernel_memory_and_registers_are_out_of_reach(vm):
    """One address from each kind of mapping: by region, permissions, and RAM or device."""
    def device(address):
        return None if covers(RAM_START, MEMORY_MIB << 20, address) else address >> 24

    kinds = {(page.virtual >> 40, page.executable, page.writable, device(page.physical)):
             page.virtual for page in kernel_pages(vm)}
    assert len(kinds) >= 6
    addresses = " ".join(f"{address:x}" for address in kinds.values())
    vm.check(in_empty_directory(f"isolation {NEEDS_ADDRESSES} {addresses}"))


@native_only
def test_no_kernel_page_is_user_accessible_or_writable_and_executable(vm):
    pages = kernel_pages(vm)
    code = [page for page in pages if page.executable]
    assert code and not [page for page in pages if page.user]
    assert not [page for page in pages if page.writable and any(
        covers(page.physical, page.size, other.physical) for other in code)]


@pc_only
def test_the_cpu_enforces_page_permissions(vm):
    assert register(vm.qmp, "CR0") & CR0_WRITE_PROTECT
    assert register(vm.qmp, "EFER") & EFER_NO_EXECUTE
    assert register(vm.qmp, "CR4") & CR4_SMEP and register(vm.qmp, "CR4") & CR4_SMAP


def stacks_in_use(vm):
    """An address in each kernel stack that the CPU is on or would switch to."""
    tops = [register(vm.qmp, STACK_POINTER)]
    if ON_PC:
        task_state = register(vm.qmp, r"TR =\w+")
        tops += [int(monitor(vm.qmp, f"x /1gx {task_state + offset:#x}").split()[1], 16)
                 for offset in [TSS_KERNEL_STACK, *TSS_INTERRUPT_STACKS]]
    return {top - 1 for top in tops if top >= KERNEL_HALF}


@pytest.mark.parametrize("command", ["true", "dd if=/dev/zero of=/dev/null bs=1M"])
@native_only
def test_kernel_stacks_have_guard_pages(vm, command):
    vm.start(f"echo; exec {command}").readline()
    try:
        stop_in_the_kernel(vm.qmp)
        stacks, pages = stacks_in_use(vm), kernel_pages(vm)
    finally:
        vm.qmp("cont")
    assert len(stacks) >= 1 + ON_PC
    for address in stacks:
        mapped = [any(covers(page.virtual, page.size, address - depth) for page in pages)
                  for depth in range(0, STACK_BYTES + PAGE, PAGE)]
        assert mapped[0] and not all(mapped), f"no guard below {address:#x}"
