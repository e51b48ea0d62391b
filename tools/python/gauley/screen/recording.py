"""Record a run. What changes waits in a temporary file, so a long run takes no more memory."""

import os
import struct
import tempfile
import threading
import zlib
from collections.abc import Iterator
from contextlib import suppress

from ..errors import BadOption, Failure
from ..files.saving import check_writable, replacing
from ..vm.clock import NS_PER_MS, Clock, VirtualClock
from . import animation, images
from .images import Image
from .view import View

INTERVAL_MS = 34    # at most 30 frames a second
# The time in ms, the screen's size, the box that changed, and the length of its packed pixels.
HEADER = struct.Struct("<Q6HI")
WRITERS = {".gif": animation.write_gif, ".png": animation.write_png, ".apng": animation.write_png}


class Recording:
    def __init__(self, path: str) -> None:
        """Checks the name."""
        self._ending = os.path.splitext(path)[1].lower()
        if self._ending not in WRITERS:
            raise BadOption(f"cannot record to {path}; end the name with .gif or .png")
        check_writable(path, "run.gif")
        self._path = path
        self._last: Image.Image | None = None
        self._size = (0, 0)     # that holds every frame
        self._start_ns: int | None = None
        self._last_ms = self._end_ms = -INTERVAL_MS
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None
        self._failure: Failure | None = None

    def begin(self, view: View, clock: Clock) -> None:
        self._spool = tempfile.TemporaryFile()
        self._start_ns = clock.now_ns()
        if isinstance(clock, VirtualClock):
            clock.observe(lambda now_ns: self.add(view.look(), now_ns), INTERVAL_MS * NS_PER_MS)
        else:
            self.add(view.look(), self._start_ns)
            self._thread = threading.Thread(target=self._follow, args=(view, clock), daemon=True)
            self._thread.start()

    def _follow(self, view: View, clock: Clock) -> None:
        """Whoever waits for the machine reports its end."""
        delay_ms = float(INTERVAL_MS)
        with suppress(Failure):
            while not self._stop.wait(delay_ms / 1000):
                now_ns = clock.now_ns()
                self.add(view.glance(), now_ns)
                delay_ms = INTERVAL_MS - (clock.now_ns() - now_ns) / NS_PER_MS

    def finish(self, screen: Image.Image, now_ns: int) -> None:
        """End the recording with this screen."""
        if self._start_ns is not None:
            self._stop_following()
            self.add(screen, now_ns)

    def _stop_following(self) -> None:
        self._stop.set()
        if self._thread:
            self._thread.join()

    def add(self, screen: Image.Image, now_ns: int) -> None:
        self._end_ms = (now_ns - (self._start_ns or 0)) // NS_PER_MS
        box = images.changed_box(self._last, screen) if self._last else (0, 0, *screen.size)
        if not box:
            return
        self._last, self._last_ms = screen, max(self._end_ms, self._last_ms + INTERVAL_MS)
        self._size = (max(self._size[0], screen.width), max(self._size[1], screen.height))
        packed = zlib.compress(screen.crop(box).tobytes(), 1)
        try:
            self._spool.write(HEADER.pack(self._last_ms, *screen.size, *box, len(packed)) + packed)
        except OSError as error:
            self._failure = Failure(f"cannot keep the recording: {error.strerror}")

    def _changes(self) -> Iterator[tuple[int, Image.Image, tuple[int, int]]]:
        """Each with its time and place. A screen of another size covers all that was there."""
        self._spool.seek(0)
        shown_size = None
        while header := self._spool.read(HEADER.size):
            time_ms, width, height, left, top, right, bottom, length = HEADER.unpack(header)
            part = Image.frombytes("RGB", (right - left, bottom - top),
                                   zlib.decompress(self._spool.read(length)))
            if (width, height) != shown_size:
                part, shown_size = part.crop((0, 0, *self._size)), (width, height)
            yield time_ms, part, (left, top)

    def _frames(self) -> Iterator[animation.Frame]:
        changes = self._changes()
        start_ms, part, place = next(changes)
        for next_ms, next_part, next_place in changes:
            yield animation.Frame(part, place, start_ms, next_ms)
            start_ms, part, place = next_ms, next_part, next_place
        yield animation.Frame(part, place, start_ms, max(self._end_ms, start_ms + INTERVAL_MS))

    def save(self) -> None:
        self._stop_following()
        if not self._last:
            return
        try:
            with replacing(self._path) as file:
                if self._failure:
                    raise self._failure
                WRITERS[self._ending](file, self._size, self._frames())
        finally:
            with suppress(OSError):     # on a full disk, closing would repeat the error
                self._spool.close()
