"""Create host directories for the guest to use, and read back their state."""

import os
import random
import stat

from gauley.config import Attachment, Export


def make_tree(top, files):
    """`files` maps a path to bytes, to None for a directory, or to a str for a link's target."""
    for name, content in {".": None, **files}.items():
        path = top / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            path.mkdir(exist_ok=True)
        elif isinstance(content, str):
            path.symlink_to(content)
        else:
            path.write_bytes(content)
    for path in (top, *top.rglob("*")):
        if not path.is_symlink():
            path.chmod(0o755)
    return top


def state_of(top, times=False):
    """The mode and content of each file, for comparison."""
    def describe(path):
        status = path.lstat()
        content = (os.readlink(path) if stat.S_ISLNK(status.st_mode) else
                   path.read_bytes() if stat.S_ISREG(status.st_mode) else None)
        return status.st_mode, content, times and (status.st_mtime_ns, status.st_ctime_ns)
    return {str(path.relative_to(top)): describe(path) for path in (top, *top.rglob("*"))}


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def as_root(folder):
    return Export(str(folder), False, [Attachment("root", "", "/")])


def as_share(folder, place):
    return Export(str(folder), True, [Attachment("share", "", place)])


def drop_caches(vm):
    vm.sh("sync; echo 3 > /proc/sys/vm/drop_caches")
