"""A client for QMP, QEMU's control protocol."""

import socket
import threading
from typing import Any

from .errors import Failure, Stopped

TIMEOUT_S = 60


class Qmp:
    """Connects at the first command, so a run that needs none pays nothing."""

    def __init__(self, channel: socket.socket) -> None:
        channel.settimeout(TIMEOUT_S)
        self._channel = channel
        self._replies = channel.makefile("rb")
        self._greeted = False
        self.turn = threading.RLock()

    def set_timeout(self, seconds: float) -> None:
        self._channel.settimeout(seconds)

    def close(self) -> None:
        self._replies.close()
        self._channel.close()

    def __call__(self, command: str, **arguments: object) -> Any:
        try:
            with self.turn:
                if not self._greeted:
                    self._replies.readline()
                    self._exchange("qmp_capabilities", {})
                    self._greeted = True
                return self._exchange(command, arguments)
        except TimeoutError:
            raise Failure(f"QEMU did not answer {command} in "
                          f"{self._channel.gettimeout():g} s") from None
        except OSError:
            raise Stopped(f"QEMU ended before {command}") from None

    def _exchange(self, command: str, arguments: dict[str, object]) -> Any:
        import json
        self._channel.sendall(json.dumps({"execute": command, "arguments": arguments}).encode())
        for line in self._replies:
            message = json.loads(line)
            if "error" in message:
                raise Failure(f"QEMU refused {command}: {message['error']['desc']}")
            if "return" in message:
                return message["return"]
        raise ConnectionResetError
