"""Layers, scaling and the colour pipeline, checked by screendump within 2 levels per stage."""

import errno
import mmap
import struct

import numpy as np
import pytest

import aicfb as aic
import fbmodel as model
from aicfb import UI, VIDEO, Layer, Picture, ask, words
from guests import assert_memory_returns, free_kib
from harness import Vm, assert_picture
from puppet import (BAD_POINTERS, PAGE_BYTES, WAIT_FOR_VSYNC, File, Memory, Puppet,
                    assert_a_store_flushed, changed, fails, stats)

WIDTH, HEIGHT = SIZE = (160, 120)
UI_OFF = Layer(layer_id=UI)
IDENTITY = [256, 0, 0, 0, 0, 256, 0, 0, 0, 0, 256, 0]
SEPIA = [100, 197, 48, 5, 89, 176, 43, 0, -70, 137, 134, -20]
CURVES = [np.round(255 * np.linspace(0, 1, 64) ** power) for power in (0.9, 1.0, 1.4)]
LARGEST = 2**31 - 1


@pytest.fixture(scope="module", params=["VGA", "virtio-gpu-pci"])
def vm(request):
    with Vm(request.param, memory_mib=96) as machine:
        yield machine


@pytest.fixture
def fb(vm):
    """A small black screen with everything off."""
    fb = Puppet(vm).open_fb()
    fb.put((64, 64))
    fb.put(SIZE)
    for request, argument in [(aic.UPDATE_ALPHA, words(UI, 1, 0, 255)),
                              (aic.UPDATE_KEY, words(UI, 0, 0)),
                              (aic.SET_PROPERTIES, words(50, 50, 50, 50)),
                              (aic.UPDATE_MATRIX, words(0, *IDENTITY)),
                              (aic.UPDATE_GAMMA, bytes(196))]:
        fb.ioctl(request, argument)
    return fb


def black():
    return np.zeros((HEIGHT, WIDTH, 3))


def expect(fb, picture, tolerance):
    fb.ioctl(WAIT_FOR_VSYNC)
    fb.assert_shows(picture, tolerance)


def show_video(fb, format, size=(72, 40), **fields):
    """Show only the video layer, and return its Picture."""
    video = Picture(fb.puppet, format, size, **fields)
    aic.update_list(fb, UI_OFF, video.layer)
    return video


def gamma_request(curves):
    return words(1) + np.array(curves, np.uint8).tobytes()


def test_the_state_after_boot(boot):
    fb = Puppet(boot()).open_fb()
    assert ask(fb, aic.GET_LAYER_NUM, 2) == (1, 1)
    assert ask(fb, aic.GET_CAPABILITY, 5, VIDEO) == (VIDEO, 0, 8192, 8192, 1)
    assert ask(fb, aic.GET_CAPABILITY, 5, UI) == (UI, 1, 8192, 8192, 2 | 4 | 8)
    assert ask(fb, aic.GET_SCREEN_SIZE, 2) == (1280, 800)
    assert ask(fb, aic.GET_ALPHA, 4, UI) == (UI, 1, 0, 255)
    assert ask(fb, aic.GET_KEY, 3, UI) == (UI, 0, 0)
    assert ask(fb, aic.GET_PROPERTIES, 4) == (50, 50, 50, 50)
    assert ask(fb, aic.GET_MATRIX, 13)[0] == ask(fb, aic.GET_GAMMA, 49)[0] == 0
    assert not fb.ioctl(aic.GET_LAYER, Layer(layer_id=VIDEO)).enable
    own = fb.ioctl(aic.GET_FB_LAYER, Layer())
    assert (own.enable, own.layer_id, own.rect_id, tuple(own.size), own.stride[0]) == (
        1, UI, 0, (1280, 800), 5120)
    assert (own.buf_type, own.planes[0]) == (aic.BY_ADDRESS, fb.fix().smem_start)
    assert bytes(fb.ioctl(aic.GET_LAYER, Layer(layer_id=UI))) == bytes(own)


def test_the_alpha_of_window_0_counts_only_when_asked_for(boot):
    fb = Puppet(boot()).open_fb()
    fb.put(SIZE, **model.truecolor("a8r8g8b8"))
    ui = model.read_rgba(fb.draw_noise().reshape(HEIGHT, -1), WIDTH, "a8r8g8b8")
    video = Picture(fb.puppet, aic.XRGB, SIZE)
    expect(fb, ui[..., :3], 0)
    fb.ioctl(aic.UPDATE_LAYER, video.layer)
    expect(fb, aic.over(aic.with_video(black(), video), ui, (0, 0), mode=0), 2)
    fb.ioctl(aic.UPDATE_LAYER, Layer(layer_id=VIDEO))
    expect(fb, ui[..., :3], 0)
    fb.ioctl(aic.UPDATE_ALPHA, words(UI, 1, 0, 255))
    expect(fb, aic.over(black(), ui, (0, 0), mode=0), 2)


@pytest.mark.parametrize("format", [*aic.RGB_FORMATS, *aic.YUV_FORMATS], ids=hex)
def test_video_format(fb, format):
    video = show_video(fb, format, (138, 70), pos=(5, 3), flags=format % 4)
    expect(fb, aic.with_video(black(), video), 2)
    video.layer = changed(video.layer, crop_en=1, crop=(54, 26, 80, 40), scale_size=(131, 99))
    fb.ioctl(aic.UPDATE_LAYER, video.layer)
    expect(fb, aic.with_video(black(), video), 4)


@pytest.mark.parametrize("size, scaled, pos", [
    ((4, 2), (128, 64), (0, 0)), ((320, 64), (10, 2), (150, 118)), ((72, 40), (31, 117), (9, 1)),
    ((72, 40), (700, 400), (100, 50)), ((200, 200), (0, 0), (159, 119))])
def test_scaling_and_clipping(fb, size, scaled, pos):
    video = show_video(fb, aic.XRGB, size, scale_size=scaled, pos=pos)
    expect(fb, aic.with_video(black(), video), 2)


def test_subsampled_crops_round_down_and_are_clipped(fb):
    video = show_video(fb, aic.NV12, crop_en=1, crop=(3, 5, 21, 999))
    video.layer.crop = (2, 4, 20, 36)
    expect(fb, aic.with_video(black(), video), 2)


@pytest.mark.parametrize("properties", [(75, 50, 50, 50), (50, 100, 50, 50), (50, 50, 0, 50),
                                        (50, 50, 50, 100), (25, 25, 100, 0)])
def test_display_properties_act_on_yuv_alone(fb, properties):
    fb.ioctl(aic.SET_PROPERTIES, words(*properties))
    assert ask(fb, aic.GET_PROPERTIES, 4) == properties
    for format in aic.NV12, aic.XRGB:
        video = show_video(fb, format)
        expect(fb, aic.with_video(black(), video, properties), 4 if format == aic.NV12 else 0)


@pytest.mark.parametrize("first", range(0, 20, 4))
def test_four_windows_in_every_format(fb, first):
    video = Picture(fb.puppet, aic.XRGB, SIZE)
    windows = [Picture(fb.puppet, first + i, (61, 45), seed=i + 2, layer_id=UI, rect_id=i, pos=pos,
                       crop_en=i == 1, crop=(7, 3, 40, 30), scale_size=(99, 99))
               for i, pos in enumerate([(0, 0), (61, 0), (10, 45), (120, 90)])]
    aic.update_list(fb, video.layer, *(window.layer for window in windows))
    screen = aic.with_video(black(), video)
    for window in windows:
        aic.over(screen, window.cropped(), window.layer.pos, mode=0)
    expect(fb, screen, 3)


@pytest.mark.parametrize("enable, mode, flags", [
    (1, 0, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0), (1, 0, aic.PREMULTIPLIED),
    (1, 2, aic.PREMULTIPLIED)])
def test_alpha(fb, enable, mode, flags):
    video = Picture(fb.puppet, aic.XRGB, SIZE)
    window = Picture(fb.puppet, aic.ARGB, (100, 80), seed=2, layer_id=UI, pos=(7, 9), flags=flags)
    aic.update_list(fb, video.layer, window.layer)
    fb.ioctl(aic.UPDATE_ALPHA, words(UI, enable, mode, 100))
    assert ask(fb, aic.GET_ALPHA, 4, UI) == (UI, enable, mode, 100)
    blend = (mode, 100, flags) if enable else ()
    expect(fb, aic.over(aic.with_video(black(), video), window.rgba(), (7, 9), *blend), 2)


@pytest.mark.parametrize("update, get", [(aic.UPDATE_KEY, aic.GET_KEY_LINUX),
                                         (aic.UPDATE_KEY_LINUX, aic.GET_KEY)])
def test_the_colour_key_is_compared_with_repeated_bits(fb, update, get):
    fb.put(SIZE, bits_per_pixel=16)
    red, green, blue = 0b00011, 0b110001, 0b11100
    keyed = red << 11 | green << 5 | blue
    fb.map().fill((keyed ^ 1) << 16 | keyed)
    video = Picture(fb.puppet, aic.XRGB, SIZE)
    fb.ioctl(aic.UPDATE_LAYER, video.layer)
    fb.ioctl(update, words(UI, 1, 0x18c7e7))
    assert ask(fb, get, 3, UI) == (UI, 1, 0x18c7e7)
    screen = aic.with_video(black(), video)
    screen[:, 1::2] = 0x18, 0xc7, 0xef
    expect(fb, screen, 0)


def test_matrix_then_gamma_then_power(fb):
    picture = fb.picture(fb.draw_noise())
    fb.ioctl(aic.UPDATE_MATRIX, words(1, *SEPIA))
    assert fb.ioctl(aic.GET_MATRIX, bytearray(52)) == words(1, *SEPIA)
    expect(fb, aic.apply_matrix(picture, SEPIA), 2)
    inverse = [255 - curve for curve in CURVES]
    fb.ioctl(aic.UPDATE_GAMMA, gamma_request(inverse))
    assert fb.ioctl(aic.GET_GAMMA, bytearray(196)) == gamma_request(inverse)
    fb.ioctl(aic.POWER_OFF)
    assert_picture(fb.vm.screen(), (0, 0, 0))
    fb.ioctl(aic.POWER_ON)
    fb.assert_shows(aic.apply_gamma(aic.apply_matrix(picture, SEPIA), inverse), 4)


def test_with_everything_off_again_the_scan_out_is_direct(fb):
    memory = fb.map()
    data = memory.noise(1)
    fb.ioctl(aic.UPDATE_GAMMA, gamma_request(CURVES))
    expect(fb, aic.apply_gamma(fb.picture(data), CURVES), 2)
    data = memory.noise(2)
    fb.ioctl(aic.UPDATE_GAMMA, bytes(196))
    expect(fb, fb.picture(data), 0)
    root = fb.puppet.open("/sys/fbdev/fb0").map()
    root.poke(0, b"same")
    assert memory.peek(0, 4) == b"same"


def test_a_new_format_turns_the_layers_off(fb):
    show_video(fb, aic.NV12)
    window = Picture(fb.puppet, aic.XRGB, (20, 20), layer_id=UI, rect_id=2, pos=(100, 100))
    fb.ioctl(aic.UPDATE_LAYER, window.layer)
    fb.change()
    assert fb.ioctl(aic.GET_LAYER, Layer(layer_id=VIDEO)).enable
    fb.change(bits_per_pixel=16)
    assert [fb.ioctl(aic.GET_LAYER, Layer(layer_id=layer, rect_id=rect)).enable
            for layer, rect in [(VIDEO, 0), (UI, 0), (UI, 2)]] == [0, 1, 0]
    expect(fb, fb.picture(fb.draw_noise()), 1)


def test_screen_info_and_pan_by_index(fb):
    fb.put(SIZE, (WIDTH, 2 * HEIGHT), bits_per_pixel=16)
    info = fb.ioctl(aic.GET_SCREEN_INFO, bytearray(struct.calcsize(aic.SCREEN_INFO)))
    *description, address, size = struct.unpack(aic.SCREEN_INFO, info)
    assert (*description, size) == (aic.RGB565, 16, 320, WIDTH, HEIGHT, 320 * 240)
    assert fb.ioctl(aic.GET_SCREEN_INFO, bytearray(struct.calcsize(aic.SCREEN_INFO))) == info
    data = Memory(fb.puppet, address, size).noise(1)
    for index in 1, 0:
        fb.ioctl(aic.PAN_TO, words(index))
        assert fb.var().yoffset == index * HEIGHT
        expect(fb, fb.picture(data), 1)


def test_the_documented_layout(fb):
    video = Picture(fb.puppet, aic.NV12, (72, 40), pos=(3, 4), flags=1)
    layer = video.layer
    doc = aic.DocLayer(enable=1, fds=layer.planes, stride=layer.stride, size=layer.size,
                       format=layer.format, flags=1, pos=(50, 50))
    fb.ioctl(aic.UPDATE_LAYER_DOC, doc)
    assert tuple(fb.ioctl(aic.GET_LAYER_DOC, aic.DocLayer()).pos) == (50, 50)
    addresses = tuple(ask(fb, aic.ADD_DMABUF, 2, plane.file.fd)[1] for plane in video.planes)
    aic.update_list(fb, aic.DocLayer(layer_id=UI),
                    changed(doc, pos=(3, 4), addresses=addresses, fds=(99, 99)))
    expect(fb, aic.with_video(black(), video), 2)


def test_addresses_inside_added_buffers(fb):
    buffer = aic.allocate(fb.puppet, 2 * PAGE_BYTES, heap="mpp")
    data = buffer.map(2 * PAGE_BYTES).noise(1)
    address = ask(fb, aic.ADD_DMABUF, 2, buffer.fd)[1]
    window = Layer(enable=1, layer_id=UI, buf_type=aic.BY_ADDRESS, planes=(address + PAGE_BYTES,),
                   stride=(128,), size=(32, 32), format=aic.XRGB)
    fb.ioctl(aic.UPDATE_LAYER, window)
    with fails(errno.EINVAL):
        fb.ioctl(aic.UPDATE_LAYER, changed(window, planes=(address + PAGE_BYTES + 4,)))
    fb.ioctl(aic.REMOVE_DMABUF, words(buffer.fd, address))
    with fails(errno.EINVAL):
        fb.ioctl(aic.UPDATE_LAYER, window)
    picture = model.read_rgba(data[PAGE_BYTES:].reshape(32, 128), 32, "x8r8g8b8")
    expect(fb, aic.over(black(), picture, (0, 0)), 0)


@pytest.mark.parametrize("by_address", [True, False])
def test_the_devices_own_memory_as_a_layer(fb, by_address):
    own = fb.ioctl(aic.GET_FB_LAYER, Layer())
    exported = File(fb.puppet, ask(fb, aic.TO_DMABUF, 2)[0])
    if not by_address:
        own = changed(own, buf_type=0, planes=(exported.fd,))
    aic.update_list(fb, UI_OFF, changed(own, layer_id=VIDEO, scale_size=(80, 60)))
    data = exported.map(fb.size()).noise(1)
    assert fb.read(16, 0) == bytes(data[:16])
    screen = black()
    screen[:60, :80] = aic.scale(fb.picture(data), 80, 60)
    expect(fb, screen, 2)


def test_writes_appear_and_only_they_are_redrawn(vm, fb):
    video = show_video(fb, aic.NV12, SIZE)
    video.draw(2)
    vm.wait_screen(np.round(aic.with_video(black(), video)), 2)
    fb.ioctl(WAIT_FOR_VSYNC)
    before = stats(vm)
    fb.ioctl(WAIT_FOR_VSYNC)
    assert stats(vm)["flushed_bytes"] == before["flushed_bytes"]
    luma = video.planes[0]
    video.data[0][0, 0] ^= 0x80
    luma.file.ioctl(aic.BUFFER_SYNC, words(2, 0))
    luma.memory.poke(0, [video.data[0][0, 0]])
    luma.file.ioctl(aic.BUFFER_SYNC, words(2 | 4, 0))
    expect(fb, aic.with_video(black(), video), 2)
    assert_a_store_flushed(vm, before, WIDTH * HEIGHT * 4 / 3)


def white_squares(count):
    screen = black()
    screen[:64, :64 * count] = 255
    return screen


def test_a_buffer_is_shared_across_fork(vm, fb):
    vm.check(["fbdev", "child_fills_a_layer_white"])
    vm.wait_screen(white_squares(1))


def test_a_list_never_shows_half_applied(vm, fb):
    program = vm.start(["fbdev", "swap_layers_for_ever"])
    vm.wait_screen(white_squares(2))
    for _ in range(200):
        assert_picture(vm.screen(), white_squares(2))
    assert program.kill().status == 128 + 9


def test_buffers_live_until_their_last_user_goes(vm, fb):
    def show_and_leave(kill):
        other = Puppet(vm).open_fb()
        video = show_video(other, aic.NV12, (1024, 1024))
        ask(other, aic.ADD_DMABUF, 2, video.planes[0].file.fd)
        if kill:
            other.puppet.program.kill()
        else:
            video.close()
            other.puppet.program.wait()
        scribble = fb.puppet.allocate(2**22)  # overwrites any page that was freed too soon
        scribble.fill(0xffffffff)
        scribble.unmap()
        fb.ioctl(aic.POWER_OFF)
        fb.ioctl(aic.POWER_ON)
        expect(fb, aic.with_video(black(), video), 2)
        fb.ioctl(aic.UPDATE_LAYER, Layer(layer_id=VIDEO))

    show_and_leave(kill=False)
    before = free_kib(vm)
    for kill in False, True:
        show_and_leave(kill)
    assert_memory_returns(vm, before, slack_kib=60)


BAD_VIDEO = [
    {"layer_id": 2}, {"format": 0x14}, {"format": 0x2c}, {"format": 0x34}, {"buf_type": 2},
    {"size": (0, 40)}, {"size": (-72, 40)}, {"size": (72, 400)}, {"size": (8194, 2)},
    {"size": (LARGEST, LARGEST)}, {"stride": (70, 84)}, {"stride": (84, 0)},
    {"stride": (84, 4000)}, {"stride": (2**32 - 1, 84)}, {"stride": (2**31, 2**31)},
    {"pos": (-1, 0)}, {"pos": (0, -1)}, {"pos": (WIDTH, 0)}, {"pos": (0, HEIGHT)},
    {"scale_size": (2, 40)}, {"scale_size": (72 * 32 + 1, 40)}, {"scale_size": (-72, 40)},
    {"scale_size": (72, LARGEST)}, {"crop_en": 1, "crop": (72, 0, 2, 2)},
    {"crop_en": 1, "crop": (0, -2, 2, 2)}, {"crop_en": 1, "crop": (0, 0, 0, 2)},
    {"buf_type": aic.BY_ADDRESS, "planes": (0x100000, 0x200000)},
    {"buf_type": aic.BY_ADDRESS, "planes": (0, 0)},
    {"buf_type": aic.BY_ADDRESS, "planes": (2**32 - 1, 2**32 - 1)},
    {"layer_id": UI, "rect_id": 2, "pos": (80, 70)},
]
BAD_WORDS = [
    (aic.GET_CAPABILITY, [2, 0, 0, 0, 0]), (aic.UPDATE_ALPHA, [UI, 1, 3, 0]),
    (aic.UPDATE_ALPHA, [UI, 1, 1, 256]), (aic.UPDATE_ALPHA, [VIDEO, 1, 1, 9]),
    (aic.GET_ALPHA, [2, 0, 0, 0]), (aic.UPDATE_KEY, [VIDEO, 1, 0]), (aic.GET_KEY, [2, 0, 0]),
    (aic.SET_PROPERTIES, [101, 50, 50, 50]), (aic.SET_PROPERTIES, [0, 0, 0, -1]),
    (aic.UPDATE_MATRIX, [1, LARGEST, *IDENTITY[1:]]), (aic.PAN_TO, [1]), (aic.PAN_TO, [2**29]),
    (aic.UPDATE_LIST, [17] + [0] * 23 * 17), (aic.UPDATE_LIST, [-1]),
    (aic.GET_LAYER, [0, UI, 4] + [0] * 20),
]


def test_bad_input_changes_nothing(fb):
    video = show_video(fb, aic.NV12)
    window = Picture(fb.puppet, aic.XRGB, (20, 20), layer_id=UI, rect_id=1, pos=(100, 10))
    fb.ioctl(aic.UPDATE_LAYER, window.layer)
    moved = changed(window.layer, pos=(101, 10))
    bad_layers = [(errno.EINVAL, changed(video.layer, **fields)) for fields in BAD_VIDEO] + [
        (errno.EBADF, changed(video.layer, planes=(99, 99))),
        (errno.EINVAL, changed(video.layer, planes=(0, 0))),  # open, but no dma-buf
        (errno.EINVAL, changed(window.layer, rect_id=4, pos=(0, 80))),
        (errno.EINVAL, changed(window.layer, rect_id=2, pos=(119, 29)))]
    for number, layer in bad_layers:
        print(struct.unpack("<23i", layer))
        with fails(number):
            fb.ioctl(aic.UPDATE_LAYER, layer)
        with fails(number):
            aic.update_list(fb, moved, layer)
    for request, values in BAD_WORDS:
        print(hex(request), values)
        with fails(errno.EINVAL):
            fb.ioctl(request, words(*values))
    with fails(errno.EBADF):
        fb.ioctl(aic.ADD_DMABUF, words(99, 0))
    expect(fb, aic.over(aic.with_video(black(), video), window.rgba(), (100, 10)), 2)


def test_bad_pointers(fb):
    requests = [value for name, value in vars(aic).items()
                if name.startswith(("GET_", "UPDATE_", "SET_", "PAN_")) or name.endswith("DMABUF")]
    assert len(requests) == 26
    for request in requests:
        for pointer in BAD_POINTERS:
            with fails(errno.EFAULT):
                fb.ioctl(request, pointer)
    page = fb.puppet.allocate(2 * PAGE_BYTES)
    fb.puppet.call("munmap", page.address + PAGE_BYTES, PAGE_BYTES)
    page.poke(PAGE_BYTES - 96, words(2) + bytes(UI_OFF))
    with fails(errno.EFAULT):
        fb.ioctl(aic.UPDATE_LIST, page.address + PAGE_BYTES - 96)
    assert fb.ioctl(aic.GET_LAYER, Layer(layer_id=UI)).enable


def test_the_heaps(vm, fb):
    assert vm.sh("ls /dev/dma_heap").split() == ["mpp", "reserved", "system"]
    buffer = aic.allocate(fb.puppet, 5000, heap="system")
    assert (buffer.seek(0, 2), buffer.map(2 * PAGE_BYTES).sum()) == (2 * PAGE_BYTES, 0)
    with fails(errno.EINVAL):
        buffer.map(3 * PAGE_BYTES)
    for flags in 0, 8 | 3:
        with fails(errno.EINVAL):
            buffer.ioctl(aic.BUFFER_SYNC, words(flags, 0))
    heap = fb.puppet.open("/dev/dma_heap/system")
    for number, request in [(errno.EINVAL, (0, 0, 0, 2, 0, 0)), (errno.EINVAL, (1, 0, 0, 2, 1, 0)),
                            (errno.EINVAL, (1, 0, 0, 0x40, 0, 0)),
                            (errno.ENOMEM, (2**27, 0, 0, 2, 0, 0))]:
        with fails(number):
            heap.ioctl(aic.HEAP_ALLOC, words(*request))
    with fails(errno.EFAULT):
        heap.ioctl(aic.HEAP_ALLOC, 0)
    read_only = File(fb.puppet, ask(heap, aic.HEAP_ALLOC, 6, 1)[2])
    assert read_only.map(1, mmap.PROT_READ).sum() == 0
    with fails(errno.EACCES):
        read_only.map(1)


def test_full_screen_dma_bufs_are_flipped_without_a_copy_where_the_device_reads_ram(vm, fb):
    # The pages are allocated narrower, so that their padded rows have the mode's pitch.
    narrow = (WIDTH - aic.PADDING_BYTES // 4, HEIGHT)
    pages = [Picture(fb.puppet, aic.XRGB, narrow, seed, layer_id=UI) for seed in (1, 2)]
    before = stats(vm)["converted_pixels"]
    for seed, page in enumerate(pages * 2):
        aic.update_list(fb, changed(page.layer, size=SIZE))
        expect(fb, page.data[0].reshape(HEIGHT, WIDTH, 4)[..., 2::-1], 0)
        page.draw(10 + seed)
        expect(fb, page.data[0].reshape(HEIGHT, WIDTH, 4)[..., 2::-1], 0)
    reads_ram = "virtio" in vm.sh("cat /sys/fbdev/fb0/name")
    assert int(stats(vm)["direct"]) == reads_ram
    assert (stats(vm)["converted_pixels"] == before) == reads_ram
