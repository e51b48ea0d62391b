"""The pytest hooks of --gauley-update, which end the run with a list of what it has recorded."""

import collections
from collections.abc import Generator, Iterator
from typing import Any

import pytest

from ..screen.golden import Golden, Use
from .markup import counted


def _conflicts(uses: list[Use]) -> Iterator[tuple[str, bool]]:
    """A line for each image that has held different screens, and whether a test must now fail.

    Tests that allow for differences may all be content with the screen that was recorded last.
    """
    alike = collections.defaultdict(list)
    for use in uses:
        alike[use.golden, use.ignored].append(use)
    for (golden, _), group in sorted(alike.items()):
        if len({use.digest for use in group}) > 1:
            is_certain = len({use.digest for use in group if use.is_exact}) > 1
            tests = " and ".join(sorted({use.test for use in group}))
            advice = ("give each screen a golden image of its own" if is_certain else
                      "run without --gauley-update to see whether the last one suits them all")
            yield f"conflict {golden}: {tests} recorded different screens; {advice}", is_certain


class UpdatePlugin:
    """Test reports carry the uses of golden images from xdist's workers, as plain tuples."""

    def __init__(self, config: Any) -> None:
        Golden.updating = True
        config.add_cleanup(lambda: setattr(Golden, "updating", False))
        self._uses: list[Use] = []

    def _take_uses(self) -> list[Use]:
        uses, Golden.uses = Golden.uses, []
        return uses

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self) -> Generator[None, Any, None]:
        (yield).get_result().gauley_uses = [tuple(use) for use in self._take_uses()]

    def pytest_runtest_logreport(self, report: Any) -> None:
        self._uses += map(Use._make, getattr(report, "gauley_uses", ()))

    def pytest_sessionfinish(self, session: Any) -> None:
        self._uses += self._take_uses()
        if not session.exitstatus and any(is_certain for _, is_certain in _conflicts(self._uses)):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        changes = [use for use in self._uses if use.change]
        count = len({use.golden for use in changes})
        images = counted(count, "golden image") if count else "no golden image"
        terminalreporter.write_sep("=", f"--gauley-update made or changed {images}")
        for line in sorted({use.change for use in changes}):
            terminalreporter.write_line(line)
        for line, is_certain in _conflicts(self._uses):
            terminalreporter.write_line(line, red=is_certain, yellow=not is_certain)
