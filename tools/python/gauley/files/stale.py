"""In a source tree, warn if the boot images are older than their sources."""

import os
from collections.abc import Iterator
from contextlib import suppress

from ..architectures import PC
from ..config import CHECKOUT, Config
from ..streams import say

SOURCES = ("boot", "drivers", "kernel", "sysfs", "uapi", "tools/agent", "tools/demos", "tools/draw",
           "tools/fbctl", "tools/rootfs")
ENDINGS = (".c", ".h", ".S", ".ld", ".cfg", "")     # this excludes editors' backup files
STAMP = "image.stamp"


def _files(directory: str) -> Iterator[tuple[int, str]]:
    """Yield each source file's modification time and path. Files may vanish during the scan."""
    with suppress(OSError), os.scandir(directory) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _files(entry.path)
            elif entry.name[0].isalnum() and os.path.splitext(entry.name)[1] in ENDINGS:
                yield entry.stat(follow_symlinks=False).st_mtime_ns, entry.path


def remark_if_stale(config: Config) -> None:
    """Warn if a source is newer than the images, unless the user chose them with GAULEY_IMAGES."""
    if os.environ.get("GAULEY_IMAGES") or not config.kernel.startswith(f"{CHECKOUT}/build/"):
        return
    stamp = os.path.join(os.path.dirname(config.kernel), STAMP)
    built = [os.stat(path).st_mtime_ns for path in (config.kernel, config.initramfs, stamp)
             if path and os.path.exists(path)]
    changed, path = max((file for top in SOURCES for file in _files(f"{CHECKOUT}/{top}")),
                        default=(0, ""))
    if built and changed > max(built):
        goal = "image" if config.arch == PC else f"image ARCH={config.arch}"
        say(f"the image is older than {os.path.relpath(path, CHECKOUT)}; run `make {goal}`")
