"""Check a screen both by screendump and through VNC, and explain any difference."""

import contextlib
import os
import tempfile

import numpy as np
from PIL import Image

import diagnosis
from harness import Vm, marked, pictures_match
from gauley.config import Config
from gauley.vm.qemu import device_ids
from screens import TEXT_FORMATS, Screen, decode, expected_text, significant, undoubled
from viewer import LEAST_LIMIT, Viewer

PATIENCE_REFRESHES = 10     # for a device that draws in a thread of its own
PICTURES = ("expected", "actual", "viewer", "diff")


class Wrong(AssertionError):
    """A wrong picture. `pictures` maps some of the names in PICTURES to images."""

    def __init__(self, cause, **pictures):
        super().__init__(cause)
        self.pictures = pictures

    def save(self, stem):
        stem.parent.mkdir(parents=True, exist_ok=True)
        for name, picture in self.pictures.items():
            Image.fromarray(picture.astype(np.uint8)).save(f"{stem}-{name}.png", compress_level=1)


class PartlySent(Wrong):
    """The screendump is right, but the viewer has only part of the change."""


def _common(*pictures):
    """Crop to the common size. QEMU may round a viewer's width up, and crops a large screen."""
    height, width = (min(picture.shape[axis] for picture in pictures) for axis in (0, 1))
    return [picture[:height, :width] for picture in pictures]


class CheckedScreen(Screen):
    """A Screen with a viewer. Call `settle`, change the picture, and then `expect` the result."""

    def __init__(self, vm, number, viewer):
        super().__init__(vm, number, head=number)
        self._viewer = viewer
        self._last_dump = self._last_seen = None

    def settle(self):
        """Let QEMU finish any full redraw, as after a mode change, which would hide a fault."""
        self._last_seen = self._viewer.look()
        self._last_dump = self.look()

    def expect_buffer(self, mode, data, method):
        """Check that the screen shows these bytes after the driver's `method`."""
        dump = self.look()
        try:
            expected = (expected_text(mode, data, dump) if mode.format in TEXT_FORMATS else
                        decode(mode, data))
        except AssertionError as failure:
            raise Wrong(str(failure).partition("\n")[0], actual=dump) from None
        if not pictures_match(significant(mode, undoubled(dump, expected)),
                              significant(mode, expected)):
            raise self._explain(dump, expected, method, diagnosis.Source(mode, data))
        self._compare_viewer(dump, method)

    def expect(self, expected, method, tolerance=0, source=None):
        """The screen shows a picture. Give a diagnosis.Source if the device reads known bytes."""
        dump = self.look()
        if not pictures_match(dump, expected, tolerance):
            raise self._explain(dump, expected, method, source, tolerance)
        self._compare_viewer(dump, method)

    def _explain(self, dump, expected, method, source, tolerance=0):
        actual, before = (undoubled(picture, expected) for picture in (dump, self._last_dump))
        pictures = {"expected": expected, "actual": actual, "viewer": self._viewer.look()}
        cause, wrong = diagnosis.explain(actual, expected, before, method, source, tolerance)
        if wrong is not None:
            pictures["diff"] = marked(actual, wrong)
        return Wrong(cause, **pictures)

    def _compare_viewer(self, dump, method):
        """The screendump is already known to be right. Check that the viewer has the same."""
        for _ in range(PATIENCE_REFRESHES):
            whole = self._viewer.look()
            seen, right = _common(whole, dump)
            fits = (np.minimum(dump.shape[:2], LEAST_LIMIT) <= whole.shape[:2]).all()
            if fits and np.array_equal(seen, right):
                self._last_dump, self._last_seen = dump, whole
                return
        pictures = {"expected": dump, "actual": dump, "viewer": whole}
        if not fits:
            raise Wrong(f"wrong size: a viewer has {diagnosis.size_of(whole)}, not "
                        f"{diagnosis.size_of(dump)}", **pictures)
        wrong = (seen != right).any(2)
        kind, cause, part = (
            (Wrong, "missing flush", "none") if np.array_equal(whole, self._last_seen) else
            (PartlySent, "too small a flush", "only part"))
        raise kind(f"{cause}: a screendump is right, but a viewer was sent {part} of the change "
                   f"(after {method}; {diagnosis.extent(wrong)})",
                   diff=marked(seen, wrong), **pictures)


@contextlib.contextmanager
def watched_vm(device, head=0, qemu_args=(), **options):
    """Give a Vm and a viewer of one head, through a socket that only this user can reach."""
    with contextlib.ExitStack() as stack:
        folder = os.open(stack.enter_context(tempfile.TemporaryDirectory()), os.O_DIRECTORY)
        stack.callback(os.close, folder)
        # By this name, the path is short enough for a socket and needs no quoting.
        path = f"{os.path.realpath('/proc/self')}/fd/{folder}/vnc"
        # QEMU shows its first head by default, and refuses the name of a device that has none.
        which = f",display={device_ids(Config(devices=[device]))[0]},head={head}" if head else ""
        vm = stack.enter_context(
            Vm(device, qemu_args=[*qemu_args, "-vnc", f"unix:{path}{which}"], **options))
        yield vm, stack.enter_context(contextlib.closing(Viewer(path)))
