"""Read the guest's /dev/input devices, and inject events through the kernel's input script."""

import os
import struct

from puppet import Puppet

SCRIPT = "/sys/kernel/input/script"


def open_events(vm, number):
    return Puppet(vm).open(f"/dev/input/event{number}", os.O_RDWR | os.O_NONBLOCK)


def play(vm, *lines):
    vm.machine.agent.write_file(SCRIPT, "".join(f"{line}\n" for line in lines))


def ask(device, number, size, start=b""):
    request = 0x80004500 | size << 16 | number
    return bytes(device.ioctl(request, bytearray(start.ljust(size, b"\0"))))


def axis(device, code):
    """Its value, minimum and maximum."""
    return struct.unpack_from("3i", ask(device, 0x40 + code, 24))
