"""A board's files: --add SOURCE:DESTINATION, ui.write and ui.read."""

import os
import random
import shutil
from pathlib import Path

import pytest

import gauley
from acting import PANEL, colour_of, golden, on_both_clocks
from gauley.screen.golden import Golden
from launching import assert_one_line, gauley as command, start, write_program
from target import BUILD

pytestmark = pytest.mark.usefixtures("folder")

GAUGE = str(BUILD / "guest/tests/gauge")
SENSOR = "/sys/class/hwmon/hwmon0/temp1_input"


def make_files(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def shell(ui, script):
    result = ui.run(["sh", "-c", script], text=True)
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def ui():
    with start() as machine:
        yield machine


# --add

@pytest.mark.parametrize("root", ["/", "none", "tree"])
def test_files_are_placed_anywhere_with_every_root(root):
    make_files({"one": "1\n", "hwmon/hwmon0/name": "2\n", "overlay/etc/b.conf": "3\n",
                "overlay/sys/class/leds/mmc0::/brightness": "4\n", "overlay/lib/c": "5\n",
                "tree/etc/a.conf": "old\n", "tree/usr/lib/kept": ""})
    os.symlink("usr/lib", "tree/lib")
    os.symlink("hwmon0", "hwmon/link")
    places = ["/etc/a.conf", "/dev/board/adc", "/sys/class/gpio/gpio5/value", "/a:b:/c", "/opt/"]
    with start("true", root=root, add=[*(f"one:{place}" for place in places), "overlay:/",
                                       "hwmon:/sys/class/hwmon"]) as ui:
        assert shell(ui, f"cat {' '.join(places)}one /sys/class/hwmon/link/name /etc/b.conf "
                     "/sys/class/leds/*/brightness /lib/c").split() == [*"111112345"]
        assert {"gpio", "graphics", "hwmon", "leds"} < set(shell(ui, "ls /sys/class").split())
        assert shell(ui, "ls /etc/passwd /dev/null") == "/dev/null\n/etc/passwd\n"
        assert root != "tree" or shell(ui, "ls /lib/kept") == "/lib/kept\n"
    assert Path("tree/etc/a.conf").read_text() == "old\n"


def test_a_destination_keeps_the_default_root_and_an_existing_colon_its_meaning():
    make_files({"a:/b": "whole\n", "a": "half\n"})
    result = command("run", "--add", "/etc/passwd:/etc/copy", "--add", "a:/b", "--", "sh", "-c",
                     "cat a:/b; ls /etc/copy /usr/bin/gcc; [ -e /b ]")
    assert (result.stdout, result.returncode) == (b"whole\n/etc/copy\n/usr/bin/gcc\n", 1)


@pytest.mark.parametrize("name", ["/opt/board/greet", "greet"])
def test_the_command_may_be_a_placed_program(name):
    os.mkdir("bin")
    shutil.copy("/usr/bin/printf", "bin/greet")
    result = command("run", "--root", "none", "--add", "bin:/opt/board", "--add",
                     "bin/greet:/usr/sbin/", "--", name, "hello")
    assert (result.stdout, result.stderr) == (b"hello", b"")


@pytest.mark.parametrize("value, status, words", [
    ("missing:/etc/a", 125, "missing does not exist"), ("one:etc/a", 2, "one:/etc/one"),
    ("one:", 2, "absolute path"), ("one:/etc", 2, "as in /etc/one"),
    ("one:/proc/a", 2, "kernel's own"), ("one:/" + "a/" * 600, 2, "shorten it"),
    ("one:{cwd}/out/a", 2, "in the share"), ("one:{cwd}/one/a", 2, "is a file"),
    ("one:/dev/null", 2, "kernel's own"),
    ("one:/dev/fb0", 125, "kernel's own"), ("one:/sys/class/graphics", 125, "is a directory"),
    ("one:/sys/class/graphics/fb0/name", 125, "kernel's own")], ids=lambda value: str(value)[:20])
def test_a_bad_addition_gets_one_line(value, status, words):
    make_files({"one": "1", "out/kept": ""})
    assert_one_line(command("run", "--share", "out", "--add", "one", "--add",
                            value.format(cwd=os.getcwd()), "--", "true"), status, words)


# write and read

@pytest.mark.parametrize("path", ["/new/parents/ü $x", "/sys/bus/i2c/eeprom", "/dev/new/data"])
def test_any_bytes_are_written_and_read(ui, path):
    for size in (3_000_001, 0, 32 * 1024, 5):
        data = random.Random(size).randbytes(size)
        ui.write(path, data)
        assert ui.read(path) == data == ui.run(["cat", path]).stdout


def test_a_write_follows_links_and_keeps_the_mode(ui):
    shell(ui, "cd /tmp; touch real; chmod 751 real; ln -s real link; ln -s /made/later dangling")
    ui.write("/tmp/link", "one")
    ui.write(Path("/tmp/dangling"), "two")
    assert shell(ui, "cat /tmp/real /made/later; stat -c %a /tmp/real") == "onetwo751\n"


def test_a_fake_attribute_acts_as_the_kernels_do(ui):
    ui.write(SENSOR, "21500\n")
    assert shell(ui, f"exec 3<>{SENSOR}; echo 100 >&3; echo 7 >&3; : >{SENSOR}") == ""
    assert ui.read(SENSOR) == b"7\n"
    for attempt in (f"echo 1 >{SENSOR}x", f"rm {SENSOR}", "mkdir /sys/class/hwmon/hwmon1"):
        assert shell(ui, f"({attempt}) 2>/dev/null || echo refused") == "refused\n"


def test_a_write_to_a_real_attribute_reaches_the_kernel(ui):
    ui.write("/proc/sys/kernel/core_pattern", "/tmp/cores\n")
    assert ui.read("/proc/sys/kernel/core_pattern") == b"/tmp/cores\n"
    ui.write("/sys/class/graphics/fb0/blank", "1")
    assert ui.read("/sys/class/graphics/fb0/blank") == b"1\n"
    with pytest.raises(gauley.Failure, match="refuses that value"):
        ui.write("/sys/class/graphics/fb0/blank", "dark")


@pytest.mark.parametrize("path, words", [
    ("/dev/fb0", "kernel's own"), ("/proc/cmdline", "kernel's own"), ("/proc/a/b", "kernel's own"),
    ("/dev/pts/a", "kernel's own"), ("/sys/class/graphics/fb0/name", "kernel's own"),
    ("/sys/class", "is a directory"), ("/etc/passwd/a", "not a directory"), ("a", "absolute")])
def test_a_bad_write_says_why(ui, path, words):
    with pytest.raises(gauley.Failure, match=words):
        ui.write(path, "1")
    assert "gauley" not in shell(ui, "ls -A /dev")


@pytest.mark.parametrize("path, words", [("/dev/zero", "not a regular file"), ("/no", "No such")])
def test_a_bad_read_says_why(ui, path, words):
    with pytest.raises(gauley.Failure, match=words):
        ui.read(path)


def test_an_attribute_has_a_limit(ui):
    ui.write(SENSOR, "1")
    with pytest.raises(gauley.Failure, match="at most 4 MiB"):
        ui.write(SENSOR, bytes((4 << 20) + 1))
    assert "too large" in shell(ui, f"echo 2 | dd of={SENSOR} bs=1M seek=4 conv=notrunc")
    assert ui.read(SENSOR) == b"1"


def test_a_write_that_does_not_fit_loses_nothing():
    with start(memory=32) as ui:
        ui.write("/data", "old")
        with pytest.raises(gauley.Failure, match="--memory"):
            ui.write("/data", bytes(20 << 20))
        assert ui.read("/data") == b"old"
        ui.write("/data", bytes(1 << 20))


def test_only_a_share_is_written_on_the_host():
    make_files({"tree/etc/a": "old", "out/a": "old", "added": "old"})
    os.symlink("../added", "out/link")
    write_program("out/a", "old")
    with start(root="tree", share="out", add="added") as ui:
        for path in ("/etc/a", "/etc/b", "out/a", "out/link", "out/new/b"):
            ui.write(os.path.abspath(path), "new")
            assert ui.read(os.path.abspath(path)) == b"new"
    assert {str(path): path.read_text() for path in Path().rglob("*") if path.is_file()} == {
        "tree/etc/a": "old", "added": "old", "out/link": "old", "out/a": "new", "out/new/b": "new"}
    assert os.access("out/a", os.X_OK)


@pytest.mark.parametrize("path", ["/run/sensor", SENSOR])
def test_a_program_never_sees_half_a_write(path):
    Path("first").write_text("a" * 9700)
    with start(GAUGE, "whole", path, add=f"first:{path}") as ui:
        for letter in "z0A" * 30 + ".":
            ui.write(path, letter * ord(letter) * 100)
        assert ui.finish() == 0


def test_a_shorter_value_never_has_the_end_of_the_old_one():
    make_files({"out/level": "1"})
    path = os.path.abspath("out/level")
    with start(GAUGE, "digits", path, share="out", device="none") as ui:
        for value in ["55555", "1"] * 50 + ["0"]:
            ui.write(path, value)
        assert ui.finish() == 0


@on_both_clocks
@pytest.mark.parametrize("how, path", [("reopen", "/run/sensor"), ("reread", SENSOR),
                                       ("poll", SENSOR)])
def test_the_screen_settles_only_after_a_write_is_read(clock, how, path, monkeypatch):
    Path("first").write_text("0000ff\n")
    with start(GAUGE, how, path, add=f"first:{path}", panel=PANEL, clock=clock) as ui:
        ui.expect(golden("blue"))
        monkeypatch.setattr(Golden, "updating", True)
        for colour, value in (("red", "ff0000"), ("green", "ff00")):
            ui.write(path, value)
            assert ui.read(path) == value.encode()
            ui.expect("recorded.png")
            assert colour_of("recorded.png") == colour


def test_the_screen_also_waits_for_a_write_to_a_share_to_be_read(monkeypatch):
    make_files({"out/colour": "0000ff"})
    path = os.path.abspath("out/colour")
    with start(GAUGE, "reopen", path, share="out", panel=PANEL, clock="virtual") as ui:
        ui.write(path, "ff0000")
        monkeypatch.setattr(Golden, "updating", True)
        ui.expect("recorded.png")
    assert colour_of("recorded.png") == "red"


def test_a_write_that_nobody_reads_is_no_failure():
    Path("first").write_text("0000ff\n")
    with start(GAUGE, "reopen", "/first", add={"first": "/first"}, panel=PANEL,
               clock="virtual") as ui:
        ui.write("/other", "ff0000")
        ui.expect(golden("blue"))


@on_both_clocks
def test_the_screen_from_before_a_write_is_no_match(clock):
    Path("first").write_text("0000ff\n")
    with start(GAUGE, "late", SENSOR, add=f"first:{SENSOR}", panel=PANEL, clock=clock) as ui:
        ui.expect(golden("blue"))
        ui.write(SENSOR, "ff0000")
        with pytest.raises(gauley.CheckFailed, match="4096 pixels differ"):
            ui.expect(golden("blue"), timeout=0)


@pytest.mark.parametrize("place", ["added", "root", "share"])
def test_a_program_may_keep_a_small_file_open(place):
    make_files({"tree/etc/colour": "00000000ff"})
    path, options = {"added": ("/dev/adc", {"add": "tree/etc/colour:/dev/adc"}),
                     "root": ("/etc/colour", {"root": "tree"}),
                     "share": (os.path.abspath("tree/etc/colour"), {"share": "tree"})}[place]
    with start(GAUGE, "reread", path, panel=PANEL, clock="virtual", **options) as ui:
        ui.expect(golden("blue"))
        for colour, value in (("green", "ff00"), ("red", "ff0000")):
            ui.write(path, value)
            ui.expect(golden(colour))


@on_both_clocks
def test_a_test_that_ends_with_a_write_sees_the_crash_that_it_causes(clock):
    script = "until grep -qs 1 /sensor; do sleep 3; done; kill -SEGV $$"
    with pytest.raises(gauley.CheckFailed, match="SIGSEGV"):
        with start("sh", "-c", script, clock=clock) as ui:
            ui.wait(0.3)
            ui.write("/sensor", "1")
