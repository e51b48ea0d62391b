"""A running QEMU with its console, agent and screens."""

import _thread
import os
import re
import socket
import threading
from contextlib import ExitStack, suppress
from typing import NamedTuple

from ..config import Config
from ..errors import Failure, QemuFailed, Stopped
from . import qemu
from .agent import Agent
from .console import Console, Sink
from .qmp import Qmp
from .watch import Watch

READER_PATIENCE_S = 1   # a reader may be stuck on an output that nobody takes


class Screen(NamedTuple):
    """Rows of red, green and blue bytes. QEMU 7.2 pads them, which a PPM reader does not expect."""

    width: int
    height: int
    pitch_bytes: int
    rows: bytes


def _close_all(channels: list[socket.socket]) -> None:
    for channel in channels:
        channel.close()


class Machine:
    """Call `start`, and then `close` whether or not that succeeded.

    Everything that needs closing is made in a thread of its own. KeyboardInterrupt reaches only the
    main thread, so it cannot come between making a thing and recording it.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.watch = Watch()
        self._resources = ExitStack()
        self._starting = threading.Lock()
        self._start_up = Watch()    # apart from `watch`, which a QEMU that exits at once fails
        self._is_closed = False
        self._started: bool | Exception = False
        self._parenting = threading.Lock()      # held by the thread that started QEMU

    def start(self, echo: Sink | None = None) -> None:
        """`echo` is given the console's output as it arrives."""
        # Thread.start waits on a Condition, which a KeyboardInterrupt can leave broken.
        _thread.start_new_thread(self._be_parent, (echo,))
        self._start_up.wait(lambda: self._started)
        if isinstance(self._started, Exception):
            raise self._started

    def _be_parent(self, echo: Sink | None) -> None:
        """QEMU dies with the thread that started it, so this thread lasts as long as QEMU does."""
        with self._parenting:
            with self._starting:
                if self._is_closed:
                    return
                try:
                    self._start_qemu(echo)
                    self._started = True
                except Exception as error:
                    self._started = error
            self._start_up.notify()
            if self._started is True:
                self.process.wait()

    def _start_qemu(self, echo: Sink | None) -> None:
        config, resources = self.config, self._resources
        self._qemu_log = resources.enter_context(qemu.memory_file("log"))
        self._dump = resources.enter_context(qemu.memory_file("dump"))
        with qemu.Command(config.arch) as command:
            resources.callback(_close_all, command.channels)
            command.add_machine(config)
            console = command.add_channel("console", "-serial")
            agent = command.add_agent_channel(config)
            self.qmp = Qmp(command.add_channel("qmp", "-qmp"))
            resources.callback(self.qmp.close)
            self.process = command.start(self._qemu_log, self._dump)
        self.argv = command.argv
        self.console = Console(console, self.watch, echo and self.watch.guard(echo))
        self.agent = Agent(agent, self.watch)
        for read in (self._follow_console, self.agent.read_to_end):
            resources.callback(self.watch.spawn(read).join, READER_PATIENCE_S)
        resources.callback(self.process.wait)
        resources.callback(self.process.kill)

    def kill(self) -> None:
        """End QEMU now. That also ends any wait for it in another thread."""
        with self._starting:
            self._is_closed = True
        if self._started is True:
            self.process.kill()

    def close(self) -> None:
        self.kill()
        self._resources.close()
        with self._parenting:
            pass

    def bytes_written(self) -> int | None:
        """How much QEMU has written to files so far, if the host's kernel counts that."""
        with suppress(OSError), open(f"/proc/{self.process.pid}/io", encoding="ascii") as counts:
            return int(dict(line.split() for line in counts)["wchar:"])
        return None

    def screendump(self, display: int = 0, head: int = 0) -> Screen:
        """What a display shows now."""
        descriptor = self._dump.fileno()
        with self.qmp.turn:
            self.qmp("screendump", filename=qemu.path_of(self._dump),
                     device=qemu.device_ids(self.config)[display], head=head)
            header = re.match(rb"P6\n(\d+) (\d+)\n255\n", os.pread(descriptor, 32, 0))
            if not header:
                raise Failure("QEMU's screendump is not a PPM file")
            rows = os.pread(descriptor, os.fstat(descriptor).st_size, header.end())
        width, height = int(header[1]), int(header[2])
        return Screen(width, height, len(rows) // height, rows)

    def read_memory(self, physical_address: int, size_bytes: int) -> bytes:
        self.qmp("pmemsave", val=physical_address, size=size_bytes,
                 filename=qemu.path_of(self._dump))
        return os.pread(self._dump.fileno(), size_bytes, 0)

    def _follow_console(self) -> None:
        """QEMU holds the console open for as long as it lives."""
        self.console.read_to_end()
        if self.process.wait() == 0:
            last_line = self.console.text().strip().rpartition("\n")[2]
            raise Stopped("the machine stopped" + (f" after: {last_line}" if last_line else ""))
        self._qemu_log.seek(0)
        complaint = " ".join(self._qemu_log.read().decode(errors="replace").split())
        raise QemuFailed(complaint or f"QEMU ended with status {self.process.returncode}")
