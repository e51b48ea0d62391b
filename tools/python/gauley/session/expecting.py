"""Wait for a golden picture, as `Ui.expect` does."""

import os
from contextlib import suppress

from ..errors import Failure, TimedOut
from ..screen.golden import Golden, replace
from ..screen.images import Image
from ..vm.clock import Span
from .session import Session
from .settling import Stillness


def _wait_for(session: Session, golden: Golden, timeout_s: float | None) -> bool:
    """Whether it showed.

    A virtual clock runs on until the matching screen has settled, as it did when the picture was
    recorded. Later pictures then come at the same times in both runs.
    """
    job, matched = session.job, False
    stillness = Stillness(session, golden.ignore)
    try:
        with session.watch.limited(timeout_s):
            for screen in stillness.pictures(Span(session.clock)):
                matches = golden.matches(screen)
                if matched and not matches:
                    break
                matched = matches
                if job and job.status or matched and (stillness.settled
                                                      or not session.clock.is_virtual):
                    break
    except TimedOut:
        session.clock.hold()
    return matched


def _explain(golden: Golden, screen: Image.Image) -> str:
    stem = os.path.splitext(golden.path)[0]
    problem = golden.explain(screen, stem)
    with suppress(Failure):
        replace(screen, f"{stem}.actual.png")
        problem += f", and {stem}.actual.png the screen"
    return problem


def problem_with(session: Session, golden: Golden, timeout_s: float | None,
                 moment_is_chosen: bool) -> str:
    """Empty if the picture shows in time, and the program has not failed."""
    try:
        golden.load()
    except Failure as failure:
        return str(failure)
    problems = []
    matched = golden.matches(session.view.look())
    if not matched or session.clock.is_virtual and not moment_is_chosen:
        matched |= _wait_for(session, golden, timeout_s)
    if session.job and session.job.status:
        problems.append(f"the program has ended with status {session.job.status}")
    if not matched:
        screen = session.view.photograph()
        problems += [] if golden.matches(screen) else [_explain(golden, screen)]
    return ", and ".join(problems)
