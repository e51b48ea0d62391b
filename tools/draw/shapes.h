/*
 * A scanline renderer, which keeps only one row in memory. A drawing is a function that draws all
 * its shapes from back to front. It is called once per row, and each shape adds its part of that
 * row.
 *
 * Colours are 0xAARRGGBB, not premultiplied. Shapes are clipped to the row's width.
 */
#pragma once

#include "kernel/lib/base.h"

#define BLACK 0xff000000U
#define WHITE 0xffffffffU
#define FULL 255 /* the maximum of a colour channel, alpha or mixing factor */

struct scanline {
	int width, height; /* the size of the whole drawing */
	int y;		   /* the row being drawn */
	uint32_t *row;	   /* its colours, transparent at first */
};

struct box {
	int x, y, width, height;
};

/* The rows from `top` up to `end`, which is not included. */
struct rows {
	int top, end;
};

typedef void drawing_fn(const struct scanline *scan, const void *context);

/* Interpolates between two colours: a factor of 0 gives `from`, and FULL gives `to`. */
uint32_t mix(uint32_t from, uint32_t to, int factor);

/* Returns the colour at `position` in a gradient of `length`, whose stops are evenly spaced. */
uint32_t gradient(const uint32_t *stops, int stop_count, int position, int length);

struct box box_around(int x, int y, int radius);

static inline bool scanline_crosses(const struct scanline *scan, struct box box)
{
	return scan->y >= box.y && scan->y < box.y + box.height;
}

void draw_box(const struct scanline *scan, struct box box, uint32_t colour);

/* Draws a box with anti-aliased round corners. A radius of half the side gives a disc. */
void draw_round_box(const struct scanline *scan, struct box box, int radius, uint32_t colour);

/* Like draw_round_box(), but takes the colours from `source`, a whole opaque row. */
void draw_round_cutout(const struct scanline *scan, struct box box, int radius,
		       const uint32_t *source);

enum alignment {
	ALIGN_LEFT,
	ALIGN_CENTRE,
	ALIGN_RIGHT,
};

/* Draws a line of ASCII in the largest font that fits the box, or nothing if none fits. */
void draw_text(const struct scanline *scan, struct box box, enum alignment alignment,
	       uint32_t colour, const char *text);
