/* ArtInChip's 36 pixel formats. */
#include "kernel/fbdev/private.h"

#define RGB PIXEL_FORMAT_RGB
#define YUV PIXEL_FORMAT_YUV

static const struct pixel_format formats[MPP_FMT_MAX] = {
	/* Depth, then the offset and length of red, green, blue and alpha. */
	[MPP_FMT_ARGB_8888] = RGB(32, 16, 8, 8, 8, 0, 8, 24, 8),
	[MPP_FMT_ABGR_8888] = RGB(32, 0, 8, 8, 8, 16, 8, 24, 8),
	[MPP_FMT_RGBA_8888] = RGB(32, 24, 8, 16, 8, 8, 8, 0, 8),
	[MPP_FMT_BGRA_8888] = RGB(32, 8, 8, 16, 8, 24, 8, 0, 8),
	[MPP_FMT_XRGB_8888] = RGB(32, 16, 8, 8, 8, 0, 8, 0, 0),
	[MPP_FMT_XBGR_8888] = RGB(32, 0, 8, 8, 8, 16, 8, 0, 0),
	[MPP_FMT_RGBX_8888] = RGB(32, 24, 8, 16, 8, 8, 8, 0, 0),
	[MPP_FMT_BGRX_8888] = RGB(32, 8, 8, 16, 8, 24, 8, 0, 0),
	[MPP_FMT_RGB_888] = RGB(24, 16, 8, 8, 8, 0, 8, 0, 0),
	[MPP_FMT_BGR_888] = RGB(24, 0, 8, 8, 8, 16, 8, 0, 0),
	[MPP_FMT_ARGB_1555] = RGB(16, 10, 5, 5, 5, 0, 5, 15, 1),
	[MPP_FMT_ABGR_1555] = RGB(16, 0, 5, 5, 5, 10, 5, 15, 1),
	[MPP_FMT_RGBA_5551] = RGB(16, 11, 5, 6, 5, 1, 5, 0, 1),
	[MPP_FMT_BGRA_5551] = RGB(16, 1, 5, 6, 5, 11, 5, 0, 1),
	[MPP_FMT_RGB_565] = RGB(16, 11, 5, 5, 6, 0, 5, 0, 0),
	[MPP_FMT_BGR_565] = RGB(16, 0, 5, 5, 6, 11, 5, 0, 0),
	[MPP_FMT_ARGB_4444] = RGB(16, 8, 4, 4, 4, 0, 4, 12, 4),
	[MPP_FMT_ABGR_4444] = RGB(16, 0, 4, 4, 4, 8, 4, 12, 4),
	[MPP_FMT_RGBA_4444] = RGB(16, 12, 4, 8, 4, 4, 4, 0, 4),
	[MPP_FMT_BGRA_4444] = RGB(16, 4, 4, 8, 4, 12, 4, 0, 4),

	/* Layout, then whether chroma is halved across and down. */
	[MPP_FMT_YUV420P] = YUV(PIXEL_YUV_PLANAR, 1, 1),
	[MPP_FMT_NV12] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 1),
	[MPP_FMT_NV21] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .v_first = true),
	[MPP_FMT_YUV422P] = YUV(PIXEL_YUV_PLANAR, 1, 0),
	[MPP_FMT_NV16] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 0),
	[MPP_FMT_NV61] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 0, .v_first = true),
	[MPP_FMT_YUYV] = YUV(PIXEL_YUV_PACKED, 1, 0),
	[MPP_FMT_YVYU] = YUV(PIXEL_YUV_PACKED, 1, 0, .v_first = true),
	[MPP_FMT_UYVY] = YUV(PIXEL_YUV_PACKED, 1, 0, .chroma_first = true),
	[MPP_FMT_VYUY] = YUV(PIXEL_YUV_PACKED, 1, 0, .chroma_first = true, .v_first = true),
	[MPP_FMT_YUV400] = PIXEL_FORMAT_YUV400,
	[MPP_FMT_YUV444P] = YUV(PIXEL_YUV_PLANAR, 0, 0),
	[MPP_FMT_YUV420_64x32_TILE] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .tile_width = 64),
	[MPP_FMT_YUV420_128x16_TILE] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .tile_width = 128),
	[MPP_FMT_YUV422_64x32_TILE] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 0, .tile_width = 64),
	[MPP_FMT_YUV422_128x16_TILE] = YUV(PIXEL_YUV_SEMIPLANAR, 1, 0, .tile_width = 128),
};

bool mpp_format_decode(uint32_t code, struct pixel_format *format)
{
	if (code >= MPP_FMT_MAX || !formats[code].bits)
		return false;
	*format = formats[code];
	return true;
}

uint32_t mpp_format_encode(const struct pixel_format *format)
{
	struct pixel_format wanted = *format;
	uint32_t code = 0;

	wanted.space = 0; /* that goes in a buffer's flags */
	while (code < MPP_FMT_MAX && !pixel_format_equal(&formats[code], &wanted))
		code++;
	return code;
}
