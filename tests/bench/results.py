"""Keep the benchmark's figures, and put them into words."""

import json
from statistics import median

from figures import Figure
from systems import BENCH

FILE = BENCH / "results.json"


def load():
    """{"setting": text, "rows": {row: {device: [Figure]}}}"""
    kept = json.loads(FILE.read_text()) if FILE.exists() else {"rows": {}}
    for devices in kept["rows"].values():
        for device, figures in devices.items():
            devices[device] = [Figure(*figure) for figure in figures]
    return kept


def save(kept):
    FILE.write_text(json.dumps(kept, indent=1))


def judged(figure):
    """For each round, the number that the target speaks of."""
    if figure.kind == "amount":
        return figure.ours
    return [theirs / ours if figure.kind == "faster" else ours / theirs
            for ours, theirs in zip(figure.ours, figure.theirs)]


def is_met(figure):
    value = median(judged(figure))
    return value >= figure.target if figure.kind == "faster" else value <= figure.target


def number(value):
    return f"{value:.3g}" if value < 1000 else f"{value:.0f}"


def quantity(samples, unit):
    value = median(samples)
    if unit == "s":
        unit, scale = next((unit, scale) for unit, scale in (
            ("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if value >= scale or unit == "ns")
        value /= scale
    return f"{number(value)} {unit}".strip()


def spread(figure, meaning=""):
    """The median of the rounds, then the least and the most."""
    values = judged(figure)
    unit = f" {figure.unit}".rstrip() if figure.kind == "amount" else "×"
    limits = f" ({number(min(values))}–{number(max(values))})" if min(values) < max(values) else ""
    return f"{number(median(values))}{unit}{meaning}{limits}"


def result(figure):
    return spread(figure, {"faster": " as fast", "cost": " as long", "amount": ""}[figure.kind])


def target(figure):
    sign = "≥" if figure.kind == "faster" else "≤"
    return f"{sign} {figure.target:g}" + ("" if is_met(figure) else ", missed")


def peer(figure):
    return f"{quantity(figure.theirs, figure.unit)} ({figure.peer})" if figure.theirs else ""


def sentence(figure):
    sides = f"{quantity(figure.ours, figure.unit)} against {peer(figure)}; " * bool(figure.theirs)
    return f"{figure.title}: {result(figure)}; {sides}target {target(figure)}"
