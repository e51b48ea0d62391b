"""However a run ends, its shares are written, its files are whole, and nothing is left behind."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import gauley as package
import host
from acting import act, colour_of, run
from harness import ROOT, TIMEOUT_S, wait_until
from launching import compile_program, gauley, in_background, start

pytestmark = pytest.mark.usefixtures("folder")

# Only a write-back by the kernel brings these bytes to the host.
WRITES_THROUGH_A_MAPPING = """
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    size_t bytes = atol(argv[1]);
    int fd = open("out/file", O_RDWR | O_CREAT, 0666);

    if (ftruncate(fd, bytes))
        return 1;
    memset(mmap(0, bytes, PROT_WRITE, MAP_SHARED, fd, 0), 'x', bytes);
    creat("out/up", 0666);
    if (!fork())
        execvp(argv[2], argv + 2);
    pause();
}
"""


@pytest.fixture
def writer():
    os.mkdir("out")
    compile_program("writer", WRITES_THROUGH_A_MAPPING)
    return ["--share", "out", "--", "./writer"]


def assert_written(size_bytes=5000):
    assert Path("out/file").read_bytes().count(b"x") == size_bytes


@pytest.mark.parametrize("redirection, status", [("| head -n 1", 141), ("> /dev/full", 125)])
def test_shares_are_written_when_the_output_fails(writer, redirection, status):
    result = host.run("bash", "-c", f'set -o pipefail; "$@" {redirection}', "-", host.GAULEY, "run",
                      *writer, "5000", "yes")
    assert result.returncode == status
    assert_written()


def test_an_output_that_fails_at_the_very_end_fails_the_run():
    result = host.run("bash", "-c", '"$0" run echo hello > /dev/full', host.GAULEY)
    assert result.returncode == 125 and b"No space left" in result.stderr


def test_shares_are_written_after_a_late_option_error(writer):
    result = gauley("run", "--append", "touchscreen", "--tap", "5000,1", *writer, "5000", "fbctl",
                    "card")
    assert result.returncode == 2 and b"5000,1 is off" in result.stderr
    assert_written()


def test_a_timeout_ends_a_run_whose_output_nobody_reads(writer):
    with in_background("run", "--timeout", "8", *writer, "5000", "yes") as launcher:
        assert launcher.wait(TIMEOUT_S) == 124
    assert_written()


def test_shares_are_written_when_a_test_raises(writer):
    with pytest.raises(KeyboardInterrupt), start("./writer", "5000", "true", share="out"):
        wait_until(Path("out/up").exists, "the write")
        raise KeyboardInterrupt
    assert_written()


def test_ctrl_c_waits_for_as_long_as_saving_makes_progress(writer):
    """The launcher's patience is cut to a small part of the time that the saving takes."""
    size_bytes = 300 << 20
    # A test run in the background inherits an ignored SIGINT, which the launcher would respect.
    script = ("import signal; signal.signal(signal.SIGINT, signal.SIG_DFL)\n"
              "from gauley import cli; from gauley.vm import agent\n"
              "save = agent.Agent.sync_shares\n"
              "def hurry(self): self.answer_timeout_s = 0.5; save(self)\n"
              "agent.Agent.sync_shares = hurry; cli.run_and_exit()")
    with subprocess.Popen([sys.executable, "-c", script, "run", "--memory", "1G", *writer,
                           str(size_bytes), "true"], stdin=subprocess.DEVNULL,
                          env=host.environment(PYTHONPATH=ROOT / "tools/python")) as launcher:
        try:
            wait_until(Path("out/up").exists, "the write", host.BUILD_TIMEOUT_S)
            launcher.send_signal(signal.SIGINT)
            assert launcher.wait(host.BUILD_TIMEOUT_S) == 130
        finally:
            launcher.kill()
    assert_written(size_bytes)


@pytest.mark.parametrize("option", ["--screenshot", "--record"])
def test_a_file_that_cannot_be_written_whole_stays_as_it_was(option):
    """Once QEMU has started, the launcher may write no file as large as the image."""
    script = ("import resource, signal; from gauley import cli; from gauley.session import ending\n"
              "signal.signal(signal.SIGXFSZ, signal.SIG_IGN); run = ending.Ending.run\n"
              "def limit(self): resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)); "
              "return run(self)\n"
              "ending.Ending.run = limit; cli.run_and_exit()")
    Path("a.png").write_text("old")
    result = host.run(sys.executable, "-c", script, "run", option, "a.png", "--", "fbctl", "card",
                      PYTHONPATH=ROOT / "tools/python")
    assert result.returncode == 125 and b"cannot" in result.stderr
    assert os.listdir() == ["a.png"] and Path("a.png").read_text() == "old"


def test_a_screenshot_may_go_to_a_stream_or_through_a_link():
    Path("a.png").write_bytes(run("blue", "--screenshot /dev/stdout").stdout)
    assert colour_of("a.png") == "blue"
    os.symlink("a.png", "link.png")
    assert run("green", "--screenshot link.png").returncode == 0
    assert colour_of("a.png") == "green" and os.path.islink("link.png")


def resources():
    """Open files, threads and children. Those of an earlier test may still go away."""
    gc.collect()
    found = set(threading.enumerate())
    for path in Path("/proc/self/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):    # the listing's own descriptor
            found.add((path.name, os.readlink(path)))
    for path in Path("/proc/self/task").glob("*/children"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            found.update(path.read_text().split())
    return found


def test_an_interrupted_start_leaves_no_qemu_thread_or_descriptor():
    """Ctrl-C may come between any two calls, so raise it at many of them in turn."""
    def start_with_interrupt_at(call):
        def count(frame, event, argument):
            nonlocal calls
            if event == "call" and (calls := calls + 1) == call:
                raise KeyboardInterrupt

        calls = 0
        try:
            sys.setprofile(count)
            ui = package.start(["true"], root="none", core="core")
        except KeyboardInterrupt:
            return None
        finally:
            sys.setprofile(None)
        ui.close()
        return calls

    start_with_interrupt_at(0)      # so that all modules have been imported
    before, total = resources(), start_with_interrupt_at(0)
    for call in range(total, 0, -max(total // 60, 1)):
        start_with_interrupt_at(call)
        assert not resources() - before and not os.listdir(), f"after an interrupt at call {call}"


def test_a_python_without_memfd_create(monkeypatch):
    monkeypatch.delattr(os, "memfd_create")
    with act("blue deadlock", settle=True) as ui:
        ui.screenshot("a.png")
    assert colour_of("a.png") == "blue"


def test_run_leaks_no_job_whatever_its_input():
    with start() as ui:
        for _ in range(20):
            assert ui.run(["cat"], input=None).stdout == b""
            with pytest.raises(TypeError):
                ui.run(["cat"], input=5)
