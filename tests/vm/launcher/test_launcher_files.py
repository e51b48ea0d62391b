"""What a command finds with --root, and what it leaves with --share."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

import host
from host import GAULEY
from launching import assert_one_line, compile_program, gauley, write_program

pytestmark = pytest.mark.usefixtures("folder")

SYSTEM_FILE = "/usr/include/stdio.h"


def sh(line, *options):
    return host.check(GAULEY, "run", *options, "--", "sh", "-c", line)


@pytest.mark.parametrize("options, shown", [
    ([], True), (["--add", "data"], True), (["--root", " None"], False),
    (["--add", "/usr/include/errno.h"], False), (["--add", "link"], False),
    (["--add", "/usr/include/errno.h", "--root", "/"], True)])
def test_when_the_system_directories_show(options, shown):
    Path("data").touch()
    os.symlink("/usr/include/errno.h", "link")
    output = sh(f"cat {SYSTEM_FILE} 2>/dev/null; true", *options)
    assert output == (Path(SYSTEM_FILE).read_text() if shown else "")


def test_a_shell_has_no_system_directories_unless_asked():
    script = f"test -e {SYSTEM_FILE}".encode()
    assert gauley("run", stdin=script).returncode == 1
    assert gauley("run", "--root", "/", stdin=script).returncode == 0


def test_the_image_keeps_its_names_and_the_rest_of_this_machine_stays_out():
    Path("mine").touch()
    output = sh("echo $PATH; which ls gcc; wc -l < /etc/passwd; date +%Z; "
                "ls mine /etc/localtime /etc/fb.modes /etc/shadow /var/lib 2>/dev/null; true")
    assert output.split() == ["/usr/local/bin:/bin:/sbin:/usr/bin:/usr/sbin:/usr/local/sbin",
                              "/bin/ls", "/usr/bin/gcc", "3",
                              "UTC"]


def test_a_program_of_this_machine_wins_over_the_images_at_the_same_path():
    assert "coreutils" in host.check(GAULEY, "run", "--", "/usr/bin/env", "--version")


def test_bash_and_ldconfig_are_where_scripts_and_ctypes_look():
    assert "libc.so.6" in sh("/usr/bin/ldd /usr/bin/true")
    assert "libc.so.6" in sh("/sbin/ldconfig -p")


def test_a_script_finds_its_interpreters_modules():
    write_program("script", "#!/usr/bin/python3\nimport json, zlib\nprint(json.dumps([6 * 7]))\n")
    assert host.check(GAULEY, "run", "--", "./script") == "[42]\n"


@pytest.fixture
def tree():
    """A board's file system: its own loader's path and library, and links as Buildroot has them."""
    for path in ("usr/bin", "usr/sbin", "usr/lib", "etc"):
        os.makedirs(f"board/{path}")
    for name in ("bin", "sbin", "lib"):
        os.symlink(f"usr/{name}", f"board/{name}")
    shutil.copy("/lib64/ld-linux-x86-64.so.2", "board/usr/lib/board-loader.so")
    shutil.copy(host.check("gcc", "-print-file-name=libc.so.6").strip(), "board/usr/lib")
    compile_program("board/usr/lib/libboard.so", "int answer(void) { return 42; }", "-shared")
    compile_program("ui", "int answer(void); int main(void) { return answer(); }",
                    "-Lboard/usr/lib", "-lboard", "-Wl,--dynamic-linker=/lib/board-loader.so")
    shutil.copy("ui", "board/usr/bin/board-ui")
    os.symlink("/usr/bin/board-ui", "board/usr/bin/gcc")
    write_program("board/usr/bin/uname", "#!/bin/sh\necho board\n")
    write_program("board/init", "#!/bin/sh\nexit 9\n")
    Path("board/etc/passwd").write_text("the board's\n")
    return "board"


@pytest.mark.parametrize("command", ["/usr/bin/board-ui", "board-ui", "/usr/bin/gcc", "./ui"])
def test_a_program_runs_on_the_trees_libraries(tree, command):
    result = gauley("run", "--root", tree, "--mode", "64x64", "--", command)
    assert (result.returncode, result.stderr) == (42, b"")


def test_a_tree_comes_after_what_is_added_and_before_the_image(tree):
    line = f"/bin/uname; cat /etc/passwd; test ! -e {SYSTEM_FILE}; echo changed > /etc/passwd"
    assert sh(line, "--root", tree) == "board\nthe board's\n"
    assert Path("board/etc/passwd").read_text() == "the board's\n"
    assert sh("cat /etc/passwd", "--root", tree, "--add", "/etc/passwd") == Path(
        "/etc/passwd").read_text()


def test_a_program_whose_loader_the_tree_lacks_brings_its_own_libraries(tree):
    assert host.check(GAULEY, "run", "--root", tree, "--", "/usr/bin/expr", "6", "*", "7") == "42\n"


def test_the_shell_in_a_tree_is_not_started_by_the_boards_init(tree):
    with host.Terminal(GAULEY, "run", "--root", tree) as terminal:
        terminal.expect("# ")
        terminal.type("/bin/uname\r")
        terminal.expect("board\r")


def test_shares_take_writes_and_nothing_else_does():
    os.makedirs("out, ü/inner")
    os.mkdir("real")
    os.symlink("real", "link")
    sh("echo 1 > 'out, ü/inner/a'; echo 2 > link/b; echo 3 > c", "--share", "out, ü/inner",
       "--share", "out, ü/", "--share", "link", "--share", "link")
    written = {str(path): path.read_text() for path in Path().rglob("?")}
    assert written == {"out, ü/inner/a": "1\n", "real/b": "2\n"}


def test_the_working_directory_may_be_a_share_and_hold_the_program():
    write_program("script", "#!/bin/sh\necho done >> log\n")
    Path("log").write_text("begun\n")
    host.check(GAULEY, "run", "--share", ".", "--add", "log", "--", "./script")
    assert Path("log").read_text() == "begun\ndone\n"


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="this machine has no /dev/shm")
def test_the_working_directory_may_be_in_shared_memory():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        write_program(f"{folder}/script", "#!/bin/sh\npwd\n")
        output = host.check(GAULEY, "run", "--", "./script", cwd=folder)
        assert output == f"{os.path.realpath(folder)}\n"


def test_a_working_directory_that_was_removed_is_named():
    result = host.run("sh", "-c", 'mkdir gone; cd gone; rmdir ../gone; "$0" run -- true', GAULEY)
    assert_one_line(result, 125, "working directory has been removed")


def test_as_many_shares_as_stated():
    options = []
    for number in range(16):
        os.mkdir(f"out{number}")
        options += ["--share", f"out{number}"]
    assert_one_line(gauley("run", *options, "--", "true"), 125, "15 shares")
    sh("for share in out*; do touch $share/seen; done", *options[2:], "--core", "core")
    assert len(list(Path().glob("out*/seen"))) == 15


def test_sweep_has_the_same_files():
    os.mkdir("out")
    host.check(GAULEY, "sweep", "--format", "rgb565,grey8", "--mode", "64x64", "--share", "out",
               "--", "sh", "-ec",
               f"test -e {SYSTEM_FILE}; cat /sys/class/graphics/fb0/bits_per_pixel >> out/log")
    assert Path("out/log").read_text().split() == ["16", "8"]
