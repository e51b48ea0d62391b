"""`gauley debug`, driven by gdb commands on its standard input."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import host
from acting import PANEL, colour_of, steps
from harness import ROOT
from launching import assert_one_line, gauley
from target import ARCH, TOOL_PREFIX, with_armhf

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.packages("gdb", "gdb-multiarch")]

SOURCE = Path(__file__).with_name("debuggee.c")
LIBRARY = "int scale(int value)\n{\n\treturn 10 * value;\n}\n"


def build(*flags):
    Path("scale.c").write_text(LIBRARY)
    compiler = [f"{TOOL_PREFIX}gcc", "-g", "-pthread"]
    host.check(*compiler, "-shared", "-fPIC", "-o", "libscale.so", "scale.c")
    library = ["scale.c"] if "-static" in flags else ["-L.", "-lscale", "-Wl,-rpath,$ORIGIN"]
    host.check(*compiler, *flags, "-o", "ui", SOURCE, *library)


def debug(commands, *arguments):
    result = gauley("debug", *arguments, stdin=commands.replace("; ", "\n").encode() + b"\n")
    assert result.returncode == 0, result
    return result.stdout.decode() + result.stderr.decode()


def assert_in_order(output, *patterns):
    assert re.search(".*".join(patterns), output, re.DOTALL), output


@with_armhf
@pytest.mark.parametrize("flags", ["-pie", "-no-pie", "-static"])
def test_a_session_from_main_to_the_exit(flags):
    build(flags)
    output = debug("step; backtrace; finish; next; next; print total; print half(3); "
                   "set variable total = 7; continue", "--", "./ui", "plain")
    assert_in_order(output, r"main \(argc=2, ", r"#0  scale \(value=2\) at scale.c:3",
                    r"#1 [^\n]* in main ", r"\$1 = 20", "total 25, half 12.5", r"\$2 = 25",
                    r"\$3 = 1.5", "exited with code 07")
    assert not re.search(r"(?i)warning(?!.*linux-vdso)", output), output


@with_armhf
def test_threads_stop_and_children_do_not():
    build()
    output = debug("next; break scale; continue; backtrace; info threads; next; next; print total; "
                   "continue", "--clock", "virtual", "--", "./ui", "family")
    assert_in_order(output, "fork gave 10", "vfork gave 20", r"Breakpoint 2, scale \(value=6\)",
                    r"in work \(", r"\* 2 +Thread", "exited with code 0126")
    assert output.count("Breakpoint 2,") == 1 and "SIG" not in output, output


@with_armhf
def test_a_root_gives_the_symbols():
    build("-Wl,-rpath,/opt/lib")
    for directory in "root/usr/bin", "root/opt/lib":
        os.makedirs(directory)
    shutil.move("ui", "root/usr/bin")
    shutil.move("libscale.so", "root/opt/lib/libscale.so.1")
    os.symlink("/opt/lib/libscale.so.1", "root/opt/lib/libscale.so")
    if ARCH == "x86_64":
        for library in re.findall(r"(/\S+) \(", host.check("ldd", "/bin/true")):
            os.makedirs(f"root{os.path.dirname(library)}", exist_ok=True)
            shutil.copy(library, f"root{library}")
    output = debug("break scale; continue; backtrace", "--root", "root", "--", "ui", "plain")
    assert_in_order(output, r"#0  scale \(value=2\) at scale.c:3", r"#1 [^\n]* in main ")


def test_a_crash_stops_before_it_kills_and_exec_is_followed():
    build()
    assert_in_order(debug("continue; backtrace; continue", "--", "./ui", "crash"),
                    "received signal SIGABRT", "in main ", "terminated with signal SIGABRT")
    assert_in_order(debug("next; break scale; continue; continue", "--", "./ui", "exec"),
                    "executing new program", r"scale \(value=3\)", "exited with code 043")


@pytest.mark.parametrize("activity, clock, kill", [
    ("spin", "virtual", os.killpg), ("sleep", "real", os.killpg), ("sleep", "virtual", os.kill)])
def test_ctrl_c_stops_the_program_and_not_the_launcher(activity, clock, kill):
    build()
    with subprocess.Popen([host.GAULEY, "debug", "--timeout", "300", "--clock", clock, "--", "./ui",
                           activity], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          env=host.environment(), start_new_session=True) as launcher:
        launcher.stdin.write(b"continue\n")
        assert any(b"total 25" in line for line in launcher.stdout)
        kill(launcher.pid, signal.SIGINT)
        assert any(b"received signal SIGINT" in line for line in launcher.stdout)
        output = launcher.communicate(b"backtrace\nset variable total = 0\ncontinue\n")[0]
    assert launcher.returncode == 0
    assert_in_order(output.decode(), r"main \(", "exited normally")


@pytest.mark.parametrize("clock", ["real", "virtual"])
def test_input_comes_while_the_program_runs(clock):
    host.check("gcc", "-g", f"-I{ROOT}", "-o", "actor", ROOT / "tests/vm/guest/actor.c")
    output = debug("break give_up; monitor key a; continue; "
                   "monitor screenshot seen.png; monitor tap 99,99", "--panel", PANEL, "--clock",
                   clock, "--tap", "1,1", "--", "./actor",
                   *steps("open red release blue press abort"))
    assert_in_order(output, "Breakpoint 2, [^\n]*give_up", "off the 64x64 screen")
    assert colour_of("seen.png") == "blue"


def test_a_program_without_main_stops_at_its_start():
    build("-s")
    assert_in_order(debug("backtrace; continue", "--", "./ui", "plain"), "#0 ", "total 25",
                    "exited with code 031")


def test_a_mistake_gets_one_line(folder):
    assert_one_line(gauley("debug"), 2, "name the program")
    assert_one_line(gauley("debug", "--", "true"), 125, "program of yours")
    assert_one_line(gauley("debug", "--", "true", PATH=str(folder)), 125, "apt install gdb")
