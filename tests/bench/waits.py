"""The benchmark's rows that time a whole start: what a user waits for."""

import subprocess
import sys
import tempfile
import time
from functools import partial

from figures import Figure, on, paired
from gauley.architectures import PC
from harness import ROOT
from systems import QT_PROGRAM, time_boot

OUTPUT_BYTES = 4 << 20
CARD = ("fbctl", "card")
SWEEP_SIZES = "320x240,250x122,800x480"     # in each of the eight default formats


def gauley(verb, device, *arguments):
    """Under TCG like all that it is compared with, whatever GAULEY_ACCEL says."""
    return [sys.executable, ROOT / "tools/gauley", verb, "--accel", "tcg", "--device", device,
            *arguments]


def time_run(device, *command, arch=PC, options=(), output_bytes=0):
    start = time.perf_counter()
    output = subprocess.check_output(
        gauley("run", device, "--arch", arch, *options, "--", *(command or ["true"])),
        stdin=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    assert len(output) == output_bytes
    return seconds


def warm_pair(ours, theirs, rounds):
    """Python compiles the package once, and the host reads each file once."""
    ours(), theirs()
    return paired(ours, theirs, rounds)


def first_pixel(device, rounds, arch=PC, target=12):
    samples = paired(partial(time_boot, "gauley", device, arch=arch),
                     partial(time_boot, "linux", device, arch=arch), rounds)
    return [Figure(f"QEMU's start to a first pixel{on(arch)}", "faster", target, "s", *samples,
                   "Linux")]


def boot_overhead(device, rounds):
    samples = paired(partial(time_boot, "gauley", device), partial(time_boot, "empty", device),
                     rounds)
    return [Figure("QEMU's start to a first pixel", "cost", 2, "s", *samples, "an empty kernel")]


def launcher(device, rounds):
    samples = warm_pair(partial(time_run, device), partial(time_boot, "empty", device), rounds)
    return [Figure("a run: `gauley run -- true`", "cost", 3, "s", *samples, "an empty kernel")]


def launcher_against_pc(arch, device, rounds):
    samples = warm_pair(partial(time_run, device, arch=arch), partial(time_run, device), rounds)
    return [Figure(f"a run{on(arch)}", "cost", 1.3, "s", *samples, "x86-64")]


def compile_for(triplet, source, directory):
    """Returns the path of the program, which is linked dynamically with glibc."""
    path = f"{directory}/{triplet}"
    subprocess.run([f"{triplet}-gcc", "-O2", "-xc", "-", "-o", path], check=True, input=source)
    return path


def armhf_against_arm64(device, rounds):
    with tempfile.TemporaryDirectory() as directory:
        def run_of(triplet):
            program = compile_for(triplet, b"int main(void) { return 0; }", directory)
            return partial(time_run, device, program, arch="arm64")

        samples = warm_pair(run_of("arm-linux-gnueabihf"), run_of("aarch64-linux-gnu"), rounds)
    return [Figure("`gauley run` of an empty armhf program", "cost", 1.2, "s", *samples, "arm64")]


def output(device, rounds):
    def prints(count):
        return partial(time_run, device, "dd", "if=/dev/zero", "bs=4096", f"count={count // 4096}",
                       "status=none", output_bytes=count)

    samples = warm_pair(prints(OUTPUT_BYTES), prints(0), rounds)
    return [Figure("a run that prints 4 MiB", "cost", 2, "s", *samples, "printing nothing")]


def time_sweep(device):
    with tempfile.TemporaryDirectory() as directory:
        start = time.perf_counter()
        summary = subprocess.check_output(
            gauley("sweep", device, "--mode", SWEEP_SIZES, "--", *CARD), cwd=directory,
            stderr=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
    assert summary.startswith(b"24 of 24")
    return seconds


def time_panel(device):
    with tempfile.TemporaryDirectory() as directory:
        return time_run(device, *CARD, options=("--format", "rgb565", "--mode", "320x240",
                                                "--screenshot", f"{directory}/card.png"))


def sweep(device, rounds):
    samples = warm_pair(partial(time_sweep, device), partial(time_panel, device), rounds)
    return [Figure("a sweep of 24 panels", "cost", 6, "s", *samples,
                   "one panel, with a screenshot")]


def time_first_frame(device):
    start = time.perf_counter()
    with subprocess.Popen(gauley("run", device, "--timeout", "60", "--", QT_PROGRAM),
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as launched:
        line = launched.stdout.readline()
        seconds = time.perf_counter() - start
        launched.terminate()
    assert line == b"ready\n"
    return seconds


def qt_against_true(device, rounds):
    samples = warm_pair(partial(time_first_frame, device), partial(time_run, device), rounds)
    return [Figure("`gauley run` to Qt's first frame", "cost", 3.5, "s", *samples, "a run")]


def qt_against_linux(device, rounds):
    samples = warm_pair(partial(time_boot, "gauley", device, init=QT_PROGRAM),
                        partial(time_boot, "linux", device, init=QT_PROGRAM), rounds)
    return [Figure("QEMU's start to Qt's first frame", "faster", 6, "s", *samples, "Linux")]
