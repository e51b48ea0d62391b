"""Give input to the guest, through the kernel's script."""

import itertools

from ..errors import BadOption
from ..options.checks import NO_TOUCH, check_points
from ..options.table import Input
from ..screen.view import View
from ..vm.agent import Agent
from ..vm.clock import Span

SCRIPT = "/sys/kernel/input/script"
PENDING = "/sys/kernel/input/pending"
TOUCHSCREEN = "/sys/kernel/input/touchscreen"
LINES_AT_ONCE = 48      # of at most 18 bytes, so they fit one request
LOOK_AGAIN_NS = 10_000_000
MOST_SLOWING = 10       # of that, for a slow program


def input_waits(agent: Agent) -> bool:
    return agent.read_file(PENDING).strip() != b"0"


def check_touch(agent: Agent, view: View, given: Input) -> None:
    if not given.points:
        return
    if agent.read_file(TOUCHSCREEN).strip() == b"off":
        raise BadOption(NO_TOUCH)
    stats = view.stats()
    check_points(given, stats["screen_width"], stats["screen_height"])


def _wait_until_read(agent: Agent, span: Span) -> None:
    for looks in itertools.count():
        span.wait(LOOK_AGAIN_NS * min(1 + looks // 4, MOST_SLOWING))
        if span.is_over() or not input_waits(agent):
            return


def play(agent: Agent, view: View, given: Input, span: Span) -> bool:
    """Return when programs have read it all, or False if the span's end cuts it short.

    A job that ends during the last part has had what it wanted, such as a key's press.
    """
    check_touch(agent, view, given)
    for lines in given.parts:
        if span.is_over():
            return False
        for first in range(0, len(lines), LINES_AT_ONCE):
            agent.write_file(SCRIPT, "\n".join(lines[first:first + LINES_AT_ONCE]))
        _wait_until_read(agent, span)
    return not span.is_over() or span.job_has_ended() or not input_waits(agent)
