/*
 * How the fake driver lays out its modes and turns its buffer into colours. It follows uapi/fb.h
 * alone and shares no code with the kernel, so that it can judge it.
 */
#include <stdlib.h>

#include "tests/unit/support/fake_driver.h"

/* For formats with a byte for each component, their order in memory. */
static const struct {
	unsigned bytes;
	const char *order;
} formats[] = {
	[FB_FORMAT_RGBA32] = { 4, "RGBA" },  [FB_FORMAT_BGRA32] = { 4, "BGRA" },
	[FB_FORMAT_GRBA32] = { 4, "GRBA" },  [FB_FORMAT_GBRA32] = { 4, "GBRA" },
	[FB_FORMAT_RBGA32] = { 4, "RBGA" },  [FB_FORMAT_BRGA32] = { 4, "BRGA" },
	[FB_FORMAT_BGR24] = { 3, "BGR" },    [FB_FORMAT_MONO8] = { 1, NULL },
	[FB_FORMAT_MONO16] = { 2, NULL },    [FB_FORMAT_MONO32] = { 4, NULL },
	[FB_FORMAT_MONO64] = { 8, NULL },    [FB_FORMAT_ASCII] = { 1, NULL },
	[FB_FORMAT_VGA_CHAR] = { 2, NULL },  [FB_FORMAT_RGB565] = { 2, NULL },
	[FB_FORMAT_XRGB1555] = { 2, NULL },  [FB_FORMAT_INDEX8] = { 1, NULL },
	[FB_FORMAT_BIT_PLANE] = { 0, NULL },
};

struct fb_mode_info *fake_describe(const struct fake_mode *mode)
{
	bool text = mode->format == FB_FORMAT_VGA_CHAR,
	     planar = mode->format == FB_FORMAT_BIT_PLANE;
	uint32_t count = planar ? mode->planes : 1U + text;
	uint64_t stride = formats[mode->format].bytes;
	uint64_t along = mode->column_major ? mode->height : mode->width;
	uint64_t pitch = (planar ? DIV_ROUND_UP(along, 8) : along * stride) + mode->padding_bytes;
	uint64_t layer_bytes = pitch * (mode->column_major ? mode->width : mode->height);
	struct fb_mode_info *info = calloc(1, sizeof(*info) + count * sizeof(info->layer_infos[0]));

	HOST_REQUIRE(info, "the host is out of memory");
	info->buffer_size = mode->offset_bytes + layer_bytes * (planar ? count : 1);
	info->layer_count = count;
	for (uint32_t i = 0; i < count; i++)
		info->layer_infos[i] = (struct fb_layer_info){
			.format = text && i ? FB_FORMAT_VGA_ATTR : mode->format,
			.order = mode->column_major ? FB_ORDER_COLUMN_MAJOR : FB_ORDER_ROW_MAJOR,
			.width = mode->width,
			.height = mode->height,
			.offset = mode->offset_bytes + i * (planar ? layer_bytes : 1),
			.stride = stride,
			.pitch = pitch,
		};
	return info;
}

static uint64_t value_in_buffer(const struct fake *fake, uint64_t x, uint64_t y)
{
	const struct fb_layer_info *layers = fake->mode->layer_infos;
	bool by_column = layers->order == FB_ORDER_COLUMN_MAJOR;
	uint64_t pitch = fake->pan.pitch_bytes ? fake->pan.pitch_bytes : layers->pitch;
	uint64_t along = (by_column ? y : x) + fake->pan.x;
	const uint8_t *memory = fake->scanout ? fake->scanout : fake->buffer;
	const uint8_t *line = memory + ((by_column ? x : y) + fake->pan.y) * pitch;
	uint64_t value = 0;

	if (layers->format == FB_FORMAT_BIT_PLANE)
		for (uint32_t i = 0; i < fake->mode->layer_count; i++)
			value |= (line[layers[i].offset + along / 8] >> (7 - along % 8) & 1U) << i;
	for (uint64_t i = 0; i < layers->stride; i++)
		value |= (uint64_t)line[layers->offset + along * layers->stride + i] << 8 * i;
	return value;
}

void fake_scan_out(struct fake *fake, struct fb_rect area)
{
	for (uint64_t y = area.y; y < area.y + area.height; y++)
		for (uint64_t x = area.x; x < area.x + area.width; x++)
			fake->screen[y * fake->width + x] = value_in_buffer(fake, x, y);
}

static uint32_t widen(uint64_t value, unsigned bits)
{
	value &= BIT(bits) - 1;
	return value << (8 - bits) | value >> (2 * bits - 8);
}

static uint32_t colour_of_bytes(uint64_t value, const char *order)
{
	uint32_t colour = 0;

	for (unsigned i = 0; i < 3; i++, value >>= 8)
		colour |= (value & 0xff) << (order[i] == 'R' ? 16 : order[i] == 'G' ? 8 : 0);
	return colour;
}

static uint32_t colour_of(const struct fake *fake, uint64_t value)
{
	uint32_t format = fake->mode->layer_infos[0].format;

	switch (format) {
	case FB_FORMAT_MONO8 ... FB_FORMAT_MONO64:
		return (value >> 8 * (formats[format].bytes - 1)) * 0x010101;
	case FB_FORMAT_ASCII:
	case FB_FORMAT_VGA_CHAR:
		return value;
	case FB_FORMAT_RGB565:
		return widen(value >> 11, 5) << 16 | widen(value >> 5, 6) << 8 | widen(value, 5);
	case FB_FORMAT_XRGB1555:
		return widen(value >> 10, 5) << 16 | widen(value >> 5, 5) << 8 | widen(value, 5);
	case FB_FORMAT_INDEX8:
	case FB_FORMAT_BIT_PLANE:
		return fake->palette[value % FB_PALETTE_SIZE] & 0xffffff;
	default:
		return colour_of_bytes(value, formats[format].order);
	}
}

uint32_t fake_pixel(const struct fake *fake, uint32_t x, uint32_t y)
{
	HOST_REQUIRE(x < fake->width && y < fake->height, "(%u, %u) is off the %ux%u screen", x, y,
		     fake->width, fake->height);
	if (fake->blanked)
		return 0;
	if (fake->dev.shows_stores && fake->buffer)
		return colour_of(fake, value_in_buffer(fake, x, y));
	return colour_of(fake, fake->screen[(size_t)y * fake->width + x]);
}
