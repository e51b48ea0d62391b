/* Picture files. The path "-" is standard input or output. Failure ends the program. */
#pragma once

#include "tools/draw/canvas.h"

struct picture {
	int width, height;
	int channels;	  /* 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha */
	uint8_t *samples; /* from malloc */
};

/* PNG, JPEG, BMP, PPM or PGM, whatever the file is called. */
struct picture picture_load(const char *path);
void picture_save_png(const struct picture *picture, const char *path);

/* Black and in RGB. */
struct picture picture_new(int width, int height);
void picture_set(struct picture *picture, int x, int y, uint32_t colour);

/* A scene_fn whose context is a picture: centred on black, and shrunk if it is too large. */
void draw_picture(const struct canvas *canvas, const void *context);
