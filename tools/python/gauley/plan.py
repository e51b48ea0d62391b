"""Turn a user's options into a machine and the files that it sees."""

import os
from typing import NamedTuple

from .config import Config
from .errors import Failure
from .hostfiles import GUEST_DIRECTORIES, HostFiles
from .options import NO_ROOT, Options
from .roots import Root, SystemRoot, TreeRoot, in_system_folder

INIT = "/init"
VNC_ARGUMENTS = ("-vnc", "127.0.0.1:0,to=99")


class Plan(NamedTuple):
    config: Config
    files: HostFiles


def _choose_root(options: Options) -> Root:
    """Whoever picks system files by hand gets only those, and so keeps their pictures."""
    by_hand = not options.command or any(map(in_system_folder, options.add))
    name = options.root or (NO_ROOT if by_hand else "/")
    if name == NO_ROOT:
        return Root()
    if os.path.realpath(name) == "/":
        return SystemRoot()
    # The shell is started by the image's init, not by the one that boots the board.
    return TreeRoot(name, hidden=[] if options.command else [INIT])


def _bring_command(files: HostFiles, name: str) -> None:
    """A bare name is the guest's program. So is a path in /bin that this machine lacks."""
    if "/" not in name or files.root.own_file(os.path.join(os.getcwd(), name)):
        return
    if os.path.dirname(name) in GUEST_DIRECTORIES and not os.path.exists(name):
        return
    if os.path.isdir(name):
        raise Failure(f"{name} is a folder; name a program, and bring folders with --add")
    if os.path.exists(name) and not os.access(name, os.X_OK):
        raise Failure(f"{name} is not executable; make it so with `chmod +x`")
    files.add_program(name)


def _gather_files(options: Options) -> HostFiles:
    files = HostFiles(_choose_root(options))
    for path in options.share:
        files.share(path)
    files.add_directory(os.getcwd())
    if options.command:
        _bring_command(files, options.command[0])
    for path in options.add:
        files.add_with_libraries(path)
    return files


def plan(options: Options) -> Plan:
    devices = [device for device in options.device if device != "none"]
    if not devices and (options.screenshot or options.expect or options.tty):
        raise Failure("there is no screen to look at; choose a --device")
    files = _gather_files(options)
    words = ["console=tty0"] * options.tty + ["quiet"] * (not options.verbose) + [options.append]
    return Plan(Config(devices=devices, boot=options.boot, accel=options.accel,
                       memory_mib=options.memory, cmdline=" ".join(words), files=files.entries,
                       exports=files.exports(), exported_bytes=files.exported_bytes,
                       window=options.window, gdb_port=options.gdb,
                       qemu_args=VNC_ARGUMENTS if options.vnc else ()), files)
