"""A SIGILL report shows the instruction. T-Head's instructions run, or else are named."""

import pytest

import host
from gauley.vm.cpu import has_thead_extensions
from launching import gauley
from target import TOOL_PREFIX

pytestmark = pytest.mark.usefixtures("folder")

# One of each extension, as (funct3, funct7, rd, rs1, rs2). Each is harmless in user mode.
THEAD_INSTRUCTIONS = {
    "XTheadBa": (1, 0x02, "t0", "t1", "t2"),        # th.addsl
    "XTheadBb": (1, 0x41, "t0", "t1", "zero"),      # th.rev
    "XTheadBs": (1, 0x44, "t0", "t1", "zero"),      # th.tst
    "XTheadCmo": (0, 0x01, "zero", "sp", "x7"),     # th.dcache.civa
    "XTheadCondMov": (1, 0x20, "t0", "t1", "t2"),   # th.mveqz
    "XTheadFMemIdx": (6, 0x30, "t0", "sp", "zero"),     # th.flrd
    "XTheadMac": (1, 0x10, "t0", "t1", "t2"),       # th.mula
    "XTheadMemIdx": (4, 0x30, "t0", "sp", "zero"),  # th.lrd
    "XTheadMemPair": (4, 0x7c, "t0", "sp", "t1"),   # th.ldd
    "XTheadSync": (0, 0x00, "zero", "zero", "x24"),     # th.sync
}
THEAD_PROGRAM = "int main(int argc, char **argv) { switch (argc - 2) { %s } }" % "".join(
    f'case {index}: __asm__(".insn r 0x0b, {", ".join(map(str, fields))}"); break;'
    for index, fields in enumerate(THEAD_INSTRUCTIONS.values()))


def build(source, *flags):
    host.check(f"{TOOL_PREFIX}gcc", "-static", *flags, "-xc", "-", "-o", "ui",
               stdin=source.encode())


def on(arch, *values):
    return pytest.param(*values, marks=pytest.mark.arch(arch))


@pytest.mark.parametrize("assembly, flags, shown", [
    on("x86_64", "ud2", [], "0f 0b "), on("arm64", "udf #0x1234", [], "00001234"),
    on("riscv64", "c.unimp", [], "0000"), on("riscv64", ".word 0x1234502b", [], "1234502b"),
    on("armhf", "udf #0x1234", ["-marm"], "e7f123f4"), on("armhf", "udf #255", [], "deff"),
    on("armhf", "udf.w #0x1234", [], "f7f1 a234")])
def test_the_report_shows_the_instruction(assembly, flags, shown):
    build(f'int main(void) {{ __asm__("{assembly}"); }}', *flags)
    result = gauley("run", "--", "./ui")
    line = result.stderr.decode().splitlines()[0]
    assert result.returncode == 132 and "SIGILL" in line, result.stderr
    instruction = line.partition("; the instruction is ")[2]
    assert instruction.startswith(shown) if shown.endswith(" ") else instruction == shown


@pytest.mark.arch("riscv64")
def test_each_thead_extension_runs_or_is_named(boot, folder):
    build(THEAD_PROGRAM)
    vm = boot([], files={"/ui": folder / "ui"}, test_programs=False)
    for index, name in enumerate(THEAD_INSTRUCTIONS):
        status = vm.run(["/ui", *"x" * (index + 1)]).status
        if has_thead_extensions():
            assert status == 0, name
        else:
            assert status == 132 and vm.sh("dmesg").endswith(f" ({name})\n")


@pytest.mark.arch("riscv64")
def test_the_launcher_names_the_qemu_that_thead_code_needs():
    build(THEAD_PROGRAM)
    result = gauley("run", "--", "./ui", "x")
    if has_thead_extensions():
        assert (result.returncode, result.stderr) == (0, b"")
    else:
        assert b"0473128b (XTheadBa), and T-Head's extensions need QEMU 8" in result.stderr
