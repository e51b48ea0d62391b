"""A running QEMU with its console, agent and screens."""

import os
import re
from typing import NamedTuple, TypeVar

from ..config import Config
from ..errors import Failure, QemuFailed, Stopped
from . import qemu
from .agent import Agent
from .console import Console, Sink
from .qmp import Qmp
from .watch import Watch

Self = TypeVar("Self")
READER_PATIENCE_S = 1   # a reader may be stuck on an output that nobody takes


class Screen(NamedTuple):
    """Rows of red, green and blue bytes. QEMU 7.2 pads them, which a PPM reader does not expect."""

    width: int
    height: int
    pitch_bytes: int
    rows: bytes


class Machine:
    """Starts at once; `close`, or leaving the `with` block, ends it."""

    def __init__(self, config: Config, echo: Sink | None = None) -> None:
        """`echo` is given the console's output as it arrives."""
        self.config = config
        self.watch = Watch()
        self._qemu_log = qemu.memory_file("log")
        self._dump = qemu.memory_file("dump")
        with qemu.Command(config.arch) as command:
            command.add_machine(config)
            console = command.add_channel("console", "-serial")
            agent = command.add_agent_channel(config)
            self.qmp = Qmp(command.add_channel("qmp", "-qmp"))
            self.process = command.start(self._qemu_log, self._dump)
        self.argv = command.argv
        self.console = Console(console, self.watch, echo)
        self.agent = Agent(agent, self.watch)
        self._readers = {console: self.watch.spawn(self._follow_console),
                         agent: self.watch.spawn(self.agent.read_to_end)}

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for channel, reader in self._readers.items():
            reader.join(timeout=READER_PATIENCE_S)
            if not reader.is_alive():
                channel.close()
        self.qmp.close()
        for file in (self._qemu_log, self._dump):
            file.close()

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
            last_words = self.console.text().strip().rpartition("\n")[2]
            raise Stopped("the machine stopped" + (f" after: {last_words}" if last_words else ""))
        self._qemu_log.seek(0)
        complaint = " ".join(self._qemu_log.read().decode(errors="replace").split())
        raise QemuFailed(complaint or f"QEMU ended with status {self.process.returncode}")
