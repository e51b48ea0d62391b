"""Boot Gauley, run programs in it and look at its screens from outside.

    with Vm("virtio-gpu-pci", boot="uefi") as vm:
        vm.sh("fbctl card")
        vm.wait_screen(expected)

Every wait has a time limit and ends at once if the kernel panics. A panic or a `ubsan:` line on
the console fails the test. Pictures are numpy arrays of uint8, shaped (height, width, RGB).
"""

import os
import re
import shlex
import signal
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from gauley.files import cpio
from gauley.config import config_for
from gauley.errors import Panic, Stopped
from gauley.files.hostfiles import HostFiles
from gauley.vm.machine import Machine
from gauley.options.values import accelerator
from target import ARCH, BUILD, ON_PC, TEST_PROGRAMS, skip_unless_possible

ROOT = Path(__file__).resolve().parents[3]
UBSAN_KERNEL = BUILD / "ubsan/gauley.elf"
TIMEOUT_S = 60
SCREEN_TIMEOUT_S = 15
POLL_INTERVAL_S = 0.01

SHIFTED_KEYS = dict(zip('~!@#$%^&*()_+{}|:"<>?', "`1234567890-=[]\\;',./"))
KEY_NAMES = {" ": "spc", "\n": "ret", "\t": "tab", "\x1b": "esc", "\b": "backspace", "-": "minus",
             "=": "equal", "[": "bracket_left", "]": "bracket_right", "\\": "backslash",
             ";": "semicolon", "'": "apostrophe", ",": "comma", ".": "dot", "/": "slash",
             "`": "grave_accent"}


def as_bytes(data):
    return data.encode() if isinstance(data, str) else bytes(data)


def wait_until(condition, what="the condition", timeout=TIMEOUT_S):
    """Poll until `condition()` gives something true, and return that."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(POLL_INTERVAL_S)
    return value


def differing(actual, expected, tolerance=0):
    return (np.abs(actual.astype(np.int16) - expected) > tolerance).any(axis=2)


def marked(picture, wrong):
    return np.where(wrong[..., None], np.uint8((255, 0, 255)), picture // 4)


def _full_picture(expected, actual):
    """Expand a single colour to a picture of that colour."""
    expected = np.asarray(expected)
    return np.broadcast_to(expected, actual.shape) if expected.ndim == 1 else expected


def pictures_match(actual, expected, tolerance=0):
    expected = _full_picture(expected, actual)
    return actual.shape == expected.shape and (
        np.array_equal(actual, expected) or not differing(actual, expected, tolerance).any())


def assert_picture(actual, expected, tolerance=0):
    """On a difference, say where it is and leave the pictures in build/failures."""
    if pictures_match(actual, expected, tolerance):
        return
    expected = _full_picture(expected, actual)
    pictures = {"actual": actual, "expected": expected}
    if actual.shape != expected.shape:
        problem = f"the picture's shape is {actual.shape}, not {expected.shape}"
    else:
        wrong = differing(actual, expected, tolerance)
        ys, xs = np.nonzero(wrong)
        x, y = xs[0], ys[0]
        problem = (f"{len(xs)} pixels differ by more than {tolerance}, within x {xs.min()}.."
                   f"{xs.max()}, y {ys.min()}..{ys.max()}; the first, at ({x}, {y}), is "
                   f"{actual[y, x].tolist()} and not {expected[y, x].tolist()}")
        pictures["diff"] = marked(actual, wrong)
    test = os.environ.get("PYTEST_CURRENT_TEST", "screen").rpartition("/")[2]
    stem = BUILD / "failures" / re.sub(r"\W+", "-", test)
    stem.parent.mkdir(parents=True, exist_ok=True)
    for name, picture in pictures.items():
        Image.fromarray(picture.astype(np.uint8)).save(f"{stem}{name}.png")
    raise AssertionError(f"{problem}; see {stem}*.png")


class Result(NamedTuple):
    status: int         # 128 + N after signal N
    stdout: bytes
    stderr: bytes

    @property
    def text(self):
        return self.stdout.decode(errors="replace")

    @property
    def errors(self):
        return self.stderr.decode(errors="replace")


class Program:
    """A program running in the background; Vm.start makes it."""

    def __init__(self, vm, command, cwd, env):
        self._vm = vm
        self._command = command
        self._stdout, self._stderr = bytearray(), bytearray()
        argv = ["sh", "-c", command] if isinstance(command, str) else list(map(str, command))
        self.job = vm.machine.agent.start(argv, self._stdout.extend, self._stderr.extend, cwd, env)
        self.pid = self.job.pid

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()

    def _describe(self):
        return (f"{self._command!r} (status {self.job.status}, stdout "
                f"{bytes(self._stdout[-2000:])}, stderr {bytes(self._stderr[-2000:])})")

    def send(self, line=""):
        """Write a line to its standard input."""
        self.job.write(as_bytes(line) + b"\n")

    def readline(self, timeout=TIMEOUT_S):
        """The next line of its standard output, without the newline."""
        self._vm.wait_for(lambda: b"\n" in self._stdout or self.job.status is not None,
                          lambda: f"a line from {self._describe()}", timeout)
        assert b"\n" in self._stdout, f"no more lines from {self._describe()}"
        end = self._stdout.index(b"\n")
        line = self._stdout[:end].decode(errors="replace")
        del self._stdout[:end + 1]
        return line

    def ask(self, line, timeout=TIMEOUT_S):
        self.send(line)
        return self.readline(timeout)

    def wait(self, timeout=TIMEOUT_S):
        """End its input and wait for its exit. The Result has the output not yet read."""
        self.job.close_input()
        return self._result(timeout)

    def kill(self, number=signal.SIGKILL):
        """Signal it and its children, and wait for its exit."""
        self.job.kill(number)
        return self._result(TIMEOUT_S)

    def _result(self, timeout):
        self._vm.wait_for(lambda: self.job.status is not None,
                          lambda: f"the end of {self._describe()}", timeout)
        return Result(self.job.status, bytes(self._stdout), bytes(self._stderr))


def _guest_files(files, add, programs, test_programs):
    host = HostFiles()
    for path in add:
        host.add(str(path))
    for path in programs:
        host.add_program(str(path))
    entries = host.entries
    for path in TEST_PROGRAMS.glob("*") if test_programs else ():
        if path.is_file() and os.access(path, os.X_OK):
            entries[f"/usr/local/bin/{path.name}"] = cpio.copy_of(str(path))
    for path, content in dict(files).items():
        entries[path] = (content if isinstance(content, cpio.Entry) else
                         cpio.copy_of(str(content)) if isinstance(content, Path) else
                         cpio.regular(as_bytes(content), 0o755))
    return entries


class Vm:
    """A booted machine. Use it in a `with` block, or through the fixtures in conftest.py.

    devices        a QEMU -device string, or a list of them ([] for no display)
    files          {guest path: bytes, text, a host Path or a cpio.Entry}
    add, programs  host paths brought in at the same path; programs come with their libraries
    test_programs  put tests/vm/guest/*.c, built, on the guest's PATH
    may_panic      a panic is expected: see wait_panic
    options        any field of gauley.config.Config: boot, machine, cpu, memory_mib, cmdline,
                   kernel, initramfs, qemu_args, and agent=False to run /init (or rdinit=) on the
                   serial console instead of the agent behind run, sh, start, put and get

    GAULEY_TEST_KERNEL and GAULEY_TEST_CMDLINE in the environment change every machine's default
    kernel and add to its command line. GAULEY_ACCEL=kvm runs them under KVM. On another
    architecture (see target.py), a test whose machine needs a PC is skipped.
    """

    running = []

    def __init__(self, devices="VGA", *, files=(), add=(), programs=(), test_programs=True,
                 may_panic=False, cmdline="", kernel=None, arch=ARCH, boot_timeout_s=TIMEOUT_S,
                 **options):
        defaults = config_for(arch)
        kernel = kernel or os.environ.get("GAULEY_TEST_KERNEL") or defaults.kernel
        devices = [devices] if isinstance(devices, str) else devices
        skip_unless_possible(devices, options | {"programs": programs})
        options.setdefault("accel", accelerator(ON_PC and os.environ.get("GAULEY_ACCEL") or "tcg"))
        config = defaults._replace(
            devices=devices, files=_guest_files(files, add, programs, test_programs),
            cmdline=f"{os.environ.get('GAULEY_TEST_CMDLINE', '')} {cmdline}", kernel=str(kernel),
            **options)
        self._may_panic = may_panic
        self._programs = []
        self._log_checked = self._console_read = 0
        self.machine = Machine(config)
        try:
            self.machine.start()
            self.qmp = self.machine.qmp             # vm.qmp("command", argument=value)
            self.pid = self.machine.process.pid     # QEMU's
            if config.agent:
                self.wait_for(lambda: self.machine.agent.ready, lambda: "the agent", boot_timeout_s)
        except BaseException:
            if hasattr(self.machine, "console"):
                print(self.log)
            self.machine.close()
            raise
        Vm.running.append(self)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        Vm.running.remove(self)
        self.machine.close()
        self.check_log()

    def wait_for(self, condition, describe, timeout=TIMEOUT_S):
        """Wait for a condition that console or program output makes true."""
        if not self.machine.watch.wait(condition, timeout):
            raise AssertionError(f"waited {timeout} s for {describe()}; the console ends:\n"
                                 f"{self.log[-2000:]}")

    def check_log(self):
        log = self.log
        news, self._log_checked = log[self._log_checked:], len(log)
        assert "ubsan:" not in news, news
        assert self._may_panic or not re.search("^panic: ", news, re.MULTILINE), news

    # Programs. A command is a line for `sh`, or a list of arguments.

    def start(self, command, cwd="/", env=None, keep=False):
        """Start a Program. It is killed when the test ends, unless `keep` is set."""
        program = Program(self, command, cwd, env or {})
        if not keep:
            self._programs.append(program)
        return program

    def kill_programs(self):
        while self._programs and not self.machine.watch.failure:
            self._programs.pop().kill()

    def run(self, command, stdin=b"", timeout=TIMEOUT_S, **options):
        program = self.start(command, **options)
        program.job.write(as_bytes(stdin))
        return program.wait(timeout)

    def check(self, command, **options):
        """Run a command that must succeed, and return its Result."""
        result = self.run(command, **options)
        assert result.status == 0, (f"{command!r} gave status {result.status}:\n"
                                    f"{result.text[-4000:]}{result.errors[-4000:]}")
        return result

    def sh(self, command, **options):
        """Run a command that must succeed, and return its output as text."""
        return self.check(command, **options).text

    def put(self, path, data):
        """Write a file. Input goes in small pieces: give large ones to Vm(files=...) instead."""
        self.check(f"cat > {shlex.quote(path)}", stdin=data)

    def get(self, path):
        return self.check(["cat", path]).stdout

    # Screens. `display` is an index into `devices`.

    def screen(self, display=0, head=0):
        """What the display shows now; nothing is flushed for you."""
        width, height, pitch_bytes, rows = self.machine.screendump(display, head)
        padded = np.frombuffer(rows, np.uint8).reshape(height, pitch_bytes)
        return padded[:, :3 * width].reshape(height, width, 3)

    def wait_screen(self, expected, tolerance=0, display=0, head=0, timeout=SCREEN_TIMEOUT_S):
        """Wait for a picture, an (r, g, b) all over, or a function of the screen to be true."""
        deadline = time.monotonic() + timeout
        while True:
            screen = self.screen(display, head)
            if expected(screen) if callable(expected) else pictures_match(screen, expected,
                                                                          tolerance):
                return screen
            if time.monotonic() > deadline:
                # A function gives no expected picture. Comparing with the inverse saves the screen.
                assert_picture(screen, ~screen if callable(expected) else expected, tolerance)
            self.machine.watch.wait(lambda: False, POLL_INTERVAL_S)

    # Keyboard and mouse. Keys have QEMU's names: "a", "ret", "ctrl", "f1", "left".

    def _input(self, kind, **data):
        self.qmp("input-send-event", events=[{"type": kind, "data": data}])

    def key(self, name, down):
        self._input("key", down=down, key={"type": "qcode", "data": name})

    def press(self, *names):
        """Press keys together and release them: press("ctrl", "c")."""
        for name in names:
            self.key(name, True)
        for name in reversed(names):
            self.key(name, False)

    def type(self, text):
        """Type on a US keyboard. Without the agent, use textmodel.type_command.

        QEMU's PS/2 queue holds five characters and drops the rest. An answer from the agent shows
        that the guest has run, and so has emptied it.
        """
        for character in text:
            plain = SHIFTED_KEYS.get(character, character.lower())
            self.press(*["shift"] * (plain != character), KEY_NAMES.get(plain, plain))
            if self.machine.config.agent:
                self.machine.agent.read_file("/dev/null")

    def mouse_move(self, dx, dy):
        self.qmp("input-send-event", events=[
            {"type": "rel", "data": {"axis": axis, "value": value}}
            for axis, value in (("x", dx), ("y", dy))])

    def mouse_button(self, name, down):
        """`name` is "left", "right", "middle", "wheel-up" or "wheel-down"."""
        self._input("btn", down=down, button=name)

    # The serial console.

    @property
    def log(self):
        """All serial output so far, with LF for CRLF. `machine.console.log` has the raw bytes."""
        return self.machine.console.text()

    def console_send(self, data):
        self.machine.console.send(as_bytes(data))

    def console_expect(self, pattern, timeout=TIMEOUT_S):
        """Wait for a regular expression in the raw bytes after the last match; return its match."""
        def search():
            return re.compile(as_bytes(pattern)).search(bytes(self.machine.console.log),
                                                        self._console_read)

        self.wait_for(search, lambda: f"{pattern!r} on the console", timeout)
        match = search()
        self._console_read = match.end()
        return match

    def _wait_failure(self, kind, timeout):
        try:
            self.wait_for(lambda: False, lambda: kind.__name__, timeout)
        except kind as failure:
            return str(failure)

    def wait_power_off(self, timeout=TIMEOUT_S):
        self._wait_failure(Stopped, timeout)

    def wait_panic(self, timeout=TIMEOUT_S):
        """Return the panic's message and backtrace."""
        return self._wait_failure(Panic, timeout)
