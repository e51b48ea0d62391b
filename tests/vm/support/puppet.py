"""Make system calls in the guest from a test, through the remote control guest/puppet.c.

    fb = Puppet(vm).open_fb()
    fb.put(size=(320, 200), bits_per_pixel=16)
    fb.map().fill(0xf800f800)

A call that fails raises OSError; `with fails(errno.EINVAL):` expects one. The structures and
numbers are written out here, not taken from uapi/, so that a mistake in the headers shows.
"""

import contextlib
import ctypes
import errno
import mmap
import os
from ctypes import c_char, c_uint16, c_uint32, c_uint64

import numpy as np
import pytest

import fbmodel
from harness import assert_picture
from target import ON_ARMHF, ON_PC

# x86-64's number, the generic one, and that of 32-bit ARM.
NUMBERS = {"read": (0, 63, 3), "write": (1, 64, 4), "openat": (257, 56, 322), "close": (3, 57, 6),
           "fstat": (5, 80, 197), "lseek": (8, 62, 140), "mmap": (9, 222, 192),
           "munmap": (11, 215, 91), "ioctl": (16, 29, 54), "pread": (17, 67, 180),
           "pwrite": (18, 68, 181), "msync": (26, 227, 144), "fsync": (74, 82, 118),
           "sysinfo": (99, 179, 116)}
SYSCALLS = {name: numbers[0 if ON_PC else 2 if ON_ARMHF else 1]
            for name, numbers in NUMBERS.items()}
AT_FDCWD = -100
GET_VAR, PUT_VAR, GET_FIX, GET_CMAP, PUT_CMAP, PAN = 0x4600, 0x4601, 0x4602, 0x4604, 0x4605, 0x4606
BLANK, WAIT_FOR_VSYNC = 0x4611, 0x40044620
ACTIVATE_TEST, YWRAP = 2, 256
BAD_POINTERS = [0, 8, 0xffff1000 if ON_ARMHF else 0xffffffff80100000]
CHUNK_BYTES = 2048
PAGE_BYTES = 4096
c_word = c_uint32 if ON_ARMHF else c_uint64


def structure(*groups):
    """A C structure, from pairs of a type and the names of the fields that have it."""
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return type("Structure", (ctypes.Structure,), {"_fields_": fields})


Var = structure(
    (c_uint32, "xres yres xres_virtual yres_virtual xoffset yoffset bits_per_pixel grayscale"),
    (c_uint32 * 3, "red green blue transp"),
    (c_uint32, "nonstd activate height width accel_flags pixclock left_margin right_margin "
               "upper_margin lower_margin hsync_len vsync_len sync vmode rotate colorspace"),
    (c_uint32 * 4, "reserved"))
Fix = structure(
    (c_char * 16, "id"), (c_word, "smem_start"), (c_uint32, "smem_len type type_aux visual"),
    (c_uint16, "xpanstep ypanstep ywrapstep"), (c_uint32, "line_length"), (c_word, "mmio_start"),
    (c_uint32, "mmio_len accel"), (c_uint16, "capabilities"), (c_uint16 * 2, "reserved"))
Cmap = structure((c_uint32, "start len"), (c_word, "red green blue transp"))


def changed(original, **fields):
    copy = type(original).from_buffer_copy(original)
    for name, value in fields.items():
        assert hasattr(copy, name), name
        setattr(copy, name, value)
    return copy


@contextlib.contextmanager
def fails(number):
    with pytest.raises(OSError) as failure:
        yield
    assert errno.errorcode[failure.value.errno] == errno.errorcode[number]


def noise(count, seed):
    words = (np.arange(1, count // 8 + 2, dtype=np.uint64) + np.uint64(seed << 32))
    words *= np.uint64(0x9e3779b97f4a7c15)
    words = (words ^ words >> np.uint64(32)) * np.uint64(0xd6e8feb86659fd93)
    return (words ^ words >> np.uint64(32)).view(np.uint8)[:count]


def stats(vm):
    return dict(line.split(None, 1) for line in vm.sh("cat /sys/fbdev/fb0/stats").splitlines())


def assert_a_store_flushed(vm, before, most_bytes):
    """Check the flushes for one byte written through a mapping since the stats `before`.

    The page fault also marks the page dirty, so a refresh between fault and write adds a flush.
    """
    after = stats(vm)
    flushes, flushed = (int(after[name]) - int(before[name])
                        for name in ("flushes", "flushed_bytes"))
    assert flushes in (1, 2) and 0 < flushed <= flushes * most_bytes


def line_of(command, *args):
    words = [str(arg % 2**64) if isinstance(arg, int) else "=" + bytes(arg).hex() for arg in args]
    return " ".join([command, *words])


class Puppet:
    def __init__(self, vm):
        self.vm = vm
        self.program = vm.start(["puppet"])

    def ask(self, command, *args):
        return self.program.ask(line_of(command, *args)).split()

    def call_at_once(self, *calls):
        """Make calls, each a name and its arguments, with no pause. Return their results."""
        self.program.send("\n".join(line_of("call", SYSCALLS[name], *args)
                                    for name, *args in calls))
        return [int(self.program.readline().split()[0]) for _ in calls]

    def call(self, name, *args):
        """A bytearray or a structure among the arguments is updated, also if the call fails."""
        result, *contents = self.ask("call", SYSCALLS[name], *args)
        for arg, content in zip([arg for arg in args if not isinstance(arg, int)], contents):
            if not isinstance(arg, bytes):
                memoryview(arg).cast("B")[:] = bytes.fromhex(content)
        if int(result) < 0:
            raise OSError(-int(result), f"{name}: {os.strerror(-int(result))}")
        return int(result)

    def open(self, path, flags=os.O_RDWR):
        return File(self, self.call("openat", AT_FDCWD, path.encode() + b"\0", flags))

    def open_fb(self, number=0):
        return Framebuffer(self, self.open(f"/dev/fb{number}").fd)

    def allocate(self, size):
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS
        return Memory(self, self.call("mmap", 0, size, 3, flags, -1, 0), size)


class Memory:
    def __init__(self, puppet, address, size):
        self.puppet, self.address, self.size = puppet, address, size

    def poke(self, offset, data):
        data = bytes(data)
        for start in range(0, len(data), CHUNK_BYTES):
            self.puppet.ask("poke", self.address + offset + start, data[start:start + CHUNK_BYTES])

    def peek(self, offset, count):
        return bytes.fromhex(self.puppet.ask("peek", self.address + offset, count)[0])

    def fill(self, word, offset=0, count=None):
        self.puppet.ask("fill", self.address + offset, count or self.size - offset, word)

    def noise(self, seed):
        """Fill it with seeded random bytes, and return those."""
        self.puppet.ask("noise", self.address, self.size, seed)
        return noise(self.size, seed).copy()

    def sum(self):
        return int(self.puppet.ask("sum", self.address, self.size)[0])

    def sync(self):
        self.puppet.call("msync", self.address, self.size, 4)

    def unmap(self):
        self.puppet.call("munmap", self.address, self.size)


class File:
    def __init__(self, puppet, fd):
        self.puppet, self.vm, self.fd = puppet, puppet.vm, fd

    def call(self, name, *args):
        return self.puppet.call(name, self.fd, *args)

    def ioctl(self, request, argument=0):
        self.call("ioctl", request, argument)
        return argument

    def read(self, count, offset=None):
        data = bytearray(count)
        return bytes(data[:self.call("read", data, count) if offset is None else
                          self.call("pread", data, count, offset)])

    def write(self, data, offset=None):
        if offset is None:
            return self.call("write", data, len(data))
        return self.call("pwrite", data, len(data), offset)

    def seek(self, offset, whence=os.SEEK_SET):
        return self.call("lseek", offset, whence)

    def size(self):
        status = bytearray(144)
        self.call("fstat", status)
        return int.from_bytes(status[48:56], "little")

    def map(self, size=None, protection=mmap.PROT_READ | mmap.PROT_WRITE, offset=0):
        size = size or self.size()
        address = self.puppet.call("mmap", 0, size, protection, mmap.MAP_SHARED, self.fd, offset)
        return Memory(self.puppet, address, size)

    def fsync(self):
        self.call("fsync")

    def close(self):
        self.call("close")


class Framebuffer(File):
    def var(self):
        return self.ioctl(GET_VAR, Var())

    def fix(self):
        return self.ioctl(GET_FIX, Fix())

    def size(self):
        return self.fix().smem_len

    def put(self, size, virtual=(0, 0), **fields):
        """Set a format from a zeroed structure, 32 bits deep by default. Return the result."""
        request = Var(*size, *virtual, bits_per_pixel=32)
        return self.ioctl(PUT_VAR, changed(request, **fields))

    def change(self, **fields):
        """Get, change and put, as programs do."""
        return self.ioctl(PUT_VAR, changed(self.var(), **fields))

    def pan(self, x, y, vmode=0):
        self.ioctl(PAN, Var(xoffset=x, yoffset=y, vmode=vmode))

    def _cmap(self, request, start, entries):
        tables = self.puppet.allocate(PAGE_BYTES)
        tables.poke(0, entries.T.astype("<u2").tobytes())
        count = len(entries)
        self.ioctl(request, Cmap(start, count, *(tables.address + 2 * count * i for i in range(3))))
        return np.frombuffer(tables.peek(0, 6 * count), "<u2").reshape(3, count).T

    def palette(self, count, start=0):
        """Rows of 16-bit red, green and blue."""
        return self._cmap(GET_CMAP, start, np.zeros((count, 3)))

    def set_palette(self, levels, start=0):
        """Takes rows of 8-bit red, green and blue."""
        self._cmap(PUT_CMAP, start, np.asarray(levels, int) * 257)

    def draw_noise(self, seed=1):
        """Fill the buffer through a mapping that is then dropped, flush, and return the bytes."""
        memory = self.map()
        data = memory.noise(seed)
        self.fsync()
        memory.unmap()
        return data

    def picture(self, data, palette=None):
        """What these bytes must look like in the present format, pan and rotation."""
        var = self.var()
        return fbmodel.visible(fbmodel.decode(data, var, self.fix().line_length, palette), var)

    def assert_shows(self, picture, tolerance=0):
        """The picture is on the screen now, in the proper place, with black around it."""
        screen = self.vm.screen()
        assert_picture(screen, fbmodel.on_screen(picture, screen.shape), tolerance)
