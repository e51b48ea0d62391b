"""The guest's clock, real or virtual. Whoever waits for the guest does it through this."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ..errors import TimedOut
from .agent import Agent, Job

NS_PER_MS, NS_PER_S = 1_000_000, 1_000_000_000
DEVICE = "/dev/clock"
# Longer than any boot, so that the command starts at the same time however the boot went.
VIRTUAL_START_NS = NS_PER_S // 10
END_NS = 100 * 365 * 24 * 3600 * NS_PER_S   # about as far as the virtual clock goes
STANDS_STILL = "the virtual clock stands still, as a program is busy and does not sleep"


class Moment(NamedTuple):
    now_ns: int
    idle_ns: int    # how much of that passed with nothing to do
    next_ns: int    # nothing will happen before this


class Clock:
    """The real one, which runs whether we wait or not."""

    is_virtual = False

    def __init__(self, agent: Agent) -> None:
        self._agent = agent

    def begin(self) -> None:
        """Call this once the guest has booted."""

    def hold(self) -> None:
        """Call this after a wait that was cut short."""

    def read(self) -> Moment:
        line = self._agent.read_file(DEVICE).decode()
        fields = dict(field.split("=") for field in line.split())
        return Moment(*(int(fields[name]) for name in Moment._fields))

    def now_ns(self) -> int:
        """As `run` counts it."""
        return time.monotonic_ns()

    def run(self, until_ns: int | None, job: Job | None = None,
            patience_s: float | None = None) -> None:
        """Return at that time, or when the job has ended.

        Raises TimedOut if the clock stands still for `patience_s` real seconds.
        """
        self._agent.watch.wait(lambda: job and job.status is not None,
                               None if until_ns is None else (until_ns - self.now_ns()) / NS_PER_S)


class VirtualClock(Clock):
    """It stands still outside `run`. The agent stops it, so it stops at the same time every run."""

    is_virtual = True

    def __init__(self, agent: Agent) -> None:
        super().__init__(agent)
        self._observer: Callable[[int], object] | None = None
        self._interval_ns = self._due_ns = 0

    def begin(self) -> None:
        self._run_once(VIRTUAL_START_NS, None, None)

    def hold(self) -> None:
        self._agent.run_clock(0)

    def now_ns(self) -> int:
        return self.read().now_ns

    def observe(self, observer: Callable[[int], object], interval_ns: int) -> None:
        """Stop to call it with the time at that interval, except while nothing happens."""
        self._observer, self._interval_ns = observer, interval_ns

    def run(self, until_ns: int | None, job: Job | None = None,
            patience_s: float | None = None) -> None:
        stop_ns = self._due_ns
        while self._observer and (until_ns is None or stop_ns <= until_ns):
            self._run_once(stop_ns, job, patience_s)
            if job and job.status is not None:
                return
            moment = self.read()
            self._observer(moment.now_ns)
            self._due_ns = moment.now_ns + self._interval_ns
            # If nothing is due, input from outside may still make something happen at any time.
            is_endless = until_ns is None and moment.next_ns > END_NS
            stop_ns = self._due_ns if is_endless else max(self._due_ns, moment.next_ns)
        self._run_once(until_ns, job, patience_s)

    def _run_once(self, until_ns: int | None, job: Job | None, patience_s: float | None) -> None:
        agent, seen_ns = self._agent, None
        agent.run_clock(until_ns, job)
        while not agent.watch.wait(lambda: not agent.clock_runs or job and job.status is not None,
                                   patience_s):
            before_ns, seen_ns = seen_ns, self.now_ns()
            if seen_ns == before_ns:
                raise TimedOut(STANDS_STILL)


class Span:
    """A stretch of the guest's time from now on. It may end with a job, or after some seconds."""

    def __init__(self, clock: Clock, job: Job | None = None, seconds: float | None = None,
                 patience_s: float | None = None) -> None:
        self._clock = clock
        self._job = job
        self._patience_s = patience_s
        self._end_ns = None if seconds is None else clock.now_ns() + round(seconds * NS_PER_S)

    def job_has_ended(self) -> bool:
        return bool(self._job and self._job.status is not None)

    def is_over(self) -> bool:
        return (self.job_has_ended()
                or self._end_ns is not None and self._clock.now_ns() >= self._end_ns)

    def wait(self, step_ns: int) -> None:
        until_ns = self._clock.now_ns() + step_ns
        self._clock.run(until_ns if self._end_ns is None else min(until_ns, self._end_ns),
                        self._job, self._patience_s)

    def wait_out(self) -> None:
        self._clock.run(self._end_ns, self._job, self._patience_s)
