"""The methods of `Ui` that let time pass, and look at the screen."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Union

from .. import context
from ..errors import BadOption, CheckFailed, Failure
from ..options import keywords
from ..options.checks import check_area
from ..options.table import Options
from ..vm.clock import Span, Until
from .base import EXPECT_TIMEOUT_S, PATIENCE_S, TIMEOUT_S, Path, UiBase

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = Union[str, Sequence[int]]      # "400,0,80,20" or (400, 0, 80, 20)
PREVIEW_S = 10      # to wait for the screen that a report shows in place of a missing golden image


class ScreenMethods(UiBase):
    def __init__(self, options: Options) -> None:
        # If only a part of the screen had settled at the chosen moment, this is that part.
        self._settled_area = options.area if options.after is None else None
        super().__init__(options)

    def wait(self, seconds: float) -> None:
        """Let that much of the guest's clock pass."""
        if not 0 <= seconds < 1e9:
            raise BadOption(f"cannot wait {seconds!r} s; give a number from 0 up")
        session, patient = self._session, Until(patience_s=PATIENCE_S)
        session.waits_for_children = True
        with self._waiting(None):
            session.catch_up(Span(session.clock, patient))
            Span(session.clock, patient, seconds).wait_out()
        self._moment_is_chosen, self._settled_area = session.clock.is_virtual, None

    def settle(self, *, ignore: Pixels | Sequence[Pixels] = (), area: Pixels | None = None,
               timeout: float | None = TIMEOUT_S) -> None:
        """Wait until the screen has settled. TimedOut names the area that keeps changing."""
        __tracebackhide__ = True    # noqa: F841
        options = self._options_with(ignore=ignore, area=area)
        with self._waiting(timeout):
            self._settle(options.ignore)
            self._settled_area = options.area
            self._session.view.check_area(options.area)
            if unread := self._session.script.take_failure():
                raise CheckFailed(unread, may_be_hung=True)

    def screenshot(self, path: Path | None = None, *, area: Pixels | None = None) -> "Image":
        """The screen as it is now, or that area of it. It is saved too if a path is given."""
        from ..screen import images
        part = keywords.options_of([], {"area": area}).area
        with self._waiting(None):
            self._catch_up()
        image = images.cut(self._session.view.screenshot(), part)
        if path is not None:
            images.save(image, os.fspath(path))
        return image

    def expect(self, golden: Path, timeout: float | None = EXPECT_TIMEOUT_S, *, settle: bool = True,
               tolerance: int | None = None, ignore: Pixels | Sequence[Pixels] = (),
               area: Pixels | None = None, max_pixels: int | None = None) -> None:
        """Wait until the screen has settled on that golden image, or raise AssertionError.

        With `settle=False`, the first frame that matches is enough.
        """
        __tracebackhide__ = True    # noqa: F841
        from ..screen.golden import Golden
        from ..session.expecting import Expectation
        session = self._session
        options = self._options_with(tolerance=tolerance, ignore=ignore, area=area,
                                     max_pixels=max_pixels)
        expected = Golden(context.locate(os.fspath(golden)), options)
        try:
            expected.load()
        except BadOption:
            raise
        except Failure as failure:
            if options.trace and settle and not self._moment_is_chosen:
                with suppress(Failure), self._waiting(PREVIEW_S):
                    self._settle(options.ignore)
            raise CheckFailed(str(failure)) from None
        session.waits_for_children = True
        moment_is_chosen = self._moment_is_chosen and self._settled_area in (None, options.area)
        self._moment_is_chosen = False
        with self._waiting(None):
            has_waited = Expectation(session, expected, timeout, settle).check(moment_is_chosen)
        self._moment_is_chosen = session.clock.is_virtual and (settle or moment_is_chosen)
        if has_waited:
            self._settled_area = options.area

    def find(self, image: "Path | Image", timeout: float | None = EXPECT_TIMEOUT_S, *,
             settle: bool = True, tolerance: int | None = None,
             ignore: Pixels | Sequence[Pixels] = (), area: Pixels | None = None) -> tuple[int, int]:
        """Wait until the settled screen shows that image exactly once, and return its centre.

        Only its opaque pixels count. `area` limits the search and the settling. With
        `settle=False`, any frame is enough.
        """
        __tracebackhide__ = True    # noqa: F841
        from ..session.finding import Finding, load_sought
        session = self._session
        options = self._options_with(tolerance=tolerance, ignore=ignore, area=area)
        finding = Finding(session, *load_sought(image), options,
                          None if area is None else options.area, timeout, settle)
        session.waits_for_children = True
        self._moment_is_chosen = False
        with self._waiting(None):
            return finding.centre()

    def _options_with(self, **arguments: object) -> Options:
        """The run's options, with a method's arguments in their place. Ignored areas add up."""
        given = keywords.options_of([], arguments)
        fields = {name: getattr(given, name) for name, value in arguments.items()
                  if value is not None}
        fields["ignore"] = [*self._options.ignore, *given.ignore]
        options = self._options.replace(**fields).with_margins()
        check_area(options)
        return options
