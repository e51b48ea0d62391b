"""Turn addresses into function names, and a minicore into a backtrace by way of gdb."""

import os
import re
import shutil
import subprocess
import tempfile
from contextlib import suppress
from itertools import islice

from ..architectures import PC
from ..files.elf import Elf
from ..files.hostfiles import HostFiles
from .minicore import Minicore
from .stack_scan import likely_calls, own_mapping_at

TOOL_TIMEOUT_S = 20
FRAMES_MAX = 24
GUESSES_MAX = 8
# gdb runs no script that comes with a program, and asks no server for symbols.
GDB_SETTINGS = ("auto-load off", "debuginfod enabled off", "osabi GNU/Linux", "width 0",
                "print frame-info location-and-address", "print frame-arguments presence",
                "filename-display basename", "confirm off")
GDB_FRAME = re.compile(r"#\d+ +(?:0x([0-9a-f]+) in (.*?) \((?:\.\.\.)?\)(?: at (.*))?|<(.*)>)")
# The C library's functions that call main() or a thread's first function.
BELOW_THE_PROGRAM = ("__libc_start_call_main", "__libc_start_main", "libc_start_main_stage2",
                     "start_thread")
BACKTRACE_START = "-- backtrace --"


def _output_of(*argv: str, cwd: str | None = None) -> str:
    """Empty if the tool is missing or takes too long."""
    try:
        return subprocess.run(argv, stdin=subprocess.DEVNULL, capture_output=True, cwd=cwd,
                              env=os.environ | {"LC_ALL": "C"},
                              timeout=TOOL_TIMEOUT_S).stdout.decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired):
        return ""


def _function_at(path: str, offset: int) -> str:
    """The function at that offset in a file, with its source line if that is known."""
    try:
        elf = Elf(path)
        address = elf.address_of_offset(offset)
        symbol = next((symbol.name for symbol in elf.symbols()
                       if 0 <= address - symbol.address < symbol.size_bytes), "")
    except (OSError, ValueError):
        return ""
    answer = _output_of("addr2line", "--functions", "--demangle", "--basenames", "--exe", path,
                        hex(address)).splitlines()
    function, source = answer if len(answer) == 2 else ("", "")
    function, source = function.strip("?"), source.partition(" (discriminator")[0]
    if source and not source.endswith(("?", ":0")):
        return f"{function or symbol} ({source})"
    # In a stripped file, addr2line names whichever exported function comes before.
    return symbol and (function or symbol)


def describe_place(guest_path: str, offset: int, files: HostFiles) -> str:
    source = files.source_of(guest_path)
    function = _function_at(source, offset) if source else ""
    return f"{f'{function} of ' if function else ''}{guest_path}+{offset:#x}"


def debugger_for(arch: str) -> str:
    """The name of the program, which is also that of Debian's package."""
    return "gdb" if arch == PC else "gdb-multiarch"


def find_gdb(arch: str) -> str | None:
    return shutil.which(debugger_for(arch)) or shutil.which("gdb-multiarch")


def _symbol_commands(core: Minicore, files: HostFiles, directory: str) -> list[str]:
    """Link each mapped file into `directory`, and give the gdb commands that load their symbols.

    gdb finds code under the guest's paths there. The commands name each file by a number instead,
    so that no character of a user's path can be taken for part of a command.
    """
    commands = []
    first_mappings = {mapping.path: mapping for mapping in reversed(core.mappings)}
    for number, (path, mapping) in enumerate(first_mappings.items()):
        with suppress(OSError, ValueError):
            source = os.path.abspath(files.source_of(path) or "")
            bias = mapping.start - Elf(source).address_of_offset(mapping.offset)
            link = os.path.join(directory, "root", os.path.normpath(path).lstrip("/"))
            os.makedirs(os.path.dirname(link), exist_ok=True)
            os.symlink(source, link)
            os.symlink(source, os.path.join(directory, str(number)))
            commands.append(f"add-symbol-file {number} -o {bias:#x}")
    return commands


def _ask_gdb(gdb: str, core: Minicore, files: HostFiles) -> str:
    with suppress(OSError), tempfile.TemporaryDirectory(prefix="gauley-") as directory:
        with open(os.path.join(directory, "core"), "wb") as file:
            file.write(core.data)
        commands = [*(f"set {setting}" for setting in GDB_SETTINGS), "set sysroot root",
                    "core-file core", *_symbol_commands(core, files, directory),
                    f"echo {BACKTRACE_START}\\n", f"backtrace {FRAMES_MAX}"]
        output = _output_of(gdb, "-batch", "-nx", *(f"--eval-command={line}" for line in commands),
                            cwd=directory)
        return output.partition(BACKTRACE_START)[2]
    return ""


def _frames(output: str, core: Minicore) -> list[str]:
    frames: list[str] = []
    for match in filter(None, map(GDB_FRAME.fullmatch, output.splitlines())):
        address, function, source, remark = match.groups()
        mapping = core.mapping_at(int(address or "0", 16))
        if frames and function in BELOW_THE_PROGRAM:
            break
        if remark or source:
            frames.append(f"({remark})" if remark else f"{function} ({source})")
        elif mapping:
            offset = int(address, 16) - mapping.start + mapping.offset
            place = f"{os.path.basename(mapping.path)}+{offset:#x}"
            frames.append(place if function == "??" else f"{function} of {place}")
        elif not frames:
            frames.append(f"{int(address, 16):#x}, which is in no file")
        else:
            break   # the unwinder has lost its way
        if function == "main":
            break
    return frames


def _reaches_the_program(output: str, core: Minicore) -> bool:
    return any(own_mapping_at(core, int(match[1] or "0", 16))
               for match in GDB_FRAME.finditer(output))


def _guessed_frames(core: Minicore, files: HostFiles) -> list[str]:
    frames = []
    for path, offset in islice(likely_calls(core, files), GUESSES_MAX):
        place = _function_at(path, offset) or f"{os.path.basename(path)}+{offset:#x}"
        frames.append(f"{place}, probably")
        if place.split()[0] == "main":
            break
    return frames


def backtrace(core: Minicore, files: HostFiles) -> list[str] | None:
    """The first thread's frames, innermost first. Returns None if there is no gdb."""
    gdb = find_gdb(core.arch)
    if not gdb:
        return None
    output = _ask_gdb(gdb, core, files)
    frames = _frames(output, core)
    if frames and core.is_32_bit and not _reaches_the_program(output, core):
        frames += _guessed_frames(core, files)
    return frames


def innermost_frame(core: Minicore, files: HostFiles) -> str:
    """What can be said without gdb."""
    if not (mapping := core.mapping_at(core.pc)):
        return f"{core.pc:#x}, which is in no file"
    return describe_place(mapping.path, core.pc - mapping.start + mapping.offset, files)
