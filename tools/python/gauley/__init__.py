"""Run a framebuffer program on Gauley in QEMU, touch it and check its pixels.

    with gauley.start(["./ui"], panel="480x272,format=rgb565,touch=on") as ui:
        ui.tap(120, 80)
        ui.expect("golden/menu.png")

The names below are the interface. The modules behind them also serve the `gauley` command.
"""

from .api.keywords import start
from .api.ui import Ui
from .config import VERSION
from .errors import BadOption, Failure, Panic, TimedOut

__version__ = VERSION
__all__ = ["VERSION", "BadOption", "Failure", "Panic", "TimedOut", "Ui", "start"]
