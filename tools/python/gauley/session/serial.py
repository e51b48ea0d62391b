"""Talk to a program through a serial port, and let the guest's clock run while it is waited for."""

from collections.abc import Iterator

from ..errors import CheckFailed, TimedOut
from ..vm.clock import END_NS, NS_PER_MS, NS_PER_S, Span
from ..vm.serial import SerialLine
from .script import BLOCKED_LOOKS
from .session import Session

# A protocol's timeouts are short, so the clock must not run on for long after a message.
STEP_NS = 2 * NS_PER_MS
# How long a program that has opened the port may take to set it up. It often ends that with a
# flush, which would lose earlier input.
SETTING_UP_NS, SETTING_UP_STEP_NS = 2 * NS_PER_S, 100 * NS_PER_MS
SHOWN_BYTES = 200


def _looks(session: Session, longest_step_ns: int = END_NS) -> Iterator[bool]:
    """Let time pass between looks, for as long as a program may still act.

    Each look says whether all programs are blocked.
    """
    span, blocked_looks = Span(session.clock, is_cut_short=session.judge.has_failed), 0
    session.waits_for_children = True
    while blocked_looks < BLOCKED_LOOKS or not session.is_isolated():
        has_failed, moment = session.judge.has_failed(), session.clock.read()
        is_blocked = moment.all_are_blocked() and not session.clock.is_held_up()
        yield is_blocked
        if has_failed:
            raise CheckFailed(session.judge.failure())
        blocked_looks = blocked_looks + 1 if is_blocked else 0
        quiet_ns = 0 if moment.all_are_blocked() else moment.next_ns - moment.now_ns
        span.wait(min(max(quiet_ns, STEP_NS), longest_step_ns))


def _await_reader(session: Session, line: SerialLine) -> bool:
    """A program that closes the port again, as stty does, was only setting it up."""
    while any(line.exchange().is_open for _ in _looks(session)):
        end_ns = session.clock.now_ns() + SETTING_UP_NS
        for is_blocked in _looks(session, SETTING_UP_STEP_NS):
            if not (reply := line.exchange()).is_open:
                break
            if reply.is_attended or is_blocked or session.clock.now_ns() >= end_ns:
                return True
    return False


def _send(session: Session, line: SerialLine, data: memoryview) -> bool:
    while data:
        counts = (line.exchange(data).taken_bytes for _ in _looks(session))
        if not (count := next(filter(None, counts), 0)):
            return False
        data = data[count:]
    return True


def write(session: Session, line: SerialLine, data: bytes) -> None:
    obstacle = f"no process has {line.path} open"
    try:
        if _await_reader(session, line):
            obstacle = f"the program has stopped reading {line.path}"
            if _send(session, line, memoryview(data)):
                return
    except TimedOut as failure:
        raise TimedOut(f"{failure} before {_shown(data)} was sent", obstacle) from None
    raise CheckFailed(f"{_shown(data)} was never read, as {obstacle}", may_be_hung=True)


def _shown(data: bytes) -> str:
    if len(data) <= SHOWN_BYTES:
        return repr(data)
    return f"{len(data)} bytes ending with {data[-SHOWN_BYTES:]!r}"


def read(session: Session, line: SerialLine, ending: bytes, size: int | None) -> bytes:
    """See `SerialLine.take`."""
    problem, is_open = "no program would ever write again", True
    if (taken := line.take(ending, size)) is not None:
        return taken
    try:
        for _ in _looks(session):
            is_open = line.exchange().is_open
            if (taken := line.take(ending, size)) is not None:
                return taken
    except TimedOut as failure:
        problem = str(failure)
    arrived = line.peek()
    raise TimedOut(f"{problem}, while waiting for {_shown(ending) if ending else f'{size} bytes'} "
                   f"from {line.path}", (f"it gave {_shown(arrived)}" if arrived else
                                         "it gave nothing")
                   + ("" if is_open else ", and no process has it open"))
