"""What a row of the benchmark gives.

A round takes one sample of each side, back to back, so that a busy moment falls on both.
"""

from typing import NamedTuple

from gauley.architectures import PC


class Figure(NamedTuple):
    """`kind` says how to judge it: "faster" is theirs / ours, at least the target; "cost" is
    ours / theirs, at most the target; "amount" is ours alone, at most the target."""

    title: str
    kind: str
    target: float
    unit: str
    ours: list
    theirs: list = []
    peer: str = ""


def paired(ours, theirs, rounds):
    return map(list, zip(*((ours(), theirs()) for _ in range(rounds))))


def on(arch):
    return "" if arch == PC else f", on {arch}"
