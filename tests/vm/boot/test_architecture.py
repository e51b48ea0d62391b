"""What a board's programs need on each architecture. `make short-test` runs this file."""

import shutil

import numpy as np
import pytest

import host
from gauley.architectures import ARCHITECTURES
from harness import ROOT, assert_picture
from launching import PAINT, PAINTED, assert_one_line, gauley, picture, write_program
from target import ARCH, BOARD, BUILD, BUILD_ROOT, ON_PC, TOOL_PREFIX
from textmodel import type_command

pytestmark = pytest.mark.usefixtures("folder")
cross_only = pytest.mark.arch("arm64", "riscv64")

MACHINE = ARCHITECTURES[ARCH].gnu_name
LIBRARY = "#include <math.h>\nint shade(double angle) { return 100 * sin(angle); }\n"
PROGRAM = r"""
#include <fcntl.h>
#include <linux/fb.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/utsname.h>

int shade(double angle);
static __thread double angle = 1;

static void *paint(void *unused)
{
    struct fb_fix_screeninfo fix;
    int fb = open("/dev/fb0", O_RDWR);

    ioctl(fb, FBIOGET_FSCREENINFO, &fix);
    memset(mmap(0, fix.smem_len, PROT_WRITE, MAP_SHARED, fb, 0), shade(angle), fix.smem_len);
    pthread_exit(0);
}

int main(int argc, char **argv)
{
    struct utsname system;
    pthread_t thread;

    angle = 0;
    if (argc > 1)
        return *(volatile int *)0x1234;
    pthread_create(&thread, 0, paint, 0);
    pthread_join(thread, 0);
    uname(&system);
    puts(system.machine);
}
"""
SHADE = 84
GLIBC = [f"{TOOL_PREFIX}gcc"]
# musl has no Linux headers, so it uses the compiler's.
MUSL = (["musl-gcc", "-idirafter/usr/include", f"-idirafter/usr/include/{TOOL_PREFIX[:-1]}"]
        if ON_PC else [*GLIBC, "-specs", BUILD / "guest/musl.specs",
                       f"-idirafter/usr/{TOOL_PREFIX[:-1]}/include"])


def build_ui(folder, compiler):
    """Build ./ui, and a shared library that it finds through $ORIGIN."""
    (folder / "lib").mkdir()
    for source, target, flags in [
            (LIBRARY, "lib/libshade.so", ["-shared", "-fPIC", "-lm"]),
            (PROGRAM, "ui", ["-g", f"-L{folder}/lib", "-lshade", "-Wl,-rpath,$ORIGIN/lib"])]:
        host.check(*compiler, "-xc", "-", "-o", folder / target, *flags, stdin=source.encode(),
                   cwd=ROOT)


def assert_ui_paints(*options):
    result = gauley("run", "--mode", "160x120", "--screenshot", "ui.png", *options, "--", "./ui")
    assert (result.returncode, result.stdout.decode()) == (0, f"{MACHINE}\n"), result.stderr
    assert_picture(picture("ui.png"), (SHADE,) * 3)


@pytest.mark.parametrize("root", ["/", pytest.param("none", marks=cross_only)])
def test_a_dynamic_glibc_program_runs_with_no_option(folder, root):
    build_ui(folder, GLIBC)
    assert_ui_paints(*["--root", root] * (root != "/"))


@cross_only
def test_a_dynamic_musl_program_runs_on_a_root_that_has_its_loader(folder):
    build_ui(folder, MUSL)
    loader = f"ld-musl-{MACHINE}.so.1"
    (folder / "board/lib").mkdir(parents=True)
    shutil.copy(next((BUILD_ROOT / "packages" / ARCH / "musl").rglob("libc.so")),
                folder / "board/lib" / loader)
    assert_ui_paints("--root", "board")


@cross_only
def test_a_program_in_a_root_without_libc_uses_the_cross_library(folder):
    (folder / "board/usr/bin").mkdir(parents=True)
    build_ui(folder / "board/usr/bin", GLIBC)
    assert gauley("run", "--root", "board", "--", "ui").stdout.decode() == f"{MACHINE}\n"


def test_a_crash_is_traced_to_its_function(folder):
    build_ui(folder, GLIBC)
    result = gauley("run", "--core", "core", "--", "./ui", "crash")
    first_line, *others = result.stderr.decode().splitlines()
    assert result.returncode == 139
    assert "SIGSEGV" in first_line and "0x1234, in main (" in first_line
    assert all("install gdb" in line for line in others)
    assert (folder / "core").read_bytes()[18] == ARCHITECTURES[ARCH].elf_machine


def test_a_missing_library_is_named(folder):
    build_ui(folder, GLIBC)
    (folder / "lib").rename("elsewhere")
    assert_one_line(gauley("run", "--", "./ui"), 125, "libshade.so", "LD_LIBRARY_PATH")
    assert gauley("run", "--", "./ui", LD_LIBRARY_PATH=folder / "elsewhere").returncode == 0


def test_arch_chooses_for_a_script_that_writes_to_a_share(folder):
    (folder / "out").mkdir()
    write_program("script", f"#!/bin/sh\n{PAINT}; uname -m > out/machine\n")
    result = gauley("run", "--arch", f" {MACHINE.upper()}", "--device", "virtio-gpu-pci", "--mode",
                    "160x120", "--share", "out", "--screenshot", "shot.png", "--", "./script")
    assert result.returncode == 0, result.stderr
    assert (folder / "out/machine").read_text() == f"{MACHINE}\n"
    assert_picture(picture("shot.png"), PAINTED)


@cross_only
def test_files_that_do_not_fit_get_one_line(folder):
    (folder / "large").write_bytes(bytes(20 << 20))
    assert_one_line(gauley("run", "--arch", ARCH, "--memory", "32", "--add", "large", "true"), 125,
                    "--memory")


@pytest.mark.arch("arm64")      # Debian 12 has no programs for riscv64
@pytest.mark.builds("board")
def test_a_command_in_a_boards_root_chooses_the_architecture():
    result = gauley("run", "--root", BOARD, "--mode", "320x240", "--", "fbset")
    assert b"geometry 320 240" in result.stdout, result.stderr


@pytest.mark.parametrize("device", ["VGA", "bochs-display", "virtio-gpu-pci", "ramfb"])
def test_1280x800_shows_in_32_mib(boot, device):
    vm = boot(device, memory_mib=32, test_programs=False)
    vm.sh("echo 1280x800 > /sys/fbdev/fb0/mode && "
          "yes abc | dd of=/sys/fbdev/fb0 bs=5120 count=800 iflag=fullblock")
    vm.wait_screen(np.full((800, 1280, 3), PAINTED[0, 0]))


def test_the_shell_reads_the_serial_port_and_the_keyboard(boot):
    vm = boot(agent=False, cmdline="console=tty0")
    vm.console_expect("gauley:.*# ")
    vm.console_send("mkfifo /tmp/go; echo $((6 * 7))\n")
    vm.console_expect("42")
    # QEMU can hang if a QMP command arrives as it exits, so the shell waits until typing is over.
    type_command(vm, "uname -m > /dev/ttyS0; cat /tmp/go; exit")
    vm.console_expect(MACHINE)
    vm.console_send(": > /tmp/go\n")
    vm.wait_power_off()
