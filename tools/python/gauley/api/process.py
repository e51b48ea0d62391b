"""The object that `Ui.spawn` returns."""

from typing import TYPE_CHECKING

from ..vm.agent import Job
from .base import EXPECT_TIMEOUT_S, TIMEOUT_S
from .board import Data
from .spool import Spool

if TYPE_CHECKING:
    import re
    from typing import AnyStr

    from .programs import ProgramMethods


class Process:
    """A process that a test has started. The members are as those of `Ui` for its program."""

    def __init__(self, ui: "ProgramMethods", job: Job, name: str, stdout: Spool,
                 stderr: Spool) -> None:
        self._ui = ui
        self._job = job
        self._name = name       # for messages
        self._stdout, self._stderr = stdout, stderr

    @property
    def pid(self) -> int | None:
        return self._job.pid

    @property
    def returncode(self) -> int | None:
        return self._ui._status_of(self._job)

    @property
    def stdout(self) -> bytes:
        self._ui._drain(self._job)
        return self._stdout.read()

    @property
    def stderr(self) -> bytes:
        self._ui._drain(self._job)
        return self._stderr.read()

    def wait_for(self, pattern: "AnyStr | re.Pattern[AnyStr]",
                 timeout: float | None = EXPECT_TIMEOUT_S) -> "re.Match[AnyStr]":
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        return self._ui._wait_for(self, pattern, timeout)

    def signal(self, number: int | str) -> None:
        __tracebackhide__ = True    # noqa: F841
        self._ui._signal(self, number)

    def send(self, data: Data, *, timeout: float | None = TIMEOUT_S) -> None:
        __tracebackhide__ = True    # noqa: F841
        self._ui._send(self, data, timeout)

    def finish(self, *, timeout: float | None = TIMEOUT_S) -> int:
        return self._ui._finish(self._job, timeout)
