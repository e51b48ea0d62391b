"""Send input to the guest through the kernel's script, and track whether programs read it."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ..errors import BadOption
from ..options.checks import NO_ENCODER, NO_TOUCH, check_points
from ..options.types import Input
from ..screen.view import View
from ..vm.agent import Agent
from ..vm.clock import NS_PER_MS, NS_PER_S, Clock, Span

if TYPE_CHECKING:
    from PIL.Image import Image

SCRIPT = "/sys/kernel/input/script"
STATUS = "/sys/kernel/input/status"
TOUCHSCREEN = "/sys/kernel/input/touchscreen"
ENCODER = "/sys/kernel/input/encoder"
DEVICE_NAMES = {"touch": "the touch screen", "key": "the keyboard", "encoder": "the encoder",
                "button": "the encoder's button"}
LINES_AT_ONCE = 48      # of at most 18 bytes, so they fit one request
LOOK_AGAIN_NS = 10 * NS_PER_MS
LONGEST_STEP_NS = 100 * NS_PER_MS
# How long input waits for a reader. Virtual time is cheap, so that clock can wait longer.
READER_PATIENCE_NS, VIRTUAL_READER_PATIENCE_NS = 20 * NS_PER_S, 120 * NS_PER_S
BLOCKED_LOOKS = 5       # in a row, which show that no program will ever run again


class Batch:
    """Lines that have been sent, with the numbers that the kernel gave their packets."""

    def __init__(self, given: Input, first_packet: int) -> None:
        self.given = given
        self.first_packet = first_packet
        self.is_begun = False                   # a program has read the first of them
        self.last_packet: int | None = None     # None while the kernel still plays them


class Script:
    def __init__(self, agent: Agent, view: View, clock: Clock) -> None:
        self.status: dict[str, int] = {}    # the kernel's figures, as of the last `update`
        self.lost: str | None = None        # names an input that no program can read any more
        self.screen_before_end: "Image | None" = None
        self._agent = agent
        self._view = view
        self._clock = clock
        self._last: Batch | None = None
        self._unread: list[Batch] = []
        self._unsent: deque[tuple[Input, Sequence[str]]] = deque()
        self._looks = 0                     # since the last batch was sent
        self._look_ns: int | None = None    # the time of the next, if a wait for it was left

    def check_device(self, given: Input) -> None:
        """Raise BadOption if the guest lacks the device, or the input is off the screen."""
        if given.device == "encoder" and self._agent.status.read(ENCODER).strip() == b"off":
            raise BadOption(NO_ENCODER)
        if not given.points:
            return
        if self._agent.status.read(TOUCHSCREEN).strip() == b"off":
            raise BadOption(NO_TOUCH)
        stats = self._view.stats()
        check_points(given, stats["screen_width"], stats["screen_height"])

    # What has become of the input so far

    def _figure(self, given: Input, name: str) -> int:
        return self.status.get(f"{given.device}_{name}", 0)

    def _is_open(self, given: Input) -> bool:
        return bool(self._figure(given, "open") or self._figure(given, "terminal"))

    def _choose(self, given: Input) -> Input:
        return given.preferred if given.preferred and self._is_open(given.preferred) else given

    def update(self) -> None:
        self.status = self._agent.read_numbers(STATUS)
        if self._last and self._last.last_packet is None and not self.is_pending():
            self._last.last_packet = self._figure(self._last.given, "played")
        self._unread = [batch for batch in self._unread if not self._conclude(batch)]

    def _conclude(self, batch: Batch) -> bool:
        """Returns whether the batch's fate is known. A program may stop in the middle of one."""
        read = self._figure(batch.given, "read")
        skipped = self._figure(batch.given, "skipped")
        is_skipped = not batch.is_begun and 0 < batch.first_packet <= skipped
        batch.is_begun |= read >= batch.first_packet and not is_skipped
        if batch.last_packet is not None and read >= batch.last_packet and not is_skipped:
            return True
        if self._is_open(batch.given) and not is_skipped:
            return False
        if not batch.is_begun:
            self.lose(f"{batch.given.name} was never read")
        return True

    def lose(self, problem: str) -> None:
        self.lost = self.lost or problem

    def is_pending(self) -> bool:
        """Whether the kernel still plays lines, or a program that reads input has some waiting."""
        return bool(self.status["pending"])

    def is_unread(self) -> bool:
        return bool(self._unread)

    def is_handled(self) -> bool:
        """Whether the program that read the last input has asked for more, or closed the device."""
        given = self._last and self._last.given
        return not given or not self._is_open(given) or (
            self._figure(given, "handled") >= self._figure(given, "played"))

    def note_reaction(self) -> None:
        """The screen has changed since the last input. Its release then need not be read."""
        last = self._last
        if last in self._unread and (self._figure(last.given, "read")
                                     >= self._figure(last.given, "pressed")):
            self._unread.remove(last)

    def failure(self) -> str | None:
        """Names the first input that has not been read, as of the last `update`."""
        if self.lost or not self._unread:
            return self.lost
        given = self._unread[0].given
        return f"{given.name} was never read, although {DEVICE_NAMES[given.device]} is open"

    def take_failure(self) -> str | None:
        """Like `failure`, but the caller tells the test, so the end of the run need not."""
        failure, self.lost, self._unread = self.failure(), None, []
        return failure

    # Sending input

    def has_reader(self, given: Input) -> bool:
        """Whether the input can be sent at once. A missing device is for `play` to report."""
        self.update()
        given = self._choose(given)
        return bool(self.status.get(f"{given.device}_open", True) or not given.needs_reader
                    or given.may_signal and self._figure(given, "terminal"))

    def await_reader(self, given: Input, span: Span, is_isolated: Callable[[], bool]) -> bool:
        """Wait until some process has the device open. Returns False if none does.

        `is_isolated` tells whether nothing outside the guest can wake a blocked program.
        """
        patience_ns = VIRTUAL_READER_PATIENCE_NS if self._clock.is_virtual else READER_PATIENCE_NS
        end_ns, blocked_looks = self._clock.read().now_ns + patience_ns, 0
        while not self.has_reader(given):
            if span.is_over():
                return False
            moment = self._clock.read()
            blocked_looks = blocked_looks + 1 if moment.all_are_blocked() else 0
            is_blocked, is_late = blocked_looks >= BLOCKED_LOOKS, moment.now_ns >= end_ns
            # A terminal that is open but is not being read keeps keys for later.
            if self._is_open(given) and (is_blocked or is_late):
                break
            if is_late or is_blocked and is_isolated():
                self.lose(f"{given.name} was never read, as no process has "
                          f"{DEVICE_NAMES[given.device]} open")
                return False
            span.wait(LONGEST_STEP_NS)
        return True

    def play(self, given: Input, span: Span, may_leave: bool = False) -> bool:
        """Send the input and wait until it is no longer pending. See `resume`."""
        given = self._choose(given)
        self._unsent.extend((given, lines) for lines in given.parts if lines)
        return self.resume(span, may_leave)

    def resume(self, span: Span, may_leave: bool = False) -> bool:
        """Go on with unfinished input. Returns False if the span's end cuts it short.

        A job that ends during the last batch has had what it wanted, such as a key's press.

        With `may_leave`, it also returns if a program stops the virtual clock by staying busy after
        reading some of the input. The next call then goes on as if it had never returned.
        """
        while self.is_unfinished():
            if not self._is_playing() and self._look_ns is None:
                if span.is_over():
                    return False
                self._send(*self._unsent.popleft())
            if self._look_ns is None:
                self._look_ns = self._plan_look()
            if not span.run_to(self._look_ns, lambda: may_leave and self._has_begun_to_read()):
                return False
            self._look_ns = None
            self._note_progress()
            if span.is_over():
                return not self._unsent and (span.until.job_is_over() or not self._is_playing())
        return True

    def _plan_look(self) -> int:
        """The time of the next look. Looks before which nothing can happen are left out."""
        quiet_ns, wait_ns = min(self._clock.quiet_ns(), NS_PER_S), 0
        while wait_ns < max(quiet_ns, 1):
            wait_ns += min(LOOK_AGAIN_NS * (1 + self._looks // 4), LONGEST_STEP_NS)
            self._looks += 1
        return self._clock.now_ns() + wait_ns

    def is_unfinished(self) -> bool:
        return bool(self._unsent) or self._is_playing() or self._look_ns is not None

    def _note_progress(self) -> None:
        """Keep the last screen from before the end of the input was read."""
        self.update()
        if not self._is_playing():
            return
        screen = self._view.follow()
        self.update()
        if self._is_playing():
            self.screen_before_end = screen

    def _is_playing(self) -> bool:
        return bool(self._last and self._last.last_packet is None)

    def _has_begun_to_read(self) -> bool:
        self.update()
        last = self._last
        return bool(last and self._figure(last.given, "read") >= last.first_packet)

    def _send(self, given: Input, lines: Sequence[str]) -> None:
        self.update()
        # A release belongs to the press before it.
        first_packet = (self._figure(given, "played") + 1 if given.needs_reader
                        else self._figure(given, "pressed"))
        for first in range(0, len(lines), LINES_AT_ONCE):
            self._agent.write_file(SCRIPT, "\n".join(lines[first:first + LINES_AT_ONCE]))
        self._last, self._looks, self._look_ns = Batch(given, first_packet), 0, None
        self._unread.append(self._last)
