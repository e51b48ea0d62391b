"""The kernel boots in every supported way, and says why when it cannot."""

import io
import re

import numpy as np
import pytest

from harness import BUILD
from gauley.files import cpio
from selection import slow
from textmodel import type_command

pytestmark = pytest.mark.arch("x86_64")

# Seven pixels with the newline, so that a wrong pitch or offset shifts the rows.
PATTERN = "0aZ!9zA~5m#Q_x(K3}=b@7Yd,Uq"
PROMPT = r"gauley:\S+# "
INITRAMFS = (BUILD / "initramfs.cpio").read_bytes


def assert_draws(vm, width=1280, height=800):
    size = width * height * 4
    vm.sh(f"yes '{PATTERN}' | head -c {size} > /tmp/picture && "
          f"dd if=/tmp/picture of=/sys/fbdev/fb0 bs=64k && rm /tmp/picture")
    pixels = np.resize(np.frombuffer(f"{PATTERN}\n".encode(), np.uint8), (height, width, 4))
    vm.wait_screen(pixels[..., 2::-1])


def memory_mib_of(vm):
    return int(re.search(r"MemTotal:\s*(\d+)", vm.sh("cat /proc/meminfo"))[1]) >> 10


def archive(entries):
    output = io.BytesIO()
    cpio.write(output, entries)
    return output.getvalue()


def script(text):
    return cpio.regular(f"#!/bin/sh\n{text}\n".encode(), 0o755)


@pytest.fixture
def boot_archive(boot, tmp_path):
    def boot_with(data, **options):
        (tmp_path / "initramfs").write_bytes(data)
        return boot(initramfs=str(tmp_path / "initramfs"), agent=False, test_programs=False,
                    **options)

    return boot_with


@pytest.mark.parametrize("method, machine, cpu, memory_mib", [
    ("direct", "q35", "max", 8192),
    ("direct", "q35", "qemu64", 16),
    ("direct", "pc", "max", 16),
    ("direct", "pc", "qemu64", 8192),
    ("bios", "q35", "qemu64", 8192),
    slow("bios", "pc", "max", 32),
    ("uefi", "q35", "max", 8192),
    slow("uefi", "pc", "qemu64", 96),
])
def test_boots_and_draws(boot, method, machine, cpu, memory_mib):
    vm = boot(boot=method, machine=machine, cpu=cpu, memory_mib=memory_mib, test_programs=False,
              cmdline="made-up=it's$x;{y}")
    assert "made-up=it" in vm.sh("cat /proc/cmdline")
    assert 0.6 * memory_mib < memory_mib_of(vm) <= memory_mib
    assert_draws(vm)


@pytest.mark.parametrize("method", ["bios", slow("uefi")])
def test_the_iso_alone_gives_a_shell_on_both_consoles(boot, method):
    vm = boot(boot=method, iso_alone=True, agent=False)
    vm.console_expect(PROMPT)
    type_command(vm, "echo $((6 * 7)) typed > /dev/ttyS0")
    vm.console_expect("42 typed")
    vm.console_send("exit\n")
    vm.wait_power_off()


def test_init_draws_the_card_and_gives_a_shell_with_job_control(boot):
    vm = boot(agent=False)
    vm.console_expect(PROMPT)
    assert len(np.unique(vm.screen()[::8, ::8].reshape(-1, 3), axis=0)) > 8
    vm.console_send("sh -c 'echo $((6 * 7)); exec sleep 1000'\n")
    vm.console_expect("42")
    vm.console_send("\x03")
    vm.console_expect(PROMPT)
    vm.console_send("exit\n")
    vm.wait_power_off()


def test_ctrl_c_reaches_only_the_group_of_an_init_that_has_the_terminal(boot_archive):
    """That process group's id is 1, and kill(-1) would signal every process."""
    scripts = {"/start": script("exec setsid -c /leader <> /dev/ttyS0"),
               "/leader": script("trap 'echo interrupted $$' INT\n"
                                 "echo ready; while :; do sleep 0.1; done")}
    vm = boot_archive(INITRAMFS() + archive(scripts), cmdline="quiet rdinit=/start")
    vm.console_expect("ready")
    vm.console_send("\x03")
    vm.console_expect("interrupted 1")


def test_no_display(boot):
    vm = boot([], agent=False)
    vm.console_expect(PROMPT)
    vm.console_send("echo found $(ls /sys/fbdev /dev | grep -c 'fb[0-9]') $(wc -c < /proc/fb)\n")
    vm.console_expect("found 0 0")


def test_video_chooses_the_mode_and_unknown_parameters_are_ignored(boot):
    vm = boot(cmdline="frobnicate video=800x600 a=b=c =")
    assert_draws(vm, 800, 600)


def test_quiet_keeps_the_log_in_dmesg(boot):
    vm = boot(cmdline="quiet")
    assert "fb0" in vm.sh("dmesg")
    assert vm.log == ""


def test_the_mounts_and_links_are_there(vm):
    vm.sh("test -c /dev/null && test -d /sys/fbdev && test -f /proc/meminfo && test -L /bin/sh")
    assert vm.sh("echo kept > /tmp/a && cp /tmp/a /b && cat /b") == "kept\n"


def test_later_archives_win_and_the_machine_stops_with_init(boot_archive):
    first = archive({"/start": script("echo first"), "/kept": cpio.regular(b"kept")})
    second = archive({"/start": script("echo second $(cat /kept) $(/bin/yes)"),
                      "/bin/yes": script("echo replaced")})
    vm = boot_archive(INITRAMFS() + bytes(512) + first + bytes(4) + second,
                      cmdline="quiet rdinit=/start")
    vm.wait_power_off()
    assert vm.log == "second kept replaced\n"


@pytest.mark.parametrize("spoil, cause", [
    (lambda data: data[:len(data) // 2], "initramfs"),
    (lambda data: b"not an archive" * 100, "initramfs"),
    (lambda data: data[:54] + b"FFFFFFFF" + data[62:], "initramfs"),
    (lambda data: archive({"/other": script("")}), "/init"),
    (lambda data: archive({"/init": cpio.regular(b"\x7fELF broken", 0o755)}), "/init"),
], ids=["cut short", "no archive", "huge size", "no init", "broken init"])
def test_a_failed_boot_names_its_cause(boot_archive, spoil, cause):
    vm = boot_archive(spoil(INITRAMFS()), cmdline="quiet", may_panic=True)
    vm.console_expect(cause)


def test_a_missing_rdinit_is_named(boot):
    boot(agent=False, cmdline="quiet rdinit=/no/such", may_panic=True).console_expect("/no/such")


def test_no_initramfs_is_named(boot):
    vm = boot(agent=False, initramfs=None, test_programs=False, cmdline="quiet", may_panic=True)
    vm.console_expect("initramfs")
