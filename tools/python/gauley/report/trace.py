"""Follow one machine for the report. Nothing here advances its clock or fails its run."""

import os
import shlex
import time
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from .. import context
from ..errors import Failure
from ..options.table import Options
from ..options.types import Area, Input
from ..screen.difference import Difference
from ..screen.images import Image
from ..vm.console import Sink
from .journal import Journal, describe, sources_of
from .records import Comparison, Entry, Output, Problem, Step, StoredImage

if TYPE_CHECKING:
    from ..session.ending import Outcome
    from ..session.session import Session

LOOK_S = 5      # for the guest's answer; after that, QEMU alone is asked
INTERRUPTS = (KeyboardInterrupt, SystemExit)


class Trace:
    def __init__(self, options: Options) -> None:
        """With --report the machine gets an entry of its own. Otherwise it joins pytest's."""
        journal = context.journal
        self._has_own_entry = not journal or bool(
            options.report and not journal.directory.is_at(options.report))
        if self._has_own_entry or not journal:
            journal = Journal(options.report or "")
            journal.begin(context.test_name or shlex.join(options.command) or "sh",
                          is_test=bool(context.test_name))
        self.verdict = ""       # the checks that failed at the end of the run
        self.index = journal.directory.index
        self._session: "Session | None" = None  # while its machine runs
        self._journal = journal
        self._last_entry = journal.entry
        self._step: Step | None = None          # that is under way
        self._takes_input = False
        self._comparisons: list[Comparison] = []    # for the next step that ends
        self._last_screen: "Future[StoredImage] | None" = None
        context.traces.append(self)

    @property
    def _entry(self) -> Entry:
        entry, last = self._journal.entry, self._last_entry
        if entry is not last and last.name:
            entry.earlier.append((last.name, last.anchor))
        self._last_entry = entry
        return entry

    def _look(self) -> "Future[StoredImage] | None":
        if not (session := self._session):
            return self._last_screen
        for look in (session.view.look, session.view.glance):
            with suppress(Failure), session.watch.limited(LOOK_S, overrides=True):
                return self._journal.directory.add_image(look())
        return None

    def _complete(self, step: Step, error: BaseException | None) -> None:
        step.comparisons, self._comparisons = self._comparisons, []
        if error:
            step.error, self._entry.last_error = describe(error), error
        if not step.is_input and not isinstance(error, INTERRUPTS):
            step.screen = self._look()

    @contextmanager
    def step(self, title: str, takes_input: bool = True) -> Iterator[Step]:
        """Record the `with` block as a step, unless it is part of another.

        Without `takes_input`, each input in the block becomes a step of its own.
        """
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        if self._step:
            yield Step(title)
            return
        step = Step(title, sources_of((frame, frame.f_lineno) for frame in context.callers()))
        self._entry.steps.append(step)
        self._step, self._takes_input = step, takes_input
        context.traces.sort(key=lambda trace: trace is not self)
        began_s, error = time.monotonic(), None
        try:
            yield step
        except BaseException as raised:
            error = raised
            raise
        finally:
            self._step, step.seconds = None, time.monotonic() - began_s
            self._complete(step, error)

    def add_step(self, title: str, error: str = "") -> None:
        step = Step(title, error=error)
        self._entry.steps.append(step)
        self._complete(step, None)

    # What the rest of the launcher tells it

    def note_boot(self, session: "Session") -> None:
        self._session = session
        session.reporter.saves_screenshots = False      # the report has them

    def note_input(self, given: Input, screen: Image.Image) -> None:
        step = self._step
        if not step or step.is_input or not self._takes_input:
            step = Step(given.name)
            self._entry.steps.append(step)
        step.is_input, step.points = True, given.points
        step.screen = self._journal.directory.add_image(screen)

    def note_search(self, image: Image.Image, places: Sequence[Area]) -> None:
        if self._step:
            self._step.sought, self._step.places = self._journal.directory.add_image(image), places

    def note_golden(self, path: str, area: Area | None, difference: Difference | None = None,
                    recorded: Image.Image | None = None, doubt: str = "") -> None:
        """A golden image differs from the screen, is missing, or has been recorded."""
        add = self._journal.directory.add_image
        comparison = Comparison(context.shorten(path), bool(recorded), area=area, doubt=doubt)
        if difference:
            comparison.expected, comparison.actual, comparison.difference = map(
                add, (difference.expected, difference.actual, difference.image()))
            comparison.pixel_count, comparison.regions = difference.count, difference.regions()
            comparison.largest_levels = difference.largest()
        elif recorded:
            comparison.actual = add(recorded)
        self._comparisons.append(comparison)

    def copying(self, argv: Sequence[str], stream_name: str, sink: Sink) -> Sink:
        """A sink that also keeps a program's output, with the test during which it arrives."""
        title = f"{stream_name} of {shlex.join([os.path.basename(argv[0]), *argv[1:]])}"
        owner, output = None, Output(title)

        def write(data: bytes) -> None:
            nonlocal owner, output
            if owner is not (entry := self._journal.entry):
                owner, output = entry, Output(title)
                entry.outputs.append(output)
            output.write(data)
            sink(data)

        return write

    def note_failure(self, error: BaseException) -> None:
        """The test has failed. If no machine has a step with that error, it becomes one."""
        if self._step or error is self._journal.entry.last_error:
            return
        sources = sources_of(reversed(list(traceback.walk_tb(error.__traceback__))))
        step = Step(sources[0].text if sources and sources[0].text else type(error).__name__,
                    sources)
        self._entry.steps.append(step)
        self._complete(step, error)
        self.fetch_output()

    def fetch_output(self) -> None:
        """Get what the program has written so far, so that it stays with this test."""
        if (session := self._session) and session.judge.job:
            with suppress(Failure), session.watch.limited(LOOK_S, overrides=True):
                session.judge.job.drain()

    def note_end(self, outcome: "Outcome") -> None:
        if outcome.screen:
            self._last_screen = self._journal.directory.add_image(outcome.screen)
        elif not isinstance(outcome.cause, INTERRUPTS):
            self._last_screen = self._look()
        self._session = None
        self.verdict = ", and ".join(filter(None, [outcome.program_failure, *outcome.problems]))
        self._entry.notes += [*outcome.report, *outcome.losses]

    def finish(self) -> None:
        """The machine is closed. An entry of its own counts as failed if any step has raised."""
        self._session = None
        if self not in context.traces:
            return
        context.traces.remove(self)
        if self._has_own_entry:
            errors = [step.error for step in self._entry.steps]
            self._entry.problems += map(Problem, dict.fromkeys(filter(None, errors)))
            self._journal.end()
            self._journal.directory.publish()
