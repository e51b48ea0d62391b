"""Decide whether the guest's programs have failed. docs/verdicts.md gives the rules."""

from contextlib import suppress

from ..diagnosis import failures
from ..diagnosis.failures import Crash, Failures
from ..errors import Failure
from ..vm.agent import Agent, Job

STATUS_SIGNALLED = 128


class Judge:
    """The command line, `Ui`'s methods and the end of every run all ask this one object."""

    def __init__(self, agent: Agent, allow_crash: bool) -> None:
        self.job: Job | None = None         # the command's
        self.failures = Failures(b"")       # as last read
        self.crashes: list[Crash] = []      # all so far, since the guest keeps only the newest
        self._agent = agent
        self._allow_crash = allow_crash
        self._crash_count = b"0"
        self._seen_jobs: set[Job] = set()
        self._seen_crashes: set[Crash] = set()

    def read_failures(self) -> None:
        self.failures = Failures(self._agent.read_file(failures.PATH))
        self.crashes += [crash for crash in self.failures.crashes if crash not in self.crashes]

    def update(self) -> None:
        """Learn of new crashes. This is cheap if there are none."""
        count = self._agent.status.read(failures.COUNT_PATH).strip()
        if count != self._crash_count:
            self.read_failures()
            self._crash_count = count

    def crash_of(self, job: Job) -> Crash | None:
        """The crash that a job's status tells of: its own, or one that its shell passed on."""
        alike = [crash for crash in self.crashes
                 if job.status == STATUS_SIGNALLED + crash.signal and crash.pid >= (job.pid or 0)]
        own = [crash for crash in alike if crash.pid == job.pid]
        return (own or alike)[-1] if alike else None

    def note_seen(self, job: Job) -> None:
        """The test has been given this job's status, so it is now the test's to judge."""
        if not job.status or job in self._seen_jobs:
            return
        self._seen_jobs.add(job)
        with suppress(Failure):
            self.update()
        if crash := self.crash_of(job):
            self._seen_crashes.add(crash)

    def _bad_status(self, even_if_seen: bool) -> str | None:
        job = self.job
        if not job or not job.status or job in self._seen_jobs and not even_if_seen:
            return None
        if self._allow_crash:
            with suppress(Failure):
                self.update()       # the status may have come since the last one
            if self.crash_of(job):
                return None
        return f"the program has ended with status {job.status}"

    def _bad_event(self) -> str | None:
        for crash in self.crashes:
            if crash.fails_run() and not self._allow_crash and crash not in self._seen_crashes:
                return f"the process {crash.name} has died of {failures.signal_name(crash.signal)}"
        if self.failures.listings:
            return f"the directory {self.failures.listings[0][1]} could not be listed"
        return None

    def failure(self, even_if_seen: bool = True) -> str | None:
        """How the programs have failed, as far as is known since the last `update`.

        A failed command's screen means nothing, so a check of the screen counts its status
        `even_if_seen` by the test.
        """
        return self._bad_status(even_if_seen) or self._bad_event()

    def has_failed(self) -> bool:
        self.update()
        return bool(self.failure())
