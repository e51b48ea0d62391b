/* ArtInChip's 36 pixel formats. */
#include "kernel/fbdev/private.h"
#include "kernel/pixel/named.h"

static const struct pixel_format formats[MPP_FMT_MAX] = {
	[MPP_FMT_ARGB_8888] = { PIXEL_ARGB8888 },
	[MPP_FMT_ABGR_8888] = { PIXEL_ABGR8888 },
	[MPP_FMT_RGBA_8888] = { PIXEL_RGBA8888 },
	[MPP_FMT_BGRA_8888] = { PIXEL_BGRA8888 },
	[MPP_FMT_XRGB_8888] = { PIXEL_XRGB8888 },
	[MPP_FMT_XBGR_8888] = { PIXEL_XBGR8888 },
	[MPP_FMT_RGBX_8888] = { PIXEL_RGBX8888 },
	[MPP_FMT_BGRX_8888] = { PIXEL_BGRX8888 },
	[MPP_FMT_RGB_888] = { PIXEL_RGB888 },
	[MPP_FMT_BGR_888] = { PIXEL_BGR888 },
	[MPP_FMT_ARGB_1555] = { PIXEL_ARGB1555 },
	[MPP_FMT_ABGR_1555] = { PIXEL_ABGR1555 },
	[MPP_FMT_RGBA_5551] = { PIXEL_RGBA5551 },
	[MPP_FMT_BGRA_5551] = { PIXEL_BGRA5551 },
	[MPP_FMT_RGB_565] = { PIXEL_RGB565 },
	[MPP_FMT_BGR_565] = { PIXEL_BGR565 },
	[MPP_FMT_ARGB_4444] = { PIXEL_ARGB4444 },
	[MPP_FMT_ABGR_4444] = { PIXEL_ABGR4444 },
	[MPP_FMT_RGBA_4444] = { PIXEL_RGBA4444 },
	[MPP_FMT_BGRA_4444] = { PIXEL_BGRA4444 },

	[MPP_FMT_YUV420P] = { PIXEL_YUV420P },
	[MPP_FMT_NV12] = { PIXEL_NV12 },
	[MPP_FMT_NV21] = { PIXEL_NV21 },
	[MPP_FMT_YUV422P] = { PIXEL_YUV422P },
	[MPP_FMT_NV16] = { PIXEL_NV16 },
	[MPP_FMT_NV61] = { PIXEL_NV61 },
	[MPP_FMT_YUYV] = { PIXEL_YUYV },
	[MPP_FMT_YVYU] = { PIXEL_YVYU },
	[MPP_FMT_UYVY] = { PIXEL_UYVY },
	[MPP_FMT_VYUY] = { PIXEL_VYUY },
	[MPP_FMT_YUV400] = PIXEL_FORMAT_YUV400,
	[MPP_FMT_YUV444P] = { PIXEL_YUV444P },
	[MPP_FMT_YUV420_64x32_TILE] = { PIXEL_NV12, .tile_width = 64 },
	[MPP_FMT_YUV420_128x16_TILE] = { PIXEL_NV12, .tile_width = 128 },
	[MPP_FMT_YUV422_64x32_TILE] = { PIXEL_NV16, .tile_width = 64 },
	[MPP_FMT_YUV422_128x16_TILE] = { PIXEL_NV16, .tile_width = 128 },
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

	wanted.space = 0; /* the colour space is in a buffer's flags, not in its format */
	while (code < MPP_FMT_MAX && !pixel_format_equal(&formats[code], &wanted))
		code++;
	return code;
}
