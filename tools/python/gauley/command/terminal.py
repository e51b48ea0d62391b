"""Connect the user's terminal to the guest's serial console."""

import termios
import tty
from collections.abc import Callable

from ..errors import Failure, Stopped
from ..streams import STDIN, read_stdin, write_stderr
from ..vm.machine import Machine

ESCAPE = b"\x01"    # Ctrl-A


class Terminal:
    """Within the `with` block every key goes to the guest, Ctrl-C included."""

    def __init__(self, machine: Machine, save_screen: Callable[[], None] | None) -> None:
        self._machine = machine
        self._save_screen = save_screen
        self._settings = termios.tcgetattr(STDIN)

    def __enter__(self) -> None:
        # Output keeps its processing, so that our own messages need no carriage returns.
        tty.setraw(STDIN, termios.TCSANOW)
        raw = termios.tcgetattr(STDIN)
        raw[tty.OFLAG] = self._settings[tty.OFLAG]
        termios.tcsetattr(STDIN, termios.TCSANOW, raw)
        self._machine.watch.spawn(self._forward_keys)

    def __exit__(self, *exception: object) -> None:
        try:
            termios.tcsetattr(STDIN, termios.TCSANOW, self._settings)
        except termios.error:
            pass    # the terminal has hung up

    def _forward_keys(self) -> None:
        escaped = False
        while keys := read_stdin():
            for code in keys:
                key = bytes([code])
                if escaped:
                    self._obey(key)
                elif key != ESCAPE:
                    self._machine.console.send(key)
                escaped = key == ESCAPE and not escaped
        self._machine.watch.interrupt(Stopped("the terminal hung up"))

    def _obey(self, key: bytes) -> None:
        if key.lower() == b"x":
            write_stderr(b"\n")
            self._machine.watch.interrupt(Stopped("ended by Ctrl-A X"))
        elif key.lower() == b"s" and self._save_screen:
            try:
                self._save_screen()
                write_stderr(b"\n[screen saved]\n")
            except Failure as failure:
                write_stderr(f"\n[{failure}]\n".encode(errors="replace"))
        else:
            self._machine.console.send(key if key == ESCAPE else ESCAPE + key)
