"""The terminal and the streams that the `gauley` command gives to a program."""

import socket
import threading
import time
from pathlib import Path

import pytest

import host
from gauley import Failure
from gauley.vm import agent
from gauley.vm.watch import Watch
from harness import TIMEOUT_S
from host import GAULEY
from launching import (GROWING_TIMEOUTS_S, assert_one_line, compile_program, gauley, in_background,
                       picture)

pytestmark = pytest.mark.usefixtures("folder")

AT_A_CONSOLE = """
#include <assert.h>
#include <fcntl.h>
#include <linux/vt.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void)
{
    int tty = open("/dev/tty", O_RDWR);
    struct vt_stat terminals;
    struct stat stream;

    assert(!ioctl(tty, VT_GETSTATE, &terminals) && terminals.v_active == 1);
    assert(getsid(0) != getpid() && getpgrp() == getpid() && tcgetpgrp(tty) == getpid());
    for (int fd = 0; fd < 3; fd++)
        assert(!fstat(fd, &stream) && S_ISFIFO(stream.st_mode));
    assert(!ioctl(tty, TIOCNOTTY) && open("/dev/tty", O_RDWR) < 0);
}
"""


def test_the_command_starts_as_if_typed_at_the_console():
    compile_program("program", AT_A_CONSOLE)
    result = gauley("run", "--", "./program")
    assert (result.returncode, result.stderr) == (0, b"")


def test_the_console_shows_only_with_tty():
    def run(*options):
        result = gauley("run", "--mode", "320x200", "--screenshot", "a.png", *options, "--", "sh",
                        "-c", r"printf '\033[42m\033[2J' > /dev/tty")
        assert result.returncode == 0
        return tuple(picture("a.png")[100, 160])

    assert run() == (0, 0, 0)
    assert run("--tty") == (0, 170, 0)


def test_tty_puts_all_three_streams_on_the_screen():
    result = gauley("run", "--tty", "--mode", "320x200", "--screenshot", "a.png", "--", "sh", "-c",
                    r"[ -t 0 ] && printf '\033[41m  ' && printf '\033[44m  ' >&2 && exit 3")
    assert (result.returncode, result.stdout, result.stderr) == (3, b"", b"")
    assert picture("a.png")[4, [5, 15]].tolist() == [[170, 0, 0], [0, 0, 170]]


def test_with_tty_a_command_that_cannot_start_is_still_explained():
    assert_one_line(gauley("run", "--tty", "--", "nonsense"), 127, "nonsense")


@pytest.mark.parametrize("option, status", [("--after", 0), ("--timeout", 124)])
def test_output_is_whole_when_a_run_is_cut_short(option, status):
    """The reader stalls until then, so most of the output is still in the guest's pipe."""
    line = "seq 22000; echo all written > /dev/console; sleep 1000"
    for seconds in GROWING_TIMEOUTS_S:
        with open("log", "w") as log, \
                in_background("run", option, str(seconds), "--verbose", "--", "sh", "-c", line,
                              stderr=log) as launcher:
            time.sleep(seconds - 1)
            written_in_time = "all written" in Path("log").read_text()
            time.sleep(3)
            output, _ = launcher.communicate(timeout=TIMEOUT_S)
        if written_in_time:
            break
    assert (written_in_time, launcher.returncode) == (True, status)
    assert output.decode().split() == [str(number) for number in range(1, 22001)]


def test_an_output_that_is_read_late_is_not_a_guest_that_hangs():
    """We play the guest. Its output is taken only long after the time for an answer."""
    ours, guest = socket.socketpair()
    link, stalled = agent.Agent(ours, Watch()), threading.Event()
    done = agent.HEADER.pack(agent.DONE, 0, 0)

    def answer_the_start():
        guest.recv(4096)
        guest.sendall(done)

    def stall(output):
        stalled.set()
        guest.recv(4096)    # the request whose answer comes next
        time.sleep(0.5)

    with ours, guest:
        reader = link.watch.spawn(link.read_to_end)
        link.watch.spawn(answer_the_start)
        job = link.start(["yes"], stall, stall)
        guest.sendall(agent.HEADER.pack(agent.STDOUT, 0, 1) + b"y" + done)
        assert stalled.wait(TIMEOUT_S)
        link.answer_timeout_s = 0.1
        job.drain()
        with pytest.raises(Failure, match="stopped answering"):
            job.drain()
        guest.shutdown(socket.SHUT_WR)
        reader.join(TIMEOUT_S)


def test_after_ends_a_program_that_never_stops_writing():
    result = gauley("run", "--after", "0.5", "--", "yes")
    assert (result.returncode, result.stderr) == (0, b"")


def test_the_leak_check_is_off_unless_asked_for():
    assert host.check(GAULEY, "run", "--env", "ASAN_OPTIONS=verbosity=1", "--", "sh", "-c",
                      "echo $ASAN_OPTIONS") == "detect_leaks=0:verbosity=1\n"
