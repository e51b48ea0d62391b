"""pytest's option --gauley-update. With xdist, each worker is configured as the controller is."""

from typing import Any

from . import context


def pytest_addoption(parser: Any) -> None:
    parser.getgroup("gauley").addoption(
        "--gauley-update", action="store_true",
        help="record the golden pictures of ui.expect() instead of comparing with them")


def pytest_configure(config: Any) -> None:
    if config.getoption("gauley_update"):
        from .screen.golden import Golden
        Golden.updating = True
        config.add_cleanup(lambda: setattr(Golden, "updating", False))


def pytest_runtest_setup(item: Any) -> None:
    context.test_file = str(item.path)
