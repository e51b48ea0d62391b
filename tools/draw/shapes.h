/*
 * Shapes, drawn with only one row in memory. A drawing is a function that draws all its shapes,
 * back to front. It is called once for each row, and each shape adds its part of that row.
 *
 * Colours are 0xAARRGGBB, not premultiplied. Shapes are clipped to the width.
 */
#pragma once

#include "kernel/lib/base.h"

#define BLACK 0xff000000U
#define WHITE 0xffffffffU
#define FULL 255 /* the largest level, alpha or share */

struct scanline {
	int width, height; /* of the whole drawing */
	int y;		   /* the row being drawn */
	uint32_t *row;	   /* its colours, transparent at first */
};

struct box {
	int x, y, width, height;
};

typedef void drawing_fn(const struct scanline *scan, const void *context);

/* `from` if the share is 0, `to` if it is FULL. */
uint32_t mix(uint32_t from, uint32_t to, int share);

/* The colour at `position` of `length` along evenly spaced stops. */
uint32_t gradient(const uint32_t *stops, int stop_count, int position, int length);

struct box box_around(int x, int y, int radius);
bool scanline_crosses(const struct scanline *scan, struct box box);

void draw_box(const struct scanline *scan, struct box box, uint32_t colour);

/* With smooth corners. A radius of half the side makes a disc. */
void draw_round_box(const struct scanline *scan, struct box box, int radius, uint32_t colour);

/* The same shape, cut from `source`, which is a whole row. */
void draw_round_cutout(const struct scanline *scan, struct box box, int radius,
		       const uint32_t *source);

enum alignment {
	ALIGN_LEFT,
	ALIGN_CENTRE,
	ALIGN_RIGHT,
};

/* A line of ASCII in the largest font that fits the box, and nothing if none does. */
void draw_text(const struct scanline *scan, struct box box, enum alignment alignment,
	       uint32_t colour, const char *text);
