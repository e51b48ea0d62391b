"""The guest's clock, real or virtual. Every wait for the guest's time goes through this module."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ..errors import TimedOut
from .agent import Agent, Job

NS_PER_MS, NS_PER_S = 1_000_000, 1_000_000_000
DEVICE = "/dev/clock"
# This is longer than any boot, so the command starts at the same time however the boot went.
VIRTUAL_START_NS = NS_PER_S // 10
END_NS = 100 * 365 * 24 * 3600 * NS_PER_S   # about as far as the virtual clock goes
STANDS_STILL = "the virtual clock stands still, as a program is busy and does not sleep"
CHECK_INTERVAL_S = 0.25     # while the virtual clock is slow to reach its limit
HELD_UP_S = 1


class Moment(NamedTuple):
    now_ns: int
    idle_ns: int    # how much of that time passed with nothing to do
    next_ns: int    # nothing will happen before this time

    def all_are_blocked(self) -> bool:
        """Whether every program is blocked and no timer is set, so that nothing will happen."""
        return self.next_ns > END_NS


class Until(NamedTuple):
    """What else ends a run of the clock, besides the time."""

    job: Job | None = None              # its exit
    with_children: bool = False         # or only the exit of the children that it leaves
    patience_s: float | None = None     # the clock stands still for so long, which is a timeout
    # Asked while the virtual clock is slow to reach its limit. True gives up the wait.
    may_leave: Callable[[], bool] = lambda: False

    def job_is_over(self) -> bool:
        return bool(self.job and self.job.is_over(self.with_children))


class Clock:
    """The real clock, which runs whether we wait or not."""

    is_virtual = False

    def __init__(self, agent: Agent) -> None:
        self._agent = agent

    def begin(self) -> None:
        """Call this once the guest has booted."""

    def hold(self) -> None:
        """Stop the virtual clock where it is. Call this after a wait has failed."""

    def is_held_up(self) -> bool:
        """Whether a busy program has kept the virtual clock from reaching its last limit."""
        return False

    def read(self) -> Moment:
        line = self._agent.status.read(DEVICE).decode()
        fields = dict(field.split("=") for field in line.split())
        return Moment(*(int(fields[name]) for name in Moment._fields))

    def is_at_rest(self) -> bool:
        """Whether the virtual clock has stopped, and nothing has disturbed the guest since."""
        return self._agent.status.is_at_rest()

    def quiet_ns(self) -> int:
        """For how long nothing will happen in the guest, as far as that is known."""
        if not self.is_at_rest():
            return 0
        moment = self.read()
        return moment.next_ns - moment.now_ns

    def now_ns(self) -> int:
        """The time, on the scale that `run` uses."""
        return time.monotonic_ns()

    def run(self, end_ns: int | None, until: Until = Until()) -> bool:
        """Let time pass up to `end_ns`. Returns False only if `until.may_leave` ended the wait."""
        self._agent.watch.wait(until.job_is_over,
                               None if end_ns is None else (end_ns - self.now_ns()) / NS_PER_S)
        return True


class VirtualClock(Clock):
    """It stands still outside `run`. The agent stops it, so it stops at the same time every run."""

    is_virtual = True

    def __init__(self, agent: Agent) -> None:
        super().__init__(agent)
        self._observer: Callable[[int], object] | None = None
        self._interval_ns = self._due_ns = self._seen_ns = 0
        self._moved_s = time.monotonic()    # when the clock was last seen to move, or to rest

    def begin(self) -> None:
        self._run_once(VIRTUAL_START_NS, Until())

    def hold(self) -> None:
        self._agent.run_clock(0)

    def is_held_up(self) -> bool:
        return self._agent.clock_runs and time.monotonic() - self._moved_s >= HELD_UP_S

    def now_ns(self) -> int:
        return self.read().now_ns

    def observe(self, observer: Callable[[int], object], interval_ns: int) -> None:
        """Stop at that interval to call `observer` with the time, except while nothing happens."""
        self._observer, self._interval_ns = observer, interval_ns

    def run(self, end_ns: int | None, until: Until = Until()) -> bool:
        stop_ns = self._due_ns
        while self._observer and (end_ns is None or stop_ns <= end_ns):
            if not self._run_once(stop_ns, until):
                return False
            if until.job_is_over():
                return True
            moment = self.read()
            self._observer(moment.now_ns)
            self._due_ns = moment.now_ns + self._interval_ns
            # If nothing is due, input from outside may still make something happen at any time.
            is_endless = end_ns is None and moment.all_are_blocked()
            stop_ns = self._due_ns if is_endless else max(self._due_ns, moment.next_ns)
        return self._run_once(end_ns, until)

    def _run_once(self, end_ns: int | None, until: Until) -> bool:
        agent = self._agent
        if not agent.clock_runs:
            self._moved_s = time.monotonic()
        began_s = time.monotonic()
        agent.run_clock(end_ns, until.job, until.with_children)
        while not agent.watch.wait(lambda: not agent.clock_runs or until.job_is_over(),
                                   CHECK_INTERVAL_S):
            before_ns, self._seen_ns = self._seen_ns, self.now_ns()
            if self._seen_ns != before_ns or agent.waits_for_host:
                self._moved_s = time.monotonic()
            if until.may_leave():
                return False
            still_s = time.monotonic() - max(self._moved_s, began_s)
            if until.patience_s is not None and still_s >= until.patience_s:
                raise TimedOut(STANDS_STILL)
        return True


class Span:
    """A stretch of the guest's time from now on, in which to wait for something.

    It ends with `until`'s job, after `seconds`, or when `is_cut_short` returns True.
    """

    def __init__(self, clock: Clock, until: Until = Until(), seconds: float | None = None,
                 is_cut_short: Callable[[], bool] = lambda: False) -> None:
        self.until = until
        self.is_cut_short = is_cut_short
        self._clock = clock
        self._end_ns = None if seconds is None else clock.now_ns() + round(seconds * NS_PER_S)

    def is_over(self) -> bool:
        return (self.until.job_is_over() or self.is_cut_short()
                or self._end_ns is not None and self._clock.now_ns() >= self._end_ns)

    def wait(self, step_ns: int) -> None:
        self.run_to(self._clock.now_ns() + step_ns)

    def run_to(self, end_ns: int, may_leave: Callable[[], bool] = lambda: False) -> bool:
        """Returns False if the wait was given up, because of `may_leave` or `is_cut_short`."""
        until = self.until._replace(may_leave=lambda: self.is_cut_short() or (
            self._clock.is_held_up() and may_leave()))
        return self._clock.run(end_ns if self._end_ns is None else min(end_ns, self._end_ns), until)

    def wait_out(self) -> None:
        self._clock.run(self._end_ns, self.until)
