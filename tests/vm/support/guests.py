"""Run the cases of the C programs in guest/, and watch the guest's memory."""

import re

from harness import ROOT, wait_until

WORK = "/tmp/work"


def cases_of(program):
    """The names in its table of cases."""
    return re.findall(r"\bCASE\((\w+)\)", (ROOT / f"tests/vm/guest/{program}.c").read_text())


def in_empty_folder(command):
    """A line for the shell; the next such line, or `clean_up`, removes what it leaves."""
    return f"rm -rf {WORK}; mkdir {WORK}; cd {WORK}; exec {command}"


def clean_up(vm):
    vm.sh(f"rm -rf {WORK}")


def free_kib(vm):
    return int(re.search(r"MemFree: +(\d+) kB", vm.get("/proc/meminfo").decode())[1])


def page_in(vm, *programs):
    """A page of the initramfs is copied when first mapped, and stays: that is no leak."""
    vm.sh(f"pagein $(which busybox pagein {' '.join(programs)})")


def assert_memory_returns(vm, before_kib, slack_kib=0):
    """Waits, since orphans and the display's buffers go a moment after their last user."""
    try:
        wait_until(lambda: free_kib(vm) >= before_kib - slack_kib, timeout=10)
    except AssertionError:
        raise AssertionError(f"{before_kib - free_kib(vm)} KiB did not come back") from None
