"""The steps that `run` and `sweep` share: plan a machine, boot it, run the command in it."""

import os
import threading
from collections.abc import Sequence

from .agent import Job
from .config import Config
from .console import Sink
from .errors import Failure, QemuFailed, TimedOut
from .hostfiles import GUEST_DIRECTORIES, HostFiles
from .machine import Machine
from .options import DEFAULT_FORMAT, Options
from .streams import say, write_stderr

BOOT_TIMEOUT_S = 120
# Where /dev/kvm is itself emulated, it opens and then takes minutes to boot anything.
KVM_SILENCE_S = 5
# A boot that is given less time than this has not hung.
HANG_MIN_S = 1
WITHOUT_KVM = "use --accel tcg, or leave out --accel and GAULEY_ACCEL"


def _bring_command(files: HostFiles, name: str) -> None:
    """A bare name is the guest's program. So is a path in /bin that this machine lacks."""
    if "/" not in name or (os.path.dirname(name) in GUEST_DIRECTORIES and not os.path.exists(name)):
        return
    if os.path.isdir(name):
        raise Failure(f"{name} is a folder; name a program, and bring folders with --add")
    if os.path.exists(name) and not os.access(name, os.X_OK):
        raise Failure(f"{name} is not executable; make it so with `chmod +x`")
    files.add_program(name)


def plan(options: Options) -> Config:
    files = HostFiles()
    files.add_directory(os.getcwd())
    if options.command:
        _bring_command(files, options.command[0])
    for path in options.add:
        files.add_with_libraries(path)
    devices = [device for device in options.device if device != "none"]
    return Config(devices=devices, boot=options.boot, accel=options.accel,
                  memory_mib=options.memory,
                  cmdline=("" if options.verbose else "quiet ") + options.append,
                  files=files.entries)


class Session(Machine):
    """A machine that runs one command as the options say."""

    def __init__(self, config: Config, options: Options, echo: Sink | None = None) -> None:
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
        try:
            self._wait_for_agent()
        except QemuFailed as failure:
            if self.config.accel != "kvm":
                raise
            raise QemuFailed(f"QEMU could not start with KVM ({failure}); {WITHOUT_KVM}") from None
        except TimedOut as failure:
            if (self._options.timeout or 0) < HANG_MIN_S:
                raise
            raise TimedOut(self._describe_hang(f"{failure}, before the guest had booted")) from None

    def _wait_for_agent(self) -> None:
        timeout_s = None if self.config.gdb_port else BOOT_TIMEOUT_S
        if timeout_s and self.config.accel == "kvm" and self.config.boot == "direct":
            if not self.watch.wait(lambda: self.agent.ready or self.console.log, KVM_SILENCE_S):
                raise Failure(self._describe_hang(f"the guest was silent for {KVM_SILENCE_S} s"))
        if not self.watch.wait(lambda: self.agent.ready, timeout_s):
            raise Failure(self._describe_hang(f"the guest did not boot in {timeout_s} s"))

    def _describe_hang(self, problem: str) -> str:
        from .lastwords import last_lines
        if self.config.accel == "kvm":
            problem += f"; KVM may not work on this machine, so {WITHOUT_KVM}"
        if lines := last_lines(self):
            return "\n  ".join([f"{problem}; the kernel's last lines:", *lines])
        return problem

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

    def start(self, argv: Sequence[str], stdout: Sink, stderr: Sink) -> Job:
        env = {name: os.environ[name] for name in ["LD_LIBRARY_PATH"] if name in os.environ}
        cwd = os.getcwd() if os.getcwd() in self.config.files else "/"
        return self.agent.start(argv, stdout, stderr, cwd, env | dict(self._options.env))

    def finish(self, job: Job) -> int:
        """Wait for the command's status; 0 if it is still running at --after."""
        self.watch.wait(lambda: job.status is not None, self._options.after)
        return job.status or 0
