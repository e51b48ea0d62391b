"""Say in a few lines why a command failed."""

import os
import shlex
import signal
import stat
import subprocess
from contextlib import suppress

from ..architectures import WrongArchitecture, arch_of
from ..files.elf import Elf
from ..files.hostfiles import GUEST_DIRECTORIES, LOADER_CACHE, HostFiles
from ..files.roots import (FIRST_ON_PATH, TIME_ZONE, VIDEO_MODES, Root, SystemRoot, TreeRoot,
                           in_system_directory, is_under)
from ..options.table import Options
from ..vm.agent import Job
from .failures import Crash, Failures

NAMES_MAX = 8       # in one line
FILES_MAX = 5       # with a line each
ADDR2LINE_TIMEOUT_S = 20
LIBRARY_DIRECTORIES = ("/lib", "/usr/lib", "/lib64", "/usr/lib64")


def _signal_name(number: int) -> str:
    names = {member.value: member.name for member in signal.Signals}
    return f"{names.get(number, f'signal {number}')} ({signal.strsignal(number)})"


def _ask_addr2line(path: str, address: int) -> tuple[str, str]:
    """The function, with a C++ name made readable, and its source line; empty if unknown."""
    try:
        answer = subprocess.run(["addr2line", "--functions", "--demangle", "--basenames", "--exe",
                                 path, hex(address)], capture_output=True,
                                timeout=ADDR2LINE_TIMEOUT_S).stdout
        function, source = answer.decode(errors="replace").splitlines()
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return "", ""
    source = source.partition(" (discriminator")[0]
    return function.strip("?"), "" if source.endswith(("?", ":0")) else source


def _function_at(path: str, offset: int) -> str:
    try:
        elf = Elf(path)
        address = elf.address_of_offset(offset)
        symbol = next((symbol.name for symbol in elf.symbols()
                       if 0 <= address - symbol.address < symbol.size_bytes), "")
    except (OSError, ValueError):
        return ""
    function, source = _ask_addr2line(path, address)
    if source:
        return f"{function or symbol} ({source})"
    # In a stripped file, addr2line names whichever exported function comes before.
    return symbol and (function or symbol)


def _describe_fault(crash: Crash, files: HostFiles) -> str:
    address = "" if crash.address is None else f" at address {crash.address:#x}"
    if not crash.file:
        return f"{address}, running at {crash.instruction:#x}, which is in no file"
    source = files.source_of(crash.file)
    function = _function_at(source, crash.offset) if source else ""
    return f"{address}, in {f'{function} of ' if function else ''}{crash.file}+{crash.offset:#x}"


def _endings(job: Job, command: str, failures: Failures, files: HostFiles) -> list[str]:
    """How the command ended, and how a program that it started did."""
    starved = dict(failures.out_of_memory)
    lines = [f"{name} was killed because the guest's memory ran out; give it more with --memory"
             for name in list(starved.values())[-1:]]
    crash = failures.crash_of(job.pid)
    if crash:
        fault = _describe_fault(crash, files) if crash.is_fault else ""
        lines.append(f"{crash.name} was ended by {_signal_name(crash.signal)}{fault}")
    if job.signal and job.pid not in starved and not (crash and crash.pid == job.pid):
        lines.append(f"{command} was ended by {_signal_name(job.signal)}")
    return lines


def _lacks(what: str, names: list[str]) -> list[str]:
    more = f" and {len(names) - NAMES_MAX} more" if len(names) > NAMES_MAX else ""
    listed = ", ".join(names[-NAMES_MAX:]) + more
    return [f"Gauley lacks the {what}{'s' * (len(names) > 1)} {listed}"] if names else []


def _wanted_console(programs: list[str], options: Options) -> list[str]:
    return [f"{name} took a pipe for the console; --tty puts its streams on the real one"
            for name in programs[-1:] if not options.tty]


def _only_searched(path: str, missed: list[str]) -> bool:
    """A search along PATH misses in several directories. Only its last stop can matter."""
    directory, name = os.path.split(path)
    return (directory in GUEST_DIRECTORIES and f"{FIRST_ON_PATH}/{name}" in missed
            and os.path.exists(f"/usr/bin/{name}"))


def _loader_looked(path: str, root: Root) -> bool:
    """A tree's loader tries this machine's places too, before it finds a library in its own."""
    name = os.path.basename(path)
    return isinstance(root, TreeRoot) and in_system_directory(path) and (
        path == LOADER_CACHE or os.path.isdir(path)
        or any(root.own_file(f"{directory}/{name}") for directory in LIBRARY_DIRECTORIES))


def _could_be_added(missed: list[str], files: HostFiles) -> list[str]:
    """The newest first, and the user's own files before the system's."""
    unwanted = {*TIME_ZONE, *files.root.hidden} - {VIDEO_MODES}
    found: dict[str, str] = {}
    for path in reversed(missed):
        if not (os.path.isfile(path) or os.path.isdir(path)) or not os.access(path, os.R_OK):
            continue
        real_path, tidy_path = os.path.realpath(path), os.path.normpath(path)
        if not (files.is_visible(tidy_path) or tidy_path in unwanted
                or _only_searched(tidy_path, missed) or _loader_looked(tidy_path, files.root)):
            same = os.path.realpath(tidy_path) == real_path
            found.setdefault(real_path, tidy_path if same else path)
    innermost = [path for path in found.values()
                 if not any(other != path and is_under(other, path) for other in found.values())]
    return sorted(innermost, key=in_system_directory)


def _missing_files(missed: list[str], files: HostFiles, options: Options) -> list[str]:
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
        lines.append("--root / brings all of this machine's system folders")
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


def explain(job: Job, failures: Failures, files: HostFiles, options: Options) -> list[str]:
    command = os.path.basename(options.command[0]) if options.command else "sh"
    return [*_endings(job, command, failures, files),
            *_lacks("system call", failures.calls), *_lacks("ioctl", failures.ioctls),
            *_wanted_console(failures.console_users, options),
            *_missing_files(failures.paths, files, options), *_foreign_program(files)]
