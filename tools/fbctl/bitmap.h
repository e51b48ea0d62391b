/*
 * Bitmaps, which hold the pixels of image files. The path "-" means standard input or output. On
 * failure, these functions exit with a message.
 */
#pragma once

#include "tools/draw/shapes.h"

#define RGB_CHANNELS 3
#define RGBA_CHANNELS 4

/* How to orient the stored pixels for display: they are first transposed, then mirrored. */
struct orientation {
	bool transposed, right_to_left, bottom_up;
};

struct bitmap {
	int width, height; /* as stored */
	struct orientation orientation;
	int channels;	  /* 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha */
	uint8_t *samples; /* from malloc */
};

/* Loads a PNG, JPEG, GIF, BMP or Netpbm file. The format is detected from the contents. */
struct bitmap bitmap_load(const char *path);
void bitmap_save_png(const struct bitmap *bitmap, const char *path);

/* Returns a black RGB bitmap. */
struct bitmap bitmap_new(int width, int height);
void bitmap_set(struct bitmap *bitmap, int x, int y, uint32_t colour);

/* A drawing_fn whose context is a bitmap. It centres the bitmap on black, and shrinks it to fit. */
void draw_bitmap(const struct scanline *scan, const void *context);
