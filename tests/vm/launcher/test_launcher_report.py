"""What the `gauley` command says when a program fails, and the core file that it saves."""

import os
import re
import shlex
from pathlib import Path

import pytest
from PIL import Image

import host
from launching import PAINT, compile_program, gauley, run_out_of_time, write_program

pytestmark = pytest.mark.usefixtures("folder")

FAULTS = """__attribute__((noinline)) void draw_dial(volatile int *pixel)
{
    *pixel = 1;
}
"""
CALLS_IT = "void draw_dial(volatile int *); int main(void) { draw_dial((int *)0x1234); }"
HOG = """
#include <string.h>
#include <sys/mman.h>

int main(void)
{
    void *blocks[64];

    for (int i = 0; i < 64; i++)
        blocks[i] = mmap(0, 1 << 20, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (int i = 0; i < 64; i++)
        memset(blocks[i], 1, 1 << 20);
}
"""
LACKS = """
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    syscall(SYS_kexec_load, 0, 0, 0, 0);
    ioctl(open("/dev/fb0", O_RDWR), 0x46ee, 0);
    return argc > 1;
}
"""


def report_in(result, status):
    assert result.returncode == status, result.stderr
    return [line for line in result.stderr.decode().splitlines() if line.startswith("gauley: ")]


def report_of(*arguments, status):
    return report_in(gauley("run", *arguments), status)


@pytest.mark.parametrize("flags, place", [
    (["-g"], "in draw_dial (ui.c:3) of "), (["-static", "-O2"], "in draw_dial of "),
    (["-s"], ", in /")])
def test_a_fault_is_placed(folder, flags, place):
    compile_program("ui", FAULTS + CALLS_IT, *flags)
    line, = report_of("./ui", status=139)
    assert all(part in line for part in (" ui ", "SIGSEGV", "address 0x1234", place,
                                         f"{folder}/ui+0x")), line


def test_a_fault_in_a_library_under_a_wrapper_script():
    compile_program("libdial.so", FAULTS, "-shared", "-fPIC", "-s")
    compile_program("ui", CALLS_IT, "-L.", "-ldial", "-Wl,-rpath,$ORIGIN")
    write_program("wrapper", "#!/bin/sh\n./ui || exit 3\n")
    line, = report_of("--add", "ui", "--", "./wrapper", status=3)
    assert re.search(r"ui .*SIGSEGV.* in draw_dial of .*/libdial.so\+0x", line)


@pytest.mark.parametrize("name, status", [("TERM", 143), ("ABRT", 134)])
def test_a_signal_that_was_sent_has_no_place(name, status):
    line, = report_of("sh", "-c", f"kill -{name} $$", status=status)
    assert f"SIG{name}" in line and "0x" not in line


def test_an_exit_status_is_no_signal():
    assert report_of("sh", "-c", "exit 139", status=139) == []


def test_running_out_of_memory():
    compile_program("hog", HOG)
    line, = report_of("--memory", "32", "--", "./hog", status=137)
    assert "hog" in line and "--memory" in line


def test_what_gauley_lacks_is_named_only_after_a_failure():
    compile_program("ui", LACKS)
    call, request = report_of("./ui", "fail", status=1)
    assert "kexec_load" in call and "0x46ee on /dev/fb0" in request
    assert report_of("./ui", status=0) == report_of("--quiet", "./ui", "fail", status=1) == []


def test_missing_devices_and_refused_socket_families_are_named():
    compile_program("ui", "#include <fcntl.h>\n#include <sys/socket.h>\n"
                          'int main(void) { open("/dev/i2c-1", 0); open("/sys/class/leds/a", 0); '
                          'open("/dev/shm/a", 0); return -socket(AF_CAN, SOCK_RAW, 1); }')
    assert report_of("./ui", status=1) == [
        "gauley: Gauley lacks the socket family AF_CAN",
        "gauley: a program looked in vain for /dev/i2c-1, /sys/class/leds/a"]


def test_no_file_of_this_machine_is_suggested_for_a_boards_root():
    os.mkdir("board")
    assert report_of("--root", "board", "cat", "/etc/debian_version", status=1) == []


def test_a_program_that_needs_the_console_is_told_how_to_get_it():
    compile_program("ui", "#include <linux/vt.h>\n#include <sys/ioctl.h>\n"
                          "int main(void) { struct vt_mode m; return -ioctl(0, VT_GETMODE, &m); }")
    line, = report_of("./ui", status=1)
    assert "--tty" in line
    assert report_of("--tty", "./ui", status=0) == []


@pytest.mark.parametrize("options, command", [
    ([], "cat 'my font' nowhere 2>/dev/null; cat 'my font'"),
    (["--root", "none"], "cat /usr/include/stdio.h"),
    pytest.param([], "cat /etc/fb.modes", marks=pytest.mark.packages("fbset")),
    ([], "/bin/gcc --version && cat /usr/include/stdio.h")])
def test_the_advice_on_a_missing_file_works(options, command):
    Path("my font").touch()
    failed = gauley("run", *options, "--", "sh", "-c", command)
    advice, = re.findall(r"(?m)^gauley: could not open .*; bring it with (.*)",
                         failed.stderr.decode())
    assert failed.returncode
    assert report_of(*options, *shlex.split(advice), "--", "sh", "-c", command, status=0) == []


def test_a_search_that_ends_well_is_not_reported():
    os.mkdir("out")
    assert report_of("--share", "out", "--", "sh", "-c",
                     "date; make -v; cat out/later; touch out/later; false", status=1) == []


def test_many_missing_files_take_few_lines():
    for number in range(40):
        Path(f"icon{number}").touch()
    lines = report_of("cat", *(f"icon{number}" for number in range(40)), status=1)
    assert len(lines) == 6 and "icon39" in lines[0] and "35 more" in lines[-1]


def test_a_wrong_picture_and_a_timeout_are_failures_too():
    Path("theme").touch()
    Image.new("RGB", (160, 120)).save("golden.png")
    line = f"cat theme; {PAINT}"
    wrong = report_of("--mode", "160x120", "--expect", "golden.png", "sh", "-c", line, status=1)
    late = report_in(run_out_of_time("", line, "sleep 1000"), 124)
    assert "pixels differ" in wrong[0] and "timed out" in late[1]
    assert "/theme" in wrong[1] and wrong[1] == late[0]


@pytest.mark.packages("gdb")
def test_core_opens_in_gdb():
    compile_program("ui", FAULTS + CALLS_IT, "-g")
    write_program("wrapper", "#!/bin/sh\n./ui\n")
    before = set(os.listdir())
    assert report_of("--core", "my core", "true", status=0) == []
    assert set(os.listdir()) == before
    report_of("--core", "my core", "--add", "ui", "./wrapper", status=139)
    assert set(os.listdir()) == before | {"my core"}
    trace = host.check("gdb", "-batch", "-nx", "-ex", "backtrace", "ui", "my core")
    assert re.search(r"draw_dial \(pixel=0x1234\).*\n.* main ", trace), trace


def test_sweep_reports_once_and_keeps_each_core():
    compile_program("ui", FAULTS + CALLS_IT)
    result = gauley("sweep", "--format", "rgb565,grey8", "--mode", "64x64", "--core", "core",
                    "./ui")
    assert (result.returncode, result.stderr.count(b"draw_dial")) == (1, 1)
    assert sorted(map(str, Path().glob("core*"))) == ["core.grey8-64x64", "core.rgb565-64x64"]


def test_a_core_that_is_cut_short_is_an_error():
    """QEMU inherits a limit on the size of files, which only the core passes."""
    compile_program("ui", "char all[16 << 20]; int main(void) {"
                          "__builtin_memset(all, 1, sizeof(all)); __builtin_trap(); }")
    result = host.run("bash", "-c", 'trap "" XFSZ; ulimit -f 12000; "$0" run --core core ./ui',
                      host.GAULEY)
    assert result.returncode == 125 and b"could not write all of core" in result.stderr
    assert sorted(os.listdir()) == ["ui", "ui.c"]


@pytest.mark.parametrize("options, line, said", [
    (["--screenshot", "a.png"], "true", True),
    (["--screenshot", "a.png", "--format", "pal8", "--rotate", "1"], "true", True),
    (["--screenshot", "a.png", "--after", "0.2"], "sleep 1000", True),
    (["--screenshot", "a.png", "--quiet"], "true", False),
    (["--screenshot", "a.png"], "head -c 4 /dev/zero > /dev/fb0", False),
    (["--screenshot", "a.png"], "fbctl card", False),
    ([], "true", False)])
def test_a_picture_of_nothing_is_remarked_on(options, line, said):
    lines = report_of("--mode", "64x64", *options, "--", "sh", "-c", line, status=0)
    assert lines == ["gauley: nothing was ever drawn on /dev/fb0"] * said
