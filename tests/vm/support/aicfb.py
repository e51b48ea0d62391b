"""The AICFB ioctls, made through a Puppet, and a model of what docs/layers.md says they show."""

import os
import struct
from ctypes import c_int32, c_uint32
from typing import NamedTuple

import numpy as np

import fbmodel as model
from fbmodel import ceil_div
from puppet import File, Memory, changed, structure
from target import ON_ARMHF

GET_LAYER_NUM, GET_CAPABILITY = 0x80084621, 0xc0144622
GET_LAYER, UPDATE_LAYER, UPDATE_LIST = 0xc05c4623, 0x405c4624, 0x40044625
GET_LAYER_DOC, UPDATE_LAYER_DOC = 0xc0644623, 0x40644624
GET_ALPHA, UPDATE_ALPHA = 0xc0104626, 0x40104627
GET_KEY, UPDATE_KEY, GET_KEY_LINUX, UPDATE_KEY_LINUX = (0xc00c4628, 0x400c4629, 0xc00c4626,
                                                        0x400c4627)
GET_SCREEN_SIZE, GET_FB_LAYER, PAN_TO = 0x80084640, 0x805c4641, 0x80044643
ADD_DMABUF, REMOVE_DMABUF, TO_DMABUF = 0x40084650, 0x40084651, 0x40084652
SET_PROPERTIES, GET_PROPERTIES = 0x40104660, 0x80104661
GET_SCREEN_INFO, SCREEN_INFO = (0x801c4662, "<7I") if ON_ARMHF else (0x80284662, "<5I4xQI4x")
POWER_ON, POWER_OFF = 0x80044663, 0x80044664
UPDATE_MATRIX, GET_MATRIX, UPDATE_GAMMA, GET_GAMMA = 0x80344665, 0x80344666, 0x80c44667, 0x80c44668
HEAP_ALLOC, BUFFER_SYNC = 0xc0184800, 0x40086200
VIDEO, UI = 0, 1
PREMULTIPLIED, BY_ADDRESS = 0x100, 1

_HEAD = [(c_uint32, "enable layer_id rect_id"), (c_int32 * 2, "scale_size pos")]
_TAIL = [(c_uint32 * 3, "stride"), (c_int32 * 2, "size"), (c_uint32, "crop_en"),
         (c_int32 * 4, "crop"), (c_uint32, "format flags")]
Layer = structure(*_HEAD, (c_uint32, "buf_type"), (c_uint32 * 3, "planes"), *_TAIL)
DocLayer = structure(*_HEAD, (c_uint32 * 3, "addresses fds"), *_TAIL)

RGB_FORMATS = dict(enumerate(
    "a8r8g8b8 a8b8g8r8 r8g8b8a8 b8g8r8a8 x8r8g8b8 x8b8g8r8 r8g8b8x8 b8g8r8x8 r8g8b8 b8g8r8 "
    "a1r5g5b5 a1b5g5r5 r5g5b5a1 b5g5r5a1 r5g6b5 b5g6r5 a4r4g4b4 a4b4g4r4 r4g4b4a4 b4g4r4a4"
    .split()))
# As fbmodel.YUV_CODES, then the width of a tile.
YUV_FORMATS = {
    **{0x20 + i: (*model.YUV_CODES[code], None) for i, code in enumerate(
        "YU12 NV12 NV21 422P NV16 NV61 YUYV YVYU UYVY VYUY".split())},
    0x2a: ("y", 1, 1, None), 0x2b: ("y u v", 1, 1, None),
    0x30: ("y uv", 2, 2, 64), 0x31: ("y uv", 2, 2, 128),
    0x32: ("y uv", 2, 1, 64), 0x33: ("y uv", 2, 1, 128),
}
ARGB, XRGB, RGB565, NV12 = 0x00, 0x04, 0x0e, 0x21
SPACES = [model.BT601, model.BT709, model.BT601_FULL, model.BT709_FULL]
TILE_BYTES = 2048
PADDING_BYTES = 12


def words(*values):
    return bytearray(struct.pack(f"<{len(values)}I", *(value % 2**32 for value in values)))


def ask(fb, request, count, *values):
    """Make an ioctl whose argument has `count` words, the first few given. Return all of them."""
    return struct.unpack(f"<{count}I", fb.ioctl(request, words(*values).ljust(4 * count, b"\0")))


def update_list(fb, *layers):
    fb.ioctl(UPDATE_LIST, words(len(layers)) + b"".join(map(bytes, layers)))


def allocate(puppet, size, heap="reserved"):
    heap = puppet.open(f"/dev/dma_heap/{heap}")
    buffer = File(puppet, ask(heap, HEAP_ALLOC, 6, size, 0, 0, os.O_RDWR)[2])
    heap.close()
    return buffer


def plane_shapes(format, width, height):
    """The rows and the stride of each plane, with some padding."""
    if format in RGB_FORMATS:
        return [(height, width * model.parse_fields(RGB_FORMATS[format])[0] // 8 + PADDING_BYTES)]
    order, across, down, tile = YUV_FORMATS[format]
    luma, *chroma = order.split()
    shapes = [(height, width * len(luma) // luma.count("y")),
              *((height // down, width // across * len(names)) for names in chroma)]
    if not tile:
        return [(rows, stride + PADDING_BYTES) for rows, stride in shapes]
    tall = TILE_BYTES // tile
    return [(ceil_div(rows, tall) * tall, ceil_div(stride, tile) * tile) for rows, stride in shapes]


def untile(plane, tile):
    tiles = plane.reshape(-1, plane.shape[1] // tile, TILE_BYTES // tile, tile)
    return tiles.transpose(0, 2, 1, 3).reshape(plane.shape)


class Plane(NamedTuple):
    file: File
    memory: Memory
    shape: tuple


class Picture:
    """Noise in a dma-buf for each plane, and a layer that shows it."""

    def __init__(self, puppet, format, size, seed=1, **fields):
        self.planes = []
        for shape in plane_shapes(format, *size):
            file = allocate(puppet, shape[0] * shape[1])
            self.planes.append(Plane(file, file.map(shape[0] * shape[1]), shape))
        self.draw(seed)
        strides = [plane.shape[1] for plane in self.planes[:2]]  # V uses U's value
        self.layer = changed(Layer(enable=1, format=format, size=size, stride=tuple(strides),
                                   planes=tuple(plane.file.fd for plane in self.planes)), **fields)

    def draw(self, seed):
        self.data = [plane.memory.noise(8 * seed + i).reshape(plane.shape)
                     for i, plane in enumerate(self.planes)]

    def close(self):
        for plane in self.planes:
            plane.memory.unmap()
            plane.file.close()

    def rgba(self, properties=None):
        layer = self.layer
        width, height = layer.size
        if layer.format in RGB_FORMATS:
            return model.read_rgba(self.data[0], width, RGB_FORMATS[layer.format])
        order, across, down, tile = YUV_FORMATS[layer.format]
        planes = [untile(plane, tile) if tile else plane for plane in self.data]
        if order == "y":
            order, planes = "y u v", planes + [np.full_like(planes[0], 128)] * 2
        samples = model.read_yuv(planes, width, height, order, across, down)
        rgb = model.yuv_to_rgb(*adjust(*samples, properties), SPACES[layer.flags & 3])
        return np.dstack([rgb, np.full((height, width), 255)])

    def cropped(self, properties=None):
        x, y, width, height = self.layer.crop if self.layer.crop_en else (0, 0, *self.layer.size)
        return self.rgba(properties)[y:y + height, x:x + width]


def adjust(y, u, v, properties):
    bright, contrast, saturation, hue = properties or (50,) * 4
    b, c = bright * 1.28 - 64, (contrast * 1.8 + 38) / 128
    s, h = (saturation * 1.28 + 64) / 128, np.radians(hue * 0.58 - 29)
    u, v = u - 128, v - 128
    return (c * (y - 16) + 16 + 2 * b, 128 + c * s * (u * np.cos(h) + v * np.sin(h)),
            128 + c * s * (v * np.cos(h) - u * np.sin(h)))


def scale(picture, width, height):
    """Bilinear, with the pixels' centres aligned."""
    for count in height, width:
        at = ((np.arange(count) + 0.5) * len(picture) / count - 0.5).clip(0, len(picture) - 1)
        low, share = at.astype(int), (at % 1)[:, None, None]
        high = np.minimum(low + 1, len(picture) - 1)
        picture = (picture[low] * (1 - share) + picture[high] * share).transpose(1, 0, 2)
    return picture


def over(screen, rgba, pos, mode=1, value=255, premultiplied=False):
    """Blend a picture into the screen, in place, clipped to it."""
    below = screen[pos[1]:pos[1] + len(rgba), pos[0]:pos[0] + rgba.shape[1]]
    rgba = rgba[:len(below), :below.shape[1]]
    own = rgba[..., 3:] / 255 if mode != 1 else 1
    overall = value / 255 if mode != 0 else 1
    colour = rgba[..., :3] * (1 if premultiplied else own) * overall
    below[:] = (colour + below * (1 - own * overall)).clip(0, 255)
    return screen


def with_video(screen, picture, properties=None):
    rgba, layer = picture.cropped(properties), picture.layer
    return over(screen, scale(rgba, *layer.scale_size) if any(layer.scale_size) else rgba,
                layer.pos)


def apply_matrix(screen, table):
    rows = np.reshape(table, (3, 4))
    return (screen @ rows[:, :3].T / 256 + rows[:, 3]).clip(0, 255)


def apply_gamma(screen, tables):
    inputs = np.arange(64) * 255 / 63
    return np.dstack([np.interp(screen[..., i], inputs, tables[i]) for i in range(3)])
