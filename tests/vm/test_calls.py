"""Events, sockets, pseudo-terminals and locks: each case passes on this Linux, and in the guest."""

import subprocess

import pytest

from guests import assert_memory_returns, cases_of, clean_up, free_kib, in_empty_folder, page_in
from harness import BUILD, TIMEOUT_S, Vm

PROGRAMS = ["events", "sockets", "rights", "terminals", "locks"]
CASES = [(program, case) for program in PROGRAMS for case in cases_of(program)]


@pytest.fixture(scope="module")
def vm():
    with Vm([]) as machine:
        page_in(machine, *PROGRAMS)
        yield machine


@pytest.mark.parametrize("program, case", CASES)
def test_case_passes_on_linux(tmp_path, program, case):
    subprocess.run([BUILD / "guest/tests" / program, case], cwd=tmp_path, check=True,
                   stdin=subprocess.DEVNULL, timeout=TIMEOUT_S)


@pytest.mark.parametrize("program, case", CASES)
def test_case_passes_and_leaks_nothing(vm, program, case):
    clean_up(vm)
    before = free_kib(vm)
    vm.check(in_empty_folder(f"{program} {case}"))
    clean_up(vm)
    assert_memory_returns(vm, before)
