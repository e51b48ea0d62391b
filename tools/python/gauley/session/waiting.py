"""Wait for something that the guest does not announce, such as a line of output."""

from collections.abc import Callable

from ..vm.clock import NS_PER_MS, NS_PER_S, Span
from .session import Session

SHORTEST_STEP_NS = 2 * NS_PER_MS
LONGEST_STEP_NS, LONGEST_VIRTUAL_STEP_NS = 50 * NS_PER_MS, NS_PER_S
STEP_SHARE = 50     # so the wait is at most 2% longer than it has to be
IDLE_STEP_NS, IDLE_PATIENCE_NS = 20 * NS_PER_MS, 2 * NS_PER_S


def wait_until(session: Session, span: Span, condition: Callable[[], object]) -> bool:
    """Let time pass until the condition holds. Returns False if the span is over first.

    On the virtual clock it is tested whenever the guest has come to rest, at times that depend only
    on the guest's timers. So the wait ends at the same time in every run.
    """
    clock = session.clock
    if clock.is_virtual and session.relay:
        session.relay.catch_up()
    began_ns = now_ns = clock.now_ns()
    if clock.is_virtual:
        span.run_to(0, lambda: bool(condition()))
    while not condition():
        if span.is_over():
            return bool(condition())
        step_ns = max((now_ns - began_ns) // STEP_SHARE, SHORTEST_STEP_NS)
        if not clock.is_virtual:
            span.wait(min(step_ns, LONGEST_STEP_NS))
        elif (moment := clock.read()).all_are_blocked():
            # Only the host can make something happen now, and it does so in real time.
            session.watch.wait(span.until.job_is_over, IDLE_STEP_NS / NS_PER_S)
            span.run_to(0, lambda: bool(condition()))
        else:
            end_ns = moment.now_ns + min(step_ns, LONGEST_VIRTUAL_STEP_NS)
            span.run_to(max(end_ns, moment.next_ns), lambda: bool(condition()))
        now_ns = clock.now_ns()
    if session.agent.clock_runs:
        clock.hold()
    return True


def await_writes(session: Session, span: Span) -> None:
    """With no screen to follow, give programs the time to react to what the test has written."""
    wait_until(session, span,
               lambda: not session.writes.are_pending(session.clock.read(), None, ()))


def await_idle(session: Session) -> None:
    """On the real clock, give programs a short time to finish what they are doing."""
    clock = session.clock
    first = before = clock.read()
    while not clock.is_virtual and before.now_ns - first.now_ns < IDLE_PATIENCE_NS:
        Span(clock).wait(IDLE_STEP_NS)
        after = clock.read()
        if 2 * (after.idle_ns - before.idle_ns) > after.now_ns - before.now_ns:
            return
        before = after
