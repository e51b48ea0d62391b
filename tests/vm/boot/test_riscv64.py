"""What only riscv64 has."""

import pytest

import host
from harness import ROOT
from target import ARCH, TOOL_PREFIX

pytestmark = pytest.mark.skipif(ARCH != "riscv64", reason="needs riscv64")


@pytest.mark.parametrize("cpu, lack", [("rv64,mmu=off", "Sv48"),
                                       ("rv64,d=off", "floating point")])
def test_a_hart_that_cannot_run_gauley_is_told_why(boot, cpu, lack):
    vm = boot([], agent=False, qemu_args=["-cpu", cpu])
    vm.console_expect(f"Gauley cannot run on this machine: the processor lacks {lack}")


def test_glibc_reads_the_clock_rightly_in_the_vdso(boot, tmp_path):
    """Debian 12's musl does not look for it on this processor."""
    host.check(f"{TOOL_PREFIX}gcc", "-static", "-I.", "tests/vm/guest/vdso.c", "-o",
               tmp_path / "vdso", cwd=ROOT)
    boot([], files={"/vdso": tmp_path / "vdso"}).check(["/vdso"])
