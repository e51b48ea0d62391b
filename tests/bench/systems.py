"""Boot Gauley, Linux and the empty kernel with the same flags, and time fbbench in them."""

import itertools
import json
import random
import time
from pathlib import Path

import numpy as np

from harness import BUILD, Vm, wait_until
from gauley.config import image_path
from gauley.files.hostfiles import HostFiles
from gauley.architectures import PC
from gauley.vm.qemu import AGENT
from gauley.files.roots import SystemRoot

BENCH = BUILD / "bench"
FBBENCH, QT_PROGRAM = "/fbbench", str(BENCH / "first-frame")
WESTON = str(BENCH / "first-weston")
MEMORY_MIB = 512
SAMPLE_S = 0.4
LONGEST_REFRESH_S = 0.05
FIRST_PIXEL = (0xFF, 0x80, 0x40)
SQUARE = np.s_[128:192, 128:192]
NV12 = int.from_bytes(b"NV12", "little")


def _linux_files(bench, jobs):
    needs = json.loads((bench / "linux/needs.json").read_text())
    modules = dict.fromkeys(name for job in jobs for name in needs[job])
    return {"/linux-init": bench / "linux-init",
            **{f"/modules/{n}": bench / f"linux/{name}.ko" for n, name in enumerate(modules)}}


def boot(system, device, init=AGENT, memory_mib=MEMORY_MIB, arch=PC, program="fbbench",
         qemu_args=(), cmdline=""):
    """`system` is "gauley", "linux" or "empty". QT_PROGRAM and WESTON get their files by 9p."""
    bench = Path(image_path("bench", arch))
    shared = dict(accel="tcg", memory_mib=memory_mib, test_programs=False, agent=init == AGENT,
                  arch=arch, qemu_args=[*["-cpu", "cortex-a53"] * (arch == "arm64"), *qemu_args])
    if system == "empty":
        return Vm(device, kernel=BENCH / "empty.elf", initramfs=None, **shared)
    driver = device.partition(",")[0]
    files, jobs = {FBBENCH: bench / program}, [driver] + ["agent"] * (init == AGENT)
    if init in (QT_PROGRAM, WESTON):
        host = HostFiles(SystemRoot())
        host.add_program(init)
        files, jobs, shared["exports"] = host.entries, [driver, "9p"], host.exports()
    if system == "gauley":
        return Vm(device, files=files, cmdline=f'{cmdline} quiet rdinit="{init}"', **shared)
    words = ["console=ttyAMA0"] * (arch == "arm64") + [f"needs_{job}=1" for job in jobs[1:]]
    # For arm64, the launcher starts the `Image` that lies beside the kernel that it is given.
    return Vm(device, files=files | _linux_files(bench, jobs), kernel=bench / "linux/vmlinux",
              cmdline=f'{" ".join(words)} quiet mitigations=off rdinit=/linux-init -- "{init}"',
              **shared)


def time_boot(system, device, memory_mib=MEMORY_MIB, timeout=60, arch=PC, init=FBBENCH):
    """Seconds from QEMU's start to the first pixel, or to the empty kernel's one character."""
    with boot(system, device, init, memory_mib, arch) as vm:
        start = time.perf_counter()
        vm.console_expect("!" if system == "empty" else "ready", timeout)
        seconds = time.perf_counter() - start
        if system != "empty":
            vm.wait_screen(lambda screen: screen.shape == (800, 1280, 3)
                           and tuple(screen[0, 0]) == FIRST_PIXEL)
    return seconds


def repeated(data):
    """The 64-bit word that holds these bytes over and over."""
    return int.from_bytes(bytes(data) * (8 // len(data)), "little")


def xrgb_colour(level):
    red, green, blue = level, 255 - level, level // 2
    return repeated([blue, green, red, 0]), (red, green, blue), 0


def rgb565_colour(level):
    red, green, blue = level >> 3, 63 - (level >> 2), level >> 4
    word = (red << 11 | green << 5 | blue).to_bytes(2, "little")
    return repeated(word), (round(red * 255 / 31), round(green * 255 / 63),
                            round(blue * 255 / 31)), 1


def nv12_colour(level):
    """Y, U and V are all `level`; the formula is BT.601's."""
    y, c = (level - 16) * 255 / 219, (level - 128) * 255 / 224
    rgb = np.clip([y + 1.402 * c, y - (0.344136 + 0.714136) * c, y + 1.772 * c], 0, 255)
    return repeated([level]), tuple(rgb.round().astype(int)), 2


# For each format: fbbench's arguments, and level -> (pattern, colour on screen, tolerance).
FORMATS = {"xrgb8888": (None, xrgb_colour), "rgb565": ((16, 0), rgb565_colour),
           "nv12": ((0, NV12), nv12_colour), "index8": ((8, 0), xrgb_colour)}


class Bench:
    """fbbench in a machine. Each measurement gives seconds, once the screen has proved it."""

    def __init__(self, vm, format_name="xrgb8888"):
        self.vm = vm
        self._program = vm.start([FBBENCH])
        assert self._program.readline() == "ready"
        arguments, colour_of = FORMATS[format_name]
        if arguments:
            self._time("format", *arguments)
        self._colours = map(colour_of, itertools.cycle(range(70, 190, 17)))
        self._counts = {}
        self._random = random.Random(1)

    def _time(self, command, a, b):
        start = time.perf_counter()
        assert self._program.ask(f"{command} {a} {b}") == "done"
        return time.perf_counter() - start

    def _each(self, command, pattern=0):
        """A sample is long enough for the round trip to vanish. Finding how long warms up."""
        if command not in self._counts:
            count = 1
            while (seconds := self._time(command, count, pattern ^ 0x10)) < SAMPLE_S / 4 \
                    or count == 1:
                count *= 2
            self._counts[command] = max(2, round(count * SAMPLE_S / seconds))
        return self._time(command, self._counts[command], pattern) / self._counts[command]

    def _whole_screen(self, command):
        pattern, colour, tolerance = next(self._colours)
        seconds = self._each(command, pattern)
        self.vm.wait_screen(colour, tolerance)
        return seconds

    def fill(self):
        return self._whole_screen("fill")

    def flip(self):
        """One more flip proves the pan, whichever page the run ended on."""
        self._time("pages", 2, 0)
        seconds = self._whole_screen("flip")
        pattern, colour, _ = next(self._colours)
        self._time("flip", 1, pattern)
        self.vm.wait_screen(colour)
        return seconds

    def palette(self):
        return self._whole_screen("palette")

    def square(self):
        pattern, colour, _ = next(self._colours)
        expected = self.vm.screen().copy()
        expected[SQUARE] = colour
        seconds = self._each("square", pattern)
        self.vm.wait_screen(expected)
        return seconds

    def write(self):
        pattern, colour, _ = next(self._colours)
        self._time("prepare", 0, pattern)
        seconds = self._each("write")
        self.vm.wait_screen(colour)
        return seconds

    def query(self):
        return self._each("query")

    def clock(self):
        return self._each("clock")

    def _store_once(self):
        pattern, colour, _ = next(self._colours)
        # Start at any moment between two refreshes.
        time.sleep(LONGEST_REFRESH_S * (1 + self._random.random()))
        start = time.perf_counter()
        self._time("store", 0, pattern & 0xFFFFFF)
        while self.vm.machine.screendump().rows[:3] != bytes(colour):
            assert time.perf_counter() - start < 5, "the store never showed"
        return time.perf_counter() - start

    def store(self):
        return float(np.mean([self._store_once() for _ in range(8)]))

    def move_cursor(self):
        """It ends with the cursor at rest."""
        seconds = self._each("move")
        self._time("move-and-wait", 1, 0)
        return seconds

    def _statistic(self, name):
        lines = self.vm.sh(["cat", "/sys/fbdev/fb0/stats"]).splitlines()
        return int(dict(line.split(maxsplit=1) for line in lines)[name])

    def flushes(self):
        return self._statistic("flushes")

    def count(self, statistic, command, times):
        """How much one of the display's counters grows for each time that the command runs."""
        before = self._statistic(statistic)
        self._time(command, times, next(self._colours)[0])
        return (self._statistic(statistic) - before) / times

    def settle(self):
        """Wait until the flushes for what was drawn are over."""
        def still():
            before = self.flushes()
            time.sleep(4 * LONGEST_REFRESH_S)
            return self.flushes() == before

        wait_until(still, "the flushes to stop")
