/* The table of V4L2 format codes (FourCCs) and colour spaces. */
#include "kernel/pixel/named.h"

#define CODE PIXEL_FOURCC
#define BIG (1U << 31) /* marks the big-endian variant of a code */

const struct pixel_fourcc pixel_fourccs[] = {
	{ CODE('R', 'G', 'B', '1'), "rgb332", { PIXEL_RGB332 } },
	{ CODE('X', 'R', '1', '2'), "xrgb4444", { PIXEL_XRGB4444 } },
	{ CODE('A', 'R', '1', '2'), "argb4444", { PIXEL_ARGB4444 } },
	{ CODE('R', 'X', '1', '2'), "rgbx4444", { PIXEL_RGBX4444 } },
	{ CODE('R', 'A', '1', '2'), "rgba4444", { PIXEL_RGBA4444 } },
	{ CODE('X', 'B', '1', '2'), "xbgr4444", { PIXEL_XBGR4444 } },
	{ CODE('A', 'B', '1', '2'), "abgr4444", { PIXEL_ABGR4444 } },
	{ CODE('B', 'X', '1', '2'), "bgrx4444", { PIXEL_BGRX4444 } },
	{ CODE('G', 'A', '1', '2'), "bgra4444", { PIXEL_BGRA4444 } },
	{ CODE('X', 'R', '1', '5'), "xrgb1555", { PIXEL_XRGB1555 } },
	{ CODE('A', 'R', '1', '5'), "argb1555", { PIXEL_ARGB1555 } },
	{ CODE('R', 'X', '1', '5'), "rgbx5551", { PIXEL_RGBX5551 } },
	{ CODE('R', 'A', '1', '5'), "rgba5551", { PIXEL_RGBA5551 } },
	{ CODE('X', 'B', '1', '5'), "xbgr1555", { PIXEL_XBGR1555 } },
	{ CODE('A', 'B', '1', '5'), "abgr1555", { PIXEL_ABGR1555 } },
	{ CODE('B', 'X', '1', '5'), "bgrx5551", { PIXEL_BGRX5551 } },
	{ CODE('B', 'A', '1', '5'), "bgra5551", { PIXEL_BGRA5551 } },
	{ CODE('R', 'G', 'B', 'P'), "rgb565", { PIXEL_RGB565 } },
	{ CODE('X', 'R', '1', '5') | BIG, "xrgb1555be", { PIXEL_XRGB1555, .big_endian = true } },
	{ CODE('A', 'R', '1', '5') | BIG, "argb1555be", { PIXEL_ARGB1555, .big_endian = true } },
	{ CODE('R', 'G', 'B', 'R'), "rgb565be", { PIXEL_RGB565, .big_endian = true } },
	{ CODE('B', 'G', 'R', 'H'), "bgr666", { PIXEL_BGRX666, .big_endian = true } },
	{ CODE('B', 'G', 'R', '3'), "rgb888", { PIXEL_RGB888 } },
	{ CODE('R', 'G', 'B', '3'), "bgr888", { PIXEL_BGR888 } },
	{ CODE('X', 'R', '2', '4'), "xrgb8888", { PIXEL_XRGB8888 } },
	{ CODE('A', 'R', '2', '4'), "argb8888", { PIXEL_ARGB8888 } },
	{ CODE('R', 'X', '2', '4'), "rgbx8888", { PIXEL_RGBX8888 } },
	{ CODE('R', 'A', '2', '4'), "rgba8888", { PIXEL_RGBA8888 } },
	{ CODE('X', 'B', '2', '4'), "xbgr8888", { PIXEL_XBGR8888 } },
	{ CODE('A', 'B', '2', '4'), "abgr8888", { PIXEL_ABGR8888 } },
	{ CODE('B', 'X', '2', '4'), "bgrx8888", { PIXEL_BGRX8888 } },
	{ CODE('B', 'A', '2', '4'), "bgra8888", { PIXEL_BGRA8888 } },
	/* V4L2 leaves open whether these older codes have alpha. Here they do not. */
	{ CODE('R', '4', '4', '4'), "rgb444", { PIXEL_XRGB4444 } },
	{ CODE('R', 'G', 'B', 'O'), "rgb555", { PIXEL_XRGB1555 } },
	{ CODE('R', 'G', 'B', 'Q'), "rgb555be", { PIXEL_XRGB1555, .big_endian = true } },
	{ CODE('B', 'G', 'R', '4'), "bgr32", { PIXEL_XRGB8888 } },
	{ CODE('R', 'G', 'B', '4'), "rgb32", { PIXEL_BGRX8888 } },

	{ CODE('G', 'R', 'E', 'Y'), "grey", { PIXEL_GREY8 } },
	{ CODE('Y', '1', '6', ' '), "y16", { PIXEL_GREY16 } },

	{ CODE('Y', 'U', 'Y', 'V'), "yuyv", { PIXEL_YUYV } },
	{ CODE('Y', 'V', 'Y', 'U'), "yvyu", { PIXEL_YVYU } },
	{ CODE('U', 'Y', 'V', 'Y'), "uyvy", { PIXEL_UYVY } },
	{ CODE('V', 'Y', 'U', 'Y'), "vyuy", { PIXEL_VYUY } },
	{ CODE('N', 'V', '1', '2'), "nv12", { PIXEL_NV12 } },
	{ CODE('N', 'V', '2', '1'), "nv21", { PIXEL_NV21 } },
	{ CODE('N', 'V', '1', '6'), "nv16", { PIXEL_NV16 } },
	{ CODE('N', 'V', '6', '1'), "nv61", { PIXEL_NV61 } },
	{ CODE('N', 'V', '2', '4'), "nv24", { PIXEL_NV24 } },
	{ CODE('N', 'V', '4', '2'), "nv42", { PIXEL_NV42 } },
	{ CODE('Y', 'U', '1', '2'), "yu12", { PIXEL_YUV420P } },
	{ CODE('Y', 'V', '1', '2'), "yv12", { PIXEL_YVU420P } },
	{ CODE('4', '2', '2', 'P'), "422p", { PIXEL_YUV422P } },
};

const size_t pixel_fourcc_count = sizeof(pixel_fourccs) / sizeof(pixel_fourccs[0]);

static const struct {
	uint32_t v4l2_colorspace;
	enum pixel_space space;
} spaces[] = {
	{ 0, PIXEL_BT601 },	 /* DEFAULT */
	{ 1, PIXEL_BT601 },	 /* SMPTE170M */
	{ 3, PIXEL_BT709 },	 /* REC709 */
	{ 5, PIXEL_BT601 },	 /* 470_SYSTEM_M */
	{ 6, PIXEL_BT601 },	 /* 470_SYSTEM_BG */
	{ 7, PIXEL_BT601_FULL }, /* JPEG */
	{ 8, PIXEL_BT601 },	 /* SRGB, which webcams report */
	{ 10, PIXEL_BT2020 },	 /* BT2020 */
};

static bool set_space(struct pixel_format *format, uint32_t v4l2_colorspace)
{
	for (size_t i = 0; i < sizeof(spaces) / sizeof(spaces[0]); i++) {
		if (spaces[i].v4l2_colorspace == v4l2_colorspace) {
			format->space = spaces[i].space;
			return true;
		}
	}
	return false;
}

bool pixel_format_of_fourcc(uint32_t code, uint32_t v4l2_colorspace, struct pixel_format *format)
{
	for (size_t i = 0; i < pixel_fourcc_count; i++) {
		if (pixel_fourccs[i].code == code) {
			*format = pixel_fourccs[i].format;
			return format->model != PIXEL_YUV || set_space(format, v4l2_colorspace);
		}
	}
	return false;
}
