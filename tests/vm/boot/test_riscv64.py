"""Behaviour that is specific to riscv64."""

import pytest

import host
from harness import ROOT
from target import TOOL_PREFIX

pytestmark = pytest.mark.arch("riscv64")


@pytest.mark.parametrize("cpu, lack", [("rv64,mmu=off", "Sv48"),
                                       ("rv64,d=off", "floating point")])
def test_an_unsupported_hart_is_reported(boot, cpu, lack):
    vm = boot([], agent=False, qemu_args=["-cpu", cpu])
    vm.console_expect(f"Gauley cannot run on this machine: the CPU lacks {lack}")


def test_glibc_reads_the_correct_time_from_the_vdso(boot, tmp_path):
    """Debian 12's musl does not use the vDSO on this architecture."""
    host.check(f"{TOOL_PREFIX}gcc", "-static", "-I.", "tests/vm/guest/vdso.c", "-o",
               tmp_path / "vdso", cwd=ROOT)
    boot([], files={"/vdso": tmp_path / "vdso"}).check(["/vdso"])
