"""A model of what /dev/fbN must show for given bytes, based on the manual and not the kernel."""

import re

import numpy as np

HAM, REVERSED, PLANES, BY_LINES, BY_WORDS = 0x1, 0x2, 0x100, 0x200, 0x400
DIRECT, STATIC, MONO01, MONO10 = 0x1000, 0x2000, 0x4000, 0x8000
TYPE_PACKED, TYPE_PLANES, TYPE_INTERLEAVED, TYPE_TEXT, TYPE_FOURCC = 0, 1, 2, 3, 5
(VISUAL_MONO01, VISUAL_MONO10, VISUAL_TRUE, VISUAL_PSEUDO, VISUAL_DIRECT, VISUAL_STATIC,
 VISUAL_FOURCC) = range(7)

# Kr, Kb and whether the range is full.
BT601, BT709, BT2020 = (0.299, 0.114, False), (0.2126, 0.0722, False), (0.2627, 0.0593, False)
BT601_FULL, BT709_FULL = (0.299, 0.114, True), (0.2126, 0.0722, True)
COLORSPACES = {0: BT601, 1: BT601, 3: BT709, 5: BT601, 6: BT601, 7: BT601_FULL, 8: BT601,
               10: BT2020}

# V4L2's RGB codes. The components run from the high bit down; "be" marks a big-endian word.
RGB_CODES = {
    "RGB1": "r3g3b2", "R444": "x4r4g4b4", "AR12": "a4r4g4b4", "XR12": "x4r4g4b4",
    "RA12": "r4g4b4a4", "RX12": "r4g4b4x4", "AB12": "a4b4g4r4", "XB12": "x4b4g4r4",
    "GA12": "b4g4r4a4", "BX12": "b4g4r4x4", "RGBO": "x1r5g5b5", "AR15": "a1r5g5b5",
    "XR15": "x1r5g5b5", "RA15": "r5g5b5a1", "RX15": "r5g5b5x1", "AB15": "a1b5g5r5",
    "XB15": "x1b5g5r5", "BA15": "b5g5r5a1", "BX15": "b5g5r5x1", "RGBP": "r5g6b5",
    "RGBQ": "x1r5g5b5 be", "AR15-BE": "a1r5g5b5 be", "XR15-BE": "x1r5g5b5 be",
    "RGBR": "r5g6b5 be", "BGRH": "b6g6r6x14 be", "BGR3": "b8g8r8 be", "RGB3": "r8g8b8 be",
    "BGR4": "b8g8r8x8 be", "AR24": "b8g8r8a8 be", "XR24": "b8g8r8x8 be", "RA24": "a8b8g8r8 be",
    "RX24": "x8b8g8r8 be", "RGB4": "x8r8g8b8 be", "AB24": "r8g8b8a8 be", "XB24": "r8g8b8x8 be",
    "BA24": "a8r8g8b8 be", "BX24": "x8r8g8b8 be",
}
GREY_CODES = {"GREY": 8, "Y16 ": 16}

# The sample order, with a blank between planes; then horizontal and vertical chroma subsampling.
YUV_CODES = {
    "YUYV": ("yuyv", 2, 1), "YVYU": ("yvyu", 2, 1), "UYVY": ("uyvy", 2, 1), "VYUY": ("vyuy", 2, 1),
    "NV12": ("y uv", 2, 2), "NV21": ("y vu", 2, 2), "NV16": ("y uv", 2, 1), "NV61": ("y vu", 2, 1),
    "NV24": ("y uv", 1, 1), "NV42": ("y vu", 1, 1), "YU12": ("y u v", 2, 2),
    "YV12": ("y v u", 2, 2), "422P": ("y u v", 2, 1),
}


def fourcc(name):
    return int.from_bytes(name[:4].encode(), "little") | name.endswith("-BE") << 31


CODE_NAMES = {fourcc(name): name for name in [*RGB_CODES, *GREY_CODES, *YUV_CODES]}


def ceil_div(value, step):
    return -(-value // step)


def default_palette():
    console = [[(i >> bit & 1) * 0xaa + (i >> 3) * 0x55 for bit in (2, 1, 0)] for i in range(16)]
    console[6][1] = 0x55  # brown
    steps = [0, 95, 135, 175, 215, 255]
    cube = [[r, g, b] for r in steps for g in steps for b in steps]
    return np.array(console + cube + [[8 + 10 * i] * 3 for i in range(24)])


def parse_fields(layout):
    """'r5g6b5' as its depth and each component's (offset, length)."""
    fields, offset = {}, 0
    for name, length in reversed(re.findall(r"([rgbax])(\d+)", layout)):
        fields[name] = (offset, int(length))
        offset += int(length)
    return offset, fields


def widen(values, length):
    return values * 255.0 / ((1 << length) - 1)


def grey(levels):
    return np.stack([levels] * 3, axis=-1)


def rows_of(data, pitch, height, start=0):
    return data[start:start + pitch * height].reshape(height, pitch)


def packed_values(rows, width, bits, big_endian=False):
    """Big-endian, below 8 bits, means that the first pixel is in a byte's high bits."""
    if bits < 8:
        shifts = np.arange(0, 8, bits)[::-1 if big_endian else 1]
        return (rows[:, :, None] >> shifts & (1 << bits) - 1).reshape(len(rows), -1)[:, :width]
    size = bits // 8
    pixels = rows[:, :width * size].reshape(len(rows), width, size).astype(np.int64)
    return sum(pixels[:, :, size - 1 - i if big_endian else i] << 8 * i for i in range(size))


def planar_values(data, var, pitch):
    depth, height = var.bits_per_pixel, var.yres_virtual
    if var.nonstd & PLANES:
        planes = rows_of(data, pitch, height * depth).reshape(depth, height, pitch)
    elif var.nonstd & BY_LINES:
        planes = rows_of(data, pitch, height).reshape(height, depth, -1).transpose(1, 0, 2)
    else:
        words = rows_of(data, pitch, height).reshape(height, -1, depth, 2)
        planes = words.transpose(2, 0, 1, 3).reshape(depth, height, -1)
    bits = np.unpackbits(planes, axis=2)[:, :, :var.xres_virtual].astype(np.int64)
    return sum(bits[i] << i for i in range(depth))


def field_values(values, offset, length, msb_right=False):
    field = values >> offset & (1 << length) - 1
    if msb_right:
        return sum((field >> i & 1) << length - 1 - i for i in range(length))
    return field


def read_rgba(rows, width, layout):
    """Rows in a layout like those of RGB_CODES, as levels of red, green, blue and alpha."""
    depth, fields = parse_fields(layout)
    values = packed_values(rows, width, depth, layout.endswith("be"))
    return np.stack([widen(field_values(values, *fields[name]), fields[name][1])
                     if name in fields else np.full(values.shape, 255.0) for name in "rgba"], -1)


def hold_and_modify(values, depth, palette):
    length = depth - 2
    picture = np.zeros((*values.shape, 3))
    held = np.tile(palette[0].astype(float), (len(values), 1))
    for x, column in enumerate(values.T):
        control, value = column >> length, column & (1 << length) - 1
        held[control == 0] = palette[value[control == 0]]
        for code, channel in (1, 2), (2, 0), (3, 1):
            held[control == code, channel] = widen(value[control == code], length)
        picture[:, x] = held
    return picture


def read_yuv(planes, width, height, order, across, down):
    """Planes, each an array of rows, as Y, U and V at every pixel."""
    samples = {}
    for rows, names in zip(planes, order.split()):
        for name in set(names):
            samples[name] = rows[:, names.index(name)::len(names) // names.count(name)]
    chroma = [samples[name].repeat(down, 0).repeat(across, 1) for name in "uv"]
    return [plane[:height, :width].astype(float) for plane in (samples["y"], *chroma)]


def yuv_to_rgb(y, u, v, space):
    kr, kb, full = space
    u, v = u - 128, v - 128
    if not full:
        y, u, v = (y - 16) * 255 / 219, u * 255 / 224, v * 255 / 224
    red, blue = y + 2 * (1 - kr) * v, y + 2 * (1 - kb) * u
    green = (y - kr * red - kb * blue) / (1 - kr - kb)
    return np.stack([red, green, blue], -1).clip(0, 255)


def decode_fourcc(data, var, pitch):
    name, width, height = CODE_NAMES[var.grayscale], var.xres_virtual, var.yres_virtual
    planes = [rows_of(data, pitch, height)]
    if name in RGB_CODES:
        return read_rgba(planes[0], width, RGB_CODES[name])[..., :3]
    if name in GREY_CODES:
        return grey(widen(packed_values(planes[0], width, GREY_CODES[name]), GREY_CODES[name]))
    order, across, down = YUV_CODES[name]
    for names in order.split()[1:]:
        planes.append(rows_of(data, ceil_div(pitch, across) * len(names), ceil_div(height, down),
                              start=sum(plane.size for plane in planes)))
    samples = read_yuv(planes, width, height, order, across, down)
    return yuv_to_rgb(*samples, COLORSPACES[var.colorspace])


def decode(data, var, pitch, palette=None):
    """The whole virtual framebuffer, in unrounded levels. By default, use the initial palette."""
    depth = var.bits_per_pixel
    if var.grayscale > 1:
        return decode_fourcc(data, var, pitch)
    if var.nonstd & (PLANES | BY_LINES | BY_WORDS):
        values = planar_values(data, var, pitch)
    else:
        values = packed_values(rows_of(data, pitch, var.yres_virtual), var.xres_virtual, depth,
                               depth < 8 and var.nonstd & REVERSED)
    if var.nonstd & MONO01:
        return grey((values == 0) * 255)
    if var.nonstd & MONO10 or depth == 1:
        return grey((values != 0) * 255)
    if var.grayscale:
        return grey(widen(values, depth))
    fields = [tuple(field) for field in (var.red, var.green, var.blue)]
    if len(set(fields)) == 1:
        palette = default_palette() if palette is None else palette
        return hold_and_modify(values, depth, palette) if var.nonstd & HAM else palette[values]
    channels = [field_values(values, *field) for field in fields]
    if palette is not None:
        return np.stack([palette[channel, i] for i, channel in enumerate(channels)], -1)
    return np.stack([widen(channel, field[1]) for channel, field in zip(channels, fields)], -1)


def visible(picture, var):
    """The visible area of the virtual framebuffer, after panning and rotation."""
    panned = np.roll(picture, (-var.yoffset, -var.xoffset), (0, 1))[:var.yres, :var.xres]
    return np.rot90(panned, -var.rotate)


def on_screen(picture, screen_shape):
    """Place a picture on a screen: at the left if only the width was rounded up, else centred."""
    (height, width), screen = picture.shape[:2], np.zeros(screen_shape, np.uint8)
    top, left = (screen_shape[0] - height) // 2, (screen_shape[1] - width) // 2
    if screen_shape[:2] == (height, ceil_div(width, 8) * 8):
        left = 0
    screen[top:top + height, left:left + width] = np.round(picture)
    return screen


def tolerance(var):
    """In levels: none for whole bytes and palettes, 1 for RGB and 2 for YUV."""
    if CODE_NAMES.get(var.grayscale) in YUV_CODES:
        return 2
    exact = var.grayscale == 0 and not var.nonstd & HAM and (
        var.red[1] == var.bits_per_pixel or {var.red[1], var.green[1], var.blue[1]} == {8})
    return 0 if exact else 1


def truecolor(layout, **more):
    """The fields of fb_var_screeninfo that ask for a layout such as 'r5g6b5'."""
    depth, fields = parse_fields(layout)
    names = {"r": "red", "g": "green", "b": "blue", "a": "transp"}
    return {"bits_per_pixel": depth,
            **{names[name]: (*field, 0) for name, field in fields.items() if name in names}, **more}
