"""A driver's modes as sysfs describes them, and what the screen must show for given bytes."""

import functools
import struct
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

import fbmodel
from harness import assert_picture
from puppet import Puppet, noise

FORMATS = {1: "RGBA32", 2: "BGRA32", 3: "GRBA32", 4: "GBRA32", 5: "RBGA32", 6: "BRGA32", 7: "MONO8",
           8: "MONO16", 9: "MONO32", 10: "MONO64", 11: "ASCII", 12: "VGA_CHAR", 13: "VGA_ATTR",
           32: "BGR24", 33: "RGB565", 34: "XRGB1555", 35: "INDEX8", 36: "BIT_PLANE"}
TEXT_FORMATS = ("ASCII", "VGA_CHAR", "VGA_ATTR")
PIXEL_BYTES = {"MONO64": 8, "BGR24": 3, "MONO16": 2, "RGB565": 2, "XRGB1555": 2,   # the rest: 4
               **dict.fromkeys(("MONO8", "INDEX8", *TEXT_FORMATS), 1)}
WORD_LAYOUTS = {"RGB565": "r5g6b5", "XRGB1555": "x1r5g5b5"}
# Displays widen narrow components in different ways, and VGA's 16-colour palette has six bits.
COMPARED_BITS = {"RGB565": 5, "XRGB1555": 5, "BIT_PLANE": 6, **dict.fromkeys(TEXT_FORMATS, 6)}
COLUMN_MAJOR = 2
MODE_HEADER, LAYER = struct.Struct("<QII"), struct.Struct("<II5Q")
GREY_ON_BLACK, FULL_BLOCK = 0x07, 0xdb
NOISE_STEP_BYTES = 16 << 20
PALETTE = fbmodel.default_palette().astype(np.uint8)


class Layer(NamedTuple):
    format: str
    order: int
    width: int
    height: int
    offset: int
    stride: int
    pitch: int

    def pixels(self, data, pixel_bytes=1):
        """A view of the buffer by row, column and byte."""
        steps = (self.stride, self.pitch) if self.order == COLUMN_MAJOR else (self.pitch,
                                                                              self.stride)
        return as_strided(data[self.offset:], (self.height, self.width, pixel_bytes), (*steps, 1))

    def invert(self, data, x, y, width, height):
        if self.format != "BIT_PLANE":
            self.pixels(data, PIXEL_BYTES.get(self.format, 4))[y:y + height, x:x + width] ^= 0xff
            return
        mask = np.zeros((self.height, self.width), np.uint8)
        mask[y:y + height, x:x + width] = 1
        packed = np.packbits(mask.T if self.order == COLUMN_MAJOR else mask, axis=1)
        as_strided(data[self.offset:], packed.shape, (self.pitch, 1))[:] ^= packed

    def bits(self, data):
        by_column = self.order == COLUMN_MAJOR
        lines, length = (self.width, self.height) if by_column else (self.height, self.width)
        packed = as_strided(data[self.offset:], (lines, (length + 7) // 8), (self.pitch, 1))
        bits = np.unpackbits(packed, axis=1)[:, :length]
        return bits.T if by_column else bits


class Mode(NamedTuple):
    index: int
    buffer_size: int
    layers: list

    @property
    def format(self):
        return self.layers[0].format

    @property
    def size(self):
        return self.layers[0].width, self.layers[0].height

    def __str__(self):
        return "mode {} ({}x{} {})".format(self.index, *self.size, self.format)


@functools.lru_cache(maxsize=4)
def _long_noise(count, seed):
    return noise(count, seed)


@functools.cache
def _word_colours(layout):
    words = np.arange(1 << 16, dtype="<u2").view(np.uint8)[None]
    return fbmodel.read_rgba(words, 1 << 16, layout)[0, :, :3].round().astype(np.uint8)


def decode(mode, data):
    """The picture that the bytes give in a graphics mode, with the initial palette."""
    layer, name = mode.layers[0], mode.format
    if name == "BIT_PLANE":
        return PALETTE.take(sum(plane.bits(data) << i for i, plane in enumerate(mode.layers)), 0)
    if name == "INDEX8":
        return PALETTE.take(layer.pixels(data)[..., 0], 0)
    if name in WORD_LAYOUTS:
        words = np.ascontiguousarray(layer.pixels(data, 2)).view("<u2")[..., 0]
        return _word_colours(WORD_LAYOUTS[name]).take(words, 0)
    if name.startswith("MONO"):
        return fbmodel.grey(layer.pixels(data, int(name[4:]) // 8)[..., -1])
    pixels = layer.pixels(data, 3)
    return np.stack([pixels[..., name.index(component)] for component in "RGB"], -1)


def expected_text(mode, data, screen):
    """The driver chooses the font, so read it from the screen and check that it is plausible."""
    cells = {layer.format: layer.pixels(data)[..., 0] for layer in mode.layers}
    characters = cells.get("VGA_CHAR", cells.get("ASCII"))
    attributes = cells.get("VGA_ATTR", np.full_like(characters, GREY_ON_BLACK))
    ink, paper = (PALETTE[index][:, :, None, None] for index in (attributes & 15, attributes >> 4))
    columns, rows = mode.size
    assert not len(screen) % rows and not screen.shape[1] % columns, "the screen is not whole cells"
    shown = screen.reshape(rows, -1, columns, screen.shape[1] // columns, 3).swapaxes(1, 2)
    inked = (shown >> 2 == ink >> 2).all(-1)
    legible = attributes & 15 != attributes >> 4
    font = np.zeros((256, *inked.shape[2:]), bool)
    font[characters[legible]] = inked[legible]
    letters = [font[code].tobytes() for code in b" ABCDEFGHIJKLMNOPQRSTUVWXYZ"]
    assert len(set(letters)) == len(letters) and not font[ord(" ")].any(), "no font is loaded"
    assert "ASCII" in cells or font[FULL_BLOCK].all(), "the font is not code page 437"
    return np.where(font[characters][..., None], ink, paper).swapaxes(1, 2).reshape(screen.shape)


def significant(mode, picture):
    """Clear the low bits, in which displays differ."""
    bits = COMPARED_BITS.get(mode.format)
    return picture & np.uint8(0xff00 >> bits & 0xff) if bits else picture


def undoubled(screen, expected):
    """VGA shows 320x200 with every row and column doubled."""
    doubled = screen.shape[:2] == (2 * len(expected), 2 * expected.shape[1])
    return screen[::2, ::2] if doubled else screen


class Screen:
    """/sys/fbdev/fbN, and the head of a QEMU device that shows it."""

    def __init__(self, vm, number=0, display=0, head=0):
        self.vm, self.number, self.display, self.head = vm, number, display, head
        self.path = f"/sys/fbdev/fb{number}"
        self.puppet = Puppet(vm)
        self.root, self._mode, self._info = (self.puppet.open(self.path + name)
                                             for name in ("", "/mode", "/info"))

    def open_fbdev(self):
        return self.puppet.open_fb(self.number)

    @property
    def driver(self):
        return self.vm.sh(f"cat {self.path}/name").strip()

    def describe(self, index):
        self._info.write(b"%d" % index, 0)
        if not (info := self._info.read(MODE_HEADER.size + LAYER.size, 0)):
            return None
        buffer_size, layer_count, _ = MODE_HEADER.unpack_from(info)
        if layer_count > 1:
            info = self._info.read(MODE_HEADER.size + layer_count * LAYER.size, 0)
        layers = [Layer(FORMATS[code], *rest)
                  for code, *rest in LAYER.iter_unpack(info[MODE_HEADER.size:])]
        return Mode(index, buffer_size, layers)

    def modes(self):
        modes = []
        while mode := self.describe(len(modes)):
            modes.append(mode)
        return modes

    @functools.cached_property
    def first_modes(self):
        """modes() as it was when first asked for, since reading them takes a while."""
        return self.modes()

    @property
    def mode(self):
        return self.describe(int(self._mode.read(32, 0)))

    def set_mode(self, request):
        """Takes an index, WxH[-BPP] or a Mode, and returns the Mode."""
        if isinstance(request, Mode):
            self._mode.write(b"%d" % request.index, 0)
            return request
        self._mode.write(str(request).encode(), 0)
        return self.mode

    def paint(self, mode, seed=1):
        """Fill the buffer with noise, which reveals any error in pitch, order or offset."""
        memory = self.root.map(mode.buffer_size)
        self.puppet.ask("noise", memory.address, memory.size, seed)
        memory.sync()
        memory.unmap()
        count = fbmodel.ceil_div(memory.size, NOISE_STEP_BYTES) * NOISE_STEP_BYTES
        return _long_noise(count, seed)[:memory.size]

    def look(self):
        return self.vm.screen(self.display, self.head)

    def assert_shows(self, mode, data):
        screen = self.look()
        if mode.format in TEXT_FORMATS:
            expected = expected_text(mode, data, screen)
        else:
            expected = decode(mode, data)
        assert_picture(significant(mode, undoubled(screen, expected)), significant(mode, expected))

    def try_mode(self, request, seed=1):
        """Set a mode, paint it and check the screen."""
        mode = self.set_mode(request)
        try:
            self.assert_shows(mode, self.paint(mode, seed))
        except AssertionError as failure:
            raise AssertionError(f"{mode}: {failure}") from None
        return mode
