/*
 * Bitmaps: the pixels of image files. The path "-" is standard input or output. Failure ends the
 * program.
 */
#pragma once

#include "tools/draw/shapes.h"

#define RGB_CHANNELS 3
#define RGBA_CHANNELS 4

/* How the stored pixels are to be shown: first transposed, then mirrored. */
struct orientation {
	bool transposed, right_to_left, bottom_up;
};

struct bitmap {
	int width, height; /* as stored */
	struct orientation orientation;
	int channels;	  /* 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha */
	uint8_t *samples; /* from malloc */
};

/* PNG, JPEG, GIF, BMP or Netpbm, whatever the file is called. */
struct bitmap bitmap_load(const char *path);
void bitmap_save_png(const struct bitmap *bitmap, const char *path);

/* Black and in RGB. */
struct bitmap bitmap_new(int width, int height);
void bitmap_set(struct bitmap *bitmap, int x, int y, uint32_t colour);

/* A drawing_fn whose context is a bitmap: centred on black, and shrunk if it is too large. */
void draw_bitmap(const struct scanline *scan, const void *context);
