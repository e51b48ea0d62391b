/*
 * The Bochs VBE registers: which modes they can make, and setting them. The device reports no
 * errors. It changes a value that it does not like, so each is read back.
 */
#include "drivers/fb/bochs/bochs.h"

#define VGA_WIDTH_STEP 8
#define PLAIN_LEAST_PIXELS 64 /* across and down, on a card that is not VGA */
#define ROW_ALIGNMENT_BYTES 4

static const uint32_t plain_formats[] = { FB_FORMAT_BGRA32, FB_FORMAT_RGB565 };
static const uint32_t vga_formats[VBE_FORMAT_COUNT - 1] = {
	FB_FORMAT_BGRA32,   FB_FORMAT_BGR24,  FB_FORMAT_RGB565,
	FB_FORMAT_XRGB1555, FB_FORMAT_INDEX8, FB_FORMAT_MONO8,
}; /* and bit planes, which are not packed */

static struct fb_mode_range range_of(const struct bochs *card)
{
	uint32_t least = card->is_vga ? 1 : PLAIN_LEAST_PIXELS;

	return (struct fb_mode_range){
		.least = { least, least },
		.most = { FB_SIZE_LIMIT, FB_SIZE_LIMIT },
		.buffer_limit_bytes = card->memory_bytes,
		.width_step = card->is_vga ? VGA_WIDTH_STEP : 1,
		.formats = card->is_vga ? vga_formats : plain_formats,
		.format_count = card->is_vga ? ARRAY_SIZE(vga_formats) : ARRAY_SIZE(plain_formats),
	};
}

int vbe_describe(const struct bochs *card, uint32_t format, struct fb_size size,
		 struct fb_packed_mode *mode)
{
	struct fb_mode_range range = range_of(card);
	size_t pitch_bytes;
	bool known = false;

	for (size_t i = 0; i < range.format_count; i++)
		known |= range.formats[i] == format;
	size.width = ROUND_UP(MAX(size.width, range.least.width), range.width_step);
	pitch_bytes = ROUND_UP(size.width * fb_format_bits(format) / 8, ROW_ALIGNMENT_BYTES);
	if (!known || size.height < range.least.height ||
	    pitch_bytes * size.height > card->memory_bytes)
		return -EINVAL;
	*mode = fb_packed_mode(format, size, pitch_bytes);
	return 0;
}

struct bochs_mode vbe_mode(const struct fb_packed_mode *packed)
{
	return (struct bochs_mode){
		.buffer_size = packed->buffer_size,
		.layer_count = 1,
		.layers = { packed->layer },
	};
}

/* The first of these sizes that the card can show in 32 bits; the last fits its least memory. */
static int choose_first_size(const struct bochs *card, struct fb_size preferred,
			     struct fb_size *size)
{
	const struct fb_size choices[] = {
		preferred, FB_FALLBACK_SIZE, { 640, 480 }, { 640, 400 }
	};
	struct fb_packed_mode mode;

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		if (vbe_describe(card, FB_FORMAT_BGRA32, choices[i], &mode))
			continue;
		*size = (struct fb_size){ mode.layer.width, mode.layer.height };
		if (i)
			port_log("%s: the card cannot show %ux%u, falling back to %ux%u",
				 card->dev.name, preferred.width, preferred.height, size->width,
				 size->height);
		return 0;
	}
	return -EIO;
}

int vbe_list_modes(struct bochs *card, struct fb_size preferred)
{
	struct fb_packed_mode listed[FB_LISTED_MODES(1)];
	struct fb_mode_range range = range_of(card);
	size_t format_count = range.format_count, count = 0;
	int error = choose_first_size(card, preferred, &range.preferred);

	if (error)
		return error;
	range.format_count = 1;
	for (size_t f = 0; f < format_count; f++, range.formats++) {
		count = fb_list_modes(&range, listed);
		/* Again, since the preferred width may need padded rows. */
		vbe_describe(card, *range.formats, range.preferred, &listed[0]);
		for (size_t i = 0; i < count; i++)
			card->modes[card->mode_count++] = vbe_mode(&listed[i]);
	}
	/* Bit planes, in the sizes of the last format. */
	for (size_t i = 0; card->is_vga && i < count; i++)
		card->modes[card->mode_count++] = vga_planar_mode(
			(struct fb_size){ listed[i].layer.width, listed[i].layer.height });
	return 0;
}

struct setting {
	enum vbe_register index;
	uint64_t value;
};

static int apply(const struct bochs *card, const struct setting *settings, size_t count)
{
	for (size_t i = 0; i < count; i++)
		vbe_write(card, settings[i].index, settings[i].value);
	for (size_t i = 0; i < count; i++)
		if (vbe_read(card, settings[i].index) != settings[i].value)
			return -EIO;
	return 0;
}

static unsigned int depth_of(const struct bochs_mode *mode)
{
	uint32_t format = mode->layers[0].format;

	if (format == FB_FORMAT_BIT_PLANE)
		return 8; /* planes.c says why */
	return format == FB_FORMAT_XRGB1555 ? 15 : fb_format_bits(format);
}

int vbe_set_mode(const struct bochs *card, const struct bochs_mode *mode)
{
	const struct fb_layer_info *layer = &mode->layers[0];
	uint16_t dac = has_narrow_palette(mode) ? 0 : VBE_ENABLE_8_BIT_DAC;
	/* The core clears the buffer: QEMU's own clearing would not reach an open window. */
	const struct setting settings[] = {
		{ VBE_DEPTH, depth_of(mode) },
		{ VBE_WIDTH, layer->width },
		{ VBE_HEIGHT, layer->height },
		{ VBE_ENABLE, VBE_ENABLE_ON | dac | VBE_ENABLE_LINEAR | VBE_ENABLE_KEEP_MEMORY },
		{ VBE_VIRTUAL_WIDTH, layer->pitch * 8 / fb_format_bits(layer->format) },
		{ VBE_X_OFFSET, 0 },
		{ VBE_Y_OFFSET, 0 },
	};

	return apply(card, settings, ARRAY_SIZE(settings));
}

int vbe_pan(const struct bochs *card, struct fb_pan pan)
{
	const struct fb_layer_info *layer = &card->mode.layers[0];
	uint64_t x_bytes = pan.x * layer->stride;
	const struct setting settings[] = {
		{ VBE_VIRTUAL_WIDTH, pan.pitch_bytes / layer->stride },
		{ VBE_X_OFFSET, pan.x },
		{ VBE_Y_OFFSET, pan.y },
	};

	/* What reading back would not reveal. */
	if (x_bytes % ROW_ALIGNMENT_BYTES || pan.pitch_bytes % ROW_ALIGNMENT_BYTES ||
	    pan.pitch_bytes % layer->stride ||
	    x_bytes + (pan.y + layer->height) * pan.pitch_bytes > card->memory_bytes)
		return -EINVAL;
	return apply(card, settings, ARRAY_SIZE(settings)) ? -EINVAL : 0;
}
