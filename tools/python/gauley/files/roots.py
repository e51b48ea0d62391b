"""The choices of --root: nothing, the host's system directories, or a board's file system."""

import os
import stat

from ..architectures import PC
from ..config import Attachment, Export, image_path
from ..errors import Failure
from . import cpio

FONT_CACHE = "/var/cache/fontconfig"
TIME_ZONE = ("/etc/localtime", "/etc/timezone")
# If this file exists, SDL and DirectFB switch to one of its modes, whatever --mode has set.
VIDEO_MODES = "/etc/fb.modes"
# The only directory on the guest's PATH that comes before the image's programs.
FIRST_ON_PATH = "/usr/local/bin"
# Scripts and libraries start these by path, and the image's /bin and /sbin lack them.
KNOWN_BY_PATH = ("/bin/bash", "/bin/dash", "/sbin/ldconfig")
LINKS_MAX = 40
ANYONE_MAY_LIST = stat.S_IROTH | stat.S_IXOTH


def is_under(path: str, *directories: str) -> bool:
    return any(path == directory or path.startswith(directory + "/") for directory in directories)


def system_directories() -> list[str]:
    names = [name for name in sorted(os.listdir("/")) if name.startswith("lib")]
    paths = [f"/{name}" for name in ("usr", "opt", "etc", *names)] + [FONT_CACHE]
    return list(filter(os.path.isdir, paths))


def in_system_directory(path: str) -> bool:
    """Whether the path is in a system directory, either as written or with its links resolved."""
    directories = system_directories()
    return any(is_under(name, *directories)
               for name in (os.path.abspath(path), os.path.realpath(path)))


def _anyone_may_read(path: str) -> bool:
    mode = os.stat(path).st_mode
    needed = ANYONE_MAY_LIST if stat.S_ISDIR(mode) else stat.S_IROTH
    return mode & needed == needed and (path == "/" or _anyone_may_read(os.path.dirname(path)))


class Root:
    """`--root none`, which shows no host files. It is also the base class of the other roots."""

    def __init__(self) -> None:
        self.exports: list[Export] = []
        self.hidden: list[str] = []                 # files of the export that are kept out
        self.links: dict[str, cpio.Entry] = {}      # symbolic links to put in the initramfs

    def shows(self, real_path: str) -> bool:
        """Whether the guest sees this existing host file without --add."""
        return False

    def own_file(self, guest_path: str) -> str | None:
        """The host path of that guest file, if it is in a `--root DIR` tree."""
        return None

    def has_own_directory(self, guest_path: str) -> bool:
        """Whether that is a directory of a `--root DIR` tree."""
        return False


class SystemRoot(Root):
    """`--root /`, which shows the host's system directories."""

    def __init__(self, arch: str = PC) -> None:
        super().__init__()
        directories = system_directories()
        plain = [directory for directory in directories if not os.path.islink(directory)]
        self._directories = []
        for directory in directories:
            real_path = os.path.realpath(directory)
            if directory != real_path and is_under(real_path, *plain):
                self.links[directory] = cpio.symlink(real_path)
            else:
                self._directories.append(directory)
        for path in filter(os.path.isfile, KNOWN_BY_PATH):
            if is_under(real_path := os.path.realpath(path), *plain):
                self.links[path] = cpio.symlink(real_path)
        self._image = cpio.paths_in(image_path("initramfs.cpio", arch))
        rivals = os.listdir(FIRST_ON_PATH) if os.access(FIRST_ON_PATH, os.R_OK) else []
        self.hidden = [*TIME_ZONE, VIDEO_MODES]
        self.hidden += [f"{FIRST_ON_PATH}/{name}" for name in rivals
                        if f"/bin/{name}" in self._image]
        mounts = [Attachment("system", os.path.realpath(directory)[1:], directory)
                  for directory in self._directories]
        mounts += [Attachment("hide", "", path) for path in self.hidden]
        self.exports = [Export("/", False, mounts)]

    def shows(self, real_path: str) -> bool:
        covered = real_path in self.hidden or (real_path in self._image
                                               and not os.path.isdir(real_path))
        return (is_under(real_path, *self._directories) and not covered
                and _anyone_may_read(real_path))


class TreeRoot(Root):
    """`--root DIR`, which shows a whole tree, such as a board's root file system."""

    def __init__(self, directory: str, hidden: list[str]) -> None:
        super().__init__()
        if not os.path.isdir(directory):
            advice = "unpack or mount it first" if os.path.exists(directory) else "check the name"
            raise Failure(f"--root takes /, none or a directory, and {directory} is not one; "
                          f"{advice}")
        self._directory = os.path.realpath(directory)
        self.hidden = hidden
        mounts = [Attachment("root", "", "/")]
        mounts += [Attachment("hide", "", path) for path in hidden]
        self.exports = [Export(self._directory, False, mounts)]

    def own_file(self, guest_path: str) -> str | None:
        path = self._resolve(guest_path)
        return path if os.path.isfile(path) else None

    def has_own_directory(self, guest_path: str) -> bool:
        return os.path.isdir(self._resolve(guest_path))

    def _resolve(self, guest_path: str) -> str:
        """Find a path in the tree, resolving symbolic links within it as the guest does."""
        here, links = "/", 0
        steps = guest_path.split("/")
        while steps and links <= LINKS_MAX:
            step = os.path.normpath(os.path.join(here, steps.pop(0)))
            if os.path.islink(self._directory + step):
                steps = os.path.join(here, os.readlink(self._directory + step)).split("/") + steps
                here, links = "/", links + 1
            else:
                here = step
        return "" if steps else self._directory + here
