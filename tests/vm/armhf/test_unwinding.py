"""Backtraces of 32-bit ARM programs pass through the C library and through signal frames."""

import re

import pytest

import host
from launching import gauley

pytestmark = [pytest.mark.arch("armhf"),
              pytest.mark.packages("gdb-multiarch", "gcc-arm-linux-gnueabi",
                                   "libc6-dev-armel-cross")]

FAILS_AN_ASSERTION = """#include <assert.h>
void inner(int count) { assert(count == 9); }
void outer(int count) { inner(count); }
int main(int count, char **words) { outer(count); }
"""

CRASHES_IN_A_HANDLER = """#include <signal.h>
void handler(int number) { *(volatile int *)16 = 1; }
void interrupted(void) { __builtin_trap(); }
int main(void) { sigaction(SIGILL, &(struct sigaction){ handler, .sa_flags = %s }, 0);
    interrupted(); }
"""


def callers_in_the_report(folder, triplet, source):
    (folder / "ui.c").write_text(source)
    host.check(f"{triplet}-gcc", "-g", "ui.c", "-o", "ui")
    report = gauley("run", "--", "./ui").stderr.decode()
    return re.findall(r"called from (\w+) \(ui\.c:(\d)\)", report)


@pytest.mark.parametrize("triplet", ["arm-linux-gnueabi", "arm-linux-gnueabihf"])
def test_a_failed_assertion(folder, triplet):
    assert callers_in_the_report(folder, triplet, FAILS_AN_ASSERTION) == [
        ("inner", "2"), ("outer", "3"), ("main", "4")]


@pytest.mark.parametrize("flags", ["0", "SA_SIGINFO"])
def test_a_crash_in_a_signal_handler(folder, flags):
    assert callers_in_the_report(folder, "arm-linux-gnueabihf", CRASHES_IN_A_HANDLER % flags) == [
        ("interrupted", "3"), ("main", "5")]
