"""The benchmark's rows for DRM. Each takes a device and a number of rounds, and gives Figures."""

import time
from functools import partial

from figures import Figure, paired
from systems import FBBENCH, FIRST_PIXEL, WESTON, Bench, boot
from waits import warm_pair

PROGRAM = "kmsbench"
SQUARE_BYTES = 64 * 64 * 4
COUNTED = 10
POLL_S = 0.02


def dirty(device, rounds):
    with boot("gauley", device, program=PROGRAM) as gauley, \
            boot("linux", device, program=PROGRAM) as linux:
        samples = paired(Bench(gauley).fill, Bench(linux).fill, rounds)
    return [Figure("fill a dumb buffer and `DIRTYFB`", "faster", 1 if device == "VGA" else 2, "s",
                   *samples, "Linux")]


def flip(device, rounds):
    with boot("gauley", device, program=PROGRAM) as vm:
        bench = Bench(vm)
        copied = [bench.count("converted_pixels", "flip", COUNTED) for _ in range(rounds)]
    return [Figure("pixels copied by a DRM page flip", "amount", 0, "", copied)]


def cursor(device, rounds):
    with boot("gauley", device, program=PROGRAM) as vm:
        bench = Bench(vm)
        bench.count("flushes", "move-and-wait", 2)
        squares = [bench.count("flushed_bytes", "move-and-wait", COUNTED) / SQUARE_BYTES
                   for _ in range(rounds)]
        samples = paired(bench.move_cursor, bench.square, rounds)
    return [Figure("64x64 squares redrawn for a move of the cursor", "amount", 2, "", squares),
            Figure("the ioctl that moves the cursor", "cost", 2, "s", *samples, "a 64x64 update")]


def await_background(vm):
    deadline = time.perf_counter() + 120
    while vm.machine.screendump().rows[:3] != bytes(FIRST_PIXEL):
        assert time.perf_counter() < deadline, vm.log
        time.sleep(POLL_S)


def time_weston(system, device):
    with boot(system, device, WESTON) as vm:
        start = time.perf_counter()
        await_background(vm)
        return time.perf_counter() - start


def weston(device, rounds):
    samples = warm_pair(partial(time_weston, "gauley", device),
                        partial(time_weston, "linux", device), rounds)
    return [Figure("QEMU's start to Weston's first frame", "faster", 5, "s", *samples, "Linux")]


def differing_lines(device):
    with boot("linux", device, program="drm-refusals") as vm:
        result = vm.run([FBBENCH])
    lines = result.text.splitlines()
    assert result.text.endswith(" differ\n"), result
    print(device, *lines, sep="\n  ")
    return {line.partition(":")[0] for line in lines[:-1]}


def refusals(device, rounds):
    """This checks the tests' expected values. Each of Linux's drivers has quirks and gaps."""
    on_both = differing_lines("VGA") & differing_lines("virtio-gpu-pci")
    return [Figure("bad DRM ioctls whose errno neither of Linux's drivers gives", "amount", 0, "",
                   [len(on_both)])]
