"""The steps that `run` and `sweep` share: boot a machine, run the command in it, and wind up."""

import os
import signal
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from .agent import Job, Place
from .boot import wait_booted
from .console import Sink
from .errors import Failure
from .machine import Machine, Screen
from .options import DEFAULT_FORMAT, Options
from .plan import Plan
from .streams import say, write_stderr

STATS_PATH = "/sys/fbdev/fb0/stats"
NOTHING_DRAWN = "nothing was ever drawn on /dev/fb0"
# For winding up after a timeout or Ctrl-C, when the guest may hang.
GRACE_S = 5


def _environment(options: Options) -> dict[str, str]:
    env = {name: os.environ[name] for name in ["LD_LIBRARY_PATH"] if name in os.environ}
    env |= options.env
    # AddressSanitizer's check for leaks needs ptrace. A later setting overrides an earlier one.
    env["ASAN_OPTIONS"] = ":".join(filter(None, ["detect_leaks=0", env.get("ASAN_OPTIONS")]))
    return env


class Session(Machine):
    """A machine that runs one command as the options say."""

    def __init__(self, plan: Plan, options: Options, echo: Sink | None = None) -> None:
        self.job: Job | None = None
        self._files = plan.files
        self._options = options
        self._cores = None
        config = plan.config
        with ExitStack() as cleanup:
            if options.core:
                from .cores import Cores
                self._cores = Cores(options.core)
                cleanup.callback(self._cores.close)
                config = config._replace(exports=[*config.exports, self._cores.export])
            super().__init__(config, echo or (write_stderr if options.verbose else None))
            self._cleanup = cleanup.pop_all()
        if config.gdb_port:
            self.agent.answer_timeout_s = None      # a breakpoint may hold it for any time
        if options.verbose:
            import shlex
            say(shlex.join(self.argv))

    def close(self) -> None:
        with self._cleanup:
            super().close()

    def wait_booted(self) -> None:
        wait_booted(self)
        if self._cores:
            from .cores import PATTERN, PATTERN_PATH
            self.agent.write_file(PATTERN_PATH, PATTERN)

    def set_display(self) -> None:
        mode, format_name, rotation = self._options.mode, self._options.format, self._options.rotate
        if not (mode or format_name or rotation):
            return
        argv = ["/bin/fbctl", "format", format_name or (mode.format if mode else DEFAULT_FORMAT)]
        argv += ["--size", str(mode)] if mode else []
        argv += ["--rotate", str(rotation)] if rotation else []
        complaint = bytearray()
        job = self.agent.start(argv, lambda output: None, complaint.extend)
        self.watch.wait(lambda: job.status is not None)
        if job.status:
            reason = complaint.decode(errors="replace").strip().removeprefix("fbctl: ")
            raise Failure(f"{reason}; try another --mode, --format or --device")

    def start(self, argv: Sequence[str], stdout: Sink, stderr: Sink,
              place: Place | None = None) -> Job:
        """Start the command, at the console unless another `place` is given."""
        if place is None:
            place = Place.ON_SCREEN if self._options.tty else Place.AT_CONSOLE
        cwd = os.getcwd() if self._files.is_visible(os.getcwd()) else "/"
        self.job = self.agent.start(argv, stdout, stderr, cwd, _environment(self._options), place)
        return self.job

    def finish(self, job: Job) -> int:
        """Wait for the command's status; 0 if it is still running at --after."""
        self.watch.wait(lambda: job.status is not None, self._options.after)
        return job.status or 0

    def take_picture(self, go_on: bool = False) -> Screen:
        """Programs are stopped for it, so that it shows no request half done."""
        self.agent.kill_all(signal.SIGSTOP)
        self.agent.sync_displays()
        screen = self.screendump()
        if go_on:
            self.agent.kill_all(signal.SIGCONT)
        return screen

    def take_last_picture(self) -> Screen:
        """After a panic or a timeout: from outside alone, if the guest does not answer."""
        if self.agent.ready and not self.watch.failure:
            self.watch.limit_time(GRACE_S)
            with suppress(Failure):
                return self.take_picture()
        return self.screendump()

    def wind_up(self) -> None:
        """Fetch all that the command has written: its output, its files and its core."""
        if self.job:
            self.job.drain()
        if any(export.writable for export in self.config.exports):
            self.agent.sync_shares()
        if self._cores and self.job:
            from .failures import PATH, Failures
            if crash := Failures(self.agent.read_file(PATH)).crash_of(self.job.pid):
                if not self._cores.keep(crash.pid):
                    raise Failure(f"the guest could not write all of {self._options.core}; "
                                  "is the disk full?")

    def wind_up_early(self) -> None:
        """The run is cut short. Save what can be saved, without hiding the cause."""
        if self.job and not self.watch.failure:
            self.watch.limit_time(GRACE_S)
            try:
                self.wind_up()
            except Failure as failure:
                say(f"some of what the command wrote may be lost: {failure}")

    def nothing_drawn(self) -> bool:
        """Whether a picture would be blank for that reason. --tty puts text on it."""
        with suppress(Failure):
            stats = self.agent.read_file(STATS_PATH).splitlines()
            return not self._options.tty and [b"drawn", b"0"] in map(bytes.split, stats)
        return False

    def explain(self) -> list[str]:
        """What the guest knows about why the command failed."""
        from . import failures, report
        content = b""
        with suppress(Failure):
            content = self.agent.read_file(failures.PATH)
        if not self.job:
            return []
        return report.explain(self.job, failures.Failures(content), self._files, self._options)
