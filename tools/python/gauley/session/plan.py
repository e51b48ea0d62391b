"""Turn a user's options into a machine configuration and the set of files for the guest."""

import os
from typing import NamedTuple

from ..architectures import PC, WrongArchitecture, arch_of
from ..config import Config, config_for
from ..errors import BadOption, Failure
from ..files.hostfiles import GUEST_DIRECTORIES, HostFiles
from ..files.programs import first_bytes, loader_of
from ..files.roots import Root, SystemRoot, TreeRoot, in_system_directory
from ..files.stale import remark_if_stale
from ..options.board import SERIALS_MAX
from ..options.checks import check, wants_touch
from ..options.table import Options
from ..options.types import NO_ROOT
from ..streams import say
from ..vm.agent import ENVIRONMENT

INIT = "/init"
VNC_ARGUMENTS = ("-vnc", "127.0.0.1:0,to=99")
TABLET_ARGUMENTS = ("-device", "virtio-tablet-pci")     # makes a viewer's mouse act as a finger


class Plan(NamedTuple):
    config: Config
    files: HostFiles


def _is_in_boot_image(path: str, arch: str) -> bool:
    """Whether `path` means a program of the boot image rather than of the host.

    A path in /bin or /sbin does if the host has no such file, or if the guest is not x86-64.
    """
    return os.path.dirname(path) in GUEST_DIRECTORIES and (arch != PC or not os.path.exists(path))


def _placed_command(options: Options) -> str | None:
    """Return the host file of a command that `--add SOURCE:DESTINATION` puts in the guest."""
    if not options.command or not any(addition.destination for addition in options.add):
        return None
    from ..files.placing import source_of
    name = options.command[0]
    directories = [options.cwd or os.getcwd()] if "/" in name else ENVIRONMENT["PATH"].split(":")
    sources = (source_of(options.add, os.path.join(directory, name)) for directory in directories)
    return next(filter(None, sources), None)


def program_path(options: Options, root: Root) -> str:
    """The command's first word. With --cwd, a relative path becomes an absolute one.

    It starts at that directory if the guest has the program there, and otherwise at ours.
    """
    name = options.command[0]
    if not options.cwd or "/" not in name:
        return name
    inside = os.path.normpath(os.path.join(options.cwd, name))
    is_inside = (_placed_command(options) or root.own_file(inside)
                 or os.path.exists(inside) and not os.path.exists(name))
    return inside if is_inside else os.path.join(os.getcwd(), name)


def _file_of(command: str, tree: Root, arch: str) -> str | None:
    """Return the host file that a command runs, or None if it runs a program of the boot image."""
    if "/" in command:
        ours = command if os.path.isfile(command) and not _is_in_boot_image(command, arch) else None
        return tree.own_file(os.path.join(os.getcwd(), command)) or ours
    paths = (tree.own_file(f"{directory}/{command}")
             for directory in ENVIRONMENT["PATH"].split(":"))
    return next(filter(None, paths), None)


def _choose_arch(options: Options) -> str:
    """Detect the architecture from the command, or for a script from its interpreter in --root."""
    tree = _choose_root(options, PC) if options.root not in (None, "/") else Root()
    program = _placed_command(options) or _file_of(
        program_path(options, tree) if options.command else "sh", tree, options.arch or PC)
    if program and (start := first_bytes(program)).startswith(b"#!"):
        interpreter = start[2:].partition(b"\n")[0].split()
        program = tree.own_file(os.fsdecode(interpreter[0])) if interpreter else None
    arch = arch_of(program) if program else None
    if arch and options.arch and arch != options.arch:
        raise WrongArchitecture(f"{program} is for {arch}, not {options.arch}; leave out --arch")
    return arch or options.arch or PC


def _choose_root(options: Options, arch: str) -> Root:
    """Return the root that --root names, or the default.

    A user who adds system files with --add gets no others by default, because other files, such as
    fonts, could change their screenshots.
    """
    by_hand = not options.command or any(in_system_directory(source)
                                         for source, destination in options.add if not destination)
    name = options.root or (NO_ROOT if by_hand else "/")
    if name == NO_ROOT:
        return Root()
    if os.path.realpath(name) == "/":
        return SystemRoot(arch)
    # The shell is started by the image's init, not by the one that boots the board.
    return TreeRoot(name, hidden=[] if options.command else [INIT])


def _add_command(files: HostFiles, name: str) -> None:
    """Add the command's program and libraries. A name without a slash is a guest program."""
    if "/" not in name or files.root.own_file(os.path.join(os.getcwd(), name)):
        # A tree with no C library runs on Debian's cross libraries.
        program = _file_of(name, files.root, files.arch) if files.arch != PC else None
        if program and (loader := loader_of(program)) and not files.root.own_file(loader):
            files.add_libraries(program)
        return
    if _is_in_boot_image(name, files.arch):
        return
    if os.path.isdir(name):
        raise Failure(f"{name} is a directory; name a program, and bring directories with --add")
    if os.path.exists(name) and not os.access(name, os.X_OK):
        raise Failure(f"{name} is not executable; make it so with `chmod +x`")
    files.add_program(name)


def _gather_files(options: Options) -> HostFiles:
    arch = _choose_arch(options)
    files = HostFiles(_choose_root(options, arch), arch)
    for path in options.share:
        files.share(path)
    files.add_directory(os.getcwd())
    if placed := _placed_command(options):
        files.add_needs_of(placed)
    elif options.command:
        _add_command(files, program_path(options, files.root))
    for source, destination in options.add:
        if not destination:
            files.add_with_libraries(source)
    for addition in options.add:
        if addition.destination:
            from ..files.placing import place
            place(files, addition)
    if options.cwd:
        from ..files.placing import provide_working_directory
        provide_working_directory(files, options.cwd)
    return files


def _require_working_directory() -> None:
    try:
        os.getcwd()
    except FileNotFoundError:
        raise Failure("the working directory has been removed; `cd` into one that exists") from None


def plan(options: Options) -> Plan:
    _require_working_directory()
    check(options)
    if len(set(options.serial)) > SERIALS_MAX:
        raise BadOption(f"there may be {SERIALS_MAX} serial ports at most; leave some out")
    planned = plan_with(_gather_files(options), options)
    if not options.quiet:
        remark_if_stale(planned.config)
        if options.panel and options.panel.remark:
            say(options.panel.remark)
    return planned


def plan_with(files: HostFiles, options: Options) -> Plan:
    """Like `plan`, for options that are already checked and files that are already gathered."""
    devices = [device for device in options.device if device != "none"]
    words = (["console=tty0"] * options.tty + ["quiet"] * (not options.verbose)
             + ["touchscreen"] * bool(options.panel and options.panel.touch)
             + ["drm=off"] * (not options.has_drm())
             + ([] if options.date is None else ["date=%d.%09d" % divmod(options.date, 10**9)])
             + ["clock=virtual"] * (options.clock == "virtual") + ["minicores", options.append])
    if files.arch != PC and options.boot != "direct":
        raise Failure(f"--boot {options.boot} is for x86_64; leave it out for {files.arch}")
    has_finger = wants_touch(options) and (options.vnc or options.window)
    return Plan(config_for(files.arch)._replace(
        devices=devices, boot=options.boot, accel=options.accel if files.arch == PC else "tcg",
        memory_mib=options.memory, cmdline=" ".join(words), files=files.entries,
        exports=files.exports(), exported_bytes=files.exported_bytes, window=options.window,
        gdb_port=options.gdb,
        qemu_args=VNC_ARGUMENTS * options.vnc + TABLET_ARGUMENTS * has_finger), files)
