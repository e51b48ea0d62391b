/*
 * Reads one pixel of a driver's buffer as its device would. It follows uapi/fb.h and fb_dev.h, and
 * uses none of kernel/pixel's conversions, so that it can judge them.
 */
#include "kernel/pixel/format.h"
#include "porting/kit/kit.h"

#define WHITE 0xffffffU

/* The offset and length in bits of red, green and blue. */
static const uint8_t fields[][3][2] = {
	[FB_FORMAT_RGBA32] = { { 0, 8 }, { 8, 8 }, { 16, 8 } },
	[FB_FORMAT_BGRA32] = { { 16, 8 }, { 8, 8 }, { 0, 8 } },
	[FB_FORMAT_GRBA32] = { { 8, 8 }, { 0, 8 }, { 16, 8 } },
	[FB_FORMAT_GBRA32] = { { 16, 8 }, { 0, 8 }, { 8, 8 } },
	[FB_FORMAT_RBGA32] = { { 0, 8 }, { 16, 8 }, { 8, 8 } },
	[FB_FORMAT_BRGA32] = { { 8, 8 }, { 16, 8 }, { 0, 8 } },
	[FB_FORMAT_BGR24] = { { 16, 8 }, { 8, 8 }, { 0, 8 } },
	[FB_FORMAT_RGB565] = { { 11, 5 }, { 5, 6 }, { 0, 5 } },
	[FB_FORMAT_XRGB1555] = { { 10, 5 }, { 5, 5 }, { 0, 5 } },
};

unsigned int count_layers(const struct fb *fb, uint32_t format)
{
	const struct fb_mode_info *mode = fb_current(fb);
	unsigned int count = 0;

	for (uint32_t i = 0; i < mode->layer_count; i++)
		count += mode->layer_infos[i].format == format;
	return count;
}

unsigned int grey_levels(const struct fb *fb)
{
	uint32_t format = fb_mode_format(fb_current(fb));
	unsigned int planes = count_layers(fb, FB_FORMAT_BIT_PLANE);

	if (format >= FB_FORMAT_MONO8 && format <= FB_FORMAT_MONO64)
		return 256;
	return format == FB_FORMAT_BIT_PLANE && planes <= 2 && !fb->dev->ops->set_palette
		       ? 1U << planes
		       : 0;
}

static uint64_t layer_value(const struct fb *fb, const struct fb_layer_info *layer, size_t x,
			    size_t y)
{
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;
	const uint8_t *line = fb->memory + layer->offset + (by_column ? x : y) * layer->pitch;
	size_t along = by_column ? y : x;
	uint64_t value = 0;

	if (layer->format == FB_FORMAT_BIT_PLANE)
		return line[along / 8] >> (7 - along % 8) & 1;
	for (size_t i = fb_format_bits(layer->format) / 8; i--;)
		value = value << 8 | line[along * layer->stride + i];
	return value;
}

/* Joins the bit planes into one value, or a character and its attribute. */
static uint64_t mode_value(const struct fb *fb, uint32_t x, uint32_t y)
{
	const struct fb_mode_info *mode = fb_current(fb);
	bool planar = fb_mode_format(mode) == FB_FORMAT_BIT_PLANE;
	uint64_t value = 0;

	if (!planar && !fb_mode_is_text(mode))
		return layer_value(fb, mode->layer_infos, x, y);
	for (uint32_t i = mode->layer_count; i--;) {
		const struct fb_layer_info *layer = &mode->layer_infos[i];

		if (planar && layer->format == FB_FORMAT_BIT_PLANE)
			value = value << 1 | layer_value(fb, layer, x, y);
		else if (!planar && layer->format == FB_FORMAT_VGA_ATTR)
			value = (value & 0xff) | layer_value(fb, layer, x, y) << 8;
		else if (!planar &&
			 (layer->format == FB_FORMAT_ASCII || layer->format == FB_FORMAT_VGA_CHAR))
			value = (value & 0xff00) | layer_value(fb, layer, x, y);
	}
	return value;
}

uint32_t decode_pixel(const struct fb *fb, uint32_t x, uint32_t y)
{
	const struct fb_mode_info *mode = fb_current(fb);
	uint32_t format = fb_mode_format(mode), colour = 0, levels = grey_levels(fb);
	uint64_t value = mode_value(fb, x, y);

	if (fb_mode_is_text(mode))
		return value;
	if (levels > 1)
		return (value >> (MAX(fb_format_bits(format), 8) - 8)) * WHITE / (levels - 1);
	if (fb_mode_has_palette(mode))
		return (fb->dev->ops->set_palette ? fb->palette : pixel_default_palette)[value] &
		       WHITE;
	for (size_t i = 0; i < 3; i++) {
		uint32_t largest = BIT(fields[format][i][1]) - 1;

		colour = colour << 8 | (value >> fields[format][i][0] & largest) * 255 / largest;
	}
	return colour;
}
