"""A signal ends the `gauley` command, whenever it comes and whichever thread gets it."""

import contextlib
import os
import select
import signal
import sys
import threading
from pathlib import Path

import pytest

import gauley as package
import host
from gauley.vm.watch import Watch
from harness import TIMEOUT_S, wait_until
from launching import compile_program, in_background, picture, start_sleeper

pytestmark = pytest.mark.usefixtures("folder")

STORES_FOR_EVER = """
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

int main(void)
{
    char *file = mmap(0, 1, PROT_WRITE, MAP_SHARED, open("out/mapped", O_RDWR), 0);

    *file = 'y';
    creat("out/up", 0666);
    pause();
}
"""
SIGNALLED_WHILE_SAVING = """
import signal, time
from gauley.screen import animation, recording
from gauley import cli

def kill():
    signal.raise_signal(signal.SIGTERM)

def write_gif(*arguments):
    {}
    animation.write_gif(*arguments)

recording.WRITERS[".gif"] = write_gif
cli.run_and_exit()
"""


def qemu_of(launcher):
    return int(host.check("pgrep", "--parent", str(launcher.pid)))


@contextlib.contextmanager
def unread_pipe():
    reading, writing = os.pipe()
    with open(reading), open(writing, "w") as pipe:
        yield pipe


def wait_until_full(pipe):
    wait_until(lambda: not select.select([], [pipe], [], 0)[1], "a full pipe")


def signal_another_thread(process, number):
    """As may happen to `kill %1` after Ctrl-Z. Linux prefers the thread that is named."""
    def threads():
        return Path(f"/proc/{process.pid}/task").iterdir()

    def all_sleep():
        try:
            return all("sleeping" in (thread / "status").read_text() for thread in threads())
        except OSError:
            return False    # one has just ended

    wait_until(all_sleep, "the launcher to rest")
    os.kill(next(int(path.name) for path in threads() if int(path.name) != process.pid), number)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.packages("procps")
def test_qemu_never_outlives_the_launcher(number):
    def is_gone():
        try:
            return "zombie" in Path(f"/proc/{qemu}/status").read_text()
        except OSError:
            return True

    with start_sleeper() as launcher:
        qemu = qemu_of(launcher)
        assert not is_gone()
        launcher.send_signal(number)
    wait_until(is_gone, "QEMU to end")


def test_a_run_ends_whichever_thread_gets_the_signal():
    with start_sleeper() as launcher:
        signal_another_thread(launcher, signal.SIGTERM)
    assert launcher.returncode == 128 + signal.SIGTERM


def test_a_sweep_ends_whichever_thread_gets_the_signal():
    os.mkdir("out")
    with in_background("sweep", "--panel", "64x64", "--timeout", "1000", "--share", "out", "--",
                       "sh", "-c", "touch out/up; sleep 1000") as launcher:
        wait_until(Path("out/up").exists, "the command")
        signal_another_thread(launcher, signal.SIGTERM)
    assert launcher.returncode == 128 + signal.SIGTERM


@pytest.mark.parametrize("action", ["run", "sweep"])
def test_a_store_to_a_mapped_file_survives_a_signal(action):
    compile_program("program", STORES_FOR_EVER)
    os.mkdir("out")
    Path("out/mapped").write_text("n")
    with in_background(action, "--panel", "64x64", "--timeout", "1000", "--share", "out", "--",
                       "./program") as launcher:
        wait_until(Path("out/up").exists, "the store")
        launcher.send_signal(signal.SIGTERM)
    assert Path("out/mapped").read_text() == "y"


def test_an_output_that_nobody_reads_does_not_hold_up_the_shares():
    os.mkdir("out")
    with unread_pipe() as output, open("errors", "w") as errors, \
            in_background("run", "--share", "out", "--", "yes", stdout=output,
                          stderr=errors) as launcher:
        wait_until_full(output)
        launcher.send_signal(signal.SIGTERM)
    assert (launcher.returncode, Path("errors").read_text()) == (128 + signal.SIGTERM, "")


@pytest.mark.packages("procps")
def test_the_recording_is_saved_though_qemu_hangs_and_nobody_reads_the_complaint():
    os.mkdir("out")
    with unread_pipe() as output, \
            in_background("run", "--share", "out", "--mode", "64x64", "--record", "run.gif", "--",
                          "yes", stdout=output, stderr=output) as launcher:
        wait_until_full(output)
        os.kill(qemu_of(launcher), signal.SIGSTOP)
        launcher.send_signal(signal.SIGTERM)
    assert launcher.returncode == 128 + signal.SIGTERM
    assert picture("run.gif").shape[:2] == (64, 64)


@pytest.mark.parametrize("meanwhile, files", [
    ("kill()", ["run.gif"]),
    ("kill(); kill()", ["run.gif"]),
    ("kill(); time.sleep(1); kill()", []),
])
def test_only_a_later_second_signal_gives_up_saving_a_recording(meanwhile, files):
    result = host.run(sys.executable, "-c", SIGNALLED_WHILE_SAVING.format(meanwhile), "run",
                      "--quiet", "--mode", "64x64", "--record", "run.gif", "--", "true",
                      PYTHONPATH=Path(package.__file__).parents[1])
    assert (result.returncode, result.stderr) == (128 + signal.SIGTERM, b"")
    assert os.listdir() == files
    assert all(picture(name).shape[:2] == (64, 64) for name in files)


def test_a_wait_may_be_interrupted_at_any_call():
    """A handler's exception can come between any two calls, so raise one at each in turn."""
    class Interrupted(BaseException):
        pass

    def interrupted_wait(watch, calls):
        def count_down(frame, event, argument):
            nonlocal calls
            if event in ("call", "c_return") and (calls := calls - 1) < 0:
                raise Interrupted

        try:
            sys.setprofile(count_down)
            watch.wait(lambda: False, 0.001)
        except Interrupted:
            return True
        finally:
            sys.setprofile(None)

    calls = 0
    while interrupted_wait(watch := Watch(), calls):
        reader = threading.Thread(target=watch.notify, daemon=True)
        reader.start()
        reader.join(TIMEOUT_S)
        assert not reader.is_alive(), f"news is held up after an interruption at call {calls}"
        calls += 1
    assert calls > 5
