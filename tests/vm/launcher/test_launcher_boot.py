"""How the `gauley` command starts QEMU on different hosts, and what it says when that fails."""

import os
import shutil
from pathlib import Path

import pytest

from gauley.vm import ovmf
from gauley.vm.qemu import PROGRAM
from launching import assert_one_line, gauley, write_program

pytestmark = pytest.mark.usefixtures("folder")

REFUSES = "echo 'failed to initialize kvm: Permission denied' >&2; exit 1"
HANGS = "exec sleep 1000"
WORKS = ":"


def run_with_kvm_that(behaviour, *options, **settings):
    """A stand-in for QEMU notes the accelerators, and behaves so if KVM is among them."""
    write_program(PROGRAM, f"""#!/bin/bash
printf '%s\\n' "$@" | grep -x -e kvm -e tcg > accelerators
if grep -q kvm accelerators; then {behaviour}; fi
exec {shutil.which(PROGRAM)} "${{@/#kvm/tcg}}"
""")
    settings = {"GAULEY_ACCEL": "", "PATH": f"{os.getcwd()}:{os.environ['PATH']}"} | settings
    return gauley("run", *options, "--", "true", **settings)


@pytest.mark.parametrize("options, variable, used", [
    ([], "", "tcg"), (["--accel", "KVM"], "", "kvm"), ([], " kvm", "kvm"),
    (["--accel", "tcg"], "kvm", "tcg")])
def test_kvm_is_used_only_on_request(options, variable, used):
    result = run_with_kvm_that(WORKS, *options, GAULEY_ACCEL=variable)
    assert (result.returncode, result.stderr) == (0, b"")
    assert Path("accelerators").read_text().split() == [used]


def test_kvm_that_cannot_start():
    assert_one_line(run_with_kvm_that(REFUSES, "--accel", "kvm"), 125, "KVM", "Permission denied",
                    "--accel tcg")


def test_kvm_that_stays_silent():
    assert_one_line(run_with_kvm_that(HANGS, GAULEY_ACCEL="kvm"), 125, "silent", "--accel tcg")


def test_an_unknown_accelerator_in_the_environment():
    assert_one_line(gauley("run", GAULEY_ACCEL="fast"), 2, "GAULEY_ACCEL", "tcg")


def test_a_boot_that_hangs_is_reported_with_the_last_lines():
    result = gauley("run", "--append", "rdinit=/bin/cat", "--timeout", "5", "--", "true")
    first, *lines = result.stderr.decode().splitlines()
    assert result.returncode == 124 and "before the guest had booted" in first
    assert any("fb0" in line for line in lines), lines


@pytest.fixture
def split_ovmf():
    """This machine's firmware in two files, under the names that Arch gives them."""
    code = next(path for directory in ovmf.DIRECTORIES
                for path in Path(directory).glob("OVMF_CODE?4[mM].fd"))
    os.mkdir("x64")
    shutil.copy(code, "x64/OVMF_CODE.4m.fd")
    shutil.copy(code.with_name(code.name.replace("CODE", "VARS")), "x64/OVMF_VARS.4m.fd")
    return Path("x64/OVMF_CODE.4m.fd").resolve(), Path("x64/OVMF_VARS.4m.fd").resolve()


def test_split_firmware_boots_and_stays_as_it_was(split_ovmf):
    code, variables = split_ovmf
    before = variables.read_bytes()
    result = gauley("run", "--boot", "uefi", "--verbose", "--", "echo", "up", GAULEY_OVMF=code)
    assert (result.returncode, result.stdout) == (0, b"up\n") and b"pflash" in result.stderr
    assert variables.read_bytes() == before


@pytest.mark.parametrize("code, variables", [
    ("OVMF_CODE.fd", "OVMF_VARS.fd"), ("OVMF_CODE_4M.qcow2", "OVMF_VARS_4M.qcow2"),
    ("OVMF_CODE.4m.fd", "OVMF_VARS.4m.fd"), ("edk2-x86_64-code.fd", "edk2-i386-vars.fd")])
def test_firmware_is_found_in_a_folder(folder, monkeypatch, code, variables):
    for name in (code, variables, "OVMF_CODE.secboot.fd"):
        Path(name).touch()
    monkeypatch.setenv("GAULEY_OVMF", str(folder))
    assert ovmf.find() == (str(folder / code), str(folder / variables))


def test_firmware_that_is_missing_or_half():
    def boot():
        return gauley("run", "--boot", "uefi", "--", "true", GAULEY_OVMF="OVMF_CODE.fd")

    assert_one_line(boot(), 125, "no OVMF at OVMF_CODE.fd", "GAULEY_OVMF")
    Path("OVMF_CODE.fd").touch()
    assert_one_line(boot(), 125, "VARS")
