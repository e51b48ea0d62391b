"""Run a framebuffer program on Gauley in QEMU, operate it and check its pixels.

    with gauley.start(["./ui"], panel="480x272,format=rgb565,touch=on") as ui:
        ui.tap(120, 80)
        ui.expect("golden/menu.png")

The names in `__all__` are the public interface. The subpackages are private, and they also serve
the `gauley` command.
"""

from typing import TYPE_CHECKING

from .config import VERSION
from .errors import BadOption, CheckFailed, Failure, Panic, TimedOut

if TYPE_CHECKING:
    from .api.process import Process
    from .api.start import start
    from .api.ui import Ui

__version__ = VERSION
__all__ = ["VERSION", "BadOption", "CheckFailed", "Failure", "Panic", "Process", "TimedOut", "Ui",
           "start"]


def __getattr__(name: str) -> object:
    """`start` and the classes are imported at first use, so that the command starts sooner."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .api.process import Process
    from .api.start import start
    from .api.ui import Ui
    globals().update(Process=Process, start=start, Ui=Ui)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
