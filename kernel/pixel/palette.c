/* The default palettes, and the search for the palette entry that is nearest to a colour. */
#include "kernel/pixel/internal.h"

#define CONSOLE_COLOURS 16
#define CUBE_SIDE 6
#define FIRST_GREY (CONSOLE_COLOURS + CUBE_SIDE * CUBE_SIDE * CUBE_SIDE)
#define GREYS (PIXEL_PALETTE_SIZE - FIRST_GREY)

#define CUBE_LEVEL(step) ((step) ? 55 + 40 * (step) : 0)
#define CUBE(r, g, b) (PIXEL_OPAQUE | CUBE_LEVEL(r) << 16 | CUBE_LEVEL(g) << 8 | CUBE_LEVEL(b))
#define CUBE_ROW(r, g) \
	CUBE(r, g, 0), CUBE(r, g, 1), CUBE(r, g, 2), CUBE(r, g, 3), CUBE(r, g, 4), CUBE(r, g, 5)
#define CUBE_FACE(r)                                                                    \
	CUBE_ROW(r, 0), CUBE_ROW(r, 1), CUBE_ROW(r, 2), CUBE_ROW(r, 3), CUBE_ROW(r, 4), \
		CUBE_ROW(r, 5)
#define GREY(step) (PIXEL_OPAQUE | (8 + 10 * (step)) * 0x010101)
#define FOUR_GREYS(step) GREY(step), GREY((step) + 1), GREY((step) + 2), GREY((step) + 3)

const uint32_t pixel_default_palette[PIXEL_PALETTE_SIZE] = {
	0xff000000,    0xff0000aa,     0xff00aa00,     0xff00aaaa,     0xffaa0000,    0xffaa00aa,
	0xffaa5500,    0xffaaaaaa,     0xff555555,     0xff5555ff,     0xff55ff55,    0xff55ffff,
	0xffff5555,    0xffff55ff,     0xffffff55,     0xffffffff,     CUBE_FACE(0),  CUBE_FACE(1),
	CUBE_FACE(2),  CUBE_FACE(3),   CUBE_FACE(4),   CUBE_FACE(5),   FOUR_GREYS(0), FOUR_GREYS(4),
	FOUR_GREYS(8), FOUR_GREYS(12), FOUR_GREYS(16), FOUR_GREYS(20),
};

/* Returns entry `index` of a linear ramp from 0 to 255 over a field's range, and 255 past it. */
static uint32_t ramp(uint32_t index, unsigned int bits)
{
	bits = min_size(bits, 8);
	return widen(min_size(index, low_bits(bits)), bits);
}

static uint32_t initial_entry(const struct pixel_format *format, uint32_t index)
{
	switch (format->model) {
	case PIXEL_DIRECT:
		return ramp(index, format->red.length) << 16 |
		       ramp(index, format->green.length) << 8 | ramp(index, format->blue.length);
	case PIXEL_GREY:
		return ramp(index, format->bits) * 0x010101;
	case PIXEL_MONO10:
		return index ? RGB_MASK : 0;
	case PIXEL_MONO01:
		return index ? 0 : RGB_MASK;
	default:
		return pixel_default_palette[index];
	}
}

void pixel_initial_palette(const struct pixel_format *format, uint32_t palette[PIXEL_PALETTE_SIZE])
{
	for (uint32_t i = 0; i < PIXEL_PALETTE_SIZE; i++)
		palette[i] = PIXEL_OPAQUE | initial_entry(format, i);
}

static unsigned int squared_distance(uint32_t a, uint32_t b)
{
	int red = channel_of(a, 0) - channel_of(b, 0), green = channel_of(a, 1) - channel_of(b, 1);
	int blue = channel_of(a, 2) - channel_of(b, 2);

	return red * red + green * green + blue * blue;
}

uint32_t pixel_nearest(const uint32_t *palette, unsigned int size, uint32_t colour)
{
	unsigned int least = ~0U;
	uint32_t best = 0;

	for (uint32_t i = 0; i < size && least; i++) {
		unsigned int distance = squared_distance(palette[i], colour);

		if (distance < least) {
			least = distance;
			best = i;
		}
	}
	return best;
}

static uint32_t nearest_cube_step(int level)
{
	if (level <= CUBE_LEVEL(1) / 2)
		return 0;
	return level < CUBE_LEVEL(1) ? 1 : (level - 36) / 40;
}

/* Searches the default palette. The nearest cube entry and the nearest grey can be computed. */
static uint32_t nearest_default(uint32_t colour)
{
	uint32_t cube = 0;
	int sum = 0;

	for (unsigned int channel = 0; channel < 3; channel++) {
		cube = cube * CUBE_SIDE + nearest_cube_step(channel_of(colour, channel));
		sum += channel_of(colour, channel);
	}

	uint32_t indices[] = { pixel_nearest(pixel_default_palette, CONSOLE_COLOURS, colour),
			       CONSOLE_COLOURS + cube,
			       FIRST_GREY + min_size((sum - 10) / 30, GREYS - 1) };
	uint32_t candidates[3];

	for (unsigned int i = 0; i < 3; i++)
		candidates[i] = pixel_default_palette[indices[i]];
	return indices[pixel_nearest(candidates, 3, colour)];
}

static bool is_default(const uint32_t *palette, unsigned int size)
{
	for (unsigned int i = 0; i < size && palette != pixel_default_palette; i++)
		if ((palette[i] ^ pixel_default_palette[i]) & RGB_MASK)
			return false;
	return size == PIXEL_PALETTE_SIZE;
}

#define RECENT_BITS 4

/* Replaces each colour by its palette index. Recent results are cached, as colours often repeat. */
void pixel_match_palette(const uint32_t *palette, unsigned int size, uint32_t *colours,
			 size_t count)
{
	struct {
		uint32_t colour, index;
	} recent[1 << RECENT_BITS] = { 0 };
	bool default_palette = is_default(palette, size);

	for (size_t i = 0; i < count; i++) {
		uint32_t colour = colours[i] | PIXEL_OPAQUE;
		uint32_t slot = colour * 0x9e3779b1 >> (32 - RECENT_BITS);

		if (recent[slot].colour != colour) {
			recent[slot].colour = colour;
			recent[slot].index = default_palette ? nearest_default(colour)
							     : pixel_nearest(palette, size, colour);
		}
		colours[i] = recent[slot].index;
	}
}
