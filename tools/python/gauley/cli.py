"""The command line of `gauley`. docs/launcher.md is its manual."""

import argparse
import os
import signal
from typing import Any, NoReturn

from . import VERSION, values
from .config import BOOT_METHODS
from .errors import Failure, OutputClosed
from .options import Options
from .streams import reserve, say

GDB_PORT = 1234
HELP_COLUMNS = 78
SWEEP_TIMEOUT_S = 10
STATUS_USAGE = 2
STATUS_SIGNALLED = 128

RUN_EPILOG = """The exit status is the command's own, or 1 if the screen differs from --expect, 2
for a bad option, 123 after a kernel panic, 124 at --timeout and 125 if the launcher fails."""


class Formatter(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        """To find the width, argparse would import shutil and three compressors at every start."""
        super().__init__(prog, width=HELP_COLUMNS)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=Formatter, **settings)

    def error(self, message: str) -> NoReturn:
        """One line, with a pointer to the help unless it has advice of its own."""
        say(message if ";" in message else f"{message}; see `{self.prog} --help`")
        raise SystemExit(STATUS_USAGE)


def _add_shared_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--add", action="append", default=[], metavar="PATH",
        help="bring a file or folder into the guest, at the same path (repeatable)")
    add("--root", type=values.root, metavar="/|none|DIR",
        help="what else the guest sees: this machine's system folders (the default for a "
             "command, unless --add names a file in them), nothing, or a board's file system")
    add("--share", action="append", type=values.path, metavar="DIR",
        help="let the guest write to a folder, at the same path (repeatable)")
    add("--tty", action="store_true",
        help="put the command's streams on the console, and show that on the screen")
    add("--env", action="append", default=[], type=values.setting, metavar="NAME=VALUE",
        help="set a variable for the command (repeatable)")
    add("--device", action="append", type=values.device, metavar="NAME",
        help=f"a display (repeatable; default VGA): {', '.join(values.DISPLAYS)}")
    add("--arch", type=values.arch, metavar="NAME",
        help="the processor: x86_64, riscv64 or arm64 (default: the command's own, or x86_64)")
    add("--boot", type=values.word, choices=BOOT_METHODS, default="direct",
        help="how to start the kernel (default direct, the fastest)")
    add("--accel", type=values.accelerator, metavar="tcg|kvm",
        help="how QEMU runs the guest (default: GAULEY_ACCEL, or else tcg)")
    add("--memory", type=values.memory, metavar="SIZE",
        help="the guest's memory, like 256M or 1G (default: sized to fit)")
    add("--append", default="", metavar="WORDS", help="add to the kernel's command line")
    add("--rotate", type=values.rotation, metavar="N",
        help="turn the picture: 1 or cw, 2, 3 or ccw; 90, 180, 270 count counter-clockwise")
    add("--after", type=values.seconds, metavar="SECONDS",
        help="take the picture this long after the command starts, and end with status 0")
    add("--core", type=values.path, metavar="FILE", help="save a core file if a program crashes")
    add("--quiet", action="store_true", help="leave out the report on why the command failed")
    add("--verbose", action="store_true",
        help="show QEMU's command line and the kernel's log on standard error")
    add("command", nargs=argparse.REMAINDER, metavar="COMMAND ARG...",
        help="a program of the guest, or the path of one on this machine")


def _add_run_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--mode", type=values.size, metavar="WxH", help="the size of /dev/fb0")
    add("--format", type=values.format_name, metavar="NAME",
        help="its pixel format, such as rgb565, mono01 or nv12")
    add("--screenshot", metavar="FILE.png", help="save the screen when the command ends")
    add("--expect", metavar="FILE.png", help="fail unless the screen shows this picture")
    add("--tolerance", type=values.integer(0, 255), default=0, metavar="N",
        help="how many levels a colour may differ from --expect (default 0)")
    add("--timeout", type=values.seconds, metavar="SECONDS", help="give up with status 124")
    add("--window", action="store_true", help="show the screen in a window")
    add("--vnc", action="store_true", help="serve the screen by VNC on 127.0.0.1")
    add("--gdb", nargs="?", const=GDB_PORT, type=values.integer(1, 65535), metavar="PORT",
        help=f"wait for a debugger on 127.0.0.1 (default port {GDB_PORT})")


def _add_sweep_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--mode", "--sizes", dest="sizes", action="extend", type=values.sizes, metavar="WxH,...",
        help="the sizes to try (default: a small, an odd and a large one)")
    add("--format", "--formats", dest="formats", action="extend", type=values.formats,
        metavar="NAME,...",
        help="the formats to try, or `all` (default: eight of different kinds)")
    add("--output", "--screenshot", "-o", default="sweep.png", metavar="FILE.png",
        help="the contact sheet (default sweep.png)")
    add("--timeout", type=values.seconds, default=SWEEP_TIMEOUT_S, metavar="SECONDS",
        help=f"the time allowed for each panel, beyond --after (default {SWEEP_TIMEOUT_S})")


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(prog="gauley", description="Run framebuffer programs on Gauley in QEMU.")
    parser.add_argument("--version", action="version", version=f"gauley {VERSION}")
    actions = parser.add_subparsers(dest="action", required=True, metavar="run|sweep")
    run = actions.add_parser(
        "run", prog="gauley run", usage="%(prog)s [options] [-- COMMAND ARG...]",
        help="run a command, or give a shell", epilog=RUN_EPILOG, allow_abbrev=False)
    sweep = actions.add_parser(
        "sweep", prog="gauley sweep", usage="%(prog)s [options] -- COMMAND ARG...",
        help="run a command in many formats and sizes, and make a contact sheet",
        epilog="The exit status is 1 if the command failed on any panel.", allow_abbrev=False)
    _add_run_options(run)
    _add_sweep_options(sweep)
    for action in (run, sweep):
        _add_shared_options(action)

    # What follows `--` is the guest's; argparse would take further `--` out of it.
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    options.command += arguments[split:] if options.command else arguments[split + 1:]
    if options.action == "sweep" and not options.command:
        sweep.error("name the program to try; for example `gauley sweep -- fbctl card`")
    try:
        options.accel = options.accel or values.accelerator(os.environ.get("GAULEY_ACCEL") or "tcg")
    except argparse.ArgumentTypeError as error:
        parser.error(f"GAULEY_ACCEL: {error}")
    return options


def _options_of(parsed: argparse.Namespace) -> Options:
    return Options(**{name: value for name, value in vars(parsed).items()
                      if name in Options._fields and value is not None})


def _exit_on_signal(number: int, frame: object) -> NoReturn:
    """Unwind, so that the terminal gets its settings back."""
    raise SystemExit(STATUS_SIGNALLED + number)


def main(arguments: list[str]) -> int:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _exit_on_signal)
    reserve()
    parsed = parse(arguments)
    try:
        if parsed.action == "sweep":
            from .sweep import sweep
            return sweep(_options_of(parsed), parsed.sizes, parsed.formats, parsed.output)
        from .run import run
        return run(_options_of(parsed))
    except OutputClosed as failure:
        return failure.status
    except Failure as failure:
        say(str(failure))
        return failure.status
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return Failure.status
