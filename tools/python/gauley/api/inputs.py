"""The methods of `Ui` that send input. Each returns once the program has read it."""

from ..errors import BadOption, CheckFailed
from ..options import inputs
from ..options.checks import wants_encoder, wants_touch
from ..options.table import Options
from ..options.types import Input
from ..vm.clock import Span, Until
from .base import PATIENCE_S, TIMEOUT_S, UiBase


class InputMethods(UiBase):
    def __init__(self, options: Options) -> None:
        self._fingers: set[int] = set()     # that are down
        super().__init__(options)

    def tap(self, x: float, y: float, *, settle: bool = True) -> None:
        self._play(inputs.tap(f"{x},{y}", self._free_finger()), settle)

    def swipe(self, x: float, y: float, end_x: float, end_y: float, *,
              seconds: float = inputs.SWIPE_S, settle: bool = True) -> None:
        self._play(inputs.swipe(f"{x},{y},{end_x},{end_y}", self._free_finger(), seconds), settle)

    def press(self, x: float, y: float, finger: int = 0, *, settle: bool = True) -> None:
        """Put a finger down. Only the first waits for the screen to settle."""
        self._play(inputs.touch(f"{x},{y}", finger), settle and not self._fingers)
        self._fingers.add(finger)

    def move(self, x: float, y: float, finger: int = 0) -> None:
        self._play(inputs.touch(f"{x},{y}", self._finger_down(finger)), False)

    def release(self, finger: int = 0) -> None:
        self._play(inputs.lift(self._finger_down(finger)), False)
        self._fingers.remove(finger)

    def key(self, name: str, *, hold: float = 0, settle: bool = True) -> None:
        """Press a key like "enter", or several like "ctrl+c", and release it `hold` seconds later.

        "enter" is also the encoder's push button, while a program has that open.
        """
        self._play(inputs.key(str(name), hold), settle)

    def turn(self, steps: int, *, settle: bool = True) -> None:
        """Turn the encoder clockwise, or with a negative number counter-clockwise."""
        self._play(inputs.turn(str(steps)), settle)

    def type(self, text: str, *, settle: bool = True) -> None:
        self._play(inputs.text(str(text)), settle)

    def _free_finger(self) -> int:
        return min(set(range(inputs.FINGERS + 1)) - self._fingers)

    def _finger_down(self, finger: int) -> int:
        if finger not in self._fingers:
            raise BadOption(f"finger {finger!r} is not down; press it first")
        return finger

    def _play(self, given: Input, settle: bool) -> None:
        __tracebackhide__ = True    # noqa: F841
        session, script = self._session, self._session.script
        patient = Until(patience_s=PATIENCE_S)
        if self._options.panel or not (wants_touch(self._options) or wants_encoder(self._options)):
            script.check_device(given)   # there is no need to wait for that
        session.waits_for_children = True
        with self._waiting(TIMEOUT_S if settle else None):
            self._prepare_for_input(given, settle,
                                    Span(session.clock, patient, None, session.judge.has_failed))
        self._moment_is_chosen = self._has_seen_hang = False
        with self._waiting(None):
            session.play(given, Span(session.clock, patient), may_leave=True)

    def _prepare_for_input(self, given: Input, settle: bool, span: Span) -> None:
        session, script = self._session, self._session.script
        if settle:
            self._settle(self._options.ignore)
        else:
            session.catch_up(span)
        script.check_device(given)
        if not script.has_reader(given):
            has_reader = script.await_reader(given, span, session.is_isolated)
            self._check_programs()
            if not has_reader:
                raise CheckFailed(script.take_failure())
            if settle:
                self._settle(self._options.ignore)
        self._check_programs()
