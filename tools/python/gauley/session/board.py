"""Set up the rest of the board before the command: its files, serial ports and user."""

from typing import TYPE_CHECKING

from ..errors import BadOption, Failure
from ..files.hostfiles import HostFiles
from ..options.board import NO_DIRECTORY
from ..options.table import Options
from ..vm import files
from ..vm.agent import Agent

if TYPE_CHECKING:
    from ..vm.serial import SerialLine


class Board:
    def __init__(self, agent: Agent, options: Options, host: HostFiles) -> None:
        self.serial_lines: dict[str, "SerialLine"] = {}
        self.login: dict[str, str] = {}     # the variables that describe --user
        self._agent = agent
        self._options = options
        self._host = host

    def set_up(self) -> None:
        """Call this once the display is set up, so that the kernel's own files exist."""
        for path, entry in self._host.late_entries.items():
            if entry.source:
                with open(entry.source, "rb") as source:
                    entry = entry._replace(data=source.read())
            files.write(self._agent, path, entry.data, entry.mode)
        for number, path in enumerate(dict.fromkeys(self._options.serial)):
            from ..vm import serial
            if self._host.share_with(path):
                raise BadOption(f"a serial port cannot be in a share, as {path} is; "
                                "choose a path like /dev/ttymxc1")
            self.serial_lines[path] = serial.SerialLine(self._agent, number, path)
        if self._options.user:
            from .user import become
            self.login = become(self._agent, self._options.user, dict(self._options.env),
                                self._host)
        if cwd := self._options.cwd:
            try:
                self._agent.list_directory(cwd)
            except Failure:
                raise BadOption(NO_DIRECTORY.format(cwd)) from None
