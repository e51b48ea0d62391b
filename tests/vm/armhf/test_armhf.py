"""What only 32-bit ARM programs need. selection.py names the other tests that run with them."""

import pytest

from guests import cases_of, in_empty_directory
from harness import Vm

pytestmark = pytest.mark.arch("armhf")


@pytest.fixture(scope="module")
def vm():
    with Vm([]) as machine:
        yield machine


@pytest.mark.parametrize("program, case", [(program, case) for program in ("instructions", "narrow")
                                           for case in cases_of(f"armhf/{program}")])
def test_case(vm, program, case):
    vm.check(in_empty_directory(f"{program} {case}"))
