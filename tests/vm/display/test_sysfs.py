"""/sys/fbdev, rule by rule as docs/sysfs.md has them."""

import errno
import os
import re
import struct

import numpy as np
import pytest

from harness import Vm, assert_picture
from puppet import (BAD_POINTERS, PAGE_BYTES, SYSCALLS, Puppet, assert_a_store_flushed, fails,
                    noise, stats)

ROOT = "/sys/fbdev/fb0"
BLACK, ORANGE, ORANGE_WORD = (0, 0, 0), (255, 128, 16), 0xff8010
WIDTH, HEIGHT = 328, 201
BUFFER_BYTES = WIDTH * HEIGHT * 4  # not a multiple of the page size
BGRA32, ROW_MAJOR = 2, 1
MS_SYNC = 4


# A VGA card shows writes at once; on virtio-gpu nothing shows until the kernel flushes.
@pytest.fixture(scope="module", params=["VGA", "virtio-gpu-pci"])
def vm(request):
    with Vm(request.param) as machine:
        yield machine


@pytest.fixture
def puppet(vm):
    """A process, and a small black mode."""
    vm.sh(f"echo 0 > {ROOT}/mode; echo {WIDTH}x{HEIGHT} > {ROOT}/mode")
    return Puppet(vm)


def current_mode(vm):
    return int(vm.get(f"{ROOT}/mode"))


def mode_count(vm):
    return len(vm.get(f"{ROOT}/modes").splitlines())


def as_picture(data):
    return data.reshape(HEIGHT, WIDTH, 4)[..., 2::-1]


def paint(puppet):
    """Put noise on the screen, and leave the mode unpinned."""
    memory = puppet.open(ROOT).map()
    data = memory.noise(1)
    memory.sync()
    memory.unmap()
    return as_picture(data)


def test_after_boot(vm):
    assert vm.get(f"{ROOT}/mode") == b"0\n"
    assert vm.get(f"{ROOT}/info") == struct.pack("<QII II5Q", 1280 * 800 * 4, 1, 0,
                                                 BGRA32, ROW_MAJOR, 1280, 800, 0, 4, 1280 * 4)
    assert_picture(vm.screen(), np.zeros((800, 1280, 3)))


def test_the_root_is_a_regular_file_with_children(vm):
    assert vm.sh("ls /sys/fbdev") == "fb0\n"
    assert vm.sh(f"stat -c %F {ROOT}") == "regular file\n"
    assert vm.sh(f"ls {ROOT}/").split() == "edid info mode modes name stats updates".split()


def test_name_and_edid(vm):
    assert vm.get(f"{ROOT}/name") in (b"bochs\n", b"virtio-gpu\n")
    edid = vm.get(f"{ROOT}/edid")
    assert edid[:8] == b"\0\xff\xff\xff\xff\xff\xff\0"
    assert len(edid) % 128 == 0 and sum(edid) % 256 == 0


@pytest.mark.parametrize("name", ["modes", "name", "edid", "stats", "updates"])
def test_read_only_files(vm, name):
    assert vm.run(f"echo 1 > {ROOT}/{name}").status != 0


def test_modes_has_a_line_for_each_mode(vm, puppet):
    info = puppet.open(f"{ROOT}/info")
    lines = vm.sh(f"cat {ROOT}/modes").splitlines()
    for index, line in enumerate(lines):
        info.write(b"%d" % index, 0)
        data = info.read(256, 0)
        layers, _, _, _, width, height = struct.unpack_from("<4I2Q", data, 8)
        assert len(data) == 16 + 48 * layers
        assert line.split()[0].rstrip(":") == str(index) and f"{width}x{height}" in line
    info.write(b"%d" % len(lines), 0)
    assert (info.size(), info.read(256, 0)) == (0, b"")


def test_the_transcript_in_the_readme(vm):
    assert vm.sh(f"echo 3 > {ROOT}/mode; cat {ROOT}/mode") == "3\n"
    words = vm.sh(f"echo 5 > {ROOT}/info; od -A n -v -t u4 {ROOT}/info").split()
    assert f"{words[6]}x{words[8]}" in vm.sh(f"cat {ROOT}/modes").splitlines()[5]
    assert "No space left" in vm.run(f"cat /dev/urandom > {ROOT}").errors
    assert vm.screen()[-1].std() > 30


@pytest.mark.parametrize("text", [b"2", b"2\n", b" \t2 \r\n", b"\x002\x00", b"\xef\xbb\xbf2\r\n",
                                  b"002"])
def test_numbers_as_people_write_them(vm, puppet, text):
    assert puppet.open(f"{ROOT}/mode", os.O_WRONLY | os.O_TRUNC).write(text) == len(text)
    assert current_mode(vm) == 2


def test_bad_text_leaves_mode_and_picture(vm, puppet):
    picture, before, mode = paint(puppet), current_mode(vm), puppet.open(f"{ROOT}/mode")
    for text in [b"\n", b"-1", b"+1", b"0x1", b"1.0", b"1 2", b"one", b"1a", b"4294967297",
                 b"18446744073709551617", b"%d" % mode_count(vm), b"640x", b"x480", b"0x0",
                 b"640x480-", b"640x480-7", b"640x480x32", b"4294967936x480", b"99999x99999",
                 b"1" * 4000]:
        with fails(errno.EINVAL):
            mode.write(text, 0)
    assert current_mode(vm) == before
    assert_picture(vm.screen(), picture)


def test_a_size_finds_a_fixed_mode_or_takes_one_extra_index(vm, puppet):
    count = mode_count(vm)
    for size, custom in ("800x600", False), ("720X404-32", True), ("400x304", True):
        vm.sh(f"echo {size} > {ROOT}/mode")
        assert "{1}x{0}".format(*vm.screen().shape) == size.lower().removesuffix("-32")
        assert (current_mode(vm) == count - 1, mode_count(vm)) == (custom, count)


def test_pread_and_pwrite_work_again_and_again(puppet):
    mode = puppet.open(f"{ROOT}/mode")
    for text in b"1\n", b"3\n", b"2\n":
        mode.write(text, 0)
        assert mode.read(16, 0) == mode.read(16, 0) == text
    assert (mode.read(16, 1), mode.read(16, 2)) == (b"\n", b"")


def test_info_never_changes_the_mode(vm, puppet):
    picture, before = paint(puppet), current_mode(vm)
    assert vm.sh(f"echo 1 > {ROOT}/info; stat -c %s {ROOT}/info") == "64\n"
    assert vm.sh(f"echo 9999 > {ROOT}/info; stat -c %s {ROOT}/info") == "0\n"
    assert current_mode(vm) == before
    assert_picture(vm.screen(), picture)


def test_info_is_empty_after_text_that_is_no_number(vm, puppet):
    info = puppet.open(f"{ROOT}/info")
    info.write(b"1")
    with fails(errno.EINVAL):
        info.write(b"first", 0)
    assert (info.size(), info.read(64, 0), vm.get(f"{ROOT}/info")) == (0, b"", b"")


def test_each_writer_of_info_reads_its_own_choice(vm, puppet):
    first, second, reader = (puppet.open(f"{ROOT}/info") for _ in range(3))
    first.write(b"1")
    one = first.read(64, 0)
    second.write(b"2")
    assert first.read(64, 0) == one != second.read(64, 0) == reader.read(64, 0)
    vm.sh(f"echo 9999 > {ROOT}/info")
    assert (first.size(), first.read(64, 0), reader.size()) == (64, one, 0)


def test_a_write_is_on_screen_when_it_returns(vm, puppet):
    source = puppet.allocate(BUFFER_BYTES)
    data = source.noise(2)
    root = puppet.open(ROOT, os.O_RDWR | os.O_TRUNC)
    assert root.size() == root.call("write", source.address, BUFFER_BYTES) == BUFFER_BYTES
    assert_picture(vm.screen(), as_picture(data))
    data[5001:5004] = 1, 2, 3
    root.write(b"\1\2\3", 5001)
    assert_picture(vm.screen(), as_picture(data))
    assert root.read(100, 4950) == bytes(data[4950:5050])


def test_the_end_of_the_buffer(puppet):
    root = puppet.open(ROOT)
    assert root.write(b"12345678", BUFFER_BYTES - 3) == 3
    assert (root.read(8, BUFFER_BYTES - 3), root.read(8, BUFFER_BYTES)) == (b"123", b"")
    with fails(errno.ENOSPC):
        root.write(b"1", BUFFER_BYTES)
    with fails(errno.EINVAL):
        root.map(BUFFER_BYTES + PAGE_BYTES)
    beyond = -BUFFER_BYTES % PAGE_BYTES
    assert root.map().peek(BUFFER_BYTES - 3, 3 + beyond) == b"123" + bytes(beyond)


@pytest.mark.parametrize("path", [ROOT, f"{ROOT}/mode", f"{ROOT}/info"])
def test_bad_pointers(vm, puppet, path):
    vm.sh(f"echo 0 > {ROOT}/info")
    file = puppet.open(path)
    for call in "pread", "pwrite":
        for pointer in BAD_POINTERS:
            with fails(errno.EFAULT):
                file.call(call, pointer, 2, 0)


@pytest.mark.parametrize("path", [ROOT, "/dev/fb0"])
def test_a_mapping_pins_the_mode_and_a_descriptor_does_not(vm, puppet, path):
    mode, file = puppet.open(f"{ROOT}/mode"), puppet.open(path)
    mode.write(b"1", 0)
    memory = file.map(2 * PAGE_BYTES)
    file.close()
    puppet.call("munmap", memory.address, PAGE_BYTES)
    for text in b"2", b"400x304":
        with fails(errno.EBUSY):
            mode.write(text, 0)
    mode.write(b"1", 0)
    memory.unmap()
    mode.write(b"2", 0)
    assert current_mode(vm) == 2


def test_the_death_of_a_program_unpins_the_mode(vm, puppet):
    puppet.open(ROOT).map()
    assert "busy" in vm.run(f"echo 1 > {ROOT}/mode").errors
    puppet.program.kill()
    vm.sh(f"echo 1 > {ROOT}/mode")


@pytest.mark.parametrize("path", [ROOT, "/dev/fb0"])
def test_fsync_and_msync_return_with_the_picture_shown(vm, puppet, path):
    """A refresh, or VGA itself, would also show the change, so count the driver's flushes."""
    def flushes(text):
        return int(re.search(rb"(?m)^flushes (\d+)", text)[1])

    file, counts = puppet.open(path), puppet.open(f"{ROOT}/stats", os.O_RDONLY)
    memory = file.map(BUFFER_BYTES)
    syncs = [f"{SYSCALLS['fsync']} {file.fd}",
             f"{SYSCALLS['msync']} {memory.address} {memory.size} {MS_SYNC}"]
    for seed, sync in enumerate(syncs * 3):
        before = flushes(counts.read(64, 0))
        # The commands are sent together, so that they can run between two refreshes.
        puppet.program.send(f"noise {memory.address} {memory.size} {seed}\ncall {sync}\n"
                            f"call {SYSCALLS['pread']} {counts.fd} ={'00' * 64} 64 0")
        _, result, reading = (puppet.program.readline() for _ in range(3))
        assert result == "0" and flushes(bytes.fromhex(reading.split()[1])) > before
        assert_picture(vm.screen(), as_picture(noise(memory.size, seed)))


@pytest.mark.parametrize("then", ["nothing", "munmap", "exit", "kill"])
def test_writes_to_a_mapping_appear_and_stay(vm, puppet, then):
    memory = puppet.open(ROOT).map()
    vm.wait_screen(as_picture(memory.noise(3)))
    # Both commands are sent together, so that they can run between two refreshes.
    unmap = f"\ncall {SYSCALLS['munmap']} {memory.address} {memory.size}" * (then == "munmap")
    puppet.program.send(f"fill {memory.address} {memory.size} {ORANGE_WORD}{unmap}")
    if then == "munmap":
        assert [puppet.program.readline() for _ in range(2)] == ["", "0"]
    if then == "exit":
        puppet.program.wait()
    if then == "kill":
        puppet.program.readline()
        puppet.program.kill()
    vm.wait_screen(ORANGE)


def test_a_new_mode_starts_black_and_the_current_one_keeps_its_picture(vm, puppet):
    picture, index = paint(puppet), current_mode(vm)
    vm.sh(f"echo {index} > {ROOT}/mode")
    assert_picture(vm.screen(), picture)
    for other in 1, index:
        vm.sh(f"echo {other} > {ROOT}/mode")
        assert_picture(vm.screen(), BLACK)
    assert puppet.open(ROOT).map().sum() == 0


@pytest.mark.parametrize("depth", [32, 16, 2])   # VGA converts only the last
def test_an_idle_mapping_makes_no_flush(vm, puppet, depth):
    fb = puppet.open_fb()
    fb.change(bits_per_pixel=depth)
    memory = fb.map()
    memory.noise(1)
    fb.fsync()
    before = stats(vm)
    memory.sum()  # reading changes nothing
    vm.sh("sleep 0.1")  # six refreshes
    assert stats(vm) == before


def test_stats_count_what_is_flushed(boot):
    vm = boot("virtio-gpu-pci")
    fb = Puppet(vm).open_fb()
    memory = fb.map()
    fb.fsync()
    before = stats(vm)
    memory.poke(400 * 5120, b"\xff")
    vm.wait_screen(lambda screen: screen[400, 0].any())
    fb.fsync()  # a flush is counted after it shows
    assert_a_store_flushed(vm, before, 2 * 5120)


def test_a_mode_that_memory_cannot_hold_leaves_the_old_one(boot):
    vm = boot("virtio-gpu-pci,xres=640,yres=480", memory_mib=24)
    puppet = Puppet(vm)
    puppet.open(ROOT).write(b"\x10\x80\xff\0" * 640)
    picture = vm.screen()
    assert tuple(picture[0, 639]) == ORANGE
    with fails(errno.ENOMEM):
        puppet.open(f"{ROOT}/mode").write(b"3840x2160")
    assert current_mode(vm) == 0
    assert_picture(vm.screen(), picture)


def test_a_read_after_a_write_starts_at_the_beginning(vm):
    puppet = Puppet(vm)
    mode, info = puppet.open(f"{ROOT}/mode"), puppet.open(f"{ROOT}/info")
    for index in b"2", b"1":
        mode.write(index)
        assert mode.read(8) == index + b"\n" and mode.read(8) == b""
        info.write(index)
        assert len(info.read(100)) == 64
    with fails(errno.EINVAL):
        mode.write(b"999")
    assert mode.read(1) + mode.read(1) == b"1\n"
