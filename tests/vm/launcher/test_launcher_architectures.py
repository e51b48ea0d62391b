"""A program that cannot run, for want of its processor, gets one line that says what to do."""

import struct
from pathlib import Path

import pytest

from harness import BUILD
from launching import assert_one_line, gauley

pytestmark = pytest.mark.usefixtures("folder")

X86, MIPS, POWER, ARM, X86_64, ARM64, RISCV = 3, 8, 21, 40, 62, 183, 243


def write_elf(path, machine, bits=64, order="<"):
    start = b"\x7fELF" + bytes([bits // 32, "<>".index(order) + 1, 1]) + bytes(9)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes((start + struct.pack(f"{order}HH", 2, machine)).ljust(64, b"\0"))
    Path(path).chmod(0o755)


@pytest.mark.parametrize("header, words", [
    ((ARM, 32, ">"), "32-bit big-endian program for ARM"),
    ((RISCV, 32), "32-bit program for RISC-V"),
    ((X86, 32), "32-bit program for x86"), ((ARM64, 64, ">"), "big-endian program for ARM"),
    ((MIPS, 32, ">"), "32-bit big-endian program for MIPS"), ((POWER,), "program for PowerPC"),
    ((999,), "ELF machine 999")])
def test_a_program_for_no_processor_of_ours(header, words):
    write_elf("board/usr/bin/ui", *header)
    for command in ["board/usr/bin/ui"], ["--root", "board", "ui"]:
        assert_one_line(gauley("run", *command), 125, words, "x86_64, riscv64 or arm64")


def test_a_program_for_the_old_arm_abi():
    write_elf("ui", ARM, 32)
    assert_one_line(gauley("run", "./ui"), 125, "OABI", "armhf or armel")


@pytest.mark.parametrize("machine, arch, package", [(RISCV, "riscv64", "qemu-system-misc"),
                                                    (ARM64, "arm64", "qemu-system-arm")])
def test_a_missing_image_and_then_a_missing_qemu(folder, machine, arch, package):
    write_elf("ui", machine)
    assert_one_line(gauley("run", "./ui", GAULEY_IMAGES=folder), 125, f"make image ARCH={arch}")
    (folder / arch).mkdir()
    for name in "gauley.elf", "Image", "initramfs.cpio":
        (folder / arch / name).touch()
    assert_one_line(gauley("run", "./ui", GAULEY_IMAGES=folder, PATH=folder), 125,
                    f"apt install {package}")


def test_a_trees_interpreter_chooses_for_a_script(folder):
    write_elf("board/usr/bin/lua", RISCV)
    Path("ui").write_text("#! /usr/bin/lua -W\n")
    Path("ui").chmod(0o755)
    assert_one_line(gauley("run", "--root", "board", "./ui", GAULEY_IMAGES=folder), 125,
                    "ARCH=riscv64")


def test_a_program_that_a_shell_could_not_run_is_named():
    write_elf("app/ui", ARM64)
    result = gauley("run", "--add", "app", "--", "sh", "-c", "app/ui")
    assert result.returncode and b"app/ui is for arm64" in result.stderr.splitlines()[-1]


def test_bin_sh_is_the_images_on_another_processor(folder):
    assert_one_line(gauley("run", "--arch", "arm64", "/bin/sh", GAULEY_IMAGES=folder), 125,
                    "ARCH=arm64")


@pytest.mark.parametrize("options, status, words", [
    (["--arch", "mips", "true"], 2, "use x86_64, riscv64 or arm64"),
    (["--arch", "arm64", BUILD / "guest/bin/fbctl"], 125, "is for x86_64, not arm64"),
    (["--arch", "arm64", "./script"], 125, "/usr/bin/python3 is for x86_64"),
    (["--arch", "riscv64", "--boot", "uefi", "true"], 125, "--boot uefi is for x86_64")])
def test_options_that_do_not_fit(options, status, words):
    Path("script").write_text("#!/usr/bin/python3\n")
    Path("script").chmod(0o755)
    assert_one_line(gauley("run", *options), status, words)
