"""Bring a crashed program's core file to this machine, through a share of its own."""

import os
import shutil
import tempfile

from ..config import Attachment, Export
from ..files.elf import Elf
from ..streams import check_writable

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
        # Beside the target, since /tmp may be too small.
        beside = os.path.dirname(os.path.abspath(target))
        self._directory = tempfile.mkdtemp(prefix=".gauley-cores-",
                                           dir=beside if os.access(beside, os.W_OK) else None)
        self.export = Export(self._directory, True, [Attachment("share", "", GUEST_DIRECTORY)])

    def keep(self, pid: int) -> bool:
        """Save that process's under the target's name, if it left a whole one."""
        core = os.path.join(self._directory, str(pid))
        if os.path.islink(core) or not _is_whole(core):
            return False
        if os.path.lexists(self._target):
            shutil.copyfile(core, self._target)     # it may be a link or a device
        else:
            shutil.move(core, self._target)
        return True

    def close(self) -> None:
        shutil.rmtree(self._directory, ignore_errors=True)
