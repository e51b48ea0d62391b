/* Computes demo-layers' image: sky, sun, ridges that fade into haze, and their reflection. */
#include "tools/demos/landscape.h"

#include <math.h>
#include <stdlib.h>

#define SHORE_Y 400
#define GORGE_X 470 /* where the ridges dip and the sun sets */
#define SUN_Y 222
#define SUN_RADIUS 36
#define GLOW_RADIUS 150 /* the distance that sets how quickly the glow fades */
#define SUBPIXELS 16	/* per pixel, to anti-alias a ridge's outline */
#define TREE_WIDTH 7

#define SUN 0xfffff6dcU
#define GLOW 0xffffb878U
#define HAZE 0xfff09078U
#define WATER 0xff182450U

static const uint32_t sky[] = { 0xff16205a, 0xff46348c, 0xffb04a8c, 0xfff8785a, 0xffffc070 };

/* From far to near. Heights are in pixels above the shore. */
static const struct ridge {
	uint32_t colour;
	float height_in_gorge, height_at_sides, roughness, tree_height;
} ridges[] = {
	{ 0xffc8648c, 135, 215, 34, 0 }, { 0xff8c4682, 88, 200, 30, 0 },
	{ 0xff542e6a, 40, 170, 22, 4 },	 { 0xff2c1e4c, -4, 135, 15, 8 },
	{ 0xff12122c, -60, 95, 9, 14 },
};

static int outlines[ARRAY_SIZE(ridges)][LANDSCAPE_WIDTH]; /* y of each crest, in subpixels */

/* Hashes a number to a pseudo-random value from -1 to 1. */
static float random_at(uint32_t number)
{
	number = (number ^ number >> 15) * 0x2c1b3c6dU;
	number = (number ^ number >> 12) * 0x297a2d39U;
	return (float)(number >> 16) / 32768 - 1;
}

/* Fractal noise: six octaves of random heights, linearly interpolated. */
static float crags(int x, int seed)
{
	float height = 0, strength = 1;

	for (int step = 160; step >= 5; step /= 2, strength /= 2) {
		uint32_t point = x / step + 1000 * step + 77777 * seed;
		float along = (float)(x % step) / step;

		height +=
			strength * (random_at(point) * (1 - along) + random_at(point + 1) * along);
	}
	return height;
}

static int crest(const struct ridge *ridge, int seed, int x)
{
	float aside = (float)(x - GORGE_X) / 300;
	float slope = 1 - expf(-aside * aside);
	int tree_number = x / TREE_WIDTH;
	float tree = (1 - fabsf((float)(x % TREE_WIDTH) * 2 / (TREE_WIDTH - 1) - 1)) *
		     (1 + random_at(tree_number + 999 * seed) / 2);
	float height = ridge->height_in_gorge +
		       (ridge->height_at_sides - ridge->height_in_gorge) * slope +
		       ridge->roughness * crags(x, seed) + ridge->tree_height * tree;

	return (int)((SHORE_Y - height) * SUBPIXELS);
}

static uint32_t sky_at(int x, int y)
{
	int squared = (x - GORGE_X) * (x - GORGE_X) + (y - SUN_Y) * (y - SUN_Y);
	int glow = FULL * GLOW_RADIUS * GLOW_RADIUS / (GLOW_RADIUS * GLOW_RADIUS + 2 * squared);
	int disc = (SUN_RADIUS * SUN_RADIUS - squared) * FULL / (4 * SUN_RADIUS);
	uint32_t colour = mix(gradient(sky, ARRAY_SIZE(sky), y, SHORE_Y - 90), GLOW, glow);

	return disc > 0 ? mix(colour, SUN, MIN(disc, FULL)) : colour;
}

/* Returns the colour at a point above the shore, counting only the `count` farthest ridges. */
static uint32_t land_at(int x, int y, int count)
{
	int depth = 0;

	while (count > 0 && (depth = y * SUBPIXELS - outlines[count - 1][x]) <= 0)
		count--;
	if (!count)
		return sky_at(x, y);

	int haze = MIN(depth / SUBPIXELS, 120) * ((int)ARRAY_SIZE(ridges) - count) / 4;
	uint32_t colour = mix(ridges[count - 1].colour, HAZE, haze);

	if (depth >= SUBPIXELS)
		return colour;
	return mix(land_at(x, y, count - 1), colour, depth * FULL / SUBPIXELS);
}

static void draw_landscape(const struct scanline *scan, const void *unused)
{
	int out = MAX(scan->y - SHORE_Y, 0); /* how far out on the river */
	int ripple = (int)((random_at(out) + sinf(sqrtf(out) * 9)) * (1 + (float)out / 24));

	for (int x = 0; x < LANDSCAPE_WIDTH; x++) {
		uint32_t colour = land_at(CLAMP(x + (out ? ripple : 0), 0, LANDSCAPE_WIDTH - 1),
					  scan->y - 5 * out / 2, ARRAY_SIZE(ridges));

		scan->row[x] = out ? mix(colour, WATER, 24 + out / 6) : colour;
	}
}

void paint_landscape(const struct surface *surface)
{
	for (int i = 0; i < (int)ARRAY_SIZE(ridges); i++) {
		for (int x = 0; x < LANDSCAPE_WIDTH; x++)
			outlines[i][x] = crest(&ridges[i], i + 1, x);
	}
	surface_paint(surface, draw_landscape, NULL);
}
