/* V4L2's format codes and colour spaces. */
#include "kernel/pixel/format.h"

#define CODE PIXEL_FOURCC
#define RGB PIXEL_FORMAT_RGB
#define YUV PIXEL_FORMAT_YUV
#define BIG (1U << 31) /* marks the big-endian twin of a code */

const struct pixel_fourcc pixel_fourccs[] = {
	{ CODE('R', 'G', 'B', '1'), "rgb332", RGB(8, 5, 3, 2, 3, 0, 2, 0, 0) },
	{ CODE('X', 'R', '1', '2'), "xrgb4444", RGB(16, 8, 4, 4, 4, 0, 4, 0, 0) },
	{ CODE('A', 'R', '1', '2'), "argb4444", RGB(16, 8, 4, 4, 4, 0, 4, 12, 4) },
	{ CODE('R', 'X', '1', '2'), "rgbx4444", RGB(16, 12, 4, 8, 4, 4, 4, 0, 0) },
	{ CODE('R', 'A', '1', '2'), "rgba4444", RGB(16, 12, 4, 8, 4, 4, 4, 0, 4) },
	{ CODE('X', 'B', '1', '2'), "xbgr4444", RGB(16, 0, 4, 4, 4, 8, 4, 0, 0) },
	{ CODE('A', 'B', '1', '2'), "abgr4444", RGB(16, 0, 4, 4, 4, 8, 4, 12, 4) },
	{ CODE('B', 'X', '1', '2'), "bgrx4444", RGB(16, 4, 4, 8, 4, 12, 4, 0, 0) },
	{ CODE('G', 'A', '1', '2'), "bgra4444", RGB(16, 4, 4, 8, 4, 12, 4, 0, 4) },
	{ CODE('X', 'R', '1', '5'), "xrgb1555", RGB(16, 10, 5, 5, 5, 0, 5, 0, 0) },
	{ CODE('A', 'R', '1', '5'), "argb1555", RGB(16, 10, 5, 5, 5, 0, 5, 15, 1) },
	{ CODE('R', 'X', '1', '5'), "rgbx5551", RGB(16, 11, 5, 6, 5, 1, 5, 0, 0) },
	{ CODE('R', 'A', '1', '5'), "rgba5551", RGB(16, 11, 5, 6, 5, 1, 5, 0, 1) },
	{ CODE('X', 'B', '1', '5'), "xbgr1555", RGB(16, 0, 5, 5, 5, 10, 5, 0, 0) },
	{ CODE('A', 'B', '1', '5'), "abgr1555", RGB(16, 0, 5, 5, 5, 10, 5, 15, 1) },
	{ CODE('B', 'X', '1', '5'), "bgrx5551", RGB(16, 1, 5, 6, 5, 11, 5, 0, 0) },
	{ CODE('B', 'A', '1', '5'), "bgra5551", RGB(16, 1, 5, 6, 5, 11, 5, 0, 1) },
	{ CODE('R', 'G', 'B', 'P'), "rgb565", RGB(16, 11, 5, 5, 6, 0, 5, 0, 0) },
	{ CODE('X', 'R', '1', '5') | BIG, "xrgb1555be",
	  RGB(16, 10, 5, 5, 5, 0, 5, 0, 0, .big_endian = true) },
	{ CODE('A', 'R', '1', '5') | BIG, "argb1555be",
	  RGB(16, 10, 5, 5, 5, 0, 5, 15, 1, .big_endian = true) },
	{ CODE('R', 'G', 'B', 'R'), "rgb565be",
	  RGB(16, 11, 5, 5, 6, 0, 5, 0, 0, .big_endian = true) },
	{ CODE('B', 'G', 'R', 'H'), "bgr666",
	  RGB(32, 14, 6, 20, 6, 26, 6, 0, 0, .big_endian = true) },
	{ CODE('B', 'G', 'R', '3'), "rgb888", RGB(24, 16, 8, 8, 8, 0, 8, 0, 0) },
	{ CODE('R', 'G', 'B', '3'), "bgr888", RGB(24, 0, 8, 8, 8, 16, 8, 0, 0) },
	{ CODE('X', 'R', '2', '4'), "xrgb8888", RGB(32, 16, 8, 8, 8, 0, 8, 0, 0) },
	{ CODE('A', 'R', '2', '4'), "argb8888", RGB(32, 16, 8, 8, 8, 0, 8, 24, 8) },
	{ CODE('R', 'X', '2', '4'), "rgbx8888", RGB(32, 24, 8, 16, 8, 8, 8, 0, 0) },
	{ CODE('R', 'A', '2', '4'), "rgba8888", RGB(32, 24, 8, 16, 8, 8, 8, 0, 8) },
	{ CODE('X', 'B', '2', '4'), "xbgr8888", RGB(32, 0, 8, 8, 8, 16, 8, 0, 0) },
	{ CODE('A', 'B', '2', '4'), "abgr8888", RGB(32, 0, 8, 8, 8, 16, 8, 24, 8) },
	{ CODE('B', 'X', '2', '4'), "bgrx8888", RGB(32, 8, 8, 16, 8, 24, 8, 0, 0) },
	{ CODE('B', 'A', '2', '4'), "bgra8888", RGB(32, 8, 8, 16, 8, 24, 8, 0, 8) },
	/* Older codes, which leave open whether the spare bits are alpha. Here they are not. */
	{ CODE('R', '4', '4', '4'), "rgb444", RGB(16, 8, 4, 4, 4, 0, 4, 0, 0) },
	{ CODE('R', 'G', 'B', 'O'), "rgb555", RGB(16, 10, 5, 5, 5, 0, 5, 0, 0) },
	{ CODE('R', 'G', 'B', 'Q'), "rgb555be",
	  RGB(16, 10, 5, 5, 5, 0, 5, 0, 0, .big_endian = true) },
	{ CODE('B', 'G', 'R', '4'), "bgr32", RGB(32, 16, 8, 8, 8, 0, 8, 0, 0) },
	{ CODE('R', 'G', 'B', '4'), "rgb32", RGB(32, 8, 8, 16, 8, 24, 8, 0, 0) },

	{ CODE('G', 'R', 'E', 'Y'), "grey", { .model = PIXEL_GREY, .bits = 8 } },
	{ CODE('Y', '1', '6', ' '), "y16", { .model = PIXEL_GREY, .bits = 16 } },

	{ CODE('Y', 'U', 'Y', 'V'), "yuyv", YUV(PIXEL_YUV_PACKED, 1, 0) },
	{ CODE('Y', 'V', 'Y', 'U'), "yvyu", YUV(PIXEL_YUV_PACKED, 1, 0, .v_first = true) },
	{ CODE('U', 'Y', 'V', 'Y'), "uyvy", YUV(PIXEL_YUV_PACKED, 1, 0, .chroma_first = true) },
	{ CODE('V', 'Y', 'U', 'Y'), "vyuy",
	  YUV(PIXEL_YUV_PACKED, 1, 0, .v_first = true, .chroma_first = true) },
	{ CODE('N', 'V', '1', '2'), "nv12", YUV(PIXEL_YUV_SEMIPLANAR, 1, 1) },
	{ CODE('N', 'V', '2', '1'), "nv21", YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .v_first = true) },
	{ CODE('N', 'V', '1', '6'), "nv16", YUV(PIXEL_YUV_SEMIPLANAR, 1, 0) },
	{ CODE('N', 'V', '6', '1'), "nv61", YUV(PIXEL_YUV_SEMIPLANAR, 1, 0, .v_first = true) },
	{ CODE('N', 'V', '2', '4'), "nv24", YUV(PIXEL_YUV_SEMIPLANAR, 0, 0) },
	{ CODE('N', 'V', '4', '2'), "nv42", YUV(PIXEL_YUV_SEMIPLANAR, 0, 0, .v_first = true) },
	{ CODE('Y', 'U', '1', '2'), "yu12", YUV(PIXEL_YUV_PLANAR, 1, 1) },
	{ CODE('Y', 'V', '1', '2'), "yv12", YUV(PIXEL_YUV_PLANAR, 1, 1, .v_first = true) },
	{ CODE('4', '2', '2', 'P'), "422p", YUV(PIXEL_YUV_PLANAR, 1, 0) },
};

const size_t pixel_fourcc_count = sizeof(pixel_fourccs) / sizeof(pixel_fourccs[0]);

static const struct {
	uint32_t v4l2_colorspace;
	enum pixel_space space;
} spaces[] = {
	{ 0, PIXEL_BT601 },	 /* DEFAULT */
	{ 1, PIXEL_BT601 },	 /* SMPTE170M */
	{ 3, PIXEL_BT709 },	 /* REC709 */
	{ 7, PIXEL_BT601_FULL }, /* JPEG */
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
