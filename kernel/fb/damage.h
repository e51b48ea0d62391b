/* Rectangles, and damage tracking: the record of which parts of an image have changed. */
#pragma once

#include "kernel/fb/fb_dev.h"

#define FB_DAMAGE_BANDS 8
#define FB_EVERYWHERE ((struct fb_rect){ 0, 0, FB_SIZE_LIMIT, FB_SIZE_LIMIT })

/*
 * The damaged parts of an image, as a few bands: rectangles that are sorted from top to bottom and
 * share no row. Bands are merged to keep their number fixed, so they may cover more than was added.
 * A zeroed structure means no damage.
 */
struct fb_damage {
	size_t count;
	struct fb_rect bands[FB_DAMAGE_BANDS + 1];
};

/* An empty rectangle adds nothing. */
void fb_damage_add(struct fb_damage *damage, struct fb_rect area);
void fb_damage_merge(struct fb_damage *damage, const struct fb_damage *more);

/* Returns the intersection, or a zeroed rectangle if the two do not overlap. */
struct fb_rect fb_rect_intersect(struct fb_rect a, struct fb_rect b);

static inline bool fb_rect_empty(struct fb_rect area)
{
	return !area.width || !area.height;
}

static inline struct fb_rect fb_rect_of(struct fb_size size)
{
	return (struct fb_rect){ 0, 0, size.width, size.height };
}
