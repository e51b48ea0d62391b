"""Name what a failed program asked for and did not get, and how to provide it where one can."""

import os
import re
import shlex
import socket
import stat
from contextlib import suppress

from ..architectures import WrongArchitecture, arch_of
from ..files.hostfiles import GUEST_DIRECTORIES, HostFiles
from ..files.roots import (FIRST_ON_PATH, TIME_ZONE, VIDEO_MODES, SystemRoot, TreeRoot,
                           in_system_directory, is_under)
from ..options.table import Options
from .failures import Failures

NAMES_MAX = 8       # in one line
FILES_MAX = 5       # with a line each
# Programs make their own files in these, so one that was missing may exist by now.
WRITABLE_DEVICE_DIRECTORIES = ("/dev/shm", "/dev/pts")
DRM_PATHS = ("/dev/dri", "/sys/class/drm")


def listing(names: list[str]) -> str:
    """The newest few, for a message."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - NAMES_MAX} more" if len(names) > NAMES_MAX else ""
    return ", ".join(names[-NAMES_MAX:]) + more


def _lacks(one: str, several: str, names: list[str]) -> list[str]:
    return [f"Gauley lacks the {several if len(names) > 1 else one} {listing(names)}"] * bool(names)


def _family_name(number: int) -> str:
    return next((family.name for family in socket.AddressFamily if family == number), str(number))


def _address_name(address: bytes, port: int) -> str:
    from ipaddress import IPv6Address
    host = IPv6Address(address)
    return f"{host.ipv4_mapped or f'[{host}]'}:{port}"


def _missing_servers(failures: Failures, options: Options) -> list[str]:
    lines = []
    if names := [_address_name(*place) for place in failures.unreachable]:
        lines.append(f"a program tried to reach {listing(names)}, but the guest has only a "
                     "loopback; point it at localhost, and lead that port out with --reverse")
    forwarded = {pair.guest for pair in options.forward}    # the agent's own attempts
    if ports := [str(port) for port in failures.refused_ports if port not in forwarded]:
        lines.append(f"a program connected to port {listing(ports)} while nothing listened there; "
                     f"if the server is on this machine, add --reverse {ports[-1]}")
    return lines


def _missing_devices(missed: list[str]) -> list[str]:
    paths = [os.path.normpath(path) for path in missed
             if not is_under(path, *WRITABLE_DEVICE_DIRECTORIES)]
    return [f"a program looked in vain for {listing(paths)}"] * bool(paths)


def _wanted_serial_port(missed: list[str], options: Options) -> list[str]:
    ports = [path for path in missed
             if re.fullmatch(r"/dev/tty[A-Za-z]+[0-9]+", path) and path not in options.serial]
    return [f"--serial {port} makes that serial port" for port in ports[-1:]]


def _wanted_drm(missed: list[str], options: Options) -> list[str]:
    looked = any(is_under(os.path.normpath(path), *DRM_PATHS) for path in missed)
    if options.has_drm() or not looked:
        return []
    return ["a program looked for DRM (/dev/dri), which these options leave out; add --drm on"]


def _wanted_console(programs: list[str], options: Options) -> list[str]:
    return [f"{name} took a pipe for the console; --tty puts its streams on the real one"
            for name in programs[-1:] if not options.tty]


def _only_searched(path: str, missed: list[str]) -> bool:
    """A search along PATH misses in several directories. Only its last stop can matter."""
    directory, name = os.path.split(path)
    return (directory in GUEST_DIRECTORIES and f"{FIRST_ON_PATH}/{name}" in missed
            and any(os.path.exists(f"/usr/{later}/{name}") for later in ("bin", "sbin")))


def _could_be_added(missed: list[str], files: HostFiles) -> list[str]:
    """The newest first, and the user's own files before the system's."""
    unwanted = {*TIME_ZONE, *files.root.hidden} - {VIDEO_MODES}
    found: dict[str, str] = {}
    for path in reversed(missed):
        if not (os.path.isfile(path) or os.path.isdir(path)) or not os.access(path, os.R_OK):
            continue
        real_path, tidy_path = os.path.realpath(path), os.path.normpath(path)
        if not (files.is_visible(tidy_path) or tidy_path in unwanted
                or _only_searched(tidy_path, missed)):
            same = os.path.realpath(tidy_path) == real_path
            found.setdefault(real_path, tidy_path if same else path)
    innermost = [path for path in found.values()
                 if not any(other != path and is_under(other, path) for other in found.values())]
    return sorted(innermost, key=in_system_directory)


def _missing_files(missed: list[str], files: HostFiles, options: Options) -> list[str]:
    if isinstance(files.root, TreeRoot):
        return []   # this machine's files say nothing about a board's
    paths = _could_be_added(missed, files)
    lines = []
    for path in paths[:FILES_MAX]:
        # Such an --add alone would take the system directories away.
        keep_root = isinstance(files.root, SystemRoot) and not options.root
        root = "--root / " if keep_root and in_system_directory(path) else ""
        lines.append(f"could not open {path}, which this machine has; "
                     f"bring it with {root}--add {shlex.quote(path)}")
    if len(paths) > FILES_MAX:
        lines.append(f"could not open {len(paths) - FILES_MAX} more that this machine has")
    if not files.root.exports and any(map(in_system_directory, paths)):
        lines.append("--root / brings all of this machine's system directories")
    return lines


def _foreign_program(files: HostFiles) -> list[str]:
    """A shell takes one for a script, and complains of its syntax."""
    for path, entry in files.entries.items():
        with suppress(OSError, WrongArchitecture):
            arch = entry.source and entry.mode & stat.S_IXUSR and arch_of(entry.source)
            if arch and arch != files.arch:
                return [f"{path} is for {arch}, but the machine is {files.arch}; "
                        f"to run it, use --arch {arch}"]
    return []


def hints(failures: Failures, files: HostFiles, options: Options) -> list[str]:
    families = list(map(_family_name, failures.socket_families))
    return [*_lacks("system call", "system calls", failures.calls),
            *_lacks("ioctl", "ioctls", failures.ioctls),
            *_lacks("socket family", "socket families", families),
            *_missing_servers(failures, options),
            *_wanted_console(failures.console_users, options), *_missing_devices(failures.devices),
            *_wanted_serial_port(failures.devices, options),
            *_wanted_drm([*failures.devices, *failures.paths], options),
            *_missing_files(failures.paths, files, options), *_foreign_program(files)]
