"""A listing of a share or a root is complete, or else it is an error that the kernel records."""

import contextlib
import errno
import threading

import pytest

from harness import Vm
from trees import as_root, as_share, make_tree

KEPT = 500


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    return make_tree(tmp_path_factory.mktemp("listings"), {"root": None, "share": None})


@pytest.fixture(scope="module")
def vm(top):
    with Vm([], exports=[as_root(top / "root"), as_share(top / "share", "/share")]) as machine:
        yield machine


@pytest.fixture(params=["root", "share"])
def directory(request, top, vm):
    """A directory that the guest has never seen: its path on the host, and in the guest."""
    vm.sh("echo >/proc/failures")
    here = make_tree(top / request.param / request.node.originalname, {})
    return here, f"/{here.name}" if request.param == "root" else f"/share/{here.name}"


def failed_listings(vm):
    lines = [line.split("\t") for line in vm.sh("cat /proc/failures").splitlines()]
    return [(int(line[1]), line[2]) for line in lines if line[0] == "listing"]


@contextlib.contextmanager
def files_coming_and_going(directory, count):
    stop = threading.Event()
    paths = [directory / f"other{number}" for number in range(count)]

    def churn():
        while not stop.is_set():
            for path in paths:
                path.touch()
            for path in paths:
                path.unlink()

    thread = threading.Thread(target=churn)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@pytest.mark.parametrize("others", [1, 200])
def test_a_glob_is_complete_while_the_host_changes_the_directory(vm, directory, others):
    here, there = directory
    make_tree(here, {f"keep{number}": b"" for number in range(KEPT)})
    with files_coming_and_going(here, others):
        counts = vm.sh("for i in $(seq 60); do set -- keep*; echo $#; done", cwd=there)
    assert counts.split() == [str(KEPT)] * 60
    assert failed_listings(vm) == []


def test_long_names_and_names_in_memory_are_each_listed_once(vm, directory):
    here, there = directory
    names = [f"{number:03}".ljust(255 - number % 7, "x") for number in range(100)]
    make_tree(here, dict.fromkeys(names, b""))
    vm.sh(f"mkfifo fifo; touch new; mv new {names[50]}", cwd=there)
    assert vm.sh("ls -a | cat", cwd=there).split() == [".", "..", *names, "fifo"]


def test_a_new_file_is_listed_although_it_was_looked_for_before(vm, directory):
    here, there = directory
    assert vm.run("cat late", cwd=there).status == 1
    (here / "late").write_text("text")
    assert vm.sh("echo *; cat late", cwd=there) == "late\ntext"


def test_a_directory_that_the_host_has_moved_does_not_pass_for_empty(vm, directory):
    here, there = directory
    make_tree(here, {"file": b""})
    shell = vm.start("echo *; read _; echo *", cwd=there)
    assert shell.readline() == "file"
    here.rename(here.with_name("moved"))
    shell.wait()
    assert failed_listings(vm) == [(errno.ESTALE, there)]


def test_a_directory_that_the_guest_has_removed_is_empty(vm, directory):
    there = directory[1]
    assert vm.sh(f"rmdir {there}; echo *", cwd=there) == "*\n"
    assert failed_listings(vm) == []


def test_a_listing_too_large_for_memory_is_recorded(boot, tmp_path):
    make_tree(tmp_path, {f"{number:05}".ljust(255, "x"): b"" for number in range(30_000)})
    vm = boot([], exports=[as_share(tmp_path, "/share")], memory_mib=16, test_programs=False)
    assert vm.sh("echo /share/*") == "/share/*\n"
    assert failed_listings(vm) == [(errno.ENOMEM, "/share")]
