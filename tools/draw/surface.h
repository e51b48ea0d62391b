/* Puts a drawing into pixels of any format, dithered if the format has few colours. */
#pragma once

#include "kernel/pixel/image.h"
#include "tools/draw/shapes.h"

/* A window onto an image. Rows below the image's last one wrap round to its first. */
struct surface {
	struct pixel_image image;
	struct box box;
};

void surface_paint(const struct surface *surface, drawing_fn *drawing, const void *context);

/* Only `count` rows from `top` down. */
void surface_paint_rows(const struct surface *surface, int top, int count, drawing_fn *drawing,
			const void *context);

void surface_read_row(const struct surface *surface, int y, uint32_t *colours);

/* Zeroed memory. Ends the program with a message if there is none. */
void *allocate(size_t count, size_t size_bytes);
