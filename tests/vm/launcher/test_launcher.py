"""The `gauley` command, run as a user runs it."""

import os
import random
import re
import shutil
import socket
import sys
import termios
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import host
from hardware import machine_check, monitor
from harness import ROOT, TIMEOUT_S, assert_picture, wait_until
from host import GAULEY
from gauley.vm.qemu import PROGRAM
from gauley.vm.qmp import Qmp
from launching import (PAINT, PAINTED, assert_one_line, gauley, picture, start_sleeper,
                       write_program)

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.tier("quick")]

PROMPT = r"gauley:[^#]*# "

SHARED_FLAGS = {"--help", "--add", "--env", "--device", "--boot", "--memory", "--append", "--mode",
                "--format", "--rotate", "--after", "--timeout", "--verbose", "--screenshot",
                "--accel", "--root", "--share", "--tty", "--quiet", "--core", "--panel",
                "--display", "--settle", "--tap", "--swipe", "--key", "--type", "--ignore",
                "--turn", "--graceful",
                "--clock", "--arch", "--allow-crash", "--pty", "--drm", "--cwd", "--user",
                "--date", "--serial", "--reverse"}
FLAGS = {"run": SHARED_FLAGS | {"--expect", "--tolerance", "--window", "--vnc", "--gdb",
                                "--virtual", "--record", "--area", "--max-pixels",
                                "--forward", "--report"},
         "sweep": SHARED_FLAGS | {"--output", "--sizes", "--formats"}}


@pytest.fixture
def linked_program():
    """./program, which needs lib/libanswer.so."""
    os.mkdir("lib")
    host.check("gcc", "-xc", "-shared", "-fPIC", "-o", "lib/libanswer.so", "-",
               stdin=b"int answer(void) { return 42; }")
    host.check("gcc", "-xc", "-o", "program", "-", "-Llib", "-lanswer", "-Wl,-rpath,$ORIGIN/lib",
               stdin=b"int answer(void); int main(void) { return answer(); }")


@pytest.mark.parametrize("action", FLAGS)
def test_flags_are_frozen_and_documented(action):
    listed = re.findall(r"(?m)^  -.*?(?:  |$)", host.check(GAULEY, action, "--help"))
    assert set(re.findall(r"--[a-z-]+", " ".join(listed))) == FLAGS[action]
    for page in ("docs/launcher.md", "tools/gauley.1"):
        text = (ROOT / page).read_text().replace("\\-", "-")
        assert FLAGS[action] - {"--help"} <= set(re.findall(r"--[a-z-]+", text)), page


def test_arguments_arrive_exactly():
    arguments = [b"", b"a b", b"--", b"--verbose", b"$HOME `x` 'q\" \\", b"two\nlines\r",
                 "é€".encode(), b"\xff\x03", b"x" * 5000]
    result = gauley("run", "--", "printf", r"%s\0", *arguments)
    assert (result.returncode, result.stderr) == (0, b"")
    assert result.stdout.split(b"\0") == [*arguments, b""]


def test_streams_and_status_are_exact():
    data = bytes(range(256)) + random.Random(1).randbytes(20000)
    result = gauley("run", "--", "sh", "-c", "cat; printf 'oops\n' >&2; exit 7", stdin=data)
    assert (result.returncode, result.stdout, result.stderr) == (7, data, b"oops\n")


@pytest.mark.parametrize("line, status", [("kill -SEGV $$", 139), ("sleep 1000 & exit 3", 3)])
def test_status_without_reading_input(line, status):
    assert gauley("run", "sh", "-c", line, stdin=bytes(200000)).returncode == status


def test_without_a_command_or_terminal_the_input_is_a_script():
    result = gauley("run", "--env", "WHO=a b=c", stdin=b'echo "$WHO"\nexit 4\n')
    assert (result.returncode, result.stdout) == (4, b"a b=c\n")


def test_files_keep_their_paths_and_the_directory_is_ours(folder):
    os.makedirs("data/empty")
    Path("data/grüße 1.txt").write_text("inside\n")
    Path("../outside").write_text("outside\n")
    Path("left behind").touch()
    os.symlink("../../outside", "data/link")
    write_program("my script", "#!/bin/sh\npwd; ls; cat data/gr* data/link; test -d data/empty")
    output = host.check(GAULEY, "run", "--add", "data", "--", "./my script")
    assert output == f"{folder}\ndata\nmy script\ninside\noutside\n"


def test_a_host_program_comes_with_its_libraries(linked_program):
    assert gauley("run", "--", "./program").returncode == 42
    assert gauley("run", "--add", "program", "--", "sh", "-c", "./program").returncode == 42
    os.remove("lib/libanswer.so")
    assert_one_line(gauley("run", "--", "./program"), 125, "libanswer.so", "install")


def test_a_script_comes_with_its_interpreter():
    write_program("script", "#!/usr/bin/env bash\necho ${BASH_VERSION:+bash}\n")
    assert host.check(GAULEY, "run", "--", "./script") == "bash\n"


def test_mode_format_and_rotation_as_people_type_them():
    output = host.check(GAULEY, "run", "--mode", " 1024X768", "--format", "RGB565", "--rotate",
                        "270", "--device", "Virtio-GPU-PCI", "--device", "vga", "--boot", "Direct",
                        "--screenshot", "ä b.png", "--", "sh", "-c",
                        "cd /sys/class/graphics; ls; cd fb0; cat bits_* virtual_size rotate")
    assert output.split() == ["fb0", "fb1", "16", "1024,768", "1"]
    assert picture("ä b.png").shape == (1024, 768, 3)


@pytest.mark.parametrize("mode, bits", [("800×480", 32), ("800*480", 32), ("800 x 480", 32),
                                        ("800x480-16@60", 16), ("800x480M@59.94Hz", 32)])
def test_spellings_of_a_size(mode, bits):
    output = host.check(GAULEY, "run", "--mode", mode, "--rotate", "-90", "--", "sh", "-c",
                        "cd /sys/class/graphics/fb0; cat virtual_size bits_per_pixel rotate")
    assert output.split() == ["800,480", str(bits), "1"]


@pytest.mark.parametrize("typed, name", [("gray8", "grey8"), ("RGB-565", "rgb565"),
                                         ("bgr24", "rgb888"), ("rgb24", "bgr888")])
def test_spellings_of_a_format(typed, name):
    result = gauley("sweep", "--format", typed, "--mode", "64x64", "--", "fbctl", "card")
    assert result.stderr.decode() == f"[1/1] {name} 64x64: exit 0\n"


@pytest.mark.parametrize("typed, mib", [("256M", 256), ("1g", 1024), ("0.5 GiB", 512),
                                        ("64MB", 64), ("65536k", 64)])
def test_spellings_of_memory(typed, mib):
    assert f" -m {mib} " in gauley("run", "--verbose", "--memory", typed, "true").stderr.decode()


def test_expect_counts_and_marks_the_differences():
    def run(*options):
        return gauley("run", "--mode", "160x120", *options, "--", "sh", "-c", PAINT)

    assert run("--screenshot", "golden.png").returncode == 0
    assert_picture(picture("golden.png"), PAINTED)
    changed = PAINTED.copy()
    changed[10:12, 20:23, 2] += 3
    Image.fromarray(changed).convert("RGBA").save("changed.png")
    assert run("--expect", "changed.png", "--tolerance", "3").returncode == 0
    assert_one_line(run("--expect", "changed.png", "--tolerance", "2"), 1, "6 pixels differ",
                    "area 20,10,3,2", "--tolerance 3 would pass", "changed.diff.png")
    marked = (picture("changed.diff.png") == (255, 0, 255)).all(axis=2)
    assert np.array_equal(marked, (changed != PAINTED).any(axis=2))
    assert run("--expect", "changed.png", "--tolerance", "3").returncode == 0
    assert sorted(os.listdir()) == ["changed.png", "golden.png"]
    Image.fromarray(PAINTED[:100]).save("short.png")
    assert_one_line(run("--expect", "short.png"), 1, "3200 pixels", "160x120", "160x100")


def test_after_takes_the_picture_of_a_running_program():
    host.check(GAULEY, "run", "--mode", "160x120", "--after", "0.3", "--screenshot", "a.png", "--",
               "sleep", "1000")
    assert_picture(picture("a.png"), np.zeros_like(PAINTED))


def test_a_screenshot_of_odd_width():
    host.check(GAULEY, "run", "--device", "virtio-gpu-pci", "--mode", "157x120", "--screenshot",
               "odd.png", "--", "sh", "-c", f"{PAINT}; true")
    assert_picture(picture("odd.png"), PAINTED[:, :157])


def test_timeout():
    result = gauley("run", "--timeout", ".5", "--screenshot", "late.png", "--", "sleep", "1000")
    assert_one_line(result, 124, "timed out")
    assert picture("late.png").size


def test_a_panic_is_reported_with_its_backtrace(folder):
    """A machine check panics the kernel. It comes through a monitor that we slip in."""
    write_program(PROGRAM, f'#!/bin/sh\nexec {shutil.which(PROGRAM)} "$@" '
                           "-qmp unix:monitor,server=on,wait=off\n")
    with start_sleeper("--screenshot", "panic.png", PATH=folder) as launcher, \
            socket.socket(socket.AF_UNIX) as channel:
        channel.connect("monitor")
        qmp = Qmp(channel)
        wait_until(lambda: "HLT=1" in monitor(qmp, "info registers"), "an idle kernel")
        machine_check(qmp)
        stdout, stderr = launcher.communicate(timeout=TIMEOUT_S)
    assert (launcher.returncode, stdout) == (123, b"")
    assert re.search(r"kernel panicked\npanic: .*\n(.*\n)*.*\w+\+0x", stderr.decode()), stderr
    assert picture("panic.png").shape == (800, 1280, 3)


def test_a_program_that_prints_a_panic_is_not_one():
    assert gauley("run", "--", "printf", r"panic: no\npanic: end\n").returncode == 0


def test_powering_off_is_not_success():
    assert_one_line(gauley("run", "--", "poweroff", "-f"), 125, "stopped")


def test_verbose_keeps_the_output_exact():
    result = gauley("run", "--verbose", "--memory", "64", "--append", "extra=1", "--", "echo", "hi")
    assert result.stdout == b"hi\n"
    assert all(word in result.stderr for word in (b"-m 64", b"extra=1", b"fb0"))


def test_a_closed_pipe_ends_it_quietly():
    result = host.run("bash", "-c", '"$0" run -- yes | head -n 1; echo $PIPESTATUS', GAULEY)
    assert (result.stdout, result.stderr) == (b"y\n141\n", b"")


def test_closed_streams_are_no_trouble():
    assert host.run("sh", "-c", '"$0" run -- sh -c "cat; echo; exit 5" <&- >&- 2>&-',
                    GAULEY).returncode == 5


def test_interactive_shell():
    with host.Terminal(GAULEY, "run") as terminal:
        terminal.expect(PROMPT)
        terminal.type("sh -c 'echo $((6 * 7)); exec sleep 1000'\r")
        terminal.expect("42")
        terminal.type("\x03")
        terminal.expect(PROMPT)
        terminal.type("\x01s")
        terminal.expect("screen saved")
        assert picture("screen.png").any()
        terminal.type("echo $((6 * 8))\r")
        terminal.expect("48")
        terminal.type("\x01x")
        assert terminal.process.wait(TIMEOUT_S) == 0
        assert termios.tcgetattr(terminal.device)[3] & termios.ECHO


def test_sweep_shows_each_panel_and_its_status():
    result = gauley("sweep", "--formats", "XRGB8888,rgb565", "--sizes", "160X120,8192x8192", "--",
                    "sh", "-c", f"{PAINT}; grep -q 32 /sys/class/graphics/fb0/bits_per_pixel")
    progress = [line.partition(" (")[0] for line in result.stderr.decode().splitlines()]
    assert progress == ["[1/4] xrgb8888 160x120: exit 0", "[2/4] xrgb8888 8192x8192: refused",
                        "[3/4] rgb565 160x120: exit 1", "[4/4] rgb565 8192x8192: refused"]
    assert (result.returncode, result.stdout) == (1, b"1 of 4 panels passed; see sweep.png\n")
    sheet = picture("sweep.png")
    assert (sheet == PAINTED[0, 0]).all(axis=2).sum() == 160 * 120
    labels = [sheet[y, x] for y in (13, 175) for x in (13, 425)]
    assert [bool(green > red) for red, green, _ in labels] == [True, False, False, False]


def test_sweep_goes_on_after_a_hang():
    result = gauley("sweep", "--format", "mono01,nv12", "--mode", "64x64", "--timeout", "0.2", "-o",
                    "sheet.png", "--", "sleep", "1000")
    assert (result.returncode, result.stderr.count(b"timed out")) == (1, 2)
    assert picture("sheet.png").size


@pytest.mark.parametrize("arguments, status, words", [
    ("", 2, ["--help"]),
    ("run --frobnicate", 2, ["--frobnicate", "--help"]),
    ("run --format rgb556", 2, ["rgb556", "try rgb5", "fbctl formats"]),
    ("run --mode 1024", 2, ["1024x768"]),
    ("run --mode 9000x10", 2, ["8192"]),
    ("run --mode 800x480-17", 2, ["depth", "16"]),
    ("run --memory 1T", 2, ["256M"]),
    ("run --memory 9G", 2, ["8192"]),
    ("run --accel xen", 2, ["tcg", "kvm"]),
    ("run --rotate 45", 2, ["45", "270"]),
    ("run --timeout -1", 2, ["seconds"]),
    ("run --after nan", 2, ["seconds"]),
    ("run --tolerance 256", 2, ["255"]),
    ("run --boot floppy", 2, ["uefi"]),
    ("sweep", 2, ["name the program"]),
    ("run --root=", 2, ["empty"]),
    ("run --expect= true", 2, ["--expect", "empty"]),
    ("run --root nothing", 125, ["nothing", "check the name"]),
    ("run --root text", 125, ["text", "unpack"]),
    ("run --share nothing", 125, ["nothing", "make it"]),
    ("run --share text", 125, ["text", "share its directory"]),
    ("run --share /", 125, ["guest has its own"]),
    ("run --share /proc", 125, ["guest has its own"]),
    ("run --core no/core", 125, ["make the directory no"]),
    ("run --device none --tty", 125, ["--device"]),
    ("run --add nothing", 125, ["nothing does not exist"]),
    ("run --add /dev/null", 125, ["guest has its own"]),
    ("run --add huge", 125, ["1024 MiB"]),
    ("run -- ./nothing", 125, ["./nothing does not exist"]),
    ("run -- ./text", 125, ["chmod +x"]),
    ("run -- ./", 125, ["--add"]),
    ("run --expect nothing.png", 125, ["nothing.png", "--screenshot"]),
    ("run --expect text", 125, ["text", "an image"]),
    ("run --expect ok.png --screenshot ./ok.png", 125, ["overwrite"]),
    ("run --screenshot no/a.png", 125, ["make the directory no"]),
    ("run --screenshot /dev/full fbctl card", 125, ["/dev/full", "No space"]),
    ("run --pty --tty", 2, ["--pty", "--tty"]),
    ("run --device none --screenshot a.png", 125, ["--device"]),
    ("run --device nonsense", 125, ["nonsense"]),
    ("run --mode 8192x8192", 125, ["--mode"]),
    ("run --window", 125, ["desktop", "--screenshot"]),
    ("run -- nonsense", 127, ["nonsense", "path"]),
])
def test_a_mistake_gets_one_line(arguments, status, words):
    Path("text").write_text("text")
    Image.new("RGB", (1, 1)).save("ok.png")
    with open("huge", "wb") as sparse:
        sparse.truncate(2 << 30)
    assert_one_line(gauley(*arguments.split()), status, *words)


def test_missing_qemu_and_images(folder):
    assert_one_line(host.run(sys.executable, GAULEY, "run", PATH=folder), 125,
                    "apt install qemu-system-x86")
    assert_one_line(gauley("run", GAULEY_IMAGES=folder), 125, "gauley.elf", "make image")
