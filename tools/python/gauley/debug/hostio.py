"""gdb's vFile packets, by which it reads the guest's libraries. Nothing can be written."""

import errno
import io
import itertools
import os
import stat
import struct
from typing import BinaryIO

from ..errors import Failure
from ..files.hostfiles import HostFiles
from ..vm import files
from ..vm.agent import Agent
from .packets import PACKET_BYTES, escape

STAT = struct.Struct(">8xI16xQ28x")     # gdb's struct stat, with only the mode and the size


class HostIo:
    def __init__(self, agent: Agent, host: HostFiles) -> None:
        self._agent = agent
        self._host = host
        self._files: dict[int, BinaryIO] = {}
        self._numbers = itertools.count(1)

    def _open(self, path: str) -> BinaryIO:
        """The host's copy is faster to read, if it is known."""
        source = self._host.source_of(path)
        return open(source, "rb") if source else io.BytesIO(files.read(self._agent, path))

    def answer(self, request: str) -> bytes:
        operation, _, rest = request.partition(":")
        first, *numbers = rest.split(",")
        try:
            if operation == "open" and not int(numbers[0], 16):
                number = next(self._numbers)
                self._files[number] = self._open(os.fsdecode(bytes.fromhex(first)))
                return b"F%x" % number
            if operation in ("pread", "fstat", "close"):
                return self._use(operation, int(first, 16), [int(text, 16) for text in numbers])
        except (Failure, OSError, KeyError):
            return b"F-1,%x" % errno.ENOENT
        return b"F-1,%x" % errno.EROFS if operation == "open" else b""

    def _use(self, operation: str, number: int, arguments: list[int]) -> bytes:
        file = self._files[number]
        if operation == "close":
            self._files.pop(number).close()
            return b"F0"
        if operation == "fstat":
            data = STAT.pack(stat.S_IFREG | 0o444, file.seek(0, os.SEEK_END))
        else:
            file.seek(arguments[1])
            data = file.read(min(arguments[0], PACKET_BYTES))
        return b"F%x;%s" % (len(data), escape(data))
