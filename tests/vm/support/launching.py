"""What the tests of the `gauley` command share."""

import contextlib
import subprocess
import time
from pathlib import Path

import numpy as np
from PIL import Image

import gauley as package
import host
from harness import TIMEOUT_S
from target import ARCH, BUILD

# Bytes "abc\n" as XRGB8888.
PAINT = "yes abc | dd of=/dev/fb0 bs=19200 count=4 iflag=fullblock 2>/dev/null"
PAINTED = np.full((120, 160, 3), tuple(b"cba"), np.uint8)
# Changes the first two pixels for ever.
FLICKER = "while :; do head -c 8 /dev/urandom > /dev/fb0; usleep 20000; done"
LISTENER = str(BUILD / "guest/tests/listener")
TOUCH_PANEL = "160x120,touch=on"
# --timeout counts the boot too. If the host was too slow for one of these, a test takes the next.
GROWING_TIMEOUTS_S = (5, 10, 20, 40)
RUNNING_S = 3


def start(*command, **options):
    """`gauley.start`, on the processor under test."""
    return package.start(command, arch=ARCH, **options)


def gauley(*arguments, **options):
    return host.run(host.GAULEY, *arguments, **options)


@contextlib.contextmanager
def in_background(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **settings):
    """Gives the running launcher. The block must see to its end."""
    with subprocess.Popen([host.GAULEY, *arguments], stdin=subprocess.DEVNULL, stdout=stdout,
                          stderr=stderr, env=host.environment(**settings)) as launcher:
        try:
            yield launcher
            launcher.wait(TIMEOUT_S)
        finally:
            launcher.kill()


@contextlib.contextmanager
def start_sleeper(*options, **settings):
    """The same, once its command runs."""
    with in_background("run", *options, "--", "sh", "-c", "echo up; sleep 100",
                       **settings) as launcher:
        assert launcher.stdout.readline() == b"up\n"
        yield launcher


def run_out_of_time(options, setup, endless):
    """Run two lines of shell, with a --timeout that leaves the second at least RUNNING_S."""
    for timeout_s in GROWING_TIMEOUTS_S:
        began = time.monotonic()
        with in_background("run", *options.split(), "--timeout", str(timeout_s), "--", "sh", "-c",
                           f"{setup}; echo up; {endless}") as launcher:
            first_line = launcher.stdout.readline()
            left_s = began + timeout_s - time.monotonic()
            outputs = launcher.communicate(timeout=TIMEOUT_S)
        if left_s >= RUNNING_S:
            assert first_line == b"up\n", outputs
            return subprocess.CompletedProcess(launcher.args, launcher.returncode, *outputs)
    raise AssertionError(f"the command never came up in time: {outputs}")


def picture(path):
    return np.asarray(Image.open(path))


def write_program(path, text):
    Path(path).write_text(text)
    Path(path).chmod(0o755)


def compile_program(path, source, *flags):
    Path(f"{path}.c").write_text(source)
    host.check("gcc", "-D_GNU_SOURCE", "-o", path, f"{path}.c", *flags)


def assert_one_line(result, status, *words):
    message = result.stderr.decode()
    assert (result.returncode, result.stdout) == (status, b""), message
    assert message.count("\n") == 1 and all(word in message for word in words), message
