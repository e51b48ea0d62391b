/*
 * The modes that the Bochs VBE (DISPI) registers support, and how to set and pan them. The device
 * reports no errors and silently adjusts a value that it cannot use, so every register is read
 * back.
 */
#include "drivers/fb/bochs/bochs.h"

#define VGA_WIDTH_STEP 8
#define NON_VGA_MIN_PIXELS 64 /* the minimum width and height on a card without VGA */
#define ROW_ALIGNMENT_BYTES 4

static const uint32_t non_vga_formats[] = { FB_FORMAT_BGRA32, FB_FORMAT_RGB565 };
static const uint32_t vga_formats[VBE_FORMAT_COUNT - 1] = {
	FB_FORMAT_BGRA32,   FB_FORMAT_BGR24,  FB_FORMAT_RGB565,
	FB_FORMAT_XRGB1555, FB_FORMAT_INDEX8, FB_FORMAT_MONO8,
}; /* the seventh format, FB_FORMAT_BIT_PLANE, is not packed */

static struct fb_mode_range range_of(const struct bochs *card)
{
	uint32_t least = card->is_vga ? 1 : NON_VGA_MIN_PIXELS;

	return (struct fb_mode_range){
		.least = { least, least },
		.most = { FB_SIZE_LIMIT, FB_SIZE_LIMIT },
		.buffer_limit_bytes = card->memory_bytes,
		.width_step = card->is_vga ? VGA_WIDTH_STEP : 1,
		.formats = card->is_vga ? vga_formats : non_vga_formats,
		.format_count =
			card->is_vga ? ARRAY_SIZE(vga_formats) : ARRAY_SIZE(non_vga_formats),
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

/*
 * Chooses the size of mode 0: the first of `choices` that the card can show at 32 bits per pixel.
 * The last choice fits the smallest video memory that a card can have.
 */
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
		/* Describe the preferred size again, because its rows may need padding. */
		vbe_describe(card, *range.formats, range.preferred, &listed[0]);
		for (size_t i = 0; i < count; i++)
			card->modes[card->mode_count++] = vbe_mode(&listed[i]);
	}
	/* Add a planar mode for each size that the last format has. */
	for (size_t i = 0; card->is_vga && i < count; i++)
		card->modes[card->mode_count++] = vga_planar_mode(
			(struct fb_size){ listed[i].layer.width, listed[i].layer.height });
	return 0;
}

struct register_value {
	enum vbe_register index;
	uint64_t value;
};

static int write_and_verify(const struct bochs *card, const struct register_value *values,
			    size_t count)
{
	for (size_t i = 0; i < count; i++)
		vbe_write(card, values[i].index, values[i].value);
	for (size_t i = 0; i < count; i++)
		if (vbe_read(card, values[i].index) != values[i].value)
			return -EIO;
	return 0;
}

static unsigned int depth_of(const struct bochs_mode *mode)
{
	uint32_t format = mode->layers[0].format;

	if (format == FB_FORMAT_BIT_PLANE)
		return 8; /* see the top of planes.c */
	return format == FB_FORMAT_XRGB1555 ? 15 : fb_format_bits(format);
}

int vbe_set_mode(const struct bochs *card, const struct bochs_mode *mode)
{
	const struct fb_layer_info *layer = &mode->layers[0];
	uint16_t dac = has_6_bit_palette(mode) ? 0 : VBE_ENABLE_8_BIT_DAC;
	/*
	 * Keep video memory. The core clears it, since QEMU's clearing would not update its window.
	 */
	const struct register_value values[] = {
		{ VBE_DEPTH, depth_of(mode) },
		{ VBE_WIDTH, layer->width },
		{ VBE_HEIGHT, layer->height },
		{ VBE_ENABLE, VBE_ENABLE_ON | dac | VBE_ENABLE_LINEAR | VBE_ENABLE_KEEP_MEMORY },
		{ VBE_VIRTUAL_WIDTH, layer->pitch * 8 / fb_format_bits(layer->format) },
		{ VBE_X_OFFSET, 0 },
		{ VBE_Y_OFFSET, 0 },
	};

	return write_and_verify(card, values, ARRAY_SIZE(values));
}

int vbe_pan(const struct bochs *card, struct fb_pan pan)
{
	const struct fb_layer_info *layer = &card->mode.layers[0];
	uint64_t x_bytes = pan.x * layer->stride;
	const struct register_value values[] = {
		{ VBE_VIRTUAL_WIDTH, pan.pitch_bytes / layer->stride },
		{ VBE_X_OFFSET, pan.x },
		{ VBE_Y_OFFSET, pan.y },
	};

	/* Reject the pans whose failure would not show when the registers are read back. */
	if (x_bytes % ROW_ALIGNMENT_BYTES || pan.pitch_bytes % ROW_ALIGNMENT_BYTES ||
	    pan.pitch_bytes % layer->stride ||
	    x_bytes + (pan.y + layer->height) * pan.pitch_bytes > card->memory_bytes)
		return -EINVAL;
	return write_and_verify(card, values, ARRAY_SIZE(values)) ? -EINVAL : 0;
}
