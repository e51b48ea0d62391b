/*
 * The Amiga's hold-and-modify (HAM) format. The top two bits of a value are a command. It says
 * whether the other bits are a palette index, or a new level for blue, red or green. In the latter
 * case the other two channels are held from the pixel on the left. A row starts from palette entry
 * 0.
 */
#include "kernel/pixel/internal.h"

#define COMMANDS 4
#define LOOK_BACK_PIXELS 16

/* The channels that each command sets. */
static const uint32_t command_masks[COMMANDS] = { RGB_MASK, 0x0000ff, 0xff0000, 0x00ff00 };

static unsigned int data_bits(const struct pixel_image *image)
{
	return image->format.bits - 2U;
}

static uint32_t apply(const struct pixel_image *image, uint32_t held, uint32_t value)
{
	unsigned int bits = data_bits(image);
	uint32_t command = value >> bits, data = value & low_bits(bits);
	uint32_t colour = command ? widen(data, bits) * 0x010101 : palette_of(image)[data];

	return PIXEL_OPAQUE | (held & ~command_masks[command]) | (colour & command_masks[command]);
}

/* Returns the colour of the pixel left of (x, y), by scanning back until every channel is known. */
static uint32_t held_colour(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	uint32_t values[LOOK_BACK_PIXELS], colour = 0, unknown = RGB_MASK;

	while (x && unknown) {
		uint32_t count = min_size(x, LOOK_BACK_PIXELS);

		x -= count;
		pixel_fetch(image, x, y, count, values);
		while (count--) {
			uint32_t found = unknown & command_masks[values[count] >> data_bits(image)];

			if (found)
				colour |= apply(image, 0, values[count]) & found;
			unknown &= ~found;
		}
	}
	return colour | (palette_of(image)[0] & unknown);
}

void pixel_decode_ham(const struct pixel_image *image, struct ham_end ends[HAM_ROWS], uint32_t x,
		      uint32_t y, uint32_t *values, size_t count)
{
	struct ham_end *end = &ends[y % HAM_ROWS];
	uint32_t held = x && end->x == x && end->y == y ? end->colour : held_colour(image, x, y);

	for (size_t i = 0; i < count; i++)
		values[i] = held = apply(image, held, values[i]);
	*end = (struct ham_end){ x + (uint32_t)count, y, held };
}

/* Tries the best value of each command, and returns the one whose result is nearest to `colour`. */
static uint32_t best_value(const struct pixel_image *image, uint32_t held, uint32_t colour)
{
	unsigned int bits = data_bits(image);
	uint32_t values[COMMANDS] = {
		pixel_nearest(palette_of(image), 1U << bits, colour),
		1U << bits | narrow(channel_of(colour, 2), bits),
		2U << bits | narrow(channel_of(colour, 0), bits),
		3U << bits | narrow(channel_of(colour, 1), bits),
	};
	uint32_t results[COMMANDS];

	for (unsigned int command = 0; command < COMMANDS; command++)
		results[command] = apply(image, held, values[command]);
	return values[pixel_nearest(results, COMMANDS, colour)];
}

void pixel_encode_ham(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t *colours,
		      size_t count)
{
	uint32_t held = held_colour(image, x, y);

	for (size_t i = 0; i < count; i++) {
		colours[i] = best_value(image, held, colours[i]);
		held = apply(image, held, colours[i]);
	}
}
