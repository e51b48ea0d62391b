"""How the kernel unpacks an initramfs, and what it reports about a broken one."""

import gzip
import stat

import pytest

from harness import BUILD, Vm
from target import ON_PC

FILE, FOLDER, LINK = stat.S_IFREG | 0o644, stat.S_IFDIR | 0o755, stat.S_IFLNK | 0o777
LARGE_MIB = 20


def padded(data):
    return data + bytes(-len(data) % 4)


def member(name, mode=FILE, data=b"", inode=1, links=1):
    fields = (inode, mode, 0, 0, links, 1234, len(data), 0, 0, 0, 0, len(name) + 1, 0)
    return padded(b"070701" + b"%08x" * 13 % fields + name.encode() + b"\0") + padded(data)


def archive(*members):
    return b"".join(members) + member("TRAILER!!!", 0)


def base():
    return padded((BUILD / "initramfs.cpio").read_bytes())


@pytest.fixture(scope="module")
def vm(tmp_path_factory):
    path = tmp_path_factory.mktemp("initramfs") / "layers.cpio"
    path.write_bytes(base() + archive(
        member(".", FOLDER), member("t/replaced", data=b"old"), member("t/folder", FOLDER),
        member("t/folder/kept", data=b"kept"), member("t/was-folder/inner"),
        member("t/one", inode=7, links=2), member("./t/two", data=b"both", inode=7, links=2),
        member("t/link", LINK, b"folder"), member("t/large", data=b"x" * (LARGE_MIB << 20)),
    ) + bytes(512) + archive(
        member("t/replaced", FILE | 0o111, b"new"), member("t/folder", FOLDER),
        member("t/was-folder", data=b"file"), member("t/link/added", data=b"added"),
        member("t/three", data=b"other", inode=7, links=2),
        member("dev", FOLDER), member("dev/null", data=b"text"), member("proc/meminfo"),
        member("dev/console", stat.S_IFCHR | 0o600)))
    memory_mib = LARGE_MIB * (1 if ON_PC else 2) + 16   # `virt` loads it in the middle of RAM
    with Vm([], initramfs=str(path), memory_mib=memory_mib, test_programs=False) as machine:
        yield machine


def test_later_files_win_and_directories_merge(vm):
    assert vm.sh("cd /t; cat replaced was-folder folder/kept folder/added") == "newfilekeptadded"
    assert vm.sh("stat -c '%a %Y' /t/replaced") == "755 1234\n"


def test_hard_links_hold_within_one_archive(vm):
    assert vm.sh("cd /t; echo ! >> one; cat two three; stat -c %h one three") == (
        "both!\nother2\n1\n")


def test_the_kernels_own_files_are_not_replaced(vm):
    assert vm.sh("cat /dev/null; grep -c MemTotal /proc/meminfo; test -c /dev/console") == "1\n"


def test_a_file_larger_than_free_memory_is_read_and_changed_in_place(vm):
    vm.sh("echo -n y | dd of=/t/large bs=1 seek=5000000 conv=notrunc")
    assert vm.sh("wc -c < /t/large") == f"{LARGE_MIB << 20}\n"
    assert vm.sh("dd if=/t/large bs=1 skip=4999999 count=3") == "xyx"


GOOD = archive(member("a", data=b"12345678"))


@pytest.mark.parametrize("content, message", [
    (gzip.compress(GOOD), "broken at byte 0: it is compressed with gzip"),
    (GOOD + b"not an archive", f"broken at byte {len(GOOD)}: no newc cpio header"),
    (GOOD[:115], "cut short in a file"),
    (GOOD[:120], "cut short before its trailer"),
    (GOOD[:20] + b"g" + GOOD[21:], "not hexadecimal"),
    (archive(member("a"), member("a/b")),
     "cannot unpack a/b: a part of its path is not a directory"),
], ids=["gzip", "junk", "short", "no-trailer", "field", "path"])
def test_a_broken_archive_is_named_with_its_cause(boot, tmp_path, content, message):
    path = tmp_path / "broken.cpio"
    path.write_bytes(content)
    vm = boot([], initramfs=str(path), agent=False, test_programs=False, cmdline="quiet")
    vm.wait_power_off()
    assert message in vm.log
