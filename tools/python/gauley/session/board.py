"""The rest of the board in one run: what is set up before the command, and what a test writes."""

from collections.abc import Callable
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
# How long it may then take to draw, as when one thread reads a sensor and another has a timer.
DRAWING_NS = 2 * NS_PER_S


class Write:
    """Something that the test has written, until the program has had the time to react to it."""

    def __init__(self, end_ns: int, is_unread: Callable[[], bool],
                 has_drawn: Callable[[], bool]) -> None:
        self._end_ns = end_ns
        self._is_unread = is_unread
        self._has_drawn = has_drawn
        self._was_read = False

    def is_pending(self, now_ns: int) -> bool:
        if not self._was_read and not self._is_unread():
            self._was_read = True
            self._end_ns = min(self._end_ns, now_ns + DRAWING_NS)
        return now_ns < self._end_ns and not (self._was_read and self._has_drawn())


class Board:
    def __init__(self, agent: Agent, clock: Clock, options: Options, host: HostFiles) -> None:
        self.serial_lines: dict[str, "SerialLine"] = {}
        self.login: dict[str, str] = {}     # the variables that describe --user
        self._agent = agent
        self._clock = clock
        self._options = options
        self._host = host
        self._writes: dict[str, Write] = {}     # by path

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

    def note_written(self, path: str, is_unread: Callable[[], bool],
                     has_drawn: Callable[[], bool]) -> None:
        patience_ns = VIRTUAL_READING_NS if self._clock.is_virtual else READING_NS
        self._writes[path] = Write(self._clock.read().now_ns + patience_ns, is_unread, has_drawn)

    def awaits_reaction(self, moment: Moment) -> bool:
        """Whether a program may yet read something that the test has written, or react to it."""
        self._writes = {path: write for path, write in self._writes.items()
                        if write.is_pending(moment.now_ns)}
        return bool(self._writes) and not moment.all_are_blocked()
