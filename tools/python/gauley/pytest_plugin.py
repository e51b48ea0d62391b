"""pytest's options --gauley-update and --gauley-report.

With xdist, each worker is configured as the controller is.
"""

import os
from collections.abc import Generator
from typing import Any

import pytest

from . import context


class UpdatePlugin:
    """Lists the golden images that were recorded. Test reports carry them from xdist's workers."""

    def __init__(self, config: Any) -> None:
        from .screen.golden import Golden
        Golden.updating = True
        config.add_cleanup(lambda: setattr(Golden, "updating", False))
        self._unsent = Golden.updates
        self._lines: list[str] = []

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self) -> Generator[None, Any, None]:
        (yield).get_result().gauley_updates = self._unsent.copy()
        self._unsent.clear()

    def pytest_runtest_logreport(self, report: Any) -> None:
        self._lines += getattr(report, "gauley_updates", ())

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        lines = sorted([*self._lines, *self._unsent])
        count = {0: "no golden image", 1: "1 golden image"}.get(len(lines),
                                                                f"{len(lines)} golden images")
        terminalreporter.write_sep("=", f"--gauley-update made or changed {count}")
        for line in lines:
            terminalreporter.write_line(line)


def pytest_addoption(parser: Any) -> None:
    group = parser.getgroup("gauley")
    group.addoption("--gauley-update", action="store_true",
                    help="record the golden images of ui.expect() instead of comparing with them")
    group.addoption("--gauley-report", metavar="DIR",
                    help="write DIR/index.html, with each test's steps, screens and differences")


def pytest_configure(config: Any) -> None:
    if config.getoption("gauley_update"):
        config.pluginmanager.register(UpdatePlugin(config))


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session: Any) -> None:
    config = session.config
    worker = getattr(config, "workerinput", {})
    context.run_id = worker.get("gauley_run_id", context.run_id)
    context.start_directory = str(config.invocation_params.dir)
    path = config.getoption("gauley_report")
    if path is not None and not config.getoption("collectonly"):
        from .report.plugin import ReportPlugin
        if not path:
            raise pytest.UsageError("--gauley-report needs the name of a directory")
        path = os.path.join(context.start_directory, os.path.expanduser(path))
        config.pluginmanager.register(ReportPlugin(path, is_worker=bool(worker)))
        config.add_cleanup(lambda: setattr(context, "journal", None))


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput["gauley_run_id"] = context.run_id


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: Any) -> None:
    context.test_file, context.test_name = str(item.path), context.name_of(item)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(call: Any) -> Generator[None, Any, None]:
    """A fixture's machine does not see the test's exception, so it is told here."""
    if (yield).get_result().failed and call.excinfo:
        for trace in context.traces:
            trace.note_failure(call.excinfo.value)
