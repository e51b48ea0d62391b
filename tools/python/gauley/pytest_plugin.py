"""pytest's options --gauley-update and --gauley-report.

With xdist, each worker is configured as the controller is.
"""

import os
import re
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from . import context

# The files that can configure pytest. Those named for it need no section.
CONFIGURATION_FILES = ("pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini",
                       "pyproject.toml", "tox.ini", "setup.cfg")
PYTEST_SECTION = re.compile(rb"^\[(tool[.:])?pytest[].]", re.MULTILINE)


def _configuration_file(directory: Path) -> Path | None:
    for parent in (directory, *directory.parents):
        for file in filter(os.path.isfile, (parent / name for name in CONFIGURATION_FILES)):
            if "pytest" in file.name or PYTEST_SECTION.search(file.read_bytes()):
                return file
    return None


def pytest_addoption(parser: Any) -> None:
    group = parser.getgroup("gauley")
    group.addoption("--gauley-update", action="store_true",
                    help="record the golden images of ui.expect() instead of comparing with them")
    group.addoption("--gauley-report", metavar="DIR",
                    help="write DIR/index.html, with each test's steps, screens and differences")


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: Any, args: list[str]) -> None:
    """pytest chooses its configuration before it knows this plug-in's options.

    It then takes the DIR of `--gauley-report DIR` for a test path, if that exists.
    """
    options = early_config.known_args_namespace
    report = options.gauley_report
    if "--gauley-report" not in args or options.inifilename or not os.path.exists(report or ""):
        return
    paths = [os.path.abspath(test.partition("::")[0]) for test in options.file_or_dir]
    paths = [*filter(os.path.exists, paths)] or [os.getcwd()]
    file = _configuration_file(Path(os.path.commonpath(paths)))
    if file and file != early_config.inipath:
        raise pytest.UsageError(f"pytest has taken {report} for a test path, and so has not read "
                                f"{file}; write --gauley-report={report}")


def pytest_configure(config: Any) -> None:
    if config.getoption("gauley_update"):
        from .report.updates import UpdatePlugin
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
