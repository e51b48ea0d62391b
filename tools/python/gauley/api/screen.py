"""The methods of `Ui` that let time pass, and look at the screen."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Union

from ..errors import BadOption, CheckFailed, Failure
from ..options import keywords, values
from ..options.types import Area
from ..vm.clock import Span, Until
from .base import EXPECT_TIMEOUT_S, PATIENCE_S, TIMEOUT_S, Path, UiBase

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = Union[str, Sequence[int]]      # "400,0,80,20" or (400, 0, 80, 20)


class ScreenMethods(UiBase):
    def wait(self, seconds: float) -> None:
        """Let that much of the guest's clock pass."""
        if not 0 <= seconds < 1e9:
            raise BadOption(f"cannot wait {seconds!r} s; give a number from 0 up")
        session, patient = self._session, Until(patience_s=PATIENCE_S)
        session.waits_for_children = True
        with self._waiting(None):
            session.catch_up(Span(session.clock, patient))
            Span(session.clock, patient, seconds).wait_out()
        self._moment_is_chosen = session.clock.is_virtual

    def settle(self, *, ignore: Pixels | Sequence[Pixels] = (),
               timeout: float | None = TIMEOUT_S) -> None:
        """Wait until the screen has settled. TimedOut names the area that keeps changing."""
        __tracebackhide__ = True    # noqa: F841
        areas = self._areas(ignore)
        with self._waiting(timeout):
            self._settle(areas)
            if unread := self._session.script.take_failure():
                raise CheckFailed(unread, may_be_hung=True)

    def screenshot(self, path: Path | None = None) -> "Image":
        """The screen as it is now. It is saved too if a path is given."""
        from ..screen import images
        with self._waiting(None):
            self._catch_up()
        image = self._session.view.screenshot()
        if path is not None:
            images.save(image, os.fspath(path))
        return image

    def expect(self, golden: Path, timeout: float | None = EXPECT_TIMEOUT_S, *, settle: bool = True,
               tolerance: int | None = None, ignore: Pixels | Sequence[Pixels] = ()) -> None:
        """Wait until the screen has settled on that golden image, or raise AssertionError.

        With `settle=False`, the first frame that matches is enough.
        """
        __tracebackhide__ = True    # noqa: F841
        from ..screen.golden import Golden
        from ..session.expecting import Expectation
        session, options = self._session, self._options.replace(ignore=self._areas(ignore))
        if tolerance is not None:
            options = options.replace(tolerance=values.integer(0, 255)(str(tolerance)))
        expected = Golden(os.fspath(golden), options)
        try:
            expected.load()
        except Failure as failure:
            raise CheckFailed(str(failure)) from None
        session.waits_for_children = True
        moment_is_chosen, self._moment_is_chosen = self._moment_is_chosen, False
        with self._waiting(None):
            Expectation(session, expected, timeout, settle).check(moment_is_chosen)
        self._moment_is_chosen = session.clock.is_virtual and (settle or moment_is_chosen)

    def _areas(self, ignore: Pixels | Sequence[Pixels]) -> list[Area]:
        return [*self._options.ignore, *map(values.area, keywords.texts(ignore))]
