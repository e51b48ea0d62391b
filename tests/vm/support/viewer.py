"""A VNC client, which receives only the pixels that QEMU has been told have changed.

It implements the part of RFB (RFC 6143) that the conformance kit needs: raw pixels and resizing.
A library would not do, because the kit must control each request to know when no more will come.
"""

import socket
import struct

import numpy as np

from harness import TIMEOUT_S

COLUMN_PIXELS = 16          # QEMU tracks changes in columns this wide
LEAST_LIMIT = (2048, 2560)  # rows and columns; QEMU 7.2 cuts a screen there, later ones further out

VERSION = b"RFB 003.008\n"
NO_SECURITY, SHARED = 1, 1
SET_PIXEL_FORMAT, SET_ENCODINGS, UPDATE_REQUEST, KEY_EVENT = 0, 2, 3, 4
UPDATE, BELL = 0, 2
SET_DESKTOP_SIZE = 251
RAW, DESKTOP_SIZE, EXTENDED_DESKTOP_SIZE = 0, -223, -308
LEFT_SHIFT = 0xffe1


class Viewer:
    """Connects to a Unix socket."""

    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(TIMEOUT_S)
        self._socket.connect(path)
        self._stream = self._socket.makefile("rb")
        self._read(len(VERSION))
        self._socket.sendall(VERSION)
        self._read(*self._unpack("B"))
        self._send("B", NO_SECURITY)
        if self._unpack("I") != (0,):
            raise ConnectionError("QEMU's VNC server wants a password")
        self._send("B", SHARED)
        width, height, name_bytes = self._unpack("HH16xI")
        self._read(name_bytes)
        self._resize(width, height)
        # Little-endian XRGB, which QEMU sends without converting it.
        self._send("B3x4B3H3B3x", SET_PIXEL_FORMAT, 32, 24, False, True, 255, 255, 255, 16, 8, 0)
        self._send("BxH2i", SET_ENCODINGS, 2, RAW, DESKTOP_SIZE)
        self._take_update(width, height)

    def close(self):
        self._stream.close()
        self._socket.close()

    def look(self):
        """The picture after QEMU's next refresh, which takes in every flush made before now.

        A request that is not incremental is answered even if nothing has changed, and from QEMU's
        copy of what was flushed. So asking for one pixel reveals nothing, and ends the wait.
        """
        self._take_update(1, 1)
        return self._pixels[..., 2::-1].copy()

    def _take_update(self, width, height):
        # QEMU refreshes an idle display ever more rarely, down to once in 3 s. A key event restores
        # the 30 ms interval, and the guest never sees the release of a key that is not down.
        self._send("B?2xI", KEY_EVENT, False, LEFT_SHIFT)
        self._send("B?4H", UPDATE_REQUEST, False, 0, 0, width, height)
        while not self._take_message():
            pass

    def _take_message(self):
        """Return whether the update had pixels. A change of size arrives in a separate update."""
        kind, = self._unpack("B")
        if kind == BELL:
            return False
        if kind != UPDATE:
            raise ConnectionError(f"QEMU's VNC server sent a message of type {kind}")
        return any([self._take_rectangle() for _ in range(*self._unpack("xH"))])

    def _take_rectangle(self):
        x, y, width, height, encoding = self._unpack("4Hi")
        if encoding == DESKTOP_SIZE:
            self._resize(width, height)
            return False
        if encoding != RAW:
            raise ConnectionError(f"QEMU's VNC server used encoding {encoding}")
        pixels = np.frombuffer(self._read(4 * width * height), np.uint8).reshape(height, width, 4)
        place = self._pixels[y:y + height, x:x + width]
        place[:] = pixels[:place.shape[0], :place.shape[1]]
        return True

    def _resize(self, width, height):
        self._pixels = np.zeros((height, width, 4), np.uint8)

    def _send(self, layout, *values):
        self._socket.sendall(struct.pack(f">{layout}", *values))

    def _unpack(self, layout):
        return struct.unpack(f">{layout}", self._read(struct.calcsize(f">{layout}")))

    def _read(self, count):
        if len(data := self._stream.read(count)) < count:
            raise ConnectionError("QEMU closed its VNC socket")
        return data


class Resizer:
    """Just enough of a VNC client to resize the window."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(30)
        self.socket.connect(str(path))
        replies = self.socket.makefile("rb")
        self.socket.sendall(replies.read(12))   # the version
        replies.read(replies.read(1)[0])        # security types
        self.socket.sendall(b"\1")              # none
        assert replies.read(4) == bytes(4)
        self.socket.sendall(b"\1")              # share the screen
        replies.read(24)
        self.socket.sendall(struct.pack(">BxHii", SET_ENCODINGS, 2, RAW, EXTENDED_DESKTOP_SIZE))

    def resize(self, width, height):
        self.socket.sendall(struct.pack(">BxHHBx I4HI", SET_DESKTOP_SIZE, width, height, 1,
                                        0, 0, 0, width, height, 0))
