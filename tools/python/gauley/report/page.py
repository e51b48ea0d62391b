"""Turn entries into HTML. The page is complete without its scripts, which only navigate it."""

import collections
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..config import VERSION
from .comparison import render_comparison
from .markup import Markup, counted, fill, join, printable
from .records import Entry, Output, Step, StoredImage

if TYPE_CHECKING:
    from .directory import Directory

STATUSES = ("failed", "updated", "passed", "skipped")   # in the order of the list
# Of a longer text, the page has only a part, and a link to a file with all of it.
TEXT_MOST_CHARACTERS = 20_000
LINE_MOST_CHARACTERS = 500
MARKER_SHARE = 1 / 30   # of the screen's longer side


class Rendered(NamedTuple):
    status: str
    file: str
    began_s: float
    item: str       # for the list
    article: str


def _first_line(text: str) -> str:
    line = text.partition("\n")[0]
    return line if len(line) <= LINE_MOST_CHARACTERS else line[:LINE_MOST_CHARACTERS] + "…"


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _markers(step: Step, image: StoredImage) -> Markup:
    """A ring where a finger came down, and a line to where it was lifted; or what `find` found."""
    if step.places:
        return fill("places", width=image.width, height=image.height,
                    outlines=join(fill("outline", **place._asdict()) for place in step.places))
    if not step.points:
        return Markup()
    (x, y), (end_x, end_y) = step.points[0], step.points[-1]
    return fill("markers", width=image.width, height=image.height, x=x, y=y, end_x=end_x,
                end_y=end_y, radius=f"{MARKER_SHARE * max(image.width, image.height):.1f}")


def _screen(step: Step, is_thumbnail: bool) -> Markup:
    if not step.screen:
        return Markup() if is_thumbnail else fill("remark", text="There was no screen to look at.")
    image = step.screen.result()
    screen = fill("screen", path=image.thumbnail if is_thumbnail else image.path,
                  width=image.width, height=image.height, markers=_markers(step, image),
                  description="" if is_thumbnail else f"The screen at {step.title}")
    if is_thumbnail:
        return screen
    places = " to ".join("%d,%d" % point for point in step.points)
    caption = ("The screen as the input arrived" if step.is_input else
               "The screen at the failure" if step.error else "The screen after this step")
    return fill("step-screen", screen=screen, path=image.path, width=image.width,
                height=image.height, caption=caption + (places and f", marked at {places}"))


class EntryPage:
    def __init__(self, entry: Entry, directory: "Directory") -> None:
        self._entry = entry
        self._directory = directory

    def render(self) -> Rendered:
        entry = self._entry
        file, _, name = entry.name.partition("::") if entry.is_test else ("", "", entry.name)
        common = {"anchor": entry.anchor, "status": entry.status(), "file": file,
                  "name": _first_line(name or file)}
        comparisons = [render_comparison(entry, number, comparison, self._directory.name)
                       for number, comparison in entry.comparisons()]
        article = fill("test", **common, duration=_duration(time.time() - entry.began_s),
                       content=join([*self._headlines(), *comparisons, self._diagnosis(),
                                     self._steps(), self._outputs()]))
        return Rendered(entry.status(), file, entry.began_s,
                        fill("item", **common, summary=self._summary()), article)

    def _gist(self, message: str) -> str:
        """Its first line, without the words that send the reader here."""
        return _first_line(message.replace(f"; {self._directory.index} shows where", ""))

    def _summary(self) -> str:
        entry = self._entry
        if entry.problems:
            return self._gist(entry.problems[0].message)
        return ", ".join(item.golden for _, item in entry.comparisons() if item.was_recorded)

    def _failed_step(self, message: str) -> int | None:
        return max((number for number, step in enumerate(self._entry.steps, 1)
                    if step.error and _first_line(step.error) == _first_line(message)),
                   default=None)

    def _headlines(self) -> Iterator[Markup]:
        steps = self._entry.steps
        for problem in self._entry.problems:
            number = self._failed_step(problem.message)
            link = number and fill("step-link", anchor=self._entry.anchor, number=number,
                                   count=len(steps))
            sources = steps[number - 1].sources if number else ()
            yield fill("headline", message=self._gist(problem.message), phase=problem.phase,
                       link=link or "", sources=join(fill("source", **source._asdict())
                                                     for source in sources))

    def _text(self, title: str, text: str, is_open: bool = True, shows_end: bool = False) -> Markup:
        link = Markup()
        if len(text) > TEXT_MOST_CHARACTERS:
            link = fill("whole-text", path=self._directory.add_text(printable(text)),
                        part="end" if shows_end else "beginning", size=f"{len(text):,}")
            text = text[-TEXT_MOST_CHARACTERS:] if shows_end else text[:TEXT_MOST_CHARACTERS]
        return fill("text", title=_first_line(title), text=text, link=link, open="open" * is_open,
                    kind="log" * shows_end)

    def _diagnosis(self) -> Markup | None:
        """All that the headlines leave out."""
        entry = self._entry
        messages = [problem.message for problem in entry.problems]
        texts = [message for message in messages if message != _first_line(message)]
        texts += [note for note in entry.notes if not any(note in text for text in messages)]
        return self._text("Diagnosis", "\n".join(texts)) if texts else None

    def _steps(self) -> Markup | None:
        entry, rows, details = self._entry, [], []
        for number, step in enumerate(entry.steps, 1):
            status = "failed" if step.error else "updated" if step.comparisons else "passed"
            common = {"anchor": entry.anchor, "number": number, "title": step.title}
            rows.append(fill("step-row", **common, status=status, screen=_screen(step, True),
                             place=step.sources[0].place if step.sources else "",
                             duration=_duration(step.seconds)))
            details.append(fill(
                "step-detail", **common, screen=_screen(step, False), result=step.result,
                error=self._gist(step.error),
                sought=fill("sought", path=step.sought.result().path) if step.sought else "",
                sources=join(fill("source", **source._asdict()) for source in step.sources)))
        earlier = join(fill("earlier", name=_first_line(name), anchor=anchor)
                       for name, anchor in entry.earlier)
        if not rows:
            return None
        return fill("steps", earlier=earlier, rows=join(rows), details=join(details))

    def _output(self, output: Output) -> Markup:
        title = output.title
        if output.dropped_bytes:
            title += f", without its first {counted(output.dropped_bytes, 'byte')}"
        return self._text(title, output.data.decode(errors="surrogateescape"), shows_end=True)

    def _outputs(self) -> Markup | None:
        entry = self._entry
        blocks = [self._output(output) for output in entry.outputs if output.data]
        if entry.steps and not blocks:
            blocks.append(fill("remark", text="No program wrote anything."))
        blocks += [self._text(f"Python's traceback {problem.phase}", problem.traceback, False)
                   for problem in entry.problems if problem.traceback]
        return fill("section", title="Output", content=join(blocks)) if blocks else None


def index(entries: Sequence[Rendered], is_finished: bool) -> str:
    entries = sorted(entries, key=lambda entry: (STATUSES.index(entry.status), entry.file,
                                                 entry.began_s))
    counts = collections.Counter(entry.status for entry in entries)
    notice = ("This run has not finished, so tests may be missing." if not is_finished
              else "" if entries else "No test was run.")
    return fill("index", version=VERSION, date=time.strftime("%Y-%m-%d %H:%M %Z"), notice=notice,
                summary=", ".join(f"{count} {status}" for status, count in counts.items()),
                filters=join(fill("filter", status=status, count=count)
                             for status, count in counts.items()),
                items=join(Markup(entry.item) for entry in entries),
                articles=join(Markup(entry.article) for entry in entries))
