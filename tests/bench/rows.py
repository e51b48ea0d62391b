"""The benchmark's rows. Each takes a device and a number of rounds, and gives Figures."""

import os
import time
from functools import partial
from pathlib import Path

import drm
import hold_up
import suites
import waits
from figures import Figure, on, paired
from gauley.errors import Failure
from gauley.architectures import PC
from systems import Bench, boot, time_boot

IDLE_S = 2
MEMORY_STEP_MIB = 16
MEMORY_MOST_MIB = 256
SMALL_BOOT_TIMEOUT_S = 20


def against_linux(title, measure, targets, device, rounds, format_name="xrgb8888", arch=PC):
    with boot("gauley", device, arch=arch) as gauley, boot("linux", device, arch=arch) as linux:
        samples = paired(partial(measure, Bench(gauley, format_name)),
                         partial(measure, Bench(linux)), rounds)
    return [Figure(title + on(arch), "faster", targets[device != "VGA"], "s", *samples, "Linux")]


def against_frame(title, measure, target, device, rounds, format_name="xrgb8888"):
    with boot("gauley", device) as vm, boot("gauley", device) as plain_vm:
        samples = paired(partial(measure, Bench(vm, format_name)), Bench(plain_vm).fill, rounds)
    return [Figure(title, "cost", target, "s", *samples, "a plain frame")]


def clock(device, rounds):
    with boot("gauley", device, program="fbbench-glibc") as gauley, \
            boot("linux", device, program="fbbench-glibc") as linux:
        samples = paired(Bench(gauley).clock, Bench(linux).clock, rounds)
    return [Figure("`clock_gettime` in a glibc program", "cost", 1, "s", *samples, "Linux")]


def store_against_vga(device, rounds):
    with boot("gauley", device) as vm, boot("gauley", "VGA") as vga:
        samples = paired(Bench(vm).store, Bench(vga).store, rounds)
    return [Figure("delay until QEMU shows a written pixel", "cost", 1.2, "s", *samples, "`VGA`")]


def least_memory(system, device):
    for memory_mib in range(MEMORY_STEP_MIB, MEMORY_MOST_MIB + 1, MEMORY_STEP_MIB):
        try:
            time_boot(system, device, memory_mib, SMALL_BOOT_TIMEOUT_S)
            return memory_mib
        except (AssertionError, Failure):
            pass
    raise Failure(f"{system} shows nothing even in {MEMORY_MOST_MIB} MiB")


def memory(device, rounds):
    return [Figure("least memory that shows 1280x800", "amount", 16, "MiB",
                   [least_memory("gauley", device)], [least_memory("linux", device)], "Linux")]


def processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def idle(device, rounds):
    flushes, load = [], []
    with boot("gauley", device) as vm:
        bench = Bench(vm)
        bench.fill()
        bench.settle()
        for _ in range(rounds):
            flushes_before, seconds_before = bench.flushes(), processor_seconds(vm.pid)
            time.sleep(IDLE_S)
            load.append(100 * (processor_seconds(vm.pid) - seconds_before) / IDLE_S)
            flushes.append(bench.flushes() - flushes_before)
    return [Figure(f"idle with the screen mapped: flushes in {IDLE_S} s", "amount", 0, "", flushes),
            Figure("idle with the screen mapped: QEMU's share of a core", "amount", 3, "%", load)]


def scaling(device, rounds):
    large = f"{device},xres=3840,yres=2160" + ",vgamem_mb=64" * (device == "VGA")
    with boot("gauley", large) as gauley_vm, boot("linux", large) as linux_vm:
        gauley, linux = Bench(gauley_vm), Bench(linux_vm)
        frames = paired(gauley.fill, linux.fill, rounds)
        squares = paired(gauley.square, linux.square, rounds)
        assert gauley_vm.screen().shape == linux_vm.screen().shape == (2160, 3840, 3)
    return [Figure(f"fill {what} and `fsync`, at 3840x2160", "faster", targets[device != "VGA"],
                   "s", *samples, "Linux")
            for what, targets, samples in (("a frame", (5, 3), frames),
                                           ("64x64", (5, 2.5), squares))]


VIRTIO = ("virtio-gpu-pci",)
BOTH = ("VGA", *VIRTIO)

# name: (measurement, devices). Targets against Linux are for the two devices in that order.
ROWS = {
    "first-pixel": (waits.first_pixel, BOTH),
    "fill": (partial(against_linux, "fill a frame and `fsync`", Bench.fill, (5, 3)), BOTH),
    "square": (partial(against_linux, "fill 64x64 and `fsync`", Bench.square, (5, 2.5)), BOTH),
    "write": (partial(against_linux, "`write` a frame", Bench.write, (5, 3)), BOTH),
    "ioctl": (partial(against_linux, "`FBIOGET_VSCREENINFO`", Bench.query, (1.5, 1.5)), BOTH),
    "store": (partial(against_linux, "delay until QEMU shows a written pixel", Bench.store, (2, 3)),
              BOTH),
    # VGA scans RGB565 out as it is, so there would be no conversion to time.
    "rgb565": (partial(against_linux, "fill an RGB565 frame (Linux: XRGB)", Bench.fill, (1.8, 1.8),
                       format_name="rgb565"), VIRTIO),
    "nv12": (partial(against_linux, "fill an NV12 frame (Linux: XRGB)", Bench.fill, (0.5, 0.5),
                     format_name="nv12"), BOTH),
    "flip": (partial(against_frame, "fill a frame and flip the page", Bench.flip, 1.1), VIRTIO),
    "palette": (partial(against_frame, "256 palette entries, one per ioctl, and `fsync`",
                        Bench.palette, 25, format_name="index8"), VIRTIO),
    "store-vga": (store_against_vga, VIRTIO),
    "drm-dirty": (drm.dirty, BOTH),
    "drm-flip": (drm.flip, VIRTIO),
    "drm-cursor": (drm.cursor, BOTH),
    "drm-weston": (drm.weston, BOTH),
    "drm-refusals": (drm.refusals, VIRTIO),
    "clock": (clock, ("VGA",)),
    "boot": (waits.boot_overhead, BOTH),
    "launcher": (waits.launcher, ("VGA",)),
    "qt": (waits.qt_against_true, ("VGA",)),
    "qt-linux": (waits.qt_against_linux, ("VGA",)),
    "tap": (suites.tap, ("VGA",)),
    "idle-loop": (partial(suites.idle_loop, "x86-64", "x86_64-linux-gnu", 3), ("VGA",)),
    "sweep": (waits.sweep, ("VGA",)),
    "output": (waits.output, ("VGA",)),
    "scaling": (scaling, BOTH),
    "hold-up": (hold_up.longest, BOTH),
    "memory": (memory, BOTH),
    "idle": (idle, BOTH),
    "arm64-first-pixel": (partial(waits.first_pixel, arch="arm64", target=10), BOTH),
    "arm64-fill": (partial(against_linux, "fill a frame and `fsync`", Bench.fill, (None, 3),
                           arch="arm64"), VIRTIO),
    "arm64-launcher": (partial(waits.launcher_against_pc, "arm64"), ("VGA",)),
    "arm64-armhf": (waits.armhf_against_arm64, ("VGA",)),
    "arm64-idle-loop": (partial(suites.idle_loop, "arm64", "aarch64-linux-gnu", 6), ("VGA",)),
    "arm64-armhf-idle-loop": (partial(suites.idle_loop, "armhf", "arm-linux-gnueabihf", 6),
                              ("VGA",)),
    "arm64-example": (suites.example, ("VGA",)),
    "riscv64-launcher": (partial(waits.launcher_against_pc, "riscv64"), ("VGA",)),
}
