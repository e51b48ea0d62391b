"""Variants of the PC: Gauley runs on those that it supports, and reports why on the others."""

import itertools
import re
import subprocess
import time

import pytest

import textmodel
from harness import BUILD, TIMEOUT_S, wait_until
from screens import Screen
from test_boot import PROMPT
from viewer import Resizer

pytestmark = [pytest.mark.arch("x86_64"), pytest.mark.tier("slow")]

REFUSAL = "Gauley cannot run on this machine: "
MISSING_CHIPS = ["pit=off", "pic=off", "pit=off,pic=off"]
CELL_HEIGHT = 16

# Members of the FADT, as gdb's expressions.
FADT_OFFSETS = {"dsdt": 40, "control": 64, "timer": 76, "x_timer": 212}
FADT = {name: f"*(unsigned *)($fadt + {offset})" for name, offset in FADT_OFFSETS.items()}
UNUSED_PORT = 0x5550


@pytest.fixture(autouse=True)
def short_socket_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_timer_wakes_and_preempts(vm):
    with vm.start("while :; do :; done"):
        vm.sh("for i in 1 2 3 4 5; do sleep 0.01; done")
    start = time.monotonic()
    vm.sh("sleep 0.2")
    assert time.monotonic() - start >= 0.2


@pytest.mark.parametrize("method, machine, missing", [
    *itertools.product(["direct", "bios"], ["q35", "pc"], MISSING_CHIPS),
    *itertools.product(["uefi"], ["q35", "pc"], MISSING_CHIPS[-1:]),
])
def test_every_interrupt_arrives_without_pit_and_pic(boot, method, machine, missing):
    """Only an interrupt signals a resize. The first card uses INTx, and the second MSI-X."""
    vm = boot(["virtio-gpu-pci,vectors=0", "virtio-gpu-pci"], boot=method, machine=machine,
              qemu_args=["-machine", missing, "-vnc", "unix:vnc0,display=display0",
                         "-vnc", "unix:vnc1,display=display1,id=second"])
    log = vm.sh("dmesg")
    assert ("I/O APIC" in log, "local APIC" in log) == ("pic=off" in missing, True)
    assert_timer_wakes_and_preempts(vm)
    for number in 0, 1:
        screen, viewer = Screen(vm, number, display=number), Resizer(f"vnc{number}")
        screen.try_mode("320x200")
        viewer.resize(500, 400)
        wait_until(lambda: screen.mode.size == (500, 400), "the new size")
    for device, act in enumerate([lambda: vm.press("a"), lambda: vm.mouse_move(1, 1)]):
        reader = vm.start(f"exec < /dev/input/event{device}; "
                          "while echo ready; do dd bs=4k count=1 of=/dev/null || exit; done")
        for _ in range(3):
            assert reader.readline() == "ready"
            act()


def test_pit_and_pic_alone_are_enough(boot):
    vm = boot("virtio-gpu-pci", cpu="qemu64,-apic")
    assert "APIC" not in vm.sh("dmesg")
    assert_timer_wakes_and_preempts(vm)
    Screen(vm).try_mode("320x200")


def test_an_nmi_is_logged_and_nothing_is_disturbed(boot):
    vm = boot()
    for load in "sleep 1000", "while :; do :; done", "dd if=/dev/zero of=/dev/null bs=1":
        program = vm.start(load)
        for _ in range(10):
            vm.qmp("inject-nmi")
            vm.console_expect("NMI: ")
        assert program.kill().status == 128 + 9
    assert vm.sh("dmesg | grep -c NMI") == "30\n"


def boot_with_fadt(boot, **members):
    """Stop the kernel while memory is still identity-mapped, to edit the table."""
    vm = boot(agent=False, kernel=BUILD / "gauley.elf",
              qemu_args=["-S", "-gdb", "unix:gdb,server=on,wait=off"])
    steps = ["target remote gdb", "hbreak page_frames_init", "continue",
             "set $fadt = *(unsigned *)(boot_info.acpi_root + 36)",
             "output/s *(char (*)[4])$fadt",
             *(f"set {FADT[name]} = {value}" for name, value in members.items()), "detach"]
    gdb = subprocess.run(["gdb", "-batch", "-nx", *(f"-ex={step}" for step in steps),
                          BUILD / "gauley.elf"], capture_output=True, timeout=TIMEOUT_S)
    assert b'"FACP' in gdb.stdout, gdb
    return vm


@pytest.mark.parametrize("members", [
    {"dsdt": 0, "control": 0, "timer": 0},
    {"control": UNUSED_PORT, "timer": UNUSED_PORT},
    {"x_timer": 0},
], ids=["only wide", "wide wins", "only old"])
@pytest.mark.packages("gdb")
def test_the_fadt_has_32_bit_and_64_bit_addresses(boot, members):
    vm = boot_with_fadt(boot, **members)
    vm.console_expect(PROMPT)
    vm.console_send("sleep 0.1 && exit\n")
    vm.wait_power_off()


def refusal_of(vm):
    return vm.console_expect(f"({REFUSAL}[^\r\n]*)[\r\n]")[1].decode()


def shows_words_of(screen, line):
    """Whether a text row has set pixels where the line has letters, in the firmware's font."""
    width = 9 if screen.shape[1] == 720 else 8
    rows = screen[:len(screen) // CELL_HEIGHT * CELL_HEIGHT].any(axis=2)
    cells = rows.reshape(-1, CELL_HEIGHT, screen.shape[1] // width, width).any(axis=(1, 3))
    letters = [character != " " for character in line]
    return any(row[:len(line)].tolist() == letters for row in cells)


@pytest.mark.parametrize("method, device, options, cause", [
    ("direct", "VGA", {"cpu": "qemu64,-nx"}, "lacks NX"),
    ("direct", "bochs-display", {"cpu": "qemu64,-syscall"}, "lacks SYSCALL"),
    ("direct", "virtio-vga", {"cpu": "qemu64,-sse2"}, "lacks SSE2"),
    ("direct", "ramfb", {"cpu": "qemu32"}, "not a 64-bit"),
    ("direct", "VGA", {"machine": "pc", "qemu_args": ["-machine", "acpi=off"]}, "ACPI"),
    ("direct", "VGA", {"cpu": "qemu64,-apic", "qemu_args": ["-machine", "pit=off"]}, "timer"),
    ("direct", "VGA", {"cpu": "qemu64,-apic", "qemu_args": ["-machine", "pic=off"]}, "8259"),
    ("bios", "VGA", {"cpu": "pentium3"}, "not a 64-bit"),
    ("bios", "VGA", {"qemu_args": ["-m", "4"]}, "too little memory"),
], ids=str)
def test_a_refusal_is_shown_through_the_bios(boot, method, device, options, cause):
    vm = boot(device, boot=method, agent=False, cmdline="quiet", **options)
    line = refusal_of(vm)
    assert cause in line
    wait_until(lambda: shows_words_of(vm.screen(), line), "the refusal on the screen")


@pytest.mark.parametrize("method, device, options, cause", [
    ("bios", "VGA", {"cpu": "qemu64,-nx"}, "lacks NX"),
    ("bios", "cirrus-vga", {"machine": "pc", "qemu_args": ["-machine", "acpi=off"]}, "ACPI"),
    ("uefi", "VGA", {"cpu": "qemu64,-nx"}, "lacks NX"),
    ("uefi", "ramfb", {"qemu_args": ["-machine", "acpi=off"]}, "ACPI"),
], ids=str)
def test_a_refusal_is_drawn_in_grubs_framebuffer(boot, method, device, options, cause):
    vm = boot(device, boot=method, agent=False, iso_alone=True, **options)
    line = refusal_of(vm)
    assert cause in line
    wait_until(lambda: textmodel.read(vm.screen())[0] == line, "the refusal on the screen")


@pytest.mark.parametrize("port, cause", [(0, "no ACPI timer"), (UNUSED_PORT, "does not count")])
@pytest.mark.packages("gdb")
def test_a_machine_without_a_working_acpi_timer_is_refused(boot, port, cause):
    assert cause in refusal_of(boot_with_fadt(boot, timer=port, x_timer=port))


@pytest.mark.parametrize("spare_kib, cause", [(256, "for the initramfs"), (1536, "by at least")])
def test_too_little_memory_is_named(boot, spare_kib, cause):
    """`spare_kib` is the memory above the first MiB that the initramfs leaves for the kernel."""
    firmware_kib = 1024 + 160
    size_kib = (BUILD / "initramfs.cpio").stat().st_size // 1024 + firmware_kib + spare_kib
    vm = boot(agent=False, test_programs=False, qemu_args=["-m", f"{size_kib // 8 * 8}k"])
    line = refusal_of(vm)
    assert re.search(f"too little memory.* {cause}", line)
    wait_until(lambda: shows_words_of(vm.screen(), line), "the refusal on the screen")


@pytest.mark.parametrize("devices, iso_alone", [("VGA", True), ([], False)], ids=str)
def test_a_good_boot_by_uefi_shows_no_error_of_grub(boot, tmp_path, devices, iso_alone):
    """OVMF copies the screen to the serial port. One disk holds nothing that GRUB can read."""
    (tmp_path / "blank").write_bytes(bytes(1 << 20))
    vm = boot(devices, boot="uefi", iso_alone=iso_alone, agent=False,
              qemu_args=["-drive", f"if=virtio,format=raw,file={tmp_path}/blank"])
    vm.console_expect(PROMPT)
    assert "BdsDxe" in vm.log and not re.search("error|warning", vm.log, re.IGNORECASE)


@pytest.mark.parametrize("iso_alone", [True, False])
def test_a_good_boot_by_bios_shows_no_error_of_grub(boot, tmp_path, iso_alone):
    """With no display, SeaBIOS copies its text to the serial port that a fw_cfg file names."""
    (tmp_path / "port").write_bytes((0x3f8).to_bytes(2, "little"))
    vm = boot([], boot="bios", iso_alone=iso_alone, agent=False,
              qemu_args=["-fw_cfg", f"name=etc/sercon-port,file={tmp_path}/port"])
    vm.console_expect(PROMPT)
    assert "GRUB" in vm.log and not re.search("error|warning", vm.log, re.IGNORECASE)


@pytest.mark.parametrize("device, cmdline, size", [
    ("ati-vga", "", (1280, 800)),
    ("cirrus-vga", "nomodeset", (1024, 768)),
    ("vmware-svga,vgamem_mb=2", "nomodeset", (1024, 768)),
])
def test_the_size_that_a_bios_is_asked_for(boot, device, cmdline, size):
    screen = Screen(boot(device, boot="bios", cmdline=cmdline))
    assert (screen.driver, screen.try_mode(0).size) == ("firmware", size)


@pytest.mark.parametrize("method", ["bios", "uefi"])
def test_the_iso_boots_from_a_usb_stick(boot, method):
    stick = f"if=none,id=stick,format=raw,readonly=on,file={BUILD}/gauley.iso"
    vm = boot(boot=method, iso_alone=True, agent=False,
              qemu_args=["-S", "-drive", stick, "-device", "qemu-xhci",
                         "-device", "usb-storage,drive=stick,bootindex=1"])
    vm.qmp("eject", device="iso", force=True)
    vm.qmp("cont")
    vm.console_expect(PROMPT)
    assert "error" not in vm.log
