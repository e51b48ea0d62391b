"""Explain crashes and hangs. Each entry of a report is a line, with details indented below it."""

import itertools
import os
import struct
import tempfile
from contextlib import suppress
from typing import TYPE_CHECKING

from ..errors import Failure
from ..files.hostfiles import HostFiles
from ..options.table import Options
from ..screen.view import View
from ..vm.agent import Agent
from ..vm.cpu import FIRST_QEMU_WITH_THEAD, has_thead_extensions
from .backtrace import backtrace, debugger_for, describe_place, innermost_frame
from .failures import Crash, signal_name
from .hints import hints, listing
from .minicore import Minicore

if TYPE_CHECKING:
    from ..session.judge import Judge

CRASHES_MAX = 4         # with an entry each. The kernel keeps as many minicores.
HANGS_MAX = 3
PROCESSES_MAX = 64      # that are looked at
AGENT_PID = 1
INDENT = "\n    "


class Reporter:
    """Its methods raise nothing if the guest does not answer. They then say what they can."""

    def __init__(self, agent: Agent, view: View, judge: "Judge", files: HostFiles,
                 options: Options) -> None:
        self.saves_screenshots = True
        self._agent = agent
        self._view = view
        self._judge = judge
        self._files = files
        self._options = options
        self._described: dict[Crash, str] = {}
        self._screenshot = ""

    def _minicore(self, path: str) -> Minicore | None:
        """None also for the image's own programs, whose backtraces would tell a user nothing."""
        with suppress(Failure, KeyError, struct.error):
            core = Minicore(self._agent.read_file(path), self._files.arch)
            return core if self._files.source_of(core.executable) else None
        return None

    def _pids(self) -> list[int]:
        with suppress(Failure):
            pids = map(int, filter(str.isdigit, self._agent.list_directory("/proc")))
            return sorted(set(pids) - {AGENT_PID})[:PROCESSES_MAX]
        return []

    def _trace(self, core: Minicore) -> list[str]:
        """Its first line names the innermost frame."""
        frames = backtrace(core, self._files)
        if frames is None:
            return [f"in {innermost_frame(core, self._files)}",
                    f"install {debugger_for(core.arch)} to see its callers"]
        lines = [f"in {frames[0] if frames else innermost_frame(core, self._files)}"]
        for frame, repeats in itertools.groupby(frames[1:]):
            count = len(list(repeats))
            lines.append(f"called from {frame}" + f", {count} times" * (count > 1))
        return lines

    def _save_screen(self) -> list[str]:
        """Returns the line that says where, unless --screenshot has it or there is none."""
        if self._options.screenshot or not self.saves_screenshots:
            return []
        with suppress(Failure, OSError):
            from ..screen import images
            if self._view.stats()["drawn"]:
                screen = self._view.look()
                if not self._screenshot:
                    descriptor, self._screenshot = tempfile.mkstemp(".png", "gauley-")
                    os.close(descriptor)
                images.save(screen, self._screenshot)
                return [f"the screen is saved in {self._screenshot}"]
        return []

    def _describe_crash(self, crash: Crash) -> str:
        if crash.is_out_of_memory():
            return (f"{crash.name} was killed because the guest's memory ran out; "
                    "give it more with --memory")
        line = f"{crash.name} was ended by {signal_name(crash.signal)}"
        if crash.address is not None:
            line += f" at address {crash.address:#x}"
        if crash.is_fault:
            line += (f", in {describe_place(crash.file, crash.offset, self._files)}" if crash.file
                     else f", running at {crash.pc:#x}, which is in no file")
        if crash.instruction:
            line += f"; the instruction is {crash.instruction}"
        if "XThead" in crash.instruction and not has_thead_extensions():
            line += (f", and T-Head's extensions need QEMU {FIRST_QEMU_WITH_THEAD} or later; "
                     "upgrade it, or build with -march=rv64gc")
        core = self._minicore(f"/proc/minicores/{crash.pid}")
        # If a handler has raised the fault's signal again, the backtrace begins in that handler.
        names_first_frame = bool(core and crash.is_fault and core.pc == crash.pc)
        return INDENT.join([line, *(self._trace(core)[names_first_frame:] if core else [])])

    def _crashes(self, has_failed: bool) -> list[str]:
        job, crashes = self._judge.job, self._judge.crashes
        crashes = [crash for crash in crashes if has_failed or crash.fails_run()]
        own = job and self._judge.crash_of(job)
        shown = [crash for crash in crashes if crash in crashes[-CRASHES_MAX:] or crash == own]
        for crash in shown:
            if crash not in self._described:
                self._described[crash] = self._describe_crash(crash)
        entries = list(dict.fromkeys(self._described[crash] for crash in shown))
        if len(crashes) > len(shown):
            entries.append(f"{len(crashes) - len(shown)} more processes crashed")
        if entries:
            entries[-1] = INDENT.join([entries[-1], *self._save_screen()])
        if job and job.signal and all(crash.pid != job.pid for crash in crashes):
            command = self._options.command
            name = os.path.basename(command[0]) if command else "sh"
            entries.append(f"{name} was ended by {signal_name(job.signal)}")
        return entries

    def explain(self, has_failed: bool) -> list[str]:
        """Crashes and the like are always reported. Hints are given only after a failure."""
        failures = self._judge.failures
        return [*self._crashes(has_failed),
                *(f"the directory {path} could not be listed: {os.strerror(errno)}"
                  for errno, path in failures.listings),
                *(f"real time had to decide which thread runs next, as {name} held up the others "
                  "under the virtual clock; this run may not repeat"
                  for name in failures.ties),
                *(hints(failures, self._files, self._options) if has_failed else [])]

    def snapshot_programs(self) -> list[Minicore]:
        """The user's programs that are busy, or else those that are blocked."""
        cores = [core for pid in self._pids() if (core := self._minicore(f"/proc/{pid}/minicore"))]
        return ([core for core in cores if core.is_busy] or cores)[:HANGS_MAX]

    def describe_hang(self, cores: list[Minicore]) -> list[str]:
        """The lines to put below the message of a timeout."""
        lines = []
        for core in cores:
            first, *callers = self._trace(core)
            lines += [f"{core.name} is {'busy' if core.is_busy else 'waiting'} {first}", *callers]
        return lines and lines + self._save_screen()

    def describe_children(self) -> str:
        names = []
        for pid in self._pids():
            with suppress(Failure):
                status = os.fsdecode(self._agent.read_file(f"/proc/{pid}/stat"))
                names.append(status.partition("(")[2].rpartition(")")[0])
        return (f"the command left children that were still running ({listing(names)}); "
                "with --settle or --after, the run goes on while they live")
