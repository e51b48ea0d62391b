/*
 * Decodes raw pixel values to ARGB colours, and encodes colours to the nearest raw value. This is
 * one half of the general path; values.c is the other.
 */
#include "kernel/pixel/internal.h"

/*
 * Selects the top bits of a field, at most eight. Multiplying them by `repeater` replicates them
 * from bit 55 of the product downwards, which scales the field to 8 bits.
 */
struct top_bits {
	uint32_t shift, mask;
	uint64_t repeater;
};

static struct top_bits top_bits(struct pixel_field field)
{
	unsigned int length = min_size(field.length, 8);
	unsigned int shift = length ? field.offset + field.length - length : 0;

	return (struct top_bits){ shift, low_bits(length) << shift,
				  (uint64_t)bit_repeater(length) << (32 - shift) };
}

static uint32_t top_value(struct top_bits top, uint32_t value)
{
	return (value & top.mask) >> top.shift;
}

static uint32_t top_level(struct top_bits top, uint32_t value)
{
	return (uint32_t)((value & top.mask) * top.repeater >> 48);
}

static uint32_t reverse_bits(uint32_t value)
{
	value = (value & 0x55555555) << 1 | (value >> 1 & 0x55555555);
	value = (value & 0x33333333) << 2 | (value >> 2 & 0x33333333);
	value = (value & 0x0f0f0f0f) << 4 | (value >> 4 & 0x0f0f0f0f);
	return __builtin_bswap32(value);
}

/* Reverses the bits of each field that has msb_right set. Doing it twice restores the values. */
static void reverse_fields(const struct pixel_format *format, uint32_t *values, size_t count)
{
	const struct pixel_field fields[] = { format->red, format->green, format->blue,
					      format->alpha };

	for (const struct pixel_field *field = fields; field < fields + 4; field++) {
		if (!field->msb_right || !field->length)
			continue;

		uint32_t mask = low_bits(field->length) << field->offset;

		for (size_t i = 0; i < count; i++) {
			uint32_t reversed = reverse_bits(values[i] >> field->offset);

			values[i] &= ~mask;
			values[i] |= reversed >> (32 - field->length) << field->offset;
		}
	}
}

/* This is inlined into both callers, so that the RGB loop does not test `table`. */
INLINE void decode_fields(const struct pixel_format *format, const uint32_t *table,
			  uint32_t *values, size_t count)
{
	struct top_bits red = top_bits(format->red), green = top_bits(format->green);
	struct top_bits blue = top_bits(format->blue), alpha = top_bits(format->alpha);
	uint32_t opaque = format->alpha.length ? 0 : PIXEL_OPAQUE;

	reverse_fields(format, values, count);
	for (size_t i = 0; i < count; i++) {
		uint32_t value = values[i], colour = opaque | top_level(alpha, value) << 24;

		if (table)
			values[i] = colour | (table[top_value(red, value)] & 0xff0000) |
				    (table[top_value(green, value)] & 0xff00) |
				    (table[top_value(blue, value)] & 0xff);
		else
			values[i] = colour | top_level(red, value) << 16 |
				    top_level(green, value) << 8 | top_level(blue, value);
	}
}

static void decode_rgb(const struct pixel_image *image, uint32_t *values, size_t count)
{
	decode_fields(&image->format, NULL, values, count);
}

static void decode_direct(const struct pixel_image *image, uint32_t *values, size_t count)
{
	decode_fields(&image->format, image->palette, values, count);
}

/* A precomputed narrow() and shift for one field, so that a row needs only one division. */
struct narrower {
	uint64_t factor; /* with 24 fraction bits */
	uint32_t place;
};

static struct narrower narrower(struct pixel_field field)
{
	return (struct narrower){ ((uint64_t)low_bits(field.length) << 24) / 255,
				  (uint32_t)(1ULL << field.offset) };
}

static uint32_t in_field(struct narrower field, uint8_t level)
{
	return (uint32_t)((level * field.factor + (1 << 23)) >> 24) * field.place;
}

static void encode_rgb(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	const struct pixel_format *format = &image->format;
	struct narrower red = narrower(format->red), green = narrower(format->green);
	struct narrower blue = narrower(format->blue), alpha = narrower(format->alpha);

	for (size_t i = 0; i < count; i++)
		colours[i] = in_field(alpha, colours[i] >> 24) | in_field(red, colours[i] >> 16) |
			     in_field(green, colours[i] >> 8) | in_field(blue, colours[i]);
	reverse_fields(format, colours, count);
}

/*
 * Finds the table entry whose channel is nearest to `level`. Returns its index, scaled to 8 bits.
 */
static uint32_t nearest_entry(const uint32_t *table, unsigned int channel, struct pixel_field field,
			      int level)
{
	unsigned int bits = min_size(field.length, 8);
	uint32_t best = 0;

	for (uint32_t i = 1; i <= low_bits(bits); i++)
		if (__builtin_abs(channel_of(table[i], channel) - level) <
		    __builtin_abs(channel_of(table[best], channel) - level))
			best = i;
	return widen(best, bits);
}

static void encode_direct(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	const struct pixel_field fields[] = { image->format.red, image->format.green,
					      image->format.blue };

	for (size_t i = 0; i < count && image->palette; i++) {
		uint32_t entries = colours[i] >> 24;

		for (unsigned int channel = 0; channel < 3; channel++)
			entries = entries << 8 |
				  nearest_entry(image->palette, channel, fields[channel],
						channel_of(colours[i], channel));
		colours[i] = entries;
	}
	encode_rgb(image, colours, count);
}

static unsigned int value_bits(const struct pixel_image *image)
{
	return min_size(image->format.bits, 32);
}

/* Uses the BT.601 weights. */
static uint32_t luma_of(uint32_t colour)
{
	return (77 * channel_of(colour, 0) + 150 * channel_of(colour, 1) +
		29 * channel_of(colour, 2) + 128) /
	       256;
}

static void decode_grey(const struct pixel_image *image, uint32_t *values, size_t count)
{
	struct top_bits grey = top_bits((struct pixel_field){ .length = value_bits(image) });

	for (size_t i = 0; i < count; i++)
		values[i] = PIXEL_OPAQUE | top_level(grey, values[i]) * 0x010101;
}

static void encode_grey(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	unsigned int bits = value_bits(image);

	for (size_t i = 0; i < count; i++)
		colours[i] = narrow(luma_of(colours[i]), bits);
}

static void decode_mono(const struct pixel_image *image, uint32_t *values, size_t count)
{
	bool zero_is_white = image->format.model == PIXEL_MONO01;

	for (size_t i = 0; i < count; i++)
		values[i] = PIXEL_OPAQUE | (!values[i] == zero_is_white ? RGB_MASK : 0);
}

static void encode_mono(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	bool zero_is_white = image->format.model == PIXEL_MONO01;
	uint32_t ones = low_bits(image->format.bits);

	for (size_t i = 0; i < count; i++)
		colours[i] = (luma_of(colours[i]) >= 128) == zero_is_white ? 0 : ones;
}

static void decode_indexed(const struct pixel_image *image, uint32_t *values, size_t count)
{
	const uint32_t *palette = palette_of(image);

	for (size_t i = 0; i < count; i++)
		values[i] = PIXEL_OPAQUE | palette[values[i]];
}

static void encode_indexed(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	pixel_match_palette(palette_of(image), 1U << image->format.bits, colours, count);
}

static const struct {
	void (*decode)(const struct pixel_image *image, uint32_t *values, size_t count);
	void (*encode)(const struct pixel_image *image, uint32_t *colours, size_t count);
} models[] = {
	[PIXEL_RGB] = { decode_rgb, encode_rgb },
	[PIXEL_DIRECT] = { decode_direct, encode_direct },
	[PIXEL_GREY] = { decode_grey, encode_grey },
	[PIXEL_MONO10] = { decode_mono, encode_mono },
	[PIXEL_MONO01] = { decode_mono, encode_mono },
	[PIXEL_INDEXED] = { decode_indexed, encode_indexed },
};

void pixel_decode(const struct pixel_image *image, uint32_t *values, size_t count)
{
	models[image->format.model].decode(image, values, count);
}

void pixel_encode(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	models[image->format.model].encode(image, colours, count);
}

/*
 * Returns an entry of the 8x8 Bayer matrix, from 0 to 63: the bits of x ^ y and of y, interleaved
 * and in reverse. It depends only on the position, so a partial update equals a full redraw.
 */
static uint32_t dither_threshold(uint32_t x, uint32_t y)
{
	uint32_t threshold = 0;

	for (unsigned int bit = 0; bit < 3; bit++)
		threshold = threshold << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
	return threshold;
}

void pixel_encode_dithered(const struct pixel_image *image, uint32_t x, uint32_t y,
			   uint32_t *colours, size_t count)
{
	uint32_t steps = low_bits(image->format.bits);

	/* Adding (threshold + 0.5) / 64 of a step and rounding down leaves exact levels alone. */
	for (size_t i = 0; i < count; i++)
		colours[i] = (luma_of(colours[i]) * steps * 128 +
			      (2 * dither_threshold(x + i, y) + 1) * 255) /
			     (255 * 128);
}
