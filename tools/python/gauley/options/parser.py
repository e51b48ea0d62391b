"""The options of `gauley`, which are also the keyword arguments of `gauley.start`."""

import argparse
import os
from typing import Any, NoReturn

from ..config import BOOT_METHODS, VERSION
from ..errors import BadOption
from . import inputs, panels, values
from .table import Options

GDB_PORT = 1234
HELP_COLUMNS = 78
SWEEP_TIMEOUT_S = 10
DISPLAYS_MAX = 16

RUN_EPILOG = """The exit status is the command's own, or 1 if the screen differs from --expect, 2
for a bad option, 123 after a kernel panic, 124 at --timeout and 125 if the launcher fails."""


class Formatter(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        """To find the width, argparse would import shutil and three compressors at every start."""
        super().__init__(prog, width=HELP_COLUMNS)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        self._with_value: set[str] = set()
        super().__init__(formatter_class=Formatter, **settings)

    def add_argument(self, *names: Any, **settings: Any) -> argparse.Action:
        action = super().add_argument(*names, **settings)
        self._with_value.update(action.option_strings if action.nargs is None else ())
        return action

    def split(self, arguments: list[str]) -> tuple[list[str], list[str]]:
        """Our options, and the command. argparse would take a `--` out of the command, and mistake
        a value like that of `--type -x` for an option."""
        own, rest = [], list(arguments)
        while rest and rest[0].startswith("-"):
            flag = rest.pop(0)
            if flag == "--":
                break
            follows = rest[0] if rest else "--"
            if (flag in self._with_value and not follows.startswith("--")
                    or flag == "--gdb" and not follows.startswith("-")
                    or flag == "--type" and rest):
                flag += "=" + rest.pop(0)
            # It would also drop a value of just two dashes.
            if flag.partition("=")[2] != "--":
                own.append(flag)
            elif flag.startswith("--type="):
                own += ["--type=-"] * 2
            else:
                self.error(f"{flag.partition('=')[0]} needs a value")
        return own, rest

    def error(self, message: str) -> NoReturn:
        """One line, with a pointer to the help unless it has advice of its own."""
        raise BadOption(message if ";" in message else f"{message}; see `{self.prog} --help`")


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
    add("--display", type=values.integer(0, DISPLAYS_MAX - 1), metavar="N",
        help="set and look at /dev/fbN (default 0)")
    add("--core", type=values.path, metavar="FILE", help="save a core file if a program crashes")
    add("--quiet", action="store_true", help="leave out the report on why the command failed")
    add("--verbose", action="store_true",
        help="show QEMU's command line and the kernel's log on standard error")
    add("command", nargs=argparse.REMAINDER, metavar="COMMAND ARG...",
        help="a program of the guest, or the path of one on this machine")


def _add_driving_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--after", type=values.seconds, metavar="SECONDS",
        help="take the picture this long after the command starts, and end with status 0")
    add("--settle", action="store_true",
        help="take the picture once the screen has settled, and end with status 0")
    for flag, read, value, meaning in [
            ("--tap", inputs.tap, "X,Y", "tap a pixel of the touch screen"),
            ("--swipe", inputs.swipe, "X,Y,X,Y", "drag a finger from one pixel to another"),
            ("--key", inputs.key, "NAME", "press a key, like enter, f1 or ctrl+c"),
            ("--type", inputs.text, "TEXT", "type on a US keyboard")]:
        add(flag, dest="inputs", action="append", type=read, metavar=value,
            help=f"{meaning}, once the screen has settled (repeatable)")
    add("--ignore", action="append", type=values.area, metavar="X,Y,W,H",
        help="an area that settling and --expect leave out (repeatable)")
    add("--clock", type=values.word, choices=("real", "virtual"),
        help="a virtual clock stands still while programs run, and jumps when all sleep")


def _add_run_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--panel", type=panels.read, metavar="SPEC",
        help="be as strict as a board's driver: 480x272,format=rgb565,touch=on, or a name from "
             "`gauley panels`")
    add("--mode", type=values.size, metavar="WxH", help="the size of /dev/fb0")
    add("--virtual", type=values.size, metavar="WxH", help="its size in memory, with --mode")
    add("--format", type=values.format_name, metavar="NAME",
        help="its pixel format, such as rgb565, mono01 or nv12")
    add("--screenshot", metavar="FILE.png", help="save the screen when the command ends")
    add("--record", type=values.path, metavar="FILE",
        help="save the whole run as an animated .gif or .png")
    add("--expect", type=values.path, metavar="FILE.png",
        help="fail unless the screen shows this picture")
    add("--tolerance", type=values.integer(0, 255), default=0, metavar="N",
        help="how many levels a colour may differ from --expect (default 0)")
    add("--timeout", type=values.seconds, metavar="SECONDS", help="give up with status 124")
    add("--window", action="store_true", help="show the screen in a window")
    add("--vnc", action="store_true", help="serve the screen by VNC on 127.0.0.1")
    add("--gdb", nargs="?", const=GDB_PORT, type=values.integer(1, 65535), metavar="PORT",
        help=f"wait for a debugger on 127.0.0.1 (default port {GDB_PORT})")


def _add_sweep_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--panel", dest="panels", action="append", type=panels.read, metavar="SPEC",
        help="a panel to try, in place of formats and sizes (repeatable)")
    add("--mode", "--sizes", dest="sizes", action="extend", type=values.sizes, metavar="WxH,...",
        help="the sizes to try (default: a small, an odd and a large one)")
    add("--format", "--formats", dest="formats", action="extend", type=values.formats,
        metavar="NAME,...",
        help="the formats to try, or `all` (default: eight of different kinds)")
    add("--output", "--screenshot", "-o", default="sweep.png", metavar="FILE.png",
        help="the contact sheet (default sweep.png)")
    add("--timeout", type=values.seconds, default=SWEEP_TIMEOUT_S, metavar="SECONDS",
        help=f"the time allowed for each panel, beyond --after (default {SWEEP_TIMEOUT_S})")


def _make_parser() -> tuple[Parser, dict[str, Parser]]:
    parser = Parser(prog="gauley", description="Run framebuffer programs on Gauley in QEMU.")
    parser.add_argument("--version", action="version", version=f"gauley {VERSION}")
    actions = parser.add_subparsers(dest="action", required=True, metavar="run|sweep|panels")
    run = actions.add_parser(
        "run", prog="gauley run", usage="%(prog)s [options] [-- COMMAND ARG...]",
        help="run a command, or give a shell", epilog=RUN_EPILOG, allow_abbrev=False)
    sweep = actions.add_parser(
        "sweep", prog="gauley sweep", usage="%(prog)s [options] -- COMMAND ARG...",
        help="run a command on many panels, and make a contact sheet",
        epilog="The exit status is 1 if the command failed on any panel.", allow_abbrev=False)
    actions.add_parser("panels", prog="gauley panels", help="list the named panels")
    _add_run_options(run)
    _add_sweep_options(sweep)
    for action in (run, sweep):
        _add_driving_options(action)
        _add_shared_options(action)
    return parser, {"run": run, "sweep": sweep}


def parse(arguments: list[str]) -> argparse.Namespace:
    parser, actions = _make_parser()
    if not arguments or arguments[0] not in actions:
        return parser.parse_args(arguments)
    action = actions[arguments[0]]
    own, command = action.split(arguments[1:])
    parsed = action.parse_args(own, argparse.Namespace(action=arguments[0]))
    parsed.command = command
    if parsed.action == "sweep" and not command:
        action.error("name the program to try; for example `gauley sweep -- fbctl card`")
    try:
        parsed.accel = parsed.accel or values.accelerator(os.environ.get("GAULEY_ACCEL") or "tcg")
    except BadOption as error:
        raise BadOption(f"GAULEY_ACCEL: {error}") from None
    return parsed


def options_of(parsed: argparse.Namespace) -> Options:
    return Options(**{name: value for name, value in vars(parsed).items()
                      if name in Options._fields and value is not None})
