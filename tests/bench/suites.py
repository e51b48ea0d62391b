"""The benchmark's rows for what a test suite spends its time on once the machine has booted."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial

import gauley
from figures import Figure
from gauley.architectures import PC
from harness import ROOT
from waits import compile_for, time_run, warm_pair

WARMER, COOLER = (384, 109), (384, 211)     # the buttons of demo-touch
TAPS = 20


def time_tap(device):
    with gauley.start(["demo-touch"], panel="480x272,touch=on", clock="virtual", accel="tcg",
                      device=device) as ui:
        ui.settle()
        first = ui.screenshot().tobytes()
        seconds = 0
        for point in (WARMER, COOLER) * (TAPS // 2):
            start = time.perf_counter()
            ui.tap(*point)
            ui.settle()
            seconds += time.perf_counter() - start
            assert (ui.screenshot().tobytes() == first) == (point == COOLER)
    return seconds / TAPS


def tap(device, rounds):
    samples = warm_pair(partial(time_tap, device), partial(time_run, device), rounds)
    return [Figure("a tap and a settle in `demo-touch`", "cost", 0.2, "s", *samples, "a run")]


def idle_loop(name, triplet, target, device, rounds):
    arch = PC if name == "x86-64" else "arm64"
    with tempfile.TemporaryDirectory() as directory:
        program = compile_for(triplet, (ROOT / "tests/bench/guest/idle-loop.c").read_bytes(),
                              directory)
        samples = warm_pair(
            partial(time_run, device, program, arch=arch, options=("--clock", "virtual")),
            partial(time_run, device, arch=arch), rounds)
    return [Figure(f"ten virtual minutes of an idle loop, on {name}", "cost", target, "s", *samples,
                   "a run")]


def time_suite(project, workers):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tools/python"), "GAULEY_ACCEL": "tcg"}
    start = time.perf_counter()
    result = subprocess.run([sys.executable, "-m", "pytest", "-n", str(workers)], cwd=project,
                            env=environment, stdout=subprocess.PIPE, text=True)
    assert not result.returncode, result.stdout
    return time.perf_counter() - start


def example(device, rounds):
    with tempfile.TemporaryDirectory() as directory:
        project = shutil.copytree(ROOT / "examples/thermostat", f"{directory}/thermostat")
        subprocess.run(["make", "--silent", "--always-make"], cwd=project, check=True,
                       env={"PATH": os.environ["PATH"]})
        samples = warm_pair(partial(time_suite, project, 2), partial(time_suite, project, 1),
                            rounds)
    return [Figure("the example's test suite with `-n 2`", "cost", 0.6, "s", *samples, "`-n 1`")]
