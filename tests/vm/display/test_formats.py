"""Every pixel format shows as the manual says, on every kind of device and in every SIMD tier."""

import numpy as np
import pytest

import aicfb
import fbmodel as model
from fbmodel import ceil_div, fourcc, truecolor
from harness import Vm, assert_picture
from puppet import Puppet, noise, stats
from target import ON_PC


def depths(name, bits, visual, **fields):
    return {f"{name}{depth}": (visual, {"bits_per_pixel": depth, **fields}) for depth in bits}


def code(name, **fields):
    return model.VISUAL_FOURCC, {"grayscale": fourcc(name), **fields}


# For each name, the visual that must be reported and the fields that ask for it.
FORMATS = {
    **{layout: (model.VISUAL_TRUE, truecolor(layout)) for layout in [
        "x8r8g8b8", "a8r8g8b8", "x8b8g8r8", "r8g8b8x8", "b8g8r8a8", "x2r10g10b10", "r8g8b8",
        "b8g8r8", "x6r6g6b6", "r5g6b5", "b5g6r5", "x1r5g5b5", "a4r4g4b4", "g3b7r6", "r3g3b2"]},
    "msb-right": (model.VISUAL_TRUE, truecolor("r5g6b5", red=(11, 5, 1), blue=(0, 5, 1))),
    "direct16": (model.VISUAL_DIRECT, truecolor("r5g6b5", nonstd=model.DIRECT)),
    "direct32": (model.VISUAL_DIRECT, truecolor("x8r8g8b8", nonstd=model.DIRECT)),
    **depths("pal", [2, 4, 8], model.VISUAL_PSEUDO),
    **depths("pal-reversed", [2, 4], model.VISUAL_PSEUDO, nonstd=model.REVERSED),
    **depths("static", [4, 8], model.VISUAL_STATIC, nonstd=model.STATIC),
    **depths("grey", [2, 4, 8], model.VISUAL_STATIC, grayscale=1),
    **depths("grey", [16], model.VISUAL_TRUE, grayscale=1),
    **depths("mono10-", [1], model.VISUAL_MONO10),
    **depths("mono10-", [2, 4, 8], model.VISUAL_MONO10, nonstd=model.MONO10),
    **depths("mono01-", [1, 2, 4, 8], model.VISUAL_MONO01, nonstd=model.MONO01),
    **depths("mono-reversed", [1], model.VISUAL_MONO10, nonstd=model.REVERSED),
    **depths("planar", [1], model.VISUAL_MONO10, nonstd=model.PLANES),
    **depths("planar", range(2, 9), model.VISUAL_PSEUDO, nonstd=model.PLANES),
    **depths("planar-grey", [3], model.VISUAL_STATIC, nonstd=model.PLANES, grayscale=1),
    **depths("by-lines", [2, 5, 8], model.VISUAL_PSEUDO, nonstd=model.BY_LINES),
    **depths("by-words", [2, 4, 8], model.VISUAL_PSEUDO, nonstd=model.BY_WORDS),
    **depths("ham-planar", [6, 8], model.VISUAL_PSEUDO, nonstd=model.HAM | model.PLANES),
    **depths("ham", [8], model.VISUAL_PSEUDO, nonstd=model.HAM),
    **{name.strip(): code(name) for name in model.CODE_NAMES.values()},
    **{f"NV12-space{space}": code("NV12", colorspace=space) for space in (1, 3, 7, 8, 10)},
    "GREY-space3": code("GREY", colorspace=3),
}

# The visible size, the virtual one and the pan.
GEOMETRIES = [((96, 64), (96, 64), (0, 0)), ((101, 67), (101, 67), (0, 0)),
              ((96, 64), (128, 160), (16, 70)), ((101, 67), (139, 91), (22, 14))]

# The display mode that is used for a small framebuffer.
SCREENS = {"VGA": lambda width, height: (ceil_div(width, 8) * 8, height),
           "virtio-gpu-pci": lambda width, height: (width, height),
           "ramfb": lambda width, height: (640, 480)}


@pytest.fixture(scope="module", params=SCREENS)
def device(request):
    with Vm(request.param) as vm:
        yield vm, SCREENS[request.param]


def check_description(var, fix, visual, fields):
    for name, value in fields.items():
        reported = getattr(var, name)
        assert (reported if isinstance(value, int) else tuple(reported)) == value, name
    assert fix.visual == visual
    if var.grayscale > 1:
        assert fix.type == model.TYPE_FOURCC
        return
    depth, width = var.bits_per_pixel, var.xres_virtual
    if "red" not in fields:
        assert [tuple(field) for field in (var.red, var.green, var.blue)] == [(0, depth, 0)] * 3
    line = ceil_div(width, 8)
    kind, block, pitch = {
        0: (model.TYPE_PACKED, 0, ceil_div(width * depth, 8)),
        model.PLANES: (model.TYPE_PLANES, 0, line),
        model.BY_LINES: (model.TYPE_INTERLEAVED, line, line * depth),
        model.BY_WORDS: (model.TYPE_INTERLEAVED, 2, ceil_div(width, 16) * 2 * depth),
    }[var.nonstd & 0xf00]
    assert (fix.type, fix.type_aux) == (kind, block)
    # The one device that needs padding has a step of 8 pixels.
    assert fix.line_length == pitch or (fix.line_length, fix.id) == (line * depth, b"bochs")


def show_noise(fb, name, geometry, seed, rotate=0):
    """Check random bytes in a format, with a random palette if it can have one."""
    (visual, fields), (size, virtual, pan) = FORMATS[name], geometry
    var = fb.put(size, virtual, xoffset=pan[0], yoffset=pan[1], rotate=rotate, **fields)
    fix = fb.fix()
    # The virtual size is raised to whole chroma samples.
    steps = model.YUV_CODES.get(model.CODE_NAMES.get(var.grayscale), ("", 1, 1))[1:]
    virtual = tuple(ceil_div(length, step) * step for length, step in zip(virtual, steps))
    assert ((var.xres, var.yres), (var.xres_virtual, var.yres_virtual),
            (var.xoffset, var.yoffset)) == (size, virtual, pan)
    assert var.rotate == {90: 3, 180: 2, 270: 1}.get(rotate, rotate)
    check_description(var, fix, visual, fields)
    palette = None
    if visual in (model.VISUAL_PSEUDO, model.VISUAL_DIRECT) and seed % 2:
        bits = var.green[1] - (2 if var.nonstd & model.HAM else 0)
        palette = noise(3 << bits, seed).reshape(-1, 3).astype(int)
        fb.set_palette(palette)
    memory = fb.map(fix.smem_len)
    data = memory.noise(seed)
    fb.fsync()
    screen = fb.vm.screen()
    memory.unmap()
    picture = model.visible(model.decode(data, var, fix.line_length, palette), var)
    assert_picture(screen, model.on_screen(picture, screen.shape), model.tolerance(var))
    return screen


@pytest.mark.parametrize("name", FORMATS)
def test_format(device, name):
    vm, screen_size = device
    fb = Puppet(vm).open_fb()
    # The last seed is the one that sets a palette, so the others see the initial one.
    for seed, geometry in zip((2, 4, 6, 7), GEOMETRIES):
        screen = show_noise(fb, name, geometry, seed)
        assert screen.shape[1::-1] == screen_size(*geometry[0])


@pytest.mark.parametrize("rotate", [1, 2, 3, 90, 180, 270])
def test_rotation(device, rotate):
    fb = Puppet(device[0]).open_fb()
    for name in "x8r8g8b8", "r5g6b5", "mono01-1", "ham8", "NV12":
        show_noise(fb, name, GEOMETRIES[3], 2, rotate)


@pytest.fixture(scope="module")
def general_screens():
    with Vm("virtio-gpu-pci", cmdline="pixel=general") as vm:
        return tier_screens(vm, "general")


def show_scene(fb):
    """Use every stage of composition at once. test_layers.py checks each stage's result."""
    fb.put((157, 90), **truecolor("a8r8g8b8"))
    video = aicfb.Picture(fb.puppet, aicfb.NV12, (72, 120), scale_size=(150, 81), pos=(3, 1))
    fb.ioctl(aicfb.UPDATE_LAYER, video.layer)
    fb.ioctl(aicfb.UPDATE_MATRIX, aicfb.words(1, 200, 90, -30, 4, 0, 256, 9, 0, 30, -20, 300, -9))
    fb.ioctl(aicfb.UPDATE_GAMMA, aicfb.words(1) + noise(192, seed=1).tobytes())
    fb.draw_noise()
    return fb.vm.screen()


def tier_screens(vm, tier):
    assert stats(vm)["pixel_tier"] == tier
    fb = Puppet(vm).open_fb()
    cases = [(name, 0) for name in FORMATS] + [("x8r8g8b8", 1), ("r5g6b5", 3)]
    screens = {case: show_noise(fb, case[0], GEOMETRIES[3], 7, case[1]) for case in cases}
    return {**screens, "scene": show_scene(fb)}


@pytest.mark.parametrize("tier", ["words", "sse2", "avx2"] if ON_PC else ["words"])
@pytest.mark.tier("slow")
def test_tier_shows_the_same_and_keeps_vector_registers(boot, general_screens, tier):
    vm = boot("virtio-gpu-pci", cmdline=f"pixel={tier}")
    assert [case for case, screen in tier_screens(vm, tier).items()
            if not np.array_equal(screen, general_screens[case])] == []
    vm.check(["vectors"])


def test_a_tier_that_the_cpu_lacks_is_not_used(boot):
    vm = boot("virtio-gpu-pci", cpu="qemu64", cmdline="pixel=avx2")
    assert stats(vm)["pixel_tier"] != "avx2"
    show_noise(Puppet(vm).open_fb(), "r5g6b5", GEOMETRIES[1], 2)
