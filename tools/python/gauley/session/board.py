"""The rest of the board in one run: what is set up before the command, and what a test writes."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ..errors import BadOption, Failure
from ..files.hostfiles import HostFiles
from ..options.board import NO_DIRECTORY
from ..options.table import Options
from ..vm import files
from ..vm.agent import Agent
from ..vm.clock import NS_PER_S, Clock, Moment

if TYPE_CHECKING:
    from ..vm.serial import SerialLine

# How long a program may take to read what the test has written. Virtual time is cheap.
READING_NS, VIRTUAL_READING_NS = 6 * NS_PER_S, 12 * NS_PER_S


class Board:
    def __init__(self, agent: Agent, clock: Clock, options: Options, host: HostFiles) -> None:
        self.serial_lines: dict[str, "SerialLine"] = {}
        self.login: dict[str, str] = {}     # the variables that describe --user
        self._agent = agent
        self._clock = clock
        self._options = options
        self._host = host
        # For each path that was written: when to give up on a reader, and whether it is unread.
        self._written: dict[str, tuple[int, Callable[[], bool]]] = {}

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

    def write(self, path: str, data: bytes) -> None:
        files.write(self._agent, path, data)
        self.note_written(path, partial(files.is_unread, self._agent, path))

    def note_written(self, path: str, is_unread: Callable[[], bool]) -> None:
        patience_ns = VIRTUAL_READING_NS if self._clock.is_virtual else READING_NS
        self._written[path] = self._clock.read().now_ns + patience_ns, is_unread

    def awaits_reader(self, moment: Moment) -> bool:
        """Whether a program may yet read something that the test has written, and react to it."""
        self._written = {path: (end_ns, is_unread)
                         for path, (end_ns, is_unread) in self._written.items()
                         if moment.now_ns < end_ns and is_unread()}
        return bool(self._written) and not moment.all_are_blocked()
