"""The life of one run: boot a machine, start the command, take its picture and wind up.

`gauley run`, `gauley sweep` and `gauley.start` all go through this.
"""

import os
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from ..architectures import PC
from ..errors import Failure
from ..options.table import Options
from ..screen.view import View
from ..streams import say, write_stderr
from ..vm.agent import Job, Place
from ..vm.boot import wait_booted
from ..vm.clock import Clock, VirtualClock
from ..vm.console import Sink
from ..vm.machine import Machine
from .plan import Plan

if TYPE_CHECKING:
    from PIL.Image import Image

# For winding up after a timeout or Ctrl-C, when the guest may hang.
GRACE_S = 5
LOG_MOST_BYTES = 1 << 20


def _environment(options: Options) -> dict[str, str]:
    env = {name: os.environ[name] for name in ["LD_LIBRARY_PATH"] if name in os.environ}
    env |= options.env
    # AddressSanitizer's check for leaks needs ptrace. A later setting overrides an earlier one.
    env["ASAN_OPTIONS"] = ":".join(filter(None, ["detect_leaks=0", env.get("ASAN_OPTIONS")]))
    return env


class Session(Machine):
    """A machine that runs one command as the options say."""

    def __init__(self, plan: Plan, options: Options, echo: Sink | None = None) -> None:
        self.options = options
        self.job: Job | None = None     # the command's
        self._files = plan.files
        self._cwd = os.getcwd() if plan.files.is_visible(os.getcwd()) else "/"
        self._inspection = self._recording = self._cores = None
        if options.screenshot or options.expect:
            from ..screen.golden import Inspection
            self._inspection = Inspection(options)
        config = plan.config
        with ExitStack() as cleanup:
            if options.record:
                from ..screen.recording import Recording
                self._recording = Recording(options.record)
                cleanup.callback(self._recording.save)
            if options.core:
                from ..diagnosis.cores import Cores
                self._cores = Cores(options.core)
                cleanup.callback(self._cores.close)
                config = config._replace(exports=[*config.exports, self._cores.export])
            super().__init__(config, echo or (write_stderr if options.verbose else None))
            self._cleanup = cleanup.pop_all()
        self.clock = (VirtualClock if options.clock == "virtual" else Clock)(self.agent)
        self.view = View(self, self.clock, options)
        self.console.most_bytes = LOG_MOST_BYTES
        if config.gdb_port:
            self.agent.answer_timeout_s = None      # a breakpoint may hold it for any time
        if options.verbose:
            import shlex
            say(shlex.join(self.argv))

    def close(self) -> None:
        with self._cleanup:
            if self._recording:
                self.process.kill()     # or the recorder may wait for a QEMU that hangs
                self._recording.stop()
            super().close()

    def wait_booted(self) -> None:
        if port := self.options.gdb:
            gdb = "gdb" if self.config.arch == PC else "gdb-multiarch"
            say(f"waiting for: {gdb} {self.config.kernel} -ex 'target remote 127.0.0.1:{port}'")
        if self.options.vnc:
            say(f"the screen is at vnc://127.0.0.1:{self.qmp('query-vnc')['service']}")
        wait_booted(self)
        self.clock.begin()
        if self._cores:
            from ..diagnosis.cores import PATTERN, PATTERN_PATH
            self.agent.write_file(PATTERN_PATH, PATTERN)

    def prepare(self) -> None:
        """All that comes before the command. --timeout counts from here."""
        if self.options.timeout:
            self.watch.limit_time(self.options.timeout)
        self.wait_booted()
        self.view.set_up()
        if self._recording:
            self._recording.begin(self.view, self.clock)

    def start_beside(self, argv: Sequence[str], stdout: Sink, stderr: Sink,
                     place: Place = Place.NOWHERE) -> Job:
        """Start a program in the command's directory and environment."""
        return self.agent.start(argv, stdout, stderr, self._cwd, _environment(self.options), place)

    def start(self, argv: Sequence[str], stdout: Sink, stderr: Sink,
              place: Place | None = None) -> Job:
        """Start the command, at the console unless another `place` is given."""
        if place is None:
            place = Place.ON_SCREEN if self.options.tty else Place.AT_CONSOLE
        self.job = self.start_beside(argv, stdout, stderr, place)
        return self.job

    def conclude(self) -> str | None:
        """End the run with its picture. Returns how that differs from --expect, if it does."""
        if not (self._inspection or self._recording):
            self.wind_up()
            return None
        # The picture comes first, as fetching the output of a program that still runs takes time.
        screen = self.take_picture()
        try:
            self.wind_up()
        finally:
            if self._inspection:
                self._inspection.keep(screen)
        return self._inspection.difference(screen) if self._inspection else None

    def abandon(self) -> None:
        """The run is cut short. Save what can be saved, without hiding the cause."""
        if self._inspection or self._recording:
            with suppress(Failure):
                screen = self.take_last_picture()
                if self._inspection:
                    self._inspection.keep(screen)
        self.wind_up_early()

    def take_picture(self) -> "Image":
        """Programs stay stopped after it, and a recording ends with it."""
        screen = self.view.freeze()
        if self._recording and self._recording.has_begun():
            self._recording.stop()
            self._recording.add(screen, self.clock.now_ns())
        return screen

    def take_last_picture(self) -> "Image":
        """After a panic or a timeout: from outside alone, if the guest does not answer."""
        if self.agent.ready and not self.watch.failure:
            self.watch.limit_time(GRACE_S)
            with suppress(Failure):
                return self.take_picture()
        return self.view.glance()

    def wind_up(self) -> None:
        """Fetch all that the command has written: its output, its files and its core."""
        if self.job:
            self.job.drain()
        if any(export.writable for export in self.config.exports):
            self.agent.sync_shares()
        if self._cores and self.job:
            from ..diagnosis.failures import PATH, Failures
            if crash := Failures(self.agent.read_file(PATH)).crash_of(self.job.pid):
                if not self._cores.keep(crash.pid):
                    raise Failure(f"the guest could not write all of {self.options.core}; "
                                  "is the disk full?")

    def wind_up_early(self) -> None:
        if self.agent.ready and not self.watch.failure:
            self.watch.limit_time(GRACE_S)
            try:
                self.wind_up()
            except Failure as failure:
                say(f"some of what the command wrote may be lost: {failure}")

    def save_shares(self) -> None:
        """When the run is broken off, and nothing else is wanted of it."""
        if self.options.share:
            self.wind_up_early()

    def picture_is_blank(self) -> bool:
        """Whether the options ask for a picture, and nothing was ever drawn."""
        return bool(self._inspection or self._recording) and self.view.is_blank()

    def report(self, failed: bool, blank: bool) -> None:
        if not self.options.quiet and (failed or blank):
            for line in self.explain() + [self.view.nothing_drawn] * blank:
                say(line)

    def explain(self) -> list[str]:
        """What the guest knows about why the command failed."""
        from ..diagnosis import failures, report
        if not self.job:
            return []
        content = b""
        with suppress(Failure):
            content = self.agent.read_file(failures.PATH)
        return report.explain(self.job, failures.Failures(content), self._files, self.options)
