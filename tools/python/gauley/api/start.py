"""`gauley.start`."""

from inspect import Parameter, signature
from typing import Any

from .. import context
from ..options.keywords import options_of
from ..options.table import OPTIONS
from .programs import Command, arguments_of
from .ui import Ui


def start(command: Command = (), **options: Any) -> Ui:
    """Boot a machine and start `command` in it, as `gauley run` would with these long options.

    A repeatable option takes a list. `tap`, `swipe`, `key` and `type` are done in their order, and
    with `settle` and `after` before this returns. `screenshot`, `expect` and `record` take effect
    when the machine is closed.
    """
    chosen = options_of(arguments_of(command), options)
    chosen = chosen.replace(expect=chosen.expect and context.locate(chosen.expect))
    if chosen.report or context.journal:
        from ..report.calls import TracedUi
        return TracedUi(chosen)
    return Ui(chosen)


# So that help() and interactive completion list the options.
setattr(start, "__signature__", signature(start).replace(parameters=[
    signature(start).parameters["command"],
    *(Parameter(name, Parameter.KEYWORD_ONLY, default=None)
      for name, option in OPTIONS.items() if not option.field),
    Parameter("inputs", Parameter.VAR_KEYWORD)]))
