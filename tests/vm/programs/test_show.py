"""fbctl show on every kind of file, against what was encoded, Pillow and ffmpeg."""

import io
import itertools
import struct

import numpy as np
import pytest
from PIL import Image, ImageOps

import fbmodel as model
import host
from harness import Vm, assert_picture
from puppet import noise

pytestmark = pytest.mark.arch("x86_64")

WIDTH, HEIGHT = 41, 30
COLOURS = noise(HEIGHT * WIDTH * 3, seed=1).reshape(HEIGHT, WIDTH, 3)
PALETTE = noise(256 * 3, seed=2).reshape(256, 3)
# Runs of equal pixels on the left, and noise on the right.
INDICES = np.where(np.arange(WIDTH) < 20, COLOURS[:, :1, 0], COLOURS[..., 1])
SMOOTH = np.dstack(np.broadcast_arrays(np.arange(48) * 4, np.arange(32)[:, None] * 6, 99)
                   ).astype(np.uint8)


@pytest.fixture(scope="module")
def vm():
    with Vm(["virtio-gpu-pci"]) as machine:
        machine.sh("fbctl format xrgb8888 --size 64x64")
        yield machine


def assert_shows(vm, data, wanted, tolerance=0):
    vm.put("/tmp/file", data)
    vm.sh("cat /tmp/file | fbctl show -")
    assert_picture(vm.screen(), model.on_screen(wanted, (64, 64, 3)), tolerance)


def save(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def on_black(image):
    rgba = np.asarray(image.convert("RGBA")).astype(int)
    return ((rgba[..., :3] * rgba[..., 3:] + 127) // 255).astype(np.uint8)


def pillow_reads(data):
    return on_black(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))


def ffmpeg(data, *options):
    kind = ["-f", "pam_pipe"] if data.startswith(b"P7") else []     # it does not recognise PAM
    result = host.run("ffmpeg", "-v", "error", *kind, "-i", "-", "-frames:v", "1", *options, "-f",
                      "image2pipe", "-", stdin=data)
    assert result.returncode == 0, result.stderr
    return result.stdout


def ffmpeg_reads(data):
    return pillow_reads(ffmpeg(data, "-c:v", "png", "-pix_fmt", "rgba"))


def jpeg(orientation, order="<", **options):
    exif = (b"Exif\0\0" + (b"II" if order == "<" else b"MM") + struct.pack(
        f"{order}HIH HHI4s HHIHH I", 42, 8, 2, 0x10f, 2, 4, b"abc", 0x112, 3, 1, orientation, 0, 0))
    return save(Image.fromarray(SMOOTH), "JPEG", exif=exif, quality=95, subsampling=0, **options)


@pytest.mark.parametrize("orientation", range(10))
def test_jpeg_turns_as_exif_says(vm, orientation):
    for data in jpeg(orientation, "<"), jpeg(orientation, ">", progressive=True):
        wanted = pillow_reads(data)
        assert wanted.shape[:2] == ((48, 32) if 5 <= orientation <= 8 else (32, 48))
        assert_shows(vm, data, wanted, 3)


def test_exif_after_other_segments_or_damaged(vm):
    data, xmp = jpeg(6), b"\xff\xe1\xff\xff" + bytes(0xfffd)
    assert_shows(vm, data[:2] + xmp + b"\xff" + data[2:], pillow_reads(data), 3)
    assert_shows(vm, data.replace(b"*\0\x08\0\0\0", b"*\0\xff\xff\xff\xff"),
                 pillow_reads(jpeg(1)), 3)


def test_a_turned_jpeg_is_shrunk_to_fit(vm):
    exif = Image.Exif()
    exif[0x112] = 8
    large = Image.fromarray(SMOOTH).resize((192, 96))
    data = save(large, "JPEG", exif=exif, quality=95, subsampling=0)
    assert_shows(vm, data, np.asarray(Image.fromarray(pillow_reads(data)).reduce(3)), 3)


def bmp(header_bytes, depth, pixels, compression=0, colours=0, masks=(), height=HEIGHT):
    if header_bytes == 12:
        header = struct.pack("<IHHHH", 12, WIDTH, height, 1, depth)
    else:
        header = struct.pack(f"<IiiHH6I{len(masks)}I", header_bytes, WIDTH, height, 1, depth,
                             compression, len(pixels), 0, 0, colours, 0, *masks)
        header = header[:16] if header_bytes == 16 else header.ljust(header_bytes, b"\0")
    header += b"".join(bytes(rgb[::-1]) + bytes(header_bytes > 12) for rgb in PALETTE[:colours])
    start = 14 + len(header)
    return b"BM" + struct.pack("<III", start + len(pixels), 0, start) + header + pixels


def pack(values, depth):
    if depth > 8:
        return b"".join(int(value).to_bytes(depth // 8, "little") for value in values)
    return np.packbits(np.unpackbits(np.uint8(values)[:, None], axis=1)[:, 8 - depth:]).tobytes()


def rows(values, depth):
    packed = [pack(row, depth) for row in values[::-1]]
    return b"".join(row + bytes(-len(row) % 4) for row in packed)


WORDS = COLOURS.astype(int) @ [1 << 16, 1 << 8, 1]


@pytest.mark.parametrize("header_bytes", [12, 16, 40, 52, 56, 64, 108, 124])
def test_bmp_headers_and_depths(vm, header_bytes):
    for depth in 1, 2, 4, 8:
        indices = INDICES.astype(int) % (1 << depth)
        assert_shows(vm, bmp(header_bytes, depth, rows(indices, depth), colours=1 << depth),
                     PALETTE[indices])
    for depth, colours in itertools.product((24, 32), (0, 7)):
        assert_shows(vm, bmp(header_bytes, depth, rows(WORDS, depth), colours=colours), COLOURS)


def test_bmp_top_down_with_a_short_palette_or_no_last_padding(vm):
    assert_shows(vm, bmp(40, 24, rows(WORDS[::-1], 24), height=-HEIGHT)[:-1], COLOURS)
    for header_bytes in 12, 40:
        assert_shows(vm, bmp(header_bytes, 8, rows(INDICES % 5, 8), colours=5),
                     PALETTE[INDICES % 5])


@pytest.mark.parametrize("header_bytes, depth, masks", [
    (40, 16, (0xf800, 0x7e0, 0x1f)), (52, 16, (0x7c00, 0x3e0, 0x1f)),
    (56, 16, (0xf800, 0x7e0, 0x1f, 0)), (108, 16, (0xf00, 0xf0, 0xf, 0)),
    (124, 32, (0xff000000, 0xff0000, 0xff00, 0xff)),
    (124, 32, (0xff0000, 0xff00, 0xff, 0xff000000)), (40, 32, (0x3ff00000, 0xffc00, 0x3ff))])
def test_bmp_bit_fields(vm, header_bytes, depth, masks):
    values = noise(HEIGHT * WIDTH * 4, seed=3).view("<u4").reshape(HEIGHT, WIDTH).astype(int)
    values %= 1 << depth
    levels = np.dstack([np.rint((values & mask) / mask * 255) for mask in masks if mask])
    data = bmp(header_bytes, depth, rows(values, depth), 3, colours=2, masks=masks)
    assert_shows(vm, data, on_black(Image.fromarray(levels.astype(np.uint8))), 1)


@pytest.mark.parametrize("depth", [4, 8])
@pytest.mark.packages("ffmpeg")
def test_bmp_runs(vm, depth):
    indices, data = INDICES.astype(int) % (1 << depth), b""
    for row in indices[:4:-1]:
        literal = pack(row[20:], depth)
        data += (bytes([20]) + pack(row[:8 // depth], depth) + bytes([0, WIDTH - 20]) + literal +
                 bytes(len(literal) % 2) + b"\0\0")
    indices[:5] = 0
    indices[2, 6:10] = [1, 2, 1, 2] if depth == 4 else 0x12
    data = bmp(40, depth, data + b"\0\2\6\2\4\x12\0\1", 8 // depth, colours=1 << depth)
    assert_shows(vm, data, PALETTE[indices])
    assert_picture(ffmpeg_reads(data), PALETTE[indices])


@pytest.mark.parametrize("codec, pixels", [(codec, pixels) for codec, kinds in {
    "bmp": "bgra bgr24 rgb565le rgb555le rgb444le pal8 gray monob", "gif": "pal8 rgb8",
    "pbm": "monow", "pgm": "gray gray16be", "ppm": "rgb24 rgb48be",
    "pam": "gray ya8 rgb24 rgba rgba64be"}.items() for pixels in kinds.split()])
@pytest.mark.packages("ffmpeg")
def test_what_ffmpeg_writes(vm, codec, pixels):
    source = Image.fromarray(np.dstack([COLOURS, INDICES]) if pixels in ("bgra", "rgba", "ya8")
                             else COLOURS)
    data = ffmpeg(save(source, "PNG"), "-c:v", codec, "-pix_fmt", pixels)
    # ffmpeg widens and narrows levels by other rules.
    tolerance = 15 if "444" in pixels else 7 if "le" in pixels else 2 if "be" in pixels else 0
    assert_shows(vm, data, ffmpeg_reads(data), tolerance)


@pytest.mark.parametrize("kind, mode", itertools.product(["BMP", "PPM", "GIF"],
                                                         ["1", "L", "RGB"]))
def test_what_pillow_writes(vm, kind, mode):
    data = save(Image.fromarray(COLOURS).convert(mode), kind)
    assert_shows(vm, data, pillow_reads(data))


def test_netpbm_as_people_write_it(vm):
    bits, levels, size = INDICES % 2, INDICES % 16, f"{WIDTH} {HEIGHT}"
    mono, grey = np.dstack([255 - 255 * bits] * 3), np.dstack([levels * 17] * 3)
    for text, wanted in [(f"P1\n# a\n{size}\n" + "".join(map(str, bits.flat)), mono),
                         (f"\ufeffP1\r\n{size}\r\n" + " ".join(map(str, bits.flat)), mono),
                         (f"P2\r# b\r{size} 15# c\r" + "\t".join(map(str, levels.flat)), grey)]:
        assert_shows(vm, text.encode(), wanted)
    assert_shows(vm, f"P6\r\n{size}\r\n255\r\n".encode() + COLOURS.tobytes(), COLOURS)
    assert_shows(vm, b"P5 2 2 255\r\n\n\n\nP5 and more", np.full((2, 2, 3), 10))
    pam = f"P7\nWIDTH {WIDTH}\nHEIGHT {HEIGHT}\nDEPTH 1\nMAXVAL 1\nTUPLTYPE BLACKANDWHITE\nENDHDR\n"
    assert_shows(vm, pam.encode() + bits.tobytes(), 255 - mono)
    floats = COLOURS[::-1] / 255
    assert_shows(vm, f"PF\n{size}\n-1.0\n".encode() + floats.astype("<f4").tobytes(), COLOURS)
    assert_shows(vm, f"Pf\n{size}\n2\n".encode() + (2 * floats[..., 0]).astype(">f4").tobytes(),
                 COLOURS[..., [0, 0, 0]])


def gif(**options):
    image = Image.fromarray(INDICES)
    image.putpalette(PALETTE.tobytes())
    return save(image, "GIF", optimize=False, **options)


def test_gif(vm):
    later = [Image.new("P", (WIDTH, HEIGHT))]
    for data in (gif(interlace=True), gif(interlace=False, comment="x" * 999),
                 gif(save_all=True, append_images=later, loop=0)):
        assert_shows(vm, data, PALETTE[INDICES])
    hidden = int(INDICES[3, 0])
    assert_shows(vm, gif(transparency=hidden), PALETTE[INDICES] * (INDICES != hidden)[..., None])


@pytest.mark.parametrize("options", [{}, {"background": 9}, {"background": 9, "transparency": 1}])
@pytest.mark.packages("ffmpeg")
def test_gif_whose_frame_is_smaller_than_the_whole(vm, options):
    data = gif(**options)
    data = data[:6] + struct.pack("<HH", 50, 40) + data[10:]
    assert_shows(vm, data, ffmpeg_reads(data))


RUNS = bmp(40, 8, b"\x29\1\0\0" * HEIGHT, 1, colours=2)
BROKEN = [
    (jpeg(6)[:-200], "cut short"), (gif()[:-200], "cut short"), (RUNS[:-9], "cut short"),
    (RUNS[:20], "cut short"), (b"P4 9 2\nabc", "cut short"), (b"P1 2 2 0 1 0", "cut short"),
    (b"P7\nWIDTH 1\n", "cut short"), (b"GIF89a\1\0\1\0\0\0\0;", "no pixels"),
    (bmp(200, 24, b""), "header has 200 bytes"), (bmp(40, 7, b""), "7 bits"),
    (bmp(40, 24, b"", 4), "compression 4"), (bmp(40, 8, bytes(9999)), "palette is missing"),
    (bmp(40, 24, b"", height=0), "41x0"), (bmp(40, 24, b"", height=-2**31), "41x2147483648"),
    (bmp(108, 16, bytes(9999), 3), "masks are empty"), (b"P1 1 1 2", "neither 0 nor 1"),
    (b"P2 1 1 7 8", "above 7"), (b"P5 1 1 0 a", "largest level"), (b"P6 a", "a number should be"),
    (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 5\nMAXVAL 1\nENDHDR\n", "depth is 5"),
    (b"Pf 1 1 0 abcd", "scale"), (b"PK\3\4", "no Netpbm"),
    (b"RIFF....WEBP", "not a PNG, JPEG, GIF, BMP or Netpbm")]


@pytest.mark.parametrize("data, cause", BROKEN, ids=[cause for _, cause in BROKEN])
def test_a_broken_file_is_refused_with_its_cause(vm, data, cause):
    vm.sh("fbctl card")
    before = vm.screen()
    vm.put("/tmp/file", data)
    result = vm.run("fbctl show /tmp/file")
    assert result.status == 1 and result.errors.count("\n") == 1 and cause in result.errors
    assert_picture(vm.screen(), before)


def test_a_screenful_in_16_mib(boot):
    large = Image.fromarray(SMOOTH).resize((800, 480))
    files = {f"/{kind}": save(large, kind) for kind in ("BMP", "GIF", "JPEG", "PNG")}
    vm = boot(memory_mib=16, test_programs=False, files=files)
    for name, data in files.items():
        vm.sh(f"fbctl show {name}")
        assert_picture(vm.screen(), model.on_screen(pillow_reads(data), (800, 1280, 3)), 4)
