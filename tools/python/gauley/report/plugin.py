"""The pytest hooks of --gauley-report. They are registered only if that option is given."""

from collections.abc import Generator
from typing import Any

import pytest

from .. import context
from ..errors import Failure
from .journal import Journal, describe
from .records import Output, Problem

PHASES = {"setup": "in a fixture's set-up", "teardown": "in a fixture's teardown"}


class ReportPlugin:
    """With xdist, the workers add the entries, and the controller then writes the page."""

    def __init__(self, path: str, is_worker: bool) -> None:
        try:
            self._journal = context.journal = Journal(path)
        except Failure as failure:
            raise pytest.UsageError(str(failure)) from None
        self._is_worker = is_worker
        self._is_finished = True
        self._broken_files: set[str] = set()

    def _add_failure(self, name: str, message: str, traceback: str = "") -> None:
        self._journal.begin(name, is_test=True)
        self._journal.entry.problems.append(Problem(message, traceback))
        self._journal.end()

    def pytest_collectreport(self, report: Any) -> None:
        if report.failed and not self._is_worker and report.nodeid not in self._broken_files:
            self._broken_files.add(report.nodeid)
            self._add_failure(report.nodeid, f"pytest could not collect it\n{report.longreprtext}")

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_setup(self, item: Any) -> Generator[None, Any, None]:
        self._journal.begin(context.name_of(item), is_test=True)
        yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, call: Any) -> Generator[None, Any, None]:
        report, entry = (yield).get_result(), self._journal.entry
        entry.is_skipped |= report.skipped
        if report.failed and call.excinfo:
            entry.problems.append(Problem(describe(call.excinfo.value), report.longreprtext,
                                          PHASES.get(report.when, "")))
        elif report.failed:
            entry.problems.append(Problem(report.longreprtext))
        if report.when == "teardown":
            for trace in context.traces:
                trace.fetch_output()
            entry.outputs += [Output(f"pytest: {title}", text.encode(errors="backslashreplace"))
                              for title, text in report.sections]
            self._journal.end()

    @pytest.hookimpl(optionalhook=True)
    def pytest_handlecrashitem(self, crashitem: str, report: Any) -> None:
        """xdist calls this if a worker has died."""
        self._add_failure(crashitem, report.longreprtext)

    def pytest_keyboard_interrupt(self) -> None:
        self._is_finished = False

    def pytest_sessionfinish(self) -> None:
        if self._journal.entry.name:    # an interrupt has cut this test short
            self._journal.entry.problems.append(Problem("pytest was interrupted"))
            self._journal.end()
        if not self._is_worker:
            self._journal.directory.publish(self._is_finished)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.write_sep("-", f"Gauley's report: {self._journal.directory.index}")
