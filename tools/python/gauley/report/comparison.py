"""The part of the page that compares a screen with its golden image, and tells how to accept it."""

import os
import shlex
from collections.abc import Iterator

from .markup import Markup, counted, fill, join
from .records import Comparison, Entry, StoredImage


def _operand(path: str) -> str:
    return f"./{path}" if path.startswith("-") else path


def _advice(entry: Entry, comparison: Comparison, report: str) -> Iterator[Markup]:
    def copying(image: StoredImage, purpose: str) -> Markup:
        paths = os.path.join(report, image.path), comparison.golden
        return fill("command", purpose=purpose, command=shlex.join(["cp", *map(_operand, paths)]))

    if comparison.was_recorded:
        if comparison.expected:
            yield copying(comparison.expected.result(), "If this change is a bug, undo it:")
        return
    if not entry.problems:      # the test has caught the failure, so it wants them to differ
        return
    if comparison.doubt:
        yield fill("warning", text=f"This screen is not fit to be accepted, as {comparison.doubt}.")
        return
    # A test that goes on from where another left the machine would record another screen alone.
    can_record = entry.is_test and not (entry.earlier and comparison.actual)
    if can_record:
        tests = entry.name.partition("::")[0] if entry.earlier else entry.name
        yield fill("command", purpose="If this is intended, record the golden images:"
                   if comparison.actual else "Record it with:",
                   command=shlex.join(["python3", "-m", "pytest", "--gauley-update",
                                       _operand(tests)]))
    if comparison.actual:
        yield copying(comparison.actual.result(), "Or take just this image from the report:"
                      if can_record else "If this is intended, take the image from the report:")


def _facts(comparison: Comparison) -> Iterator[str]:
    if comparison.expected and comparison.actual:
        expected, actual = comparison.expected.result(), comparison.actual.result()
        count = comparison.pixel_count
        yield f"{counted(count, 'pixel')} {'differs' if count == 1 else 'differ'}"
        if (expected.width, expected.height) != (actual.width, actual.height):
            yield (f"the size changed from {expected.width}×{expected.height} to "
                   f"{actual.width}×{actual.height}")
        else:
            yield f"by up to {comparison.largest_levels} of 255 levels"
        yield f"in {counted(len(comparison.regions), 'place')}"
    else:
        yield "a new golden image" if comparison.was_recorded else "it has yet to be recorded"
    if comparison.area:
        yield f"showing only the area {comparison.area}"


def _viewer(comparison: Comparison) -> Markup:
    labels = ("Old", "New") if comparison.was_recorded else ("Expected", "Actual")
    futures = (comparison.expected, comparison.actual, comparison.difference)
    images = {kind: (label, future.result()) for kind, label, future in zip(
        ("expected", "actual", "difference"), (*labels, "Difference"), futures) if future}
    if not images:
        return Markup()
    size = {"width": max(image.width for _, image in images.values()),
            "height": max(image.height for _, image in images.values())}
    outlines = join(fill("outline", **region._asdict()) for region in comparison.regions)

    def each(template: str) -> Markup:
        return join(fill(template, **size, kind=kind, label=label, path=image.path,
                         own_width=image.width, own_height=image.height, outlines=outlines)
                    for kind, (label, image) in images.items())

    overview = fill("overview", **size, panes=each("pane"))
    if not comparison.difference:
        return overview
    origin = comparison.area or (0, 0)
    return join([overview, fill("magnifier", **size, layers=each("layer"), before=labels[0],
                                after=labels[1], left=origin[0], top=origin[1])])


def render_comparison(entry: Entry, number: int, comparison: Comparison, report: str) -> Markup:
    """`number` is that of its step, and `report` is the path of the report's directory."""
    return fill("comparison", golden=comparison.golden, facts=", ".join(_facts(comparison)),
                link=fill("step-link", anchor=entry.anchor, number=number, count=len(entry.steps)),
                viewer=_viewer(comparison), advice=join(_advice(entry, comparison, report)))
