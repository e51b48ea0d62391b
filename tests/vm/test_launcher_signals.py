"""A signal ends the `gauley` command, whenever it comes and whichever thread gets it."""

import os
import select
import signal
import sys
import threading
from pathlib import Path

import pytest

import host
from gauley.watch import Watch
from harness import TIMEOUT_S, wait_until
from launching import in_background, picture, start_sleeper

pytestmark = pytest.mark.usefixtures("folder")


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
def test_qemu_never_outlives_the_launcher(number):
    def is_gone():
        try:
            return "zombie" in Path(f"/proc/{qemu}/status").read_text()
        except OSError:
            return True

    with start_sleeper() as launcher:
        qemu = int(host.check("pgrep", "--parent", str(launcher.pid)))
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


def test_an_output_that_nobody_reads_holds_up_neither_the_end_nor_the_recording():
    os.mkdir("out")
    reading, writing = os.pipe()
    with open(reading), open(writing, "w") as output, \
            in_background("run", "--share", "out", "--mode", "64x64", "--record", "run.gif", "--",
                          "yes", output=output) as launcher:
        wait_until(lambda: not select.select([], [output], [], 0)[1], "a full pipe")
        launcher.send_signal(signal.SIGTERM)
    assert launcher.returncode == 128 + signal.SIGTERM
    assert picture("run.gif").shape[:2] == (64, 64)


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
