"""One run: a machine, the command in it, and what is known about both.

`gauley run`, `gauley sweep` and `gauley.start` all make a Session and `boot` it. Whatever happens
next, they end it with `ending.end` and then `close` it.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from ..architectures import PC
from ..errors import TimedOut
from ..options.table import Options
from ..options.types import Area, Input
from ..screen.view import View
from ..streams import say, write_stderr
from ..vm.agent import Job, JobFlags
from ..vm.boot import wait_booted
from ..vm.clock import Clock, Span, VirtualClock
from ..vm.console import Sink
from ..vm.machine import Machine
from .board import Board
from .judge import Judge
from .plan import Plan, program_path
from .script import Script
from .writes import Writes

if TYPE_CHECKING:
    from PIL.Image import Image

    from ..diagnosis.cores import Cores
    from ..diagnosis.report import Reporter
    from ..screen.golden import Inspection
    from ..screen.recording import Recording
    from ..tunnels.relay import Relay

LOG_MOST_BYTES = 1 << 20
QUIESCE_S = 2


def _environment(options: Options) -> dict[str, str]:
    env = {name: os.environ[name] for name in ["LD_LIBRARY_PATH"] if name in os.environ}
    if options.graceful:
        env["QT_QPA_NO_SIGNAL_HANDLER"] = "1"   # Qt's own answers SIGTERM with _exit(1)
    env |= options.env
    # AddressSanitizer's check for leaks needs ptrace. A later setting overrides an earlier one.
    env["ASAN_OPTIONS"] = ":".join(filter(None, ["detect_leaks=0", env.get("ASAN_OPTIONS")]))
    return env


class Reaction:
    """What has followed the last input, until the screen has settled again."""

    def __init__(self, screen: "Image", was_idle: bool, is_handled: bool) -> None:
        self.screen_before = screen
        self.was_idle = was_idle                # the guest, before the input
        self.is_handled = is_handled            # False if only the program's answer can show that
        self.has_drawn = False                  # since the end of the input, such as a release
        self.first_look_ns: int | None = None   # the guest's time at the first look after it


class Session(Machine):
    """Making one checks the files that the options name, and starts nothing."""

    def __init__(self, plan: Plan, options: Options) -> None:
        super().__init__(plan.config)
        self.options = options
        self.is_started = False             # QEMU runs, and `view`, `judge` and the rest exist
        self.reaction: Reaction | None = None
        self.waits_for_children = False     # the run has gone on beyond the command's own life
        self.forwards_stdin = False
        self.settled_in_real_time = False   # under the virtual clock, which may not repeat
        self.inspection: "Inspection | None" = None
        self.recording: "Recording | None" = None
        self.cores: "Cores | None" = None
        self.relay: "Relay | None" = None
        self._files = plan.files
        self._cwd = options.cwd or (os.getcwd() if plan.files.is_visible(os.getcwd()) else "/")
        self._was_idle = False              # when the screen last settled
        if options.screenshot or options.expect:
            from ..screen import golden
            self.inspection = golden.Inspection(options)
        if options.record:
            from ..screen import recording
            self.recording = recording.Recording(options.record)
        if options.forward or options.reverse:
            from ..tunnels import relay
            self.relay = relay.Relay(options.forward, options.reverse)
        if options.core:
            from ..diagnosis import cores
            self.cores = cores.Cores(options.core)
            self.config = self.config._replace(exports=[*self.config.exports, self.cores.export])

    def boot(self, echo: Sink | None = None) -> None:
        """`echo` is given the serial console's output."""
        options = self.options
        if self.cores:
            self.cores.make_directory()
        if self.relay:
            self.relay.listen()
        self.start(echo or (write_stderr if options.verbose else None))
        self.clock = (VirtualClock if options.clock == "virtual" else Clock)(self.agent)
        self.view = View(self, self.clock, options)
        self.judge = Judge(self.agent, options.allow_crash)
        self.script = Script(self.agent, self.view, self.clock)
        self.board = Board(self.agent, options, self._files)
        self.writes = Writes(self.clock)
        self.agent.status.is_enabled = not (options.window or options.vnc or options.gdb)
        self.is_started = True
        self.console.most_bytes = LOG_MOST_BYTES
        self._announce()
        if options.gdb:
            self.agent.answer_timeout_s = None      # a breakpoint may hold it for any time
        wait_booted(self)
        self.clock.begin()
        if self.relay:
            self.relay.start(self.agent, self.clock.is_virtual)
        if self.cores:
            self.cores.enable(self.agent)

    def _announce(self) -> None:
        if self.options.verbose:
            import shlex
            say(shlex.join(self.argv))
        if port := self.options.gdb:
            gdb = "gdb" if self.config.arch == PC else "gdb-multiarch"
            say(f"waiting for: {gdb} {self.config.kernel} -ex 'target remote 127.0.0.1:{port}'")
        if self.options.vnc:
            say(f"the screen is at vnc://127.0.0.1:{self.qmp('query-vnc')['service']}")

    def prepare(self, echo: Sink | None = None) -> None:
        """Boot, and do all else that comes before the command. --timeout counts from here."""
        self.watch.limit_time(self.options.timeout or None)
        self.boot(echo)
        if self.options.trace:
            self.options.trace.note_boot(self)
        self.view.set_up()
        self.board.set_up()
        if self.recording:
            self.recording.begin(self.view, self.clock)

    def close(self) -> None:
        try:
            super().close()
        finally:
            if self.relay:
                self.relay.close()
            if self.cores:
                self.cores.close()

    # Programs

    def launch_beside(self, argv: Sequence[str], stdout: Sink, stderr: Sink,
                      flags: JobFlags = JobFlags(0)) -> Job:
        """Start a program in the command's directory and environment."""
        if trace := self.options.trace:
            stdout = trace.copying(argv, "Standard output", stdout)
            stderr = trace.copying(argv, "Standard error", stderr)
        return self.agent.start(argv, self.watch.guard(stdout), self.watch.guard(stderr), self._cwd,
                                self.board.login | _environment(self.options), flags)

    def launch(self, argv: Sequence[str], stdout: Sink, stderr: Sink,
               flags: JobFlags | None = None) -> Job:
        """Start the command. By default, it is the console's foreground job."""
        if flags is None:
            flags = JobFlags(JobFlags.FOREGROUND | JobFlags.STREAMS_ON_CONSOLE * self.options.tty
                             | JobFlags.STDOUT_ON_PTY * self.options.pty)
        if self.options.command and argv[0] == self.options.command[0]:
            argv = [program_path(self.options, self._files.root), *argv[1:]]
        self.judge.job = self.launch_beside(argv, stdout, stderr, flags)
        return self.judge.job

    def is_isolated(self) -> bool:
        """Whether nothing outside the guest can wake a blocked program."""
        return not (self.forwards_stdin or self.options.window or self.options.vnc
                    or self.relay and self.relay.can_wake_guest())

    def catch_up(self, span: Span, may_skip: bool = False) -> None:
        """Finish any input that was left, and let programs do all that takes no virtual time.

        What the launcher does next then comes at the same point in every run.
        """
        if self.relay:
            self.relay.catch_up()
        if self.script.resume(span) and not (may_skip and self.clock.is_at_rest()):
            span.run_to(0)

    def quiesce(self) -> None:
        """Like `catch_up`, but give up soon if a program stays busy."""
        if self.clock.is_virtual and not self.clock.is_held_up():
            with suppress(TimedOut), self.watch.limited(QUIESCE_S):
                self.catch_up(Span(self.clock))

    # Input, and the reaction to it

    def play(self, given: Input, span: Span, may_leave: bool = False) -> bool:
        """See `Script.play`."""
        self.expect_reaction()
        if self.options.trace and self.reaction:
            self.options.trace.note_input(given, self.reaction.screen_before)
        return self.script.play(given, span, may_leave)

    def expect_reaction(self, is_handled: bool = True) -> None:
        """Call this before anything that the program may react to.

        Pass False if nothing else tracks whether the program has dealt with it, as for a signal.
        """
        screen = self.view.follow()
        self.note_screen(screen, self.options.ignore)
        if self.reaction and not self.reaction.has_drawn:   # an earlier answer may still be owing
            is_handled &= self.reaction.is_handled
        self.script.screen_before_end = None
        self.reaction = Reaction(screen, self._was_idle, is_handled)

    def note_screen(self, screen: "Image", ignore: Sequence[Area],
                    now_ns: int | None = None) -> None:
        from ..screen.images import changed_box
        if not (reaction := self.reaction):
            return
        reaction.first_look_ns = reaction.first_look_ns or now_ns
        if self.script.is_unread() and changed_box(reaction.screen_before, screen, ignore):
            self.script.note_reaction()
        # A button that lights up under the finger is not yet the answer to a tap.
        before = self.script.screen_before_end or reaction.screen_before
        reaction.has_drawn = reaction.has_drawn or bool(changed_box(before, screen, ignore))

    def note_settled(self, is_idle: bool) -> None:
        self.reaction = None
        self._was_idle = is_idle

    @cached_property
    def reporter(self) -> "Reporter":
        from ..diagnosis.report import Reporter
        return Reporter(self.agent, self.view, self.judge, self._files, self.options)
