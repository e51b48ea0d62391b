"""One display of a machine, as the launcher sets it up and looks at it."""

import signal
from contextlib import suppress
from typing import TYPE_CHECKING

from ..errors import Failure
from ..options.checks import display_number, displays
from ..options.table import Options
from ..options.types import DEFAULT_FORMAT, Area
from ..vm.clock import Clock, Until
from ..vm.machine import Machine

if TYPE_CHECKING:
    from PIL.Image import Image

# The console draws its text at most one refresh late. This is two.
CONSOLE_LAG_NS = 34_000_000


def _fbctl_arguments(options: Options) -> list[str]:
    mode = options.mode
    rotation = ["--rotate", str(options.rotate)] if options.rotate else []
    if options.panel:
        return ["panel", options.panel.spec, *rotation]
    if not (mode or options.format or rotation):
        return []
    return ["format", options.format or (mode.format if mode else DEFAULT_FORMAT), *rotation,
            *(["--size", str(mode)] if mode else []),
            *(["--virtual", str(options.virtual)] if options.virtual else [])]


class View:
    def __init__(self, machine: Machine, clock: Clock, options: Options) -> None:
        self._number = display_number(options)
        self.nothing_drawn = f"nothing was ever drawn on /dev/fb{self._number}"
        self._machine = machine
        self._agent = machine.agent
        self._clock = clock
        self._options = options
        self._panel_box: tuple[int, int, int, int] | None = None
        self._size_with_panel: tuple[int, int] | None = None
        self._last: "tuple[bytes, Image] | None" = None     # the count of updates, and the screen

    def set_up(self) -> None:
        if not (arguments := _fbctl_arguments(self._options)):
            return
        complaint = bytearray()
        job = self._agent.start(["/bin/fbctl", "-d", str(self._options.display or 0), *arguments],
                                lambda output: None, complaint.extend)
        self._clock.run(None, Until(job))
        if job.status:
            reason = complaint.decode(errors="replace").strip().removeprefix("fbctl: ")
            others = "--panel" if self._options.panel else "--mode, --format"
            raise Failure(f"{reason}; try another {others} or --device")

    def stats(self) -> dict[str, int]:
        """The numbers in the display's sysfs file. It also tells where a panel is."""
        stats = self._agent.read_numbers(f"/sys/fbdev/fb{self._number}/stats")
        x, y = stats["screen_x"], stats["screen_y"]
        self._panel_box = ((x, y, x + stats["screen_width"], y + stats["screen_height"])
                           if stats["panel"] else None)
        self._size_with_panel = None
        return stats

    def is_blank(self) -> bool:
        """Whether nothing was ever drawn. With --tty, the console has drawn."""
        with suppress(Failure):
            return not self._options.tty and not self.stats()["drawn"]
        return False

    def glance(self) -> "Image":
        """What QEMU shows. This needs no answer from the guest, so it works if that hangs."""
        from .images import decode
        outputs = displays(self._options.device)
        if not outputs:
            raise Failure("there is no screen to look at; choose a --device")
        image = decode(self._machine.screendump(*outputs[self._number]))
        size = self._size_with_panel = self._size_with_panel or image.size
        box = self._panel_box
        return image.crop(box) if box and image.size == size else image

    def look(self) -> "Image":
        """The screen with all that has been drawn so far. Programs do not notice."""
        self._agent.sync_displays()
        with suppress(Failure):     # a display with no driver still shows something
            self.stats()
        return self.glance()

    def follow(self, asks_qemu: bool = False) -> "Image":
        """Like `look`, but return the last image again if the kernel has seen no update since.

        That is enough to tell when the screen changes. For an image to check, set `asks_qemu`.
        """
        try:
            updates = self._agent.status.read(f"/sys/fbdev/fb{self._number}/updates")
        except Failure:
            return self.look()
        if asks_qemu or not self._last or self._last[0] != updates:
            self.stats()
            self._last = updates, self.glance()
        return self._last[1]

    def check_area(self, area: Area | None) -> None:
        """Call this after settling, as an area that is off the screen always counts as settled."""
        if area:
            from .images import cut
            cut(self.follow(), area)

    def stop_programs(self) -> None:
        """Stop all programs, so that a look shows no system call half done."""
        self._clock.hold()
        self._agent.kill_all(signal.SIGSTOP)
        if self._options.tty:
            self._clock.run(self._clock.now_ns() + CONSOLE_LAG_NS)

    def screenshot(self) -> "Image":
        """Programs are stopped for it only if they are drawing, as a signal can end their waits."""
        from .images import changed_box
        image = self.look()
        if self._clock.is_virtual or not changed_box(image, self.look()):
            return image
        self.stop_programs()
        image = self.look()
        self._agent.kill_all(signal.SIGCONT)
        return image
