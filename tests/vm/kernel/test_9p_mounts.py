"""Host directories mounted by 9p: their order, what is hidden, and what the guest can change."""

import hashlib
import os
import signal
import stat

import pytest

import host
from guests import assert_memory_returns, free_kib, page_in
from harness import BUILD, UBSAN_KERNEL, Vm
from gauley.files import cpio
from gauley.config import Attachment, Export
from gauley.errors import Stopped
from target import BUILD_ROOT
from trees import as_root, as_share, drop_caches, make_tree, noise, state_of

ODD = "a, b=ü 日本"
MIB = 1 << 20
ABUSE_SEED = int(os.environ.get("GAULEY_ABUSE_SEED", 1))
ABUSE_CALLS = int(os.environ.get("GAULEY_ABUSE_CALLS", 3000))
SMALL_TREE = {"a/a/a": b"one", "a/b": b"two", "a/c": None, "b/a": "../a", "b/d/b": b"", "c": b"3"}


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    top = make_tree(tmp_path_factory.mktemp("exports"), {"secret": b"secret", "share": None})
    make_tree(top / "root", {
        "bin": "usr/bin", "sbin": "usr/sbin", "usr/sbin": None, "lib": "usr/lib",
        "usr/bin/hostname": b"#!/bin/sh\necho board\n", "usr/lib/own": b"own",
        "etc/passwd": b"board's", "etc/both": b"board's", "tmp/seed": b"seed",
        "dev/null": b"text", "proc/meminfo": b"text", f"{ODD}/{ODD}": b"odd",
        "out/up": "../../secret", "out/absolute": str(top / "secret"), "out/top": "/etc"})
    return top


@pytest.fixture(scope="module")
def vm(top):
    files = {"/etc/both": b"added", "/lib/extra": b"extra"}
    with Vm([], exports=[as_root(top / "root"), as_share(top / "share", "/share")],
            files=files) as machine:
        yield machine


@pytest.fixture
def fresh(top, vm, request):
    """A new directory in the root mount. Returns its host path and its guest path."""
    name = f"fresh-{len(os.listdir(top / 'root'))}"
    return make_tree(top / "root" / name, {}), f"/{name}"


def test_added_files_come_first_then_the_root_then_the_image(vm):
    assert vm.sh("cat /etc/both /etc/passwd") == "addedboard's"
    assert vm.sh("/bin/hostname") == "board\n"
    assert vm.sh("cat /etc/group").startswith("root:")
    assert vm.sh("ls /etc").split() == ["both", "group", "hosts", "passwd", "profile"]


def test_the_roots_links_lead_to_files_of_all_three(vm):
    assert vm.sh("readlink /bin; readlink /lib") == "usr/bin\nusr/lib\n"
    assert vm.sh("/usr/bin/env cat /lib/own /usr/lib/extra /tmp/seed") == "ownextraseed"


def test_dev_and_proc_stay_the_kernels(vm):
    assert vm.sh("cat /dev/null; head -c 8 /proc/meminfo") == "MemTotal"


def test_odd_names_work(vm):
    assert vm.get(f"/{ODD}/{ODD}") == b"odd"
    assert vm.check(["ls", f"/{ODD}"]).text.count("\n") == 1


def test_dots_and_links_stay_in_the_guest(vm, top):
    make_tree(top / "share/out", {"up": "../../secret", "absolute": str(top / "secret")})
    for path in ("/../secret", "/out/../../secret", "/out/up", "/out/absolute",
                 "/share/../secret", "/share/out/up", "/share/out/absolute"):
        assert "No such file" in vm.run(["cat", path]).errors, path
    assert vm.sh("cat /out/top/both") == "added"
    vm.sh("echo -n guest > /share/out/up; ln -s ../secret /share/made; echo -n ! >> /share/made")
    assert vm.sh("cat /secret; rm /secret") == "guest!"
    assert (top / "secret").read_bytes() == b"secret"


def test_a_directory_swapped_for_a_link_leads_nowhere_on_the_host(vm, top, fresh):
    here, there = fresh
    (here / "inner").mkdir()
    vm.sh(f"test -d {there}/inner")
    (here / "inner").rmdir()
    (here / "inner").symlink_to(top)
    assert "No such file" in vm.run(f"cat {there}/inner/secret").errors
    assert "secret" not in vm.run(f"ls {there}/inner").text


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.builds("host-reference")
def test_names_change_as_on_linux_but_only_in_a_share(vm, top, fresh, tmp_path, seed):
    here, there = fresh
    linux, share = tmp_path / "linux", top / f"share/names-{seed}"
    for folder in (here, linux, share):
        make_tree(folder, SMALL_TREE)
    before = state_of(top / "root", times=True)
    expected = host.check(BUILD_ROOT / "guest/tests/shuffle", "names", str(seed), cwd=linux)
    for folder in (there, f"/share/names-{seed}"):
        result = vm.sh(f"shuffle names {seed}", cwd=folder, env={"DROP_CACHES": "1"})
        assert result.splitlines() == expected.splitlines()
    assert state_of(share) == state_of(linux)
    assert state_of(top / "root", times=True) == before


def test_changed_bytes_stay_in_the_guest(vm, fresh):
    here, there = fresh
    make_tree(here, {"file": noise(400_000), "other": b"other"})
    before = state_of(here, times=True)
    vm.sh("DROP_CACHES=1 shuffle bytes 1 file; touch -d @978307200 other; ln other twin", cwd=there)
    changed = vm.sh("md5sum file; stat -c '%h %Y' other", cwd=there)
    drop_caches(vm)
    assert vm.sh("md5sum file; stat -c '%h %Y' other", cwd=there) == changed
    assert changed.endswith("2 978307200\n")
    assert state_of(here, times=True) == before


def test_a_new_hard_link_stays_the_same_file(vm, fresh):
    here, there = fresh
    make_tree(here, {"file": b"one "})
    vm.sh("ln file twin", cwd=there)
    drop_caches(vm)
    assert vm.sh("printf two >>twin; cat file", cwd=there) == "one two"


def test_qemu_refuses_what_the_guest_takes_for_a_share(boot, tmp_path):
    make_tree(tmp_path, {"file": b"kept"})
    before = state_of(tmp_path, times=True)
    vm = boot([], exports=[as_share(tmp_path, "/s")._replace(writable=False)])
    for command in ("echo >file", "touch new", "rm file", "mv file new", "chmod 0 file", "mkdir d"):
        assert "Read-only" in vm.run(command, cwd="/s").errors, command
    assert state_of(tmp_path, times=True) == before


def test_a_negative_dentry_is_cached(vm, fresh):
    here, there = fresh
    assert vm.run(f"cat {there}/late").status == 1
    (here / "late").write_text("late")
    assert vm.run(f"cat {there}/late").status == 1
    drop_caches(vm)
    assert vm.sh(f"cat {there}/late") == "late"


@pytest.mark.parametrize("change", ["cut", "remove", "replace"])
def test_a_file_that_changes_on_the_host_gives_an_errno(vm, fresh, change):
    here, there = fresh
    make_tree(here, {"file": noise(MIB), "new": b"new"})
    vm.sh(f"test -f {there}/file")
    {"cut": lambda: os.truncate(here / "file", 10), "remove": (here / "file").unlink,
     "replace": lambda: (here / "new").rename(here / "file")}[change]()
    assert vm.run(f"cat {there}/file").errors
    # That made the guest look the file up again.
    now = vm.run(f"cat {there}/file")
    assert now.stdout == (b"" if change == "remove" else (here / "file").read_bytes())


def test_a_mapped_file_that_is_truncated_on_the_host_gives_sigbus(vm, fresh):
    here, there = fresh
    make_tree(here, {"file": noise(MIB)})
    program = vm.start(["mapper", "read", f"{there}/file"])
    assert program.readline() == "mapped"
    os.truncate(here / "file", 200_000)
    assert program.wait().status == 128 + signal.SIGBUS


def test_system_directories_lie_under_the_image_and_hide_private_files(boot, tmp_path):
    make_tree(tmp_path, {"etc/passwd": b"host's", "etc/open": b"open", "etc/shadow": b"private",
                         "etc/closed/inner": b"", "etc/localtime": b"", "usr/bin/tool": b"",
                         "var/cache/fonts/list": b"fonts", "var/mail": b"", "home/file": b"",
                         "etc/away": "../home/file"})
    (tmp_path / "etc/shadow").chmod(0o640)
    (tmp_path / "etc/closed").chmod(0o751)
    os.mkfifo(tmp_path / "etc/fifo")
    folders = ("etc", "usr", "var/cache/fonts")
    attachments = [Attachment("system", path, f"/{path}") for path in folders]
    attachments += [Attachment("hide", "", "/etc/localtime")]
    vm = boot([], exports=[Export(str(tmp_path), False, attachments)])
    assert vm.sh("cat /etc/open /var/cache/fonts/list; head -c 5 /etc/passwd") == "openfontsroot:"
    for path in ("etc/shadow", "etc/closed/inner", "etc/localtime", "etc/fifo", "etc/away",
                 "var/mail", "home/file", "etc/../home/file"):
        assert "No such file" in vm.run(["cat", f"/{path}"]).errors, path
    assert vm.sh("ls /etc /usr/bin").split() == [
        "/etc:", "away", "group", "hosts", "open", "passwd", "profile", "/usr/bin:", "env", "tool"]


def test_a_16_mib_guest_reads_more_than_its_memory_and_leaks_nothing(boot, tmp_path):
    large = noise(18 * MIB)
    make_tree(tmp_path, {"large": large, **{f"many/{i}": b"x" for i in range(800)}})
    vm = boot("bochs-display,xres=320,yres=200", exports=[as_root(tmp_path)], memory_mib=16,
              test_programs=False, files={f"/usr/local/bin/{name}": BUILD / "guest/tests" / name
                                          for name in ("mapper", "pagein")})
    page_in(vm, "mapper")
    vm.sh("head -c 1 /large")
    drop_caches(vm)
    before = free_kib(vm)
    assert vm.sh("md5sum </large").split()[0] == hashlib.md5(large).hexdigest()
    assert vm.sh("mapper read /large") == f"mapped\n{sum(large)}\n"
    assert vm.sh("cat /many/* | wc -c") == "800\n"
    # The page cache is full now, and must be reclaimed to fit a file in memory.
    vm.sh("cat /large >/dev/null; head -c 4000000 /dev/zero >/tmp/own; rm /tmp/own")
    vm.sh("for i in 1 2 3; do cat /large >/dev/null & mapper read /large </dev/null & "
          "ls -l /many >/dev/null & sleep 0.$i; kill -9 $(jobs -p); wait; done 2>&1")
    drop_caches(vm)
    assert_memory_returns(vm, before, slack_kib=16)


def test_a_busy_page_cache_is_reclaimed_for_a_display(boot, tmp_path):
    large = noise(30 * MIB)
    make_tree(tmp_path, {"root/large": large, "root/own": noise(MIB // 2), "share/file": b"x"})
    vm = boot("ramfb", memory_mib=32,
              exports=[as_root(tmp_path / "root"), as_share(tmp_path / "share", "/s")])
    vm.sh("echo 640x480-32 >/sys/fbdev/fb0/mode; cat /large >/dev/null")
    users = [vm.start(command) for command in (
        "mapper read /large </dev/null", "shuffle bytes 1 /own", "shuffle bytes 2 /s/file")]
    for size in ("1920x1080", "640x480", "1280x800"):
        vm.sh(f"echo {size}-32 >/sys/fbdev/fb0/mode")
    results = [user.wait() for user in users]
    assert [result.status for result in results] == [0, 0, 0], results
    assert results[0].text == f"mapped\n{sum(large)}\n"
    assert vm.screen().shape == (800, 1280, 3)


@pytest.mark.parametrize("place", ["/work", "/s"])
@pytest.mark.builds("kernel-ubsan")
def test_random_calls_change_nothing_outside_a_share(boot, tmp_path, place):
    top = make_tree(tmp_path, {"beside": b"kept", "share": None})
    for folder in ("root/work", "share"):
        make_tree(top / folder, SMALL_TREE)
    before = state_of(top / "root", times=True)
    vm = boot("VGA,xres=640,yres=480", kernel=UBSAN_KERNEL, memory_mib=64,
              exports=[as_root(top / "root"), as_share(top / "share", "/s")])
    vm.sh(f"abuse {ABUSE_SEED} {ABUSE_CALLS}", cwd=place, timeout=60 + ABUSE_CALLS / 100)
    assert state_of(top / "root", times=True) == before
    assert sorted(os.listdir(top)) == ["beside", "root", "share"]
    assert not any(path.lstat().st_mode & (stat.S_ISUID | stat.S_ISGID) for path in top.rglob("*"))


def test_an_unresponsive_device_times_out(boot, tmp_path):
    make_tree(tmp_path, {"file": noise(MIB)})
    table = cpio.regular(b"share\0slow\0\0/slow\0")
    vm = boot([], cmdline="9p_timeout=3", files={".attach": table}, qemu_args=[
        "-fsdev", f"local,id=slow,path={tmp_path},security_model=none,throttling.bps-read=1",
        "-device", "virtio-9p-pci,fsdev=slow,mount_tag=slow"])
    assert "Input/output error" in vm.run("md5sum /slow/file").errors
    assert "9p slow: no answer came" in vm.sh("dmesg")
    assert "Input/output error" in vm.run("cat /slow/other").errors


def test_a_missing_device_gives_eio(boot):
    vm = boot([], files={".attach": cpio.regular(b"share\0none\0\0/s\0")})
    assert "Input/output error" in vm.run("cat /s/file").errors


@pytest.mark.parametrize("table", [b"share\0tag\0", b"what\0\0\0/\0", b"share\0tag\0\0/proc/x\0"])
def test_a_bad_table_stops_the_boot(boot, table):
    with pytest.raises(Stopped):
        boot([], files={".attach": cpio.Entry(stat.S_IFREG, table)})
