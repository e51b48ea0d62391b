"""gauley.o, the subsystem as a library: its header, a first port, and the SMP example kernel."""

import re
import shutil

import pytest

import host
import ports
import textmodel
from harness import ROOT, assert_picture, pictures_match, wait_until
from manual import blocks

pytestmark = [pytest.mark.tier("slow"), pytest.mark.builds("subsystem")]
on_riscv64 = pytest.mark.packages("gcc-riscv64-linux-gnu", "qemu-system-misc")

RACE_TIMEOUT_S = 200
FAULT = "FAILED.*\n|two threads"
PC_SCRIPT = """ENTRY(start) SECTIONS { . = 1M; .text : { *(.multiboot) *(.text*) *(.rodata*) }
    .data : { *(.data) } .bss : { *(.bss*) } }"""


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    return ports.unpack(tmp_path_factory.mktemp("pack"))


@pytest.fixture(scope="module")
def pc_library(pack):
    """With options that suit a kernel but not the library."""
    host.make(pack / "porting", "-j2", "CFLAGS=-m32 -O0 -std=c99 -flto -Wextra -Werror")
    return pack / "porting/gauley.o"


def test_the_header_includes_nothing_and_defines_no_macro():
    assert re.findall(r"(?m)^\s*#.*", (ROOT / "porting/gauley.h").read_text()) == ["#pragma once"]


@pytest.mark.builds("portable")     # for 32-bit libgcc
def test_the_object_needs_nothing_and_defines_only_what_the_header_declares(pc_library):
    declared = re.findall(r"(?m)^\w.* (gauley_\w+)\(", (ROOT / "porting/gauley.h").read_text())
    symbols = host.check("nm", "--extern-only", "--format=just-symbols", pc_library).split()
    assert set(symbols) - {"_GLOBAL_OFFSET_TABLE_"} == set(declared)


@pytest.mark.builds("portable")
@pytest.mark.parametrize("device, flags, size, font, ink", [
    ("VGA", [], (1280, 800), "8x16", textmodel.GREY),
    ("virtio-gpu-pci", ["-DNO_TICKS"], (1280, 800), "8x16", textmodel.GREY),
    ("isa-vga", ["-DFIRMWARE"], (320, 200), "5x8", (173, 170, 173))])
def test_the_manuals_first_port_works_in_a_kernel_with_clashing_names(
        pack, pc_library, tmp_path, device, flags, size, font, ink):
    (tmp_path / "port.c").write_text(dict(blocks("docs/porting.md"))["c"])
    (tmp_path / "linker.ld").write_text(PC_SCRIPT)
    host.check("gcc", "-m32", "-std=gnu11", "-O2", "-ffreestanding", "-fno-pie", "-nostdlib",
               "-static", "-fno-stack-protector", "-Wall", "-Werror", f"-I{pack}", "-I.", *flags,
               "-Tlinker.ld", "-Wl,--build-id=none", pc_library, "-xc",
               ROOT / "tests/vm/interfaces/first_port.c.in", cwd=tmp_path)
    expected = textmodel.page(*size, ["Hello", ""], font, ink)
    with ports.booted("x86_64", tmp_path / "a.out", tmp_path, "-device", device) as guest:
        wait_until(lambda: pictures_match(guest.screen(), expected), "the console's text")


def boot_smp(pack, folder, *arguments, change=None):
    """`change` is a pattern in the port's source, and what replaces it."""
    example = pack / "porting/smp"
    source = (ROOT / "porting/smp/port.c").read_text()
    changed = re.sub(*change, source) if change else source
    assert (changed != source) == bool(change)
    (example / "port.c").write_text(changed)
    host.make(example, "-j2", "CROSS_COMPILE=riscv64-linux-gnu-")   # `make test-all` sets another
    return ports.booted("riscv64", shutil.copy(example / "smp.elf", folder), folder, "-machine",
                        "virt", "-smp", "4", "-global", "pci-device.romfile=", *arguments)


@on_riscv64
@pytest.mark.parametrize("arguments", [
    "-device virtio-gpu-device",
    "-device virtio-gpu-device -global virtio-mmio.force-legacy=off",
    "-device pci-bridge,id=bridge,chassis_nr=1 -device VGA,bus=bridge,addr=3"])
def test_four_harts_race_mode_changes_against_drawing(pack, tmp_path, arguments):
    expected = textmodel.page(640, 480, ["Four harts raced, and no write was lost.", ""])
    expected[240:360], expected[360:] = (0x20, 0x60, 0xc0), (0xf0, 0xb0, 0x20)
    with boot_smp(pack, tmp_path, *arguments.split()) as guest:
        guest.wait_log(f"smp: passed.*\n|{FAULT}", RACE_TIMEOUT_S)
        wait_until(lambda: re.search(FAULT, guest.log) or pictures_match(guest.screen(), expected),
                   "the last picture")
        assert not re.search(FAULT, guest.log)
        assert_picture(guest.screen(), expected)
        changes, turns = map(int, guest.wait_log(r"changes (\d+), turns (\d+)").groups())
        assert changes >= 4 and turns >= 16


@on_riscv64
@pytest.mark.parametrize("change", [(r"\.(un)?lock = \w+,", ""), ("shoot_down_tlbs", "nap")],
                         ids=["the lock", "the shootdown"])
def test_the_race_fails_without(pack, tmp_path, change):
    with boot_smp(pack, tmp_path, "-device", "virtio-gpu-device", change=change) as guest:
        assert "passed" not in guest.wait_log(f"smp: passed|{FAULT}", RACE_TIMEOUT_S)[0]


def test_the_smp_port_has_under_100_lines():
    assert (ROOT / "porting/smp/port.c").read_text().count("\n") < 100
