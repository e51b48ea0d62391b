/* Validates and compares pixel formats, and converts drivers' layer formats to them. */
#include "kernel/pixel/internal.h"
#include "kernel/pixel/named.h"
#include "uapi/fb.h"

/* A 32-bit format, given the byte offsets of red, green and blue. */
#define BYTES32(r, g, b) PIXEL_FORMAT_RGB(32, 8 * (r), 8, 8 * (g), 8, 8 * (b), 8, 0, 0)

const struct pixel_format pixel_argb8888 = { PIXEL_ARGB8888 };
const struct pixel_format pixel_xrgb8888 = { PIXEL_XRGB8888 };

static const struct pixel_format layer_formats[] = {
	[FB_FORMAT_RGBA32] = { PIXEL_XBGR8888 },
	[FB_FORMAT_BGRA32] = { PIXEL_XRGB8888 },
	[FB_FORMAT_GRBA32] = BYTES32(1, 0, 2),
	[FB_FORMAT_GBRA32] = BYTES32(2, 0, 1),
	[FB_FORMAT_RBGA32] = BYTES32(0, 2, 1),
	[FB_FORMAT_BRGA32] = BYTES32(1, 2, 0),
	[FB_FORMAT_MONO8] = { PIXEL_GREY8 },
	[FB_FORMAT_MONO16] = { PIXEL_GREY16 },
	[FB_FORMAT_MONO32] = { .model = PIXEL_GREY, .bits = 32 },
	[FB_FORMAT_MONO64] = { .model = PIXEL_GREY, .bits = 64 },
	[FB_FORMAT_BGR24] = { PIXEL_RGB888 },
	[FB_FORMAT_RGB565] = { PIXEL_RGB565 },
	[FB_FORMAT_XRGB1555] = { PIXEL_XRGB1555 },
	[FB_FORMAT_INDEX8] = { .model = PIXEL_INDEXED, .bits = 8 },
	[FB_FORMAT_BIT_PLANE] = { .model = PIXEL_INDEXED, .layout = PIXEL_PLANES, .bits = 1 },
};

bool pixel_format_of_layer(uint32_t layer_format, struct pixel_format *format)
{
	if (layer_format >= sizeof(layer_formats) / sizeof(layer_formats[0]) ||
	    !layer_formats[layer_format].bits)
		return false;
	*format = layer_formats[layer_format];
	return true;
}

static bool fields_valid(const struct pixel_format *format)
{
	const struct pixel_field fields[] = { format->red, format->green, format->blue,
					      format->alpha };
	uint64_t used = 0;

	for (unsigned int i = 0; i < 4; i++) {
		if (fields[i].offset + fields[i].length > format->bits)
			return false;

		uint64_t mask = (uint64_t)low_bits(fields[i].length) << fields[i].offset;

		if (used & mask)
			return false;
		used |= mask;
	}
	return used;
}

static bool yuv_valid(const struct pixel_format *format)
{
	unsigned int shift_x = format->chroma_shift_x, shift_y = format->chroma_shift_y;

	if (format->space >= PIXEL_SPACE_COUNT || shift_x > 1 || shift_y > shift_x)
		return false;
	if (format->tile_width)
		return format->layout == PIXEL_YUV_SEMIPLANAR && shift_x &&
		       (format->tile_width == 64 || format->tile_width == 128);
	switch (format->layout) {
	case PIXEL_PACKED:
		return format->bits == 8 && !shift_x;
	case PIXEL_YUV_PACKED:
		return shift_x && !shift_y;
	default:
		return format->layout == PIXEL_YUV_SEMIPLANAR || format->layout == PIXEL_YUV_PLANAR;
	}
}

static bool depth_valid(const struct pixel_format *format)
{
	unsigned int bits = format->bits;

	if (bits <= 8)
		return format->layout <= PIXEL_PLANES_BY_WORD && !format->big_endian;
	return format->layout == PIXEL_PACKED &&
	       (bits == 16 || bits == 24 || bits == 32 || (bits == 64 && !format->big_endian));
}

bool pixel_format_valid(const struct pixel_format *format)
{
	if (!format->bits)
		return false;
	if (format->model == PIXEL_YUV)
		return yuv_valid(format);
	if (!depth_valid(format) || format->tile_width || format->chroma_shift_x ||
	    format->chroma_shift_y)
		return false;
	switch (format->model) {
	case PIXEL_RGB:
	case PIXEL_DIRECT:
		return format->bits <= 32 && fields_valid(format);
	case PIXEL_GREY:
		return true;
	case PIXEL_MONO10:
	case PIXEL_MONO01:
	case PIXEL_INDEXED:
		return format->bits <= 8;
	case PIXEL_HAM:
		return format->bits == 6 || format->bits == 8;
	default:
		return false;
	}
}

bool pixel_format_equal(const struct pixel_format *a, const struct pixel_format *b)
{
	const uint8_t *left = (const uint8_t *)a, *right = (const uint8_t *)b;

	/*
	 * Three overlapping words cover the structure, and are much faster than memcmp() if
	 * emulated.
	 */
	_Static_assert(sizeof(*a) == 23 && _Alignof(struct pixel_format) == 1, "bytes, unpadded");
	return load64(left) == load64(right) && load64(left + 8) == load64(right + 8) &&
	       load64(left + 15) == load64(right + 15);
}

bool pixel_byte_order(const struct pixel_format *format, struct pixel_shuffle *order)
{
	const struct pixel_field fields[] = { format->blue, format->green, format->red,
					      format->alpha };

	if (format->model != PIXEL_RGB || format->big_endian)
		return false;
	*order = (struct pixel_shuffle){ { 0, 0, 0, NO_BYTE }, PIXEL_OPAQUE };
	for (unsigned int i = 0; i < (format->alpha.length ? 4 : 3); i++) {
		if (fields[i].length != 8 || fields[i].offset % 8 || fields[i].msb_right)
			return false;
		order->source[i] = fields[i].offset / 8;
	}
	if (format->alpha.length)
		order->set = 0;
	return true;
}
