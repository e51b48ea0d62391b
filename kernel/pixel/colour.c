/* The general path's second half: the colour of a value, and the value nearest to a colour. */
#include "kernel/pixel/internal.h"

/* The top eight bits or fewer of a field. */
struct top_bits {
	uint32_t shift, mask, repeater;
};

static struct top_bits top_bits(struct pixel_field field)
{
	unsigned int length = smaller(field.length, 8);

	return (struct top_bits){ length ? field.offset + field.length - length : 0,
				  low_bits(length), bit_repeater(length) };
}

static uint32_t top_value(struct top_bits top, uint32_t value)
{
	return value >> top.shift & top.mask;
}

static uint32_t top_level(struct top_bits top, uint32_t value)
{
	return top_value(top, value) * top.repeater >> 16;
}

static uint32_t mirror_bits(uint32_t value)
{
	value = (value & 0x55555555) << 1 | (value >> 1 & 0x55555555);
	value = (value & 0x33333333) << 2 | (value >> 2 & 0x33333333);
	value = (value & 0x0f0f0f0f) << 4 | (value >> 4 & 0x0f0f0f0f);
	return __builtin_bswap32(value);
}

/* Turns round the fields whose most significant bit is on the right. It is its own inverse. */
static void mirror_fields(const struct pixel_format *format, uint32_t *values, size_t count)
{
	const struct pixel_field fields[] = { format->red, format->green, format->blue,
					      format->alpha };

	for (const struct pixel_field *field = fields; field < fields + 4; field++) {
		if (!field->msb_right || !field->length)
			continue;

		uint32_t mask = low_bits(field->length) << field->offset;

		for (size_t i = 0; i < count; i++) {
			uint32_t mirrored = mirror_bits(values[i] >> field->offset);

			values[i] &= ~mask;
			values[i] |= mirrored >> (32 - field->length) << field->offset;
		}
	}
}

/* The table that a format's fields index, or NULL if they are levels already. */
static const uint32_t *direct_table(const struct pixel_image *image)
{
	return image->format.model == PIXEL_DIRECT ? image->palette : NULL;
}

static void decode_fields(const struct pixel_image *image, uint32_t *values, size_t count)
{
	const struct pixel_format *format = &image->format;
	struct top_bits red = top_bits(format->red), green = top_bits(format->green);
	struct top_bits blue = top_bits(format->blue), alpha = top_bits(format->alpha);
	uint32_t opaque = format->alpha.length ? 0 : PIXEL_OPAQUE;
	const uint32_t *table = direct_table(image);

	mirror_fields(format, values, count);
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

/* The entry of one channel of a table that is nearest to a level, as a field of `length` bits. */
static uint32_t nearest_entry(const uint32_t *table, unsigned int channel, unsigned int length,
			      int level)
{
	uint32_t best = 0;

	for (uint32_t i = 1; i <= low_bits(smaller(length, 8)); i++)
		if (__builtin_abs(channel_of(table[i], channel) - level) <
		    __builtin_abs(channel_of(table[best], channel) - level))
			best = i;
	return length > 8 ? narrow(best, length) : best;
}

static void encode_fields(const struct pixel_image *image, uint32_t *colours, size_t count)
{
	const struct pixel_format *format = &image->format;
	const struct pixel_field fields[] = { format->red, format->green, format->blue };
	const struct pixel_field alpha = format->alpha;
	const uint32_t *table = direct_table(image);

	for (size_t i = 0; i < count; i++) {
		uint64_t value = (uint64_t)narrow(colours[i] >> 24, alpha.length) << alpha.offset;

		UNROLLED
		for (unsigned int channel = 0; channel < 3; channel++) {
			unsigned int length = fields[channel].length;
			int level = channel_of(colours[i], channel);
			uint64_t bits = table ? nearest_entry(table, channel, length, level)
					      : narrow(level, length);

			value |= bits << fields[channel].offset;
		}
		colours[i] = (uint32_t)value;
	}
	mirror_fields(format, colours, count);
}

static unsigned int value_bits(const struct pixel_image *image)
{
	return smaller(image->format.bits, 32);
}

/* By the weights of BT.601. */
static uint32_t brightness(uint32_t colour)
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
		colours[i] = narrow(brightness(colours[i]), bits);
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
		colours[i] = (brightness(colours[i]) >= 128) == zero_is_white ? 0 : ones;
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
	[PIXEL_RGB] = { decode_fields, encode_fields },
	[PIXEL_DIRECT] = { decode_fields, encode_fields },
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
