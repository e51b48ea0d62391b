"""The steps that `run` and `sweep` share: plan a machine, boot it, run the command in it."""

import os
import threading
from argparse import Namespace

from .agent import Job
from .config import Config
from .console import Sink
from .errors import Failure, TimedOut
from .hostfiles import GUEST_DIRECTORIES, HostFiles
from .machine import Machine
from .streams import say, write_stderr

BOOT_TIMEOUT_S = 120
DEFAULT_FORMAT = "xrgb8888"


def _bring_command(files: HostFiles, name: str) -> None:
    """A bare name is the guest's program. So is a path in /bin that this machine lacks."""
    if "/" not in name or (os.path.dirname(name) in GUEST_DIRECTORIES and not os.path.exists(name)):
        return
    if os.path.isdir(name):
        raise Failure(f"{name} is a folder; name a program, and bring folders with --add")
    if os.path.exists(name) and not os.access(name, os.X_OK):
        raise Failure(f"{name} is not executable; make it so with `chmod +x`")
    files.add_program(name)


def plan(options: Namespace) -> Config:
    files = HostFiles()
    files.add_directory(os.getcwd())
    if options.command:
        _bring_command(files, options.command[0])
    for path in options.add:
        files.add_with_libraries(path)
    devices = [device for device in options.device or ["VGA"] if device != "none"]
    return Config(devices=devices, boot=options.boot, memory_mib=options.memory,
                  cmdline=("" if options.verbose else "quiet ") + options.append,
                  files=files.entries)


class Session(Machine):
    """A machine that runs one command as the options say."""

    def __init__(self, config: Config, options: Namespace, echo: Sink | None = None) -> None:
        super().__init__(config, echo or (write_stderr if options.verbose else None))
        self._options = options
        self._deadline: threading.Timer | None = None
        if config.gdb_port:
            self.agent.answer_timeout_s = None      # a breakpoint may hold it for any time
        if options.verbose:
            import shlex
            say(shlex.join(self.argv))

    def close(self) -> None:
        if self._deadline:
            self._deadline.cancel()
        super().close()

    def limit_time(self, seconds: float) -> None:
        """Make every wait fail once this much time has passed."""
        self._deadline = threading.Timer(
            seconds, self.watch.fail, [TimedOut(f"timed out after {seconds:g} s")])
        self._deadline.daemon = True
        self._deadline.start()

    def wait_booted(self) -> None:
        timeout_s = None if self.config.gdb_port else BOOT_TIMEOUT_S
        if not self.watch.wait(lambda: self.agent.ready, timeout_s):
            raise Failure(f"the guest did not boot in {timeout_s} s; --verbose shows its log")

    def set_display(self, size: str | None, format_name: str | None) -> None:
        rotation = self._options.rotate
        if not (size or format_name or rotation):
            return
        argv = ["/bin/fbctl", "format", format_name or DEFAULT_FORMAT]
        argv += ["--size", size] if size else []
        argv += ["--rotate", str(rotation)] if rotation else []
        complaint = bytearray()
        job = self.agent.start(argv, lambda output: None, complaint.extend)
        self.watch.wait(lambda: job.status is not None)
        if job.status:
            reason = complaint.decode(errors="replace").strip().removeprefix("fbctl: ")
            raise Failure(f"{reason}; try another --mode, --format or --device")

    def start(self, argv: list[str], stdout: Sink, stderr: Sink) -> Job:
        env = {name: os.environ[name] for name in ["LD_LIBRARY_PATH"] if name in os.environ}
        cwd = os.getcwd() if os.getcwd() in self.config.files else "/"
        return self.agent.start(argv, stdout, stderr, cwd, env | dict(self._options.env))

    def finish(self, job: Job) -> int:
        """Wait for the command's status; 0 if it is still running at --after."""
        self.watch.wait(lambda: job.status is not None, self._options.after)
        return job.status or 0
