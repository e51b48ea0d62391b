"""The benchmark's row for the longest time that one operation keeps all other programs waiting."""

from figures import Figure
from systems import FBBENCH, boot

MEMORY_MIB = 2048
TIMEOUT_S = 600
# The guest's clock then counts 2 ns for each instruction, whatever else the host is doing.
ICOUNT = ["-icount", "shift=1,sleep=off"]


def hold_ups(device):
    """{operation: seconds}"""
    options = ",xres=8192,yres=8192" + (",vgamem_mb=256" if device == "VGA" else ",max_hostmem=1G")
    with boot("gauley", device + options, memory_mib=MEMORY_MIB, program="hold-up",
              qemu_args=ICOUNT, cmdline="console=tty0") as vm:
        lines = vm.sh([FBBENCH], timeout=TIMEOUT_S).splitlines()
    return {name: int(ns) / 1e9 for ns, name in (line.split(maxsplit=1) for line in lines)}


def longest(device, rounds):
    """One round is enough, since the count repeats."""
    seconds = hold_ups(device)
    print(*(f"  {1e3 * value:5.1f} ms  {name}" for name, value in seconds.items()), sep="\n")
    return [Figure("longest hold-up of other programs at 8192x8192", "amount", 20, "ms",
                   [1e3 * max(seconds.values())])]
