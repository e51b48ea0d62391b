"""Wait for a golden picture, or record it. This is `Ui.expect`."""

import os
from collections.abc import Sequence
from contextlib import suppress

from . import golden
from .clock import Span
from .errors import Failure, TimedOut
from .options import Area
from .picture import Image
from .session import Session
from .settling import Stillness

ADVICE = "record it with `pytest --gauley-update`"


class Expectation:
    updating = False    # pytest's --gauley-update sets this

    def __init__(self, session: Session, path: str, tolerance: int, ignore: Sequence[Area]) -> None:
        self._session = session
        self._path = path
        self._tolerance = tolerance
        self._ignore = ignore

    def _load(self) -> golden.Golden:
        return golden.Golden(self._path, ADVICE, self._session.options.size_asked(),
                             self._tolerance, self._ignore)

    def record(self, screen: Image.Image) -> None:
        """A golden picture that still matches is left alone, so a diff shows real changes."""
        with suppress(Failure):
            if self._load().matches(screen):
                return
        with suppress(OSError):     # writing then says what is wrong
            os.makedirs(os.path.dirname(self._path), exist_ok=True)
        golden.replace(screen, self._path)

    def check(self, timeout_s: float, moment_is_chosen: bool) -> str | None:
        """Return what is wrong, if anything."""
        try:
            expected = self._load()
        except Failure as failure:
            return str(failure)
        session = self._session
        matched = expected.matches(session.view.look())
        if not matched or session.clock.is_virtual and not moment_is_chosen:
            matched = self._wait_for(expected, timeout_s) or matched
        screen = None if matched else session.view.photograph()
        if status := session.job and session.job.status:
            problem = f"the program has ended with status {status}"
            return problem if matched else f"{problem}, and {self._explain(expected, screen)}"
        return None if matched or expected.matches(screen) else self._explain(expected, screen)

    def _wait_for(self, expected: golden.Golden, timeout_s: float) -> bool:
        """A virtual clock runs on until the matching screen has settled, as it did when that was
        recorded. Later pictures then come at the same times in both runs."""
        session, job, matched = self._session, self._session.job, False
        stillness = Stillness(session, self._ignore)
        try:
            with session.watch.limited(timeout_s):
                for screen in stillness.pictures(Span(session.clock)):
                    matches = expected.matches(screen)
                    if matched and not matches or job and job.status:
                        return matched or matches
                    matched = matches
                    if matched and (stillness.settled or not session.clock.is_virtual):
                        break
        except TimedOut:
            session.clock.hold()
        return matched

    def _explain(self, expected: golden.Golden, screen: Image.Image) -> str:
        stem = os.path.splitext(self._path)[0]
        problem = expected.explain(screen, stem)
        with suppress(Failure):
            golden.replace(screen, f"{stem}.actual.png")
            return f"{problem}, and {stem}.actual.png the screen"
        return problem
