"""`gauley.start`. Its keyword arguments become the command's options, and are read as those are."""

from collections.abc import Mapping, Sequence
from typing import Union

from ..errors import BadOption
from ..options import values
from ..options.parser import options_of, parse
from .ui import Command, Path, Pixels, Ui, arguments_of

Size = Union[str, tuple[int, int]]
SIZES = ("panel", "mode", "virtual")


def _flags(keywords: Mapping[str, object]) -> list[str]:
    flags = []
    for name, value in keywords.items():
        if value is True:
            flags.append(f"--{name}")
        elif value is not None and value is not False:
            texts = values.texts(value, "x" if name in SIZES else ",")
            flags += [f"--{name}={text}" for text in texts]
    return flags


def start(command: Command = (), *,
          panel: Size | None = None, mode: Size | None = None, virtual: Size | None = None,
          format: str | None = None, rotate: int | str | None = None, display: int | None = None,
          arch: str | None = None,
          clock: str | None = None, device: str | Sequence[str] = (), boot: str | None = None,
          accel: str | None = None, memory: int | str | None = None, append: str | None = None,
          add: Path | Sequence[Path] = (), root: Path | None = None,
          share: Path | Sequence[Path] = (), env: Mapping[str, str] | Sequence[str] = (),
          tty: bool = False, settle: bool = False, after: float | None = None,
          ignore: Pixels | Sequence[Pixels] = (), tolerance: int | None = None,
          screenshot: Path | None = None, expect: Path | None = None, record: Path | None = None,
          core: Path | None = None, timeout: float | None = None, window: bool = False,
          vnc: bool = False, gdb: bool | int = False, quiet: bool = False, verbose: bool = False,
          **inputs: Pixels | Sequence[Pixels]) -> Ui:
    """Boot a machine and start `command` in it, as `gauley run` would with these long options.

    A repeatable option takes a list. `tap`, `swipe`, `key` and `type` are done in their order, and
    with `settle` and `after` before this returns. `screenshot`, `expect` and `record` take effect
    when the machine is closed.
    """
    keywords = dict(locals())
    keywords |= keywords.pop("inputs")
    del keywords["command"]
    if "help" in keywords:
        raise BadOption("there is no option help; see `gauley run --help`")
    return Ui(options_of(parse(["run", *arguments_of(_flags(keywords)), "--",
                                *arguments_of(command)])))
