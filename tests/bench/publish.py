"""Rewrite the tables of docs/performance.md, and its chart, from the last results.

The tables of a pixel benchmark that has not been run stay as they are.
"""

import math
import re
import sys
from statistics import median

import results
from harness import ROOT
from rows import BOTH, ROWS
from systems import BENCH

PAGE = ROOT / "docs/performance.md"
CHART = ROOT / "docs/performance.svg"

# The rows whose figure on VGA leads the page, in that order.
HEADLINES = ("launcher", "qt", "tap", "idle-loop", "arm64-armhf-idle-loop", "arm64-example",
             "sweep", "first-pixel", "qt-linux", "fill", "memory", "hold-up")

CHART_WIDTH, LABELS_WIDTH, MARGIN = 820, 290, 50
ROW_HEIGHT, BAR_HEIGHT = 42, 15
COLOURS = dict(zip(BOTH, ("#2a6fbb", "#e08a1e")))


def table(heading, lines):
    rule = ["---"] * len(heading)
    return "\n".join("| " + " | ".join(cells) + " |" for cells in (heading, rule, *lines))


def grouped(lines):
    """Brings the lines with one title together, and keeps the title only in the first."""
    for title in dict.fromkeys(line[0] for line in lines):
        for index, line in enumerate(line for line in lines if line[0] == title):
            yield ["" if index else title, *line[1:]]


def headline_table(figures):
    return table(["", "Gauley", "against", "result", "target"], [
        [figure.title, results.quantity(figure.ours, figure.unit), results.peer(figure),
         results.result(figure), results.target(figure)] for figure in figures])


def linux_table(figures):
    return table(["", "display", "Gauley", "Linux", "times as fast", "target"], grouped([
        [figure.title, f"`{device}`", results.quantity(figure.ours, "s"),
         results.quantity(figure.theirs, "s"), results.spread(figure), results.target(figure)]
        for device, figure in figures]))


def cost_table(figures):
    return table(["", "display", "Gauley", "against", "result", "target"], grouped([
        [figure.title, f"`{device}`", results.quantity(figure.ours, figure.unit),
         results.peer(figure), results.spread(figure), results.target(figure)]
        for device, figure in figures]))


def svg_text(x, y, text, anchor="start"):
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text.replace("`", "")}</text>'


def svg_box(x, y, width, height, colour):
    return f'<rect x="{x:.0f}" y="{y}" width="{width:.0f}" height="{height}" fill="{colour}"/>'


def chart(figures):
    """Bars on a logarithmic axis, each starting from 1, which is level with Linux."""
    titles = list(dict.fromkeys(figure.title for _, figure in figures))
    ratios = [median(results.judged(figure)) for _, figure in figures]
    least, most = math.floor(math.log2(min(*ratios, 1))), math.ceil(math.log2(max(*ratios, 2)))
    bottom = MARGIN + len(titles) * ROW_HEIGHT

    def x_of(ratio):
        share = (math.log2(ratio) - least) / (most - least)
        return LABELS_WIDTH + share * (CHART_WIDTH - LABELS_WIDTH - MARGIN)

    parts = [svg_box(0, 0, CHART_WIDTH, bottom + 30, "white"),
             svg_text(12, 25, "Times as fast as Linux in the same QEMU")]
    for index, (device, colour) in enumerate(COLOURS.items()):
        x = CHART_WIDTH - 240 + 80 * index
        parts += [svg_box(x, 14, 12, 12, colour), svg_text(x + 18, 25, device)]
    for ratio in (2 ** power for power in range(least, most + 1)):
        parts += [svg_box(x_of(ratio), MARGIN - 6, 1, bottom - MARGIN + 6, "#ccc"),
                  svg_text(x_of(ratio), bottom + 18, f"{ratio:g}×", "middle")]
    for index, title in enumerate(titles):
        parts.append(svg_text(LABELS_WIDTH - 12, MARGIN + index * ROW_HEIGHT + 20, title, "end"))
    for (device, figure), ratio in zip(figures, ratios):
        y = MARGIN + titles.index(figure.title) * ROW_HEIGHT + BOTH.index(device) * (BAR_HEIGHT + 1)
        left, right = sorted((x_of(1), x_of(ratio)))
        parts += [svg_box(left, y, right - left, BAR_HEIGHT, COLOURS[device]),
                  svg_text(right + 5, y + 12, results.number(ratio))]
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="{CHART_WIDTH}" '
                      f'height="{bottom + 30}" font-family="sans-serif" font-size="13">',
                      *parts, "</svg>\n"])


def pixel_tables(setting):
    """Each names its CPU, as the other tables may later be measured elsewhere."""
    paths = {place: BENCH / f"{place}.md" for place in ("host", "guest")}
    return {place: f"{path.read_text().strip()}\n\nMeasured on: {setting.partition(';')[0]}."
            for place, path in paths.items() if path.exists()}


def main():
    kept = results.load()
    missing = [name for name, (_, devices) in ROWS.items()
               if set(devices) - set(kept["rows"].get(name, ()))]
    if missing:
        sys.exit(f"no results yet; run: make bench ROWS='{' '.join(missing)}'")
    figures = [(device, figure) for name, (_, devices) in ROWS.items() for device in devices
               for figure in kept["rows"][name][device]]
    races = [(device, figure) for device, figure in figures if figure.kind == "faster"]
    headlines = [figure for name in HEADLINES for figure in kept["rows"][name]["VGA"]]
    others = [(device, figure) for device, figure in figures
              if device != "VGA" or figure not in headlines]
    sections = {"headlines": headline_table(headlines),
                "linux": linux_table([pair for pair in others if pair in races]),
                "costs": cost_table([pair for pair in others if pair not in races]),
                "setting": kept["setting"], **pixel_tables(kept["setting"])}
    PAGE.write_text(re.sub(
        r"(<!-- (\w+) -->\n\n)(.*?)(\n\n<!-- end -->)",
        lambda match: match[1] + sections.get(match[2], match[3]) + match[4],
        PAGE.read_text(), flags=re.DOTALL))
    CHART.write_text(chart(races))


if __name__ == "__main__":
    main()
