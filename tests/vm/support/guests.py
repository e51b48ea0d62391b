"""Run the cases of the C programs in guest/, and watch the guest's memory."""

import re

from harness import ROOT, wait_until

WORK = "/tmp/work"


def cases_of(program):
    """The names in the program's table of cases."""
    return re.findall(r"\bCASE\((\w+)\)", (ROOT / f"tests/vm/guest/{program}.c").read_text())


def in_empty_directory(command):
    """A shell command line. The next such line, or `clean_up`, removes the files it leaves."""
    return f"rm -rf {WORK}; mkdir {WORK}; cd {WORK}; exec {command}"


def clean_up(vm):
    vm.sh(f"rm -rf {WORK}")


def free_kib(vm):
    """Unlike MemFree, this does not drop by a page when one small block starts a new slab."""
    return int(re.search(r"MemAvailable: +(\d+) kB", vm.get("/proc/meminfo").decode())[1])


def page_in(vm, *programs):
    """Map these programs now. An initramfs page is copied on first use, which looks like a leak."""
    vm.sh(f"pagein $(which busybox pagein {' '.join(programs)})")


def assert_memory_returns(vm, before_kib, slack_kib=1):
    """This waits, as orphans and display buffers are freed shortly after their last user.

    The idle guest's use varies by about 100 bytes, which the default slack allows for.
    """
    try:
        wait_until(lambda: free_kib(vm) >= before_kib - slack_kib, timeout=10)
    except AssertionError:
        raise AssertionError(f"{before_kib - free_kib(vm)} KiB did not come back") from None
