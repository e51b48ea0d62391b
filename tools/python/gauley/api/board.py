"""The methods of `Ui` for the rest of the board: its files, serial ports and TCP ports."""

import os
from typing import TYPE_CHECKING, Union

from ..errors import BadOption
from ..options.board import guest_path
from ..vm import files
from .base import Path, UiBase

if TYPE_CHECKING:
    from ..vm.serial import SerialLine
    from .serial import Serial

Data = Union[bytes, bytearray, memoryview, str]


def bytes_of(data: Data) -> bytes:
    if not isinstance(data, (bytes, bytearray, memoryview, str)):
        raise BadOption(f"{data!r:.40} is neither text nor bytes; give a str, like \"21500\\n\"")
    return data.encode() if isinstance(data, str) else bytes(data)


class BoardMethods(UiBase):
    def write(self, path: Path, data: Data) -> None:
        """Replace the contents of a guest file, and make it and its parents if need be.

        The screen does not settle until a program has had the time to read it and to draw.
        """
        session, name, contents = self._session, guest_path(path), bytes_of(data)
        with self._waiting(None):
            self._catch_up()
            self._expect_reaction()
            files.write(session.agent, name, contents)
            self._note_written(name, lambda: files.is_unread(session.agent, name))

    def read(self, path: Path) -> bytes:
        """The contents of a guest file, as they are now."""
        session, name = self._session, guest_path(path)
        with self._waiting(None):
            self._catch_up()
            return files.read(session.agent, name)

    def port(self, guest_port: int) -> int:
        """The port of this machine's 127.0.0.1 that the option `forward` connects to that one."""
        relay = self._session.relay
        for pair in relay.forwards if relay else ():
            if str(pair.guest) == str(guest_port).strip():
                return pair.host
        raise BadOption(f"the guest's port {guest_port} is not forwarded; "
                        f'give gauley.start forward="0:{guest_port}"')

    def serial(self, path: Path) -> "Serial":
        """The other end of a port that the option `serial` has made."""
        from .serial import Serial
        lines = self._session.board.serial_lines
        if not (line := lines.get(os.path.normpath(os.fsdecode(path)))):
            advice = f"use {' or '.join(lines)}" if lines else "give gauley.start serial=PATH"
            raise BadOption(f"there is no serial port {os.fsdecode(path)}; {advice}")
        return Serial(self, line)

    def _write_serial(self, line: "SerialLine", data: bytes, timeout_s: float | None) -> None:
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        from ..session import serial
        with self._waiting(timeout_s):
            self._catch_up()
            self._expect_reaction()
            serial.write(self._session, line, data)
            self._note_written(line.path, lambda: bool(line.exchange().unread_bytes))

    def _read_serial(self, line: "SerialLine", ending: bytes, size: int | None,
                     timeout_s: float | None) -> bytes:
        __tracebackhide__ = True    # noqa: F841
        from ..session import serial
        self._moment_is_chosen = False
        with self._waiting(None):
            self._catch_up()
            with self._session.watch.limited(timeout_s):
                return serial.read(self._session, line, ending, size)
