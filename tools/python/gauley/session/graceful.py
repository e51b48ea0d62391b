"""--graceful: end the program as a board's init would, so that it can save its files."""

import signal
from typing import NamedTuple

from ..errors import TimedOut
from ..vm.agent import Scope
from ..vm.clock import NS_PER_S, Until
from .judge import STATUS_SIGNALLED
from .session import Session

GRACE_S = 10
BUSY_GRACE_S = 30       # of real time, for a program that keeps the virtual clock from running
NO_HANDLER = ("the program has no handler for SIGTERM, so it saved nothing at its end; for "
              "coverage data, give it one that leads to exit()")
BAD_ANSWER = "the program failed only at the end, in answer to the SIGTERM of --graceful"


class Termination(NamedTuple):
    problem: str | None = None
    remark: str | None = None


def terminate(session: Session) -> Termination:
    """Send SIGTERM to the program and its children, which may be stopped, and wait for their end.

    To die of that signal, or to exit with the status that stands for it, counts as a status of 0.
    """
    job, clock = session.judge.job, session.clock
    if not job or job.is_over(with_children=True):
        return Termination()
    was_running = not job.is_over()
    job.kill(signal.SIGTERM, Scope.FAMILY)
    session.agent.kill_all(signal.SIGCONT)
    try:
        with session.watch.limited(BUSY_GRACE_S):
            clock.run(clock.now_ns() + GRACE_S * NS_PER_S, Until(job, with_children=True))
    except TimedOut:
        pass
    finally:
        has_no_handler = job.signal == signal.SIGTERM
        if job.status == STATUS_SIGNALLED + signal.SIGTERM:
            job.status = job.signal = 0
    if job.is_over(with_children=True):
        if job.status and was_running:
            return Termination(remark=BAD_ANSWER)
        return Termination(remark=NO_HANDLER if has_no_handler else None)
    who = "the program's children" if job.is_over() else "the program"
    return Termination(f"{who} did not exit within {GRACE_S} s of SIGTERM; handle that signal, or "
                       "leave out --graceful")
