/* Picture files. The path "-" is standard input or output. Failure ends the program. */
#pragma once

#include "tools/draw/shapes.h"

struct bitmap {
	int width, height;
	int channels;	  /* 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha */
	uint8_t *samples; /* from malloc */
};

/* PNG, JPEG, BMP, PPM or PGM, whatever the file is called. */
struct bitmap bitmap_load(const char *path);
void bitmap_save_png(const struct bitmap *bitmap, const char *path);

/* Black and in RGB. */
struct bitmap bitmap_new(int width, int height);
void bitmap_set(struct bitmap *bitmap, int x, int y, uint32_t colour);

/* A drawing_fn whose context is a bitmap: centred on black, and shrunk if it is too large. */
void draw_bitmap(const struct scanline *scan, const void *context);
