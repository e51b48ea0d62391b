"""What lies under the image in the guest: nothing, this machine's system folders, or a tree."""

import os
import stat

from . import cpio
from .config import Attachment, Export, image_path
from .errors import Failure
from .processors import PC

FONT_CACHE = "/var/cache/fontconfig"
TIME_ZONE = ("/etc/localtime", "/etc/timezone")
# Where this exists, SDL and DirectFB leave the size that --mode set for one of its modes.
VIDEO_MODES = "/etc/fb.modes"
# The only folder on the guest's PATH that comes before the image's programs.
FIRST_ON_PATH = "/usr/local/bin"
# Scripts and libraries start these by path, and the image's /bin and /sbin lack them.
KNOWN_BY_PATH = ("/bin/bash", "/bin/dash", "/sbin/ldconfig")
LINKS_MAX = 40
ANYONE_MAY_LIST = stat.S_IROTH | stat.S_IXOTH


def is_under(path: str, *folders: str) -> bool:
    return any(path == folder or path.startswith(folder + "/") for folder in folders)


def system_folders() -> list[str]:
    names = [name for name in sorted(os.listdir("/")) if name.startswith("lib")]
    paths = [f"/{name}" for name in ("usr", "opt", "etc", *names)] + [FONT_CACHE]
    return list(filter(os.path.isdir, paths))


def in_system_folder(path: str) -> bool:
    """By its name, or by where its links lead."""
    folders = system_folders()
    return is_under(os.path.abspath(path), *folders) or is_under(os.path.realpath(path), *folders)


def _anyone_may_read(path: str) -> bool:
    mode = os.stat(path).st_mode
    needed = ANYONE_MAY_LIST if stat.S_ISDIR(mode) else stat.S_IROTH
    return mode & needed == needed and (path == "/" or _anyone_may_read(os.path.dirname(path)))


class Root:
    """`--root none`. The other roots say where they differ."""

    def __init__(self) -> None:
        self.exports: list[Export] = []
        self.hidden: list[str] = []                 # files of the export that are kept out
        self.links: dict[str, cpio.Entry] = {}      # that the initramfs must hold for it

    def shows(self, real_path: str) -> bool:
        """Whether the guest sees this file of ours, which exists, without --add."""
        return False

    def own_file(self, guest_path: str) -> str | None:
        """Where on this machine the root keeps a file of its own by that name."""
        return None


class SystemRoot(Root):
    """`--root /`."""

    def __init__(self, arch: str = PC) -> None:
        super().__init__()
        folders = system_folders()
        plain = [folder for folder in folders if not os.path.islink(folder)]
        self._folders = []
        for folder in folders:
            real_path = os.path.realpath(folder)
            if folder != real_path and is_under(real_path, *plain):
                self.links[folder] = cpio.symlink(real_path)
            else:
                self._folders.append(folder)
        for path in filter(os.path.isfile, KNOWN_BY_PATH):
            if is_under(real_path := os.path.realpath(path), *plain):
                self.links[path] = cpio.symlink(real_path)
        self._image = cpio.paths_in(image_path("initramfs.cpio", arch))
        rivals = os.listdir(FIRST_ON_PATH) if os.access(FIRST_ON_PATH, os.R_OK) else []
        self.hidden = [*TIME_ZONE, VIDEO_MODES]
        self.hidden += [f"{FIRST_ON_PATH}/{name}" for name in rivals
                        if f"/bin/{name}" in self._image]
        attachments = [Attachment("system", os.path.realpath(folder)[1:], folder)
                       for folder in self._folders]
        attachments += [Attachment("hide", "", path) for path in self.hidden]
        self.exports = [Export("/", False, attachments)]

    def shows(self, real_path: str) -> bool:
        covered = real_path in self.hidden or (real_path in self._image
                                               and not os.path.isdir(real_path))
        return is_under(real_path, *self._folders) and not covered and _anyone_may_read(real_path)


class TreeRoot(Root):
    """`--root DIR`."""

    def __init__(self, folder: str, hidden: list[str]) -> None:
        super().__init__()
        if not os.path.isdir(folder):
            advice = "unpack or mount it first" if os.path.exists(folder) else "check the name"
            raise Failure(f"--root takes /, none or a folder, and {folder} is not one; {advice}")
        self._folder = os.path.realpath(folder)
        self.hidden = hidden
        attachments = [Attachment("root", "", "/")]
        attachments += [Attachment("hide", "", path) for path in hidden]
        self.exports = [Export(self._folder, False, attachments)]

    def own_file(self, guest_path: str) -> str | None:
        """Links are followed as in the guest, where the tree is all there is."""
        here, links = "/", 0
        steps = guest_path.split("/")
        while steps and links <= LINKS_MAX:
            step = os.path.normpath(os.path.join(here, steps.pop(0)))
            if os.path.islink(self._folder + step):
                steps = os.path.join(here, os.readlink(self._folder + step)).split("/") + steps
                here, links = "/", links + 1
            else:
                here = step
        return self._folder + here if not steps and os.path.isfile(self._folder + here) else None
