"""A client for QMP, QEMU's control protocol."""

import socket
import threading
from typing import Any

from ..errors import Failure, Stopped

TIMEOUT_S = 60


class Qmp:
    """Connects at the first command, so a run that needs none pays nothing."""

    def __init__(self, channel: socket.socket) -> None:
        channel.settimeout(TIMEOUT_S)
        self._channel = channel
        self._replies = channel.makefile("rb")
        self._commands_sent = 0
        self.turn = threading.RLock()

    def set_timeout(self, seconds: float) -> None:
        self._channel.settimeout(seconds)

    def close(self) -> None:
        self._replies.close()
        self._channel.close()

    def __call__(self, command: str, **arguments: object) -> Any:
        try:
            with self.turn:
                if not self._commands_sent:
                    self._replies.readline()    # the greeting
                    self._exchange("qmp_capabilities", {})
                return self._exchange(command, arguments)
        except TimeoutError:
            raise Failure(f"QEMU did not answer {command} in "
                          f"{self._channel.gettimeout():g} s") from None
        except OSError:
            raise Stopped(f"QEMU ended before {command}") from None

    def _exchange(self, command: str, arguments: dict[str, object]) -> Any:
        """Skips events, and the reply to a caller who was interrupted."""
        import json
        self._commands_sent += 1
        request = {"execute": command, "arguments": arguments, "id": self._commands_sent}
        self._channel.sendall(json.dumps(request).encode())
        for line in self._replies:
            message = json.loads(line)
            if message.get("id") != request["id"]:
                continue
            if "error" in message:
                raise Failure(f"QEMU refused {command}: {message['error']['desc']}")
            return message["return"]
        raise ConnectionResetError
