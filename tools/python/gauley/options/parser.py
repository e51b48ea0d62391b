"""The command line of `gauley`. Most of its options come from table.py."""

import argparse
from typing import Any, NoReturn

from ..config import VERSION
from ..errors import BadOption
from . import panels, values
from .table import OPTIONS, Option, Options, options_from

HELP_COLUMNS = 78
SWEEP_TIMEOUT_S = 10
# Under gdb, the user ends the run and judges it.
NOT_IN_DEBUG = ("after", "settle", "graceful", "expect", "tolerance", "max_pixels", "report", "gdb")

RUN_EPILOG = """The exit status is the command's own, or 1 if a check failed (the screen differs
from --expect, a process crashed or input was never read), 2 for a bad option, 123 after a kernel
panic, 124 at --timeout and 125 if the launcher fails."""


class Formatter(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        """Use a fixed width. To find the terminal's, argparse imports shutil, which is slow."""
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
        """Separate our options from the command.

        argparse would remove a `--` from the command, and take the value in `--type -x` for an
        option.
        """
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
        """Raise a one-line error. It refers to --help, unless the message already gives advice."""
        raise BadOption(message if ";" in message else f"{message}; see `{self.prog} --help`")


def _add_option(parser: Parser, name: str, option: Option) -> None:
    settings: dict[str, Any] = {"action": "store_true"}
    if option.parse:
        settings = {"action": "append" if option.repeats else "store", "type": option.parse,
                    "metavar": option.metavar}
    if option.bare is not None:
        settings |= {"nargs": "?", "const": option.bare}
    parser.add_argument("--" + name.replace("_", "-"), dest=option.field or name, help=option.help,
                        **settings)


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
    actions = parser.add_subparsers(dest="action", required=True,
                                    metavar="run|sweep|debug|panels")
    run = actions.add_parser(
        "run", prog="gauley run", usage="%(prog)s [options] [-- COMMAND ARG...]",
        help="run a command, or give a shell", epilog=RUN_EPILOG, allow_abbrev=False)
    sweep = actions.add_parser(
        "sweep", prog="gauley sweep", usage="%(prog)s [options] -- COMMAND ARG...",
        help="run a command on many panels, and make a contact sheet",
        epilog="The exit status is 1 if the command failed on any panel.", allow_abbrev=False)
    debug = actions.add_parser(
        "debug", prog="gauley debug", usage="%(prog)s [options] -- COMMAND ARG...",
        help="open gdb on a program, stopped at main", allow_abbrev=False,
        epilog="In gdb, `monitor help` tells how to give input and take screenshots.")
    actions.add_parser("panels", prog="gauley panels", help="list the named panels")
    _add_sweep_options(sweep)
    for action in (run, sweep, debug):
        for name, option in OPTIONS.items():
            if action is run or (option.in_sweep if action is sweep else name not in NOT_IN_DEBUG):
                _add_option(action, name, option)
        action.add_argument("command", nargs=argparse.REMAINDER, metavar="COMMAND ARG...",
                            help="a program of the guest, or the path of one on this machine")
    return parser, {"run": run, "sweep": sweep, "debug": debug}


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
    if parsed.action == "debug" and not command:
        action.error("name the program to debug; for example `gauley debug -- ./ui`")
    return parsed


def options_of(parsed: argparse.Namespace) -> Options:
    return options_from({name: value for name, value in vars(parsed).items()
                         if hasattr(Options, name) and value is not None})
