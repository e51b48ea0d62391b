"""The sizes, offsets and numbers that programs rely on equal Linux's, and never change.

The names in sysfs are pinned by test_sysfs.py and test_fbdev.py.
"""

import re
import subprocess

import pytest

from harness import ROOT

LINUX_HEADERS = ["linux/fb.h", "linux/videodev2.h", "linux/dma-heap.h", "linux/dma-buf.h"]
OUR_HEADERS = ["uapi/fb.h", "uapi/fbdev.h", "uapi/aicfb.h"]
LINUX_STRUCTURES = ["fb_fix_screeninfo", "fb_bitfield", "fb_var_screeninfo", "fb_cmap",
                    "fb_con2fbmap", "dma_heap_allocation_data", "dma_buf_sync"]

# The structures that Linux does not have: the size of each, and the offset of each field.
STRUCTURES = {
    "fb_layer_info": (48, "format 0 order 4 width 8 height 16 offset 24 stride 32 pitch 40"),
    "fb_mode_info": (16, "buffer_size 0 layer_count 8 reserved 12 layer_infos 16"),
    "fb_panel": (172, "var 0 line_length 160 buffers 164 flags 168"),
    "fb_panel_v2": (204, "panel 0 id 172 xres_virtual 188 yres_virtual 192 smem_len 196 pan 200"),
    "mpp_point": (8, "x 0 y 4"),
    "mpp_size": (8, "width 0 height 4"),
    "mpp_rect": (16, "x 0 y 4 width 8 height 12"),
    "mpp_buf": (64, "buf_type 0 fd 4 phy_addr 4 stride 16 size 28 crop_en 36 crop 40 format 56 "
                    "flags 60"),
    "aicfb_buffer": (72, "phy_addr 0 dmabuf_fd 12 stride 24 size 36 crop_en 44 crop 48 format 64 "
                         "buf_flags 68"),
    "aicfb_layer_data": (92, "enable 0 layer_id 4 rect_id 8 scale_size 12 pos 20 buf 28"),
    "aicfb_layer_data_doc": (100, "enable 0 layer_id 4 rect_id 8 scale_size 12 pos 20 buf 28"),
    "aicfb_config_lists": (4, "num 0 layers 4"),
    "aicfb_layer_num": (8, "vi_num 0 ui_num 4"),
    "aicfb_layer_capability": (20, "layer_id 0 layer_type 4 max_width 8 max_height 12 "
                                   "cap_flags 16"),
    "aicfb_alpha_config": (16, "layer_id 0 enable 4 mode 8 value 12"),
    "aicfb_ck_config": (12, "layer_id 0 enable 4 value 8"),
    "aicfb_disp_prop": (16, "bright 0 contrast 4 saturation 8 hue 12"),
    "aicfb_ccm_config": (52, "enable 0 ccm_table 4"),
    "aicfb_gamma_config": (196, "enable 0 gamma_lut 4"),
    "aicfb_screeninfo": (40, "format 0 bits_per_pixel 4 stride 8 width 12 height 16 "
                             "framebuffer 24 smem_len 32"),
    "dma_buf_info": (8, "fd 0 phy_addr 4"),
}


def pairs(prefix, text):
    return {prefix + name: int(value, 0) for name, value in re.findall(r"(\w+) (\w+)", text)}


def counted(prefix, first, names):
    return {prefix + name: value for value, name in enumerate(names.split(), first)}


NUMBERS = {
    **counted("FB_ORDER_", 1, "ROW_MAJOR COLUMN_MAJOR"),
    **counted("FB_FORMAT_", 1, "RGBA32 BGRA32 GRBA32 GBRA32 RBGA32 BRGA32 MONO8 MONO16 MONO32 "
                               "MONO64 ASCII VGA_CHAR VGA_ATTR"),
    **counted("FB_FORMAT_", 32, "BGR24 RGB565 XRGB1555 INDEX8 BIT_PLANE"),
    **pairs("FB_NONSTD_", "PLANES 0x100 INTERLEAVED_LINES 0x200 INTERLEAVED_WORDS 0x400 "
                          "DIRECTCOLOR 0x1000 STATIC_PSEUDOCOLOR 0x2000 MONO01 0x4000 "
                          "MONO10 0x8000"),
    **pairs("", "FBIOPUT_PANEL 0x40ac46f0 FB_PANEL_REFUSE_PUT 1 FB_PANEL_MANUAL_REFRESH 2"),
    **pairs("", "FBIOPUT_PANEL_V2 0x40cc46f0"),
    **pairs("FB_PANEL_", "DRM_PUT 4 NO_VSYNC 8 NO_BLANK 0x10 ALPHA 0x20 EPAPER 0x40 "
            "NO_TIMINGS 0x80 ZERO_MM 0x100 UNKNOWN_MM 0x200 PAN_ON 0 PAN_OFF 1 PAN_Y 2 PAN_XY 3"),
    **pairs("AICFB_", """
        WAIT_FOR_VSYNC 0x40044620  GET_LAYER_NUM 0x80084621  GET_LAYER_CAPABILITY 0xc0144622
        GET_LAYER_CONFIG 0xc05c4623  UPDATE_LAYER_CONFIG 0x405c4624
        GET_LAYER_CONFIG_DOC 0xc0644623  UPDATE_LAYER_CONFIG_DOC 0x40644624
        UPDATE_LAYER_CONFIG_LISTS 0x40044625  GET_ALPHA_CONFIG 0xc0104626
        UPDATE_ALPHA_CONFIG 0x40104627  GET_CK_CONFIG 0xc00c4628  UPDATE_CK_CONFIG 0x400c4629
        GET_CK_CONFIG_LINUX 0xc00c4626  UPDATE_CK_CONFIG_LINUX 0x400c4627
        GET_SCREEN_SIZE 0x80084640  GET_FB_LAYER_CONFIG 0x805c4641  PAN_DISPLAY 0x80044643
        ADD_DMABUF 0x40084650  RM_DMABUF 0x40084651  TO_DMABUF_FD 0x40084652
        SET_DISP_PROP 0x40104660  GET_DISP_PROP 0x80104661  GET_SCREENINFO 0x80284662
        POWERON 0x80044663  POWEROFF 0x80044664  UPDATE_CCM_CONFIG 0x80344665
        GET_CCM_CONFIG 0x80344666  UPDATE_GAMMA_CONFIG 0x80c44667  GET_GAMMA_CONFIG 0x80c44668
        GET_DMA_COHERENT 0x80014663  SET_DMA_COHERENT 0x40014664
        LAYER_TYPE_VIDEO 0  LAYER_TYPE_UI 1  PLANE_NUM 3  WINDOW_NUM 4  LIST_MAX 16
        CAP_SCALING_FLAG 1  CAP_4_RECT_WIN_FLAG 2  CAP_ALPHA_FLAG 4  CAP_CK_FLAG 8
        PIXEL_ALPHA_MODE 0  GLOBAL_ALPHA_MODE 1  MIXDER_ALPHA_MODE 2"""),
    **counted("MPP_FMT_", 0, "ARGB_8888 ABGR_8888 RGBA_8888 BGRA_8888 XRGB_8888 XBGR_8888 "
                             "RGBX_8888 BGRX_8888 RGB_888 BGR_888 ARGB_1555 ABGR_1555 RGBA_5551 "
                             "BGRA_5551 RGB_565 BGR_565 ARGB_4444 ABGR_4444 RGBA_4444 BGRA_4444"),
    **counted("MPP_FMT_", 0x20, "YUV420P NV12 NV21 YUV422P NV16 NV61 YUYV YVYU UYVY VYUY YUV400 "
                                "YUV444P"),
    **counted("MPP_FMT_", 0x30, "YUV420_64x32_TILE YUV420_128x16_TILE YUV422_64x32_TILE "
                                "YUV422_128x16_TILE MAX"),
    **counted("MPP_COLOR_SPACE_", 0, "BT601 BT709 BT601_FULL_RANGE BT709_FULL_RANGE"),
    **pairs("MPP_", "BUF_IS_PREMULTIPLY 0x100 BUF_PAN_DISPLAY_DMABUF 0x200 DMA_BUF_FD 0 "
                    "PHY_ADDR 1"),
    **counted("GAMMA_", 0, "RED GREEN BLUE"),
}

SOURCE = re.sub(r"/\*.*?\*/", "", "".join((ROOT / name).read_text() for name in OUR_HEADERS),
                flags=re.DOTALL)
CONSTANTS = (re.findall(r"#define (\w+)[ \t]+\S", SOURCE) +
             re.findall(r"^\t([A-Z]\w+)(?: = \w+)?,", SOURCE, re.MULTILINE))
FIELDS = {name: re.findall(r"(\w+)(?:\[\w*\])*[,;]", body) for name, body in
          re.findall(r"^struct (\w+) {(.*?)^};", SOURCE, re.DOTALL | re.MULTILINE)}


@pytest.fixture
def evaluate(tmp_path):
    def values(headers, expressions):
        includes = "".join(f"#include <{name}>\n" for name in ["stddef.h", "stdio.h", *headers])
        prints = "".join(f'printf("%lu\\n", (unsigned long)({text}));\n' for text in expressions)
        subprocess.run(["gcc", f"-I{ROOT}", "-xc", "-", "-o", tmp_path / "values"], check=True,
                       input=f"{includes}int main(void) {{ {prints} }}", text=True)
        output = subprocess.check_output(tmp_path / "values")
        return dict(zip(expressions, map(int, output.split()), strict=True))
    return values


def test_the_linux_structures_equal_linuxs(evaluate):
    expressions = [name for name in CONSTANTS if name not in NUMBERS]
    for name in LINUX_STRUCTURES:
        expressions.append(f"sizeof(struct {name})")
        for field in FIELDS[name]:
            expressions += [f"offsetof(struct {name}, {field})",
                            f"sizeof(((struct {name} *)0)->{field})"]
    assert {"FBIOBLANK", "V4L2_PIX_FMT_NV12", "offsetof(struct fb_cmap, green)"} <= set(expressions)
    assert evaluate(OUR_HEADERS, expressions) == evaluate(LINUX_HEADERS, expressions)


def test_gauleys_own_structures_never_change(evaluate):
    assert set(FIELDS) == {*STRUCTURES, *LINUX_STRUCTURES}
    frozen = dict(NUMBERS)
    for name, (size, text) in STRUCTURES.items():
        offsets = pairs("", text)
        assert list(offsets) == FIELDS[name]
        frozen[f"sizeof(struct {name})"] = size
        frozen.update({f"offsetof(struct {name}, {field})": at for field, at in offsets.items()})
    assert evaluate(OUR_HEADERS, list(frozen)) == frozen


@pytest.mark.parametrize("header", OUR_HEADERS)
def test_a_header_stands_alone_in_standard_c(header):
    subprocess.run(["gcc", "-std=c11", "-pedantic-errors", "-ffreestanding", "-fsyntax-only",
                    ROOT / header], check=True)


def test_aicfb_h_compiles_with_linuxs_fb_h(evaluate):
    headers = ["sys/ioctl.h", "linux/fb.h", "uapi/aicfb.h"]
    ours, theirs = evaluate(headers, ["AICFB_WAIT_FOR_VSYNC", "FBIO_WAITFORVSYNC"]).values()
    assert ours == theirs
