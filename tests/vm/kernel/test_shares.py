"""Shares: what the guest writes is on the host, and what the host writes shows in the guest."""

import os
import stat

import pytest

import host
from guests import assert_memory_returns, cases_of, free_kib, page_in
from harness import BUILD, Vm, wait_until
from trees import as_share, drop_caches, make_tree, noise

MIB = 1 << 20
MAPPER = BUILD / "guest/tests/mapper"
# The case that is left out needs owners and setuid bits, which a share does not keep.
CASES = [("files", case) for case in cases_of("files") if case != "permissions_and_times_are_kept"]
CASES += [("memory", case) for case in cases_of("memory") if "file" in case]


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    return make_tree(tmp_path_factory.mktemp("shares"), {"one": None, "two": None})


@pytest.fixture(scope="module")
def vm(top):
    exports = [as_share(top / "one", "/one"), as_share(top / "two", "/deep down/two")]
    with Vm([], exports=exports, memory_mib=40) as machine:
        page_in(machine, "files", "memory", "mapper", "shuffle")
        machine.sh("echo >/one/warm; cat /one/warm; rm /one/warm")
        yield machine


@pytest.fixture
def folder(top, vm):
    """An empty directory in a share. Returns its host path and its guest path."""
    name = str(len(os.listdir(top / "one")))
    return make_tree(top / "one" / name, {}), f"/one/{name}"


def checksum(data):
    total = 0
    for byte in data:
        total = (total * 31 + byte) & 0xFFFFFFFF
    return total


@pytest.mark.parametrize("program, case", CASES)
def test_case_passes_in_a_share_and_leaks_nothing(vm, folder, program, case):
    drop_caches(vm)
    before = free_kib(vm)
    vm.check([program, case], cwd=folder[1])
    drop_caches(vm)
    assert_memory_returns(vm, before, slack_kib=8)


def test_changes_are_on_the_host_when_the_call_returns(vm, folder):
    here, there = folder
    vm.sh("mkdir -p a/b; echo one >a/f; ln a/f hard; ln -s a/f soft; mv a c; echo two >>hard; "
          "chmod 640 hard; touch -d @978307200 hard; rmdir c/b", cwd=there)
    status = (here / "c/f").stat()
    assert (status.st_mode, status.st_nlink, status.st_mtime) == (0o100640, 2, 978307200)
    assert (status.st_uid, (here / "c/f").read_text()) == (os.getuid(), "one\ntwo\n")
    assert os.readlink(here / "soft") == "a/f"
    assert os.listdir(here / "c") == ["f"]


@pytest.mark.parametrize("seed", [1, 2])
def test_writes_mapped_writes_and_truncations_reach_the_host(vm, folder, seed):
    here, there = folder
    make_tree(here, {"file": noise(300_000), "removed": noise(300_000)})
    expected = vm.sh(f"DROP_CACHES=1 shuffle bytes {seed} file && sync", cwd=there)
    assert checksum((here / "file").read_bytes()) == int(expected)
    assert vm.sh(f"DROP_CACHES=1 REMOVE=1 shuffle bytes {seed} removed", cwd=there) == expected


def test_a_mapping_larger_than_memory_is_written_back_without_a_sync(vm, folder):
    here, there = folder
    vm.check(["mapper", "fill", f"{there}/file", 48 * MIB + 5])
    wait_until(lambda: (here / "file").read_bytes() == b"m" * (48 * MIB + 5))


def test_writers_at_once_lose_nothing(vm, folder):
    here, there = folder
    vm.sh("w() { for i in $(seq 200); do echo $1; done; }; "
          "w a >>appended & w b >>appended & { w c & w d; wait; } >shared; wait", cwd=there)
    assert sorted((here / "appended").read_text().split()) == ["a"] * 200 + ["b"] * 200
    assert sorted((here / "shared").read_text().split()) == ["c"] * 200 + ["d"] * 200


def test_the_hosts_changes_show(vm, folder):
    here, there = folder
    assert vm.run("cat file", cwd=there).status == 1
    for text in ("first", "other", "x"):
        (here / "file").write_text(text)
        assert vm.sh("cat file", cwd=there) == text
    reader = vm.start("exec 3<file; dd <&3; echo; read _; dd <&3", cwd=there)
    assert reader.readline() == "x"
    (here / "file").write_text("x and more")
    assert reader.wait().text == " and more"
    (here / "file").unlink()
    make_tree(here, {"file/inner": b"inner"})
    assert vm.sh("ls; cat file/inner", cwd=there) == "file\ninner"


def test_a_file_made_read_only_can_be_written_by_its_maker(vm, folder):
    here, there = folder
    vm.sh("umask 222; echo text >file; mapper fill mapped 5000; sync", cwd=there)
    assert ((here / "file").read_text(), (here / "file").stat().st_mode) == ("text\n", 0o100444)
    assert (here / "mapped").read_bytes() == b"m" * 5000


def test_no_setuid_bit_or_special_file_reaches_the_host(vm, folder):
    here, there = folder
    make_tree(here, {"old": b""})
    (here / "old").chmod(0o4755)
    vm.sh("echo >new; chmod 6755 new; mkdir -m 2755 dir; echo >>old; mkfifo fifo; test -p fifo",
          cwd=there)
    assert "not permitted" in vm.run("mknod device c 1 3", cwd=there).errors
    assert {path.name: stat.S_IMODE(path.stat().st_mode) for path in here.iterdir()} == {
        "new": 0o755, "dir": 0o755, "old": 0o755}


def test_each_share_is_a_file_system_of_its_own(vm, top, folder):
    here, there = folder
    vm.sh("echo moved >/tmp/file; mv /tmp/file .; cp file copy; mv file '/deep down/two'",
          cwd=there)
    assert (top / "two/file").read_text() == "moved\n"
    assert "cross-device" in vm.run("ln copy /tmp/link", cwd=there).errors
    assert vm.run("rmdir /one || mv /one /other").status == 1
    blocks, size = vm.check(["stat", "-fc", "%b %S", there]).text.split()
    assert int(blocks) * int(size) == pytest.approx(
        os.statvfs(here).f_blocks * os.statvfs(here).f_frsize, rel=0.01)


def test_many_files_stay_within_qemus_descriptors(vm, folder):
    vm.sh("for i in $(seq 600); do echo $i >$i; done; cat * | wc -l | grep -x 600", cwd=folder[1])
    assert len(os.listdir(f"/proc/{vm.pid}/fd")) < 330


def test_paths_with_commas_blanks_and_accents_work(tmp_path):
    root = make_tree(tmp_path / "a, b=ü,,", {"from, é": b"text"})
    share = make_tree(tmp_path / "c,readonly=on 日本", {})
    host.check(host.GAULEY, "run", "--root", root, "--share", share, "--",
               "cp", "/from, é", share / "to, ß")
    assert (share / "to, ß").read_bytes() == b"text"


def on_a_small_disk(tmp_path, *command):
    """Runs gauley with a share of 1 MiB, in a mount namespace of its own."""
    mount = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=1m small "$0" && exec "$@"',
             tmp_path]
    if host.run(*mount, "true").returncode:
        pytest.skip("this machine lets no user mount a small disk")
    return host.run(*mount, host.GAULEY, "run", "--share", tmp_path, "--", *command)


def test_a_full_disk_gives_enospc_until_space_is_freed(tmp_path):
    result = on_a_small_disk(tmp_path, "sh", "-c", f"cd {tmp_path}; dd if=/dev/zero of=big bs=300k "
                             "count=9; wc -c <big; rm big; echo fits >small && cat small")
    assert b"No space left" in result.stderr
    assert (result.returncode, result.stdout) == (0, b"%d\nfits\n" % MIB)


def test_mapped_writes_to_a_full_disk_fail_the_run(tmp_path):
    result = on_a_small_disk(tmp_path, MAPPER, "fill", tmp_path / "big", str(2 * MIB))
    assert result.returncode != 0
    assert b"gauley:" in result.stderr
