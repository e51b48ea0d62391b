/* Random formats and pictures for the tests of kernel/pixel. */
#pragma once

#include "kernel/pixel/compose.h"
#include "kernel/pixel/tier.h"

/* Each plane ends where its allocation does, so that ASan sees any access beyond it. */
struct picture {
	struct pixel_image image;
	uint8_t *allocations[PIXEL_MAX_PLANES];
	size_t plane_bytes[PIXEL_MAX_PLANES];
	uint32_t palette[PIXEL_PALETTE_SIZE];
};

struct pixel_format format_named(const char *name); /* from pixel_fourccs */
struct pixel_format random_format(void);
struct pixel_format random_yuv_format(void);

/* With random contents, alignment, pitches, step and palette. */
struct picture *picture_of_noise(struct pixel_format format, uint32_t width, uint32_t height);
/* The same bytes and layout in other memory. */
struct picture *picture_clone(const struct picture *picture);
void picture_free(struct picture *picture);
void assert_same_bytes(const struct picture *a, const struct picture *b);

struct fb_rect random_area(uint32_t width, uint32_t height);

/* `count` random colours, many of them clear, solid or extreme. The caller frees them. */
uint32_t *random_colours(size_t count);

/* Channel 0 is red, 1 green, 2 blue and 3 alpha. */
int level_in(uint32_t colour, int channel);
void assert_colour_near(uint32_t colour, uint32_t expected, int tolerance);

/* The tiers below this one run on this processor. */
enum pixel_tier tier_limit(void);
void select_random_tier(void);
