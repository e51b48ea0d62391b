"""The object that `Ui.serial` returns."""

from typing import TYPE_CHECKING

from ..errors import BadOption
from .base import EXPECT_TIMEOUT_S
from .board import Data, bytes_of

if TYPE_CHECKING:
    from ..vm.serial import SerialLine
    from .board import BoardMethods


class Serial:
    """The device at the other end of a serial port. Text is sent and sought as UTF-8."""

    def __init__(self, ui: "BoardMethods", line: "SerialLine") -> None:
        self._ui = ui
        self._line = line

    def write(self, data: Data, *, timeout: float | None = EXPECT_TIMEOUT_S) -> None:
        """Send bytes to the program, once it has opened the port and set it up."""
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        self._ui._write_serial(self._line, bytes_of(data), timeout)

    def read_until(self, expected: Data = b"\n", timeout: float | None = EXPECT_TIMEOUT_S) -> bytes:
        """Wait until the program has sent `expected`, and return the unread bytes up to its end."""
        __tracebackhide__ = True    # noqa: F841
        if not (ending := bytes_of(expected)):
            raise BadOption("there is nothing to wait for; give the bytes that end a message")
        return self._ui._read_serial(self._line, ending, None, timeout)

    def read(self, size: int, timeout: float | None = EXPECT_TIMEOUT_S) -> bytes:
        """Wait for exactly `size` bytes, for a protocol whose messages have no fixed ending."""
        __tracebackhide__ = True    # noqa: F841
        if not isinstance(size, int) or size < 0:
            raise BadOption(f"cannot read {size!r} bytes; give a whole number from 0 up")
        return self._ui._read_serial(self._line, b"", size, timeout)
