"""Bring a crashed program's core file to this machine, through a share of its own."""

import os
import shutil
import tempfile

from ..config import Attachment, Export
from ..errors import Failure
from ..files.elf import Elf
from ..files.saving import check_writable, replacing
from ..vm.agent import Agent, Job
from .failures import Crash

GUEST_DIRECTORY = "/.gauley-cores"
PATTERN_PATH = "/proc/sys/kernel/core_pattern"
PATTERN = f"{GUEST_DIRECTORY}/%p"


def _is_whole(core: str) -> bool:
    try:
        return Elf(core).is_whole()
    except (OSError, ValueError):
        return False


class Cores:
    """Every process that crashes leaves one here, named by its id, until `close`."""

    def __init__(self, target: str) -> None:
        check_writable(target, "core")
        self._target = target
        # They go beside the target, since /tmp may be too small.
        beside = os.path.dirname(os.path.abspath(target))
        parent = beside if os.access(beside, os.W_OK) else tempfile.gettempdir()
        self._directory = os.path.join(parent, f".gauley-cores-{os.urandom(6).hex()}")
        self.export = Export(self._directory, True, [Attachment("share", "", GUEST_DIRECTORY)])

    def make_directory(self) -> None:
        os.mkdir(self._directory, 0o700)

    def enable(self, agent: Agent) -> None:
        agent.write_file(PATTERN_PATH, PATTERN)

    def keep_for(self, job: Job, crashes: list[Crash]) -> None:
        """Save the job's own core, or else the last: a wrapper script outlives its program."""
        pids = [crash.pid for crash in crashes if not crash.is_out_of_memory()]
        if not pids:
            return
        core = os.path.join(self._directory, str(job.pid if job.pid in pids else pids[-1]))
        if os.path.islink(core) or not _is_whole(core):
            raise Failure(f"the guest could not write all of {self._target}; is the disk full?")
        with open(core, "rb") as source, replacing(self._target) as file:
            shutil.copyfileobj(source, file)

    def close(self) -> None:
        shutil.rmtree(self._directory, ignore_errors=True)
