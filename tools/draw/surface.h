/* Paints a drawing into an image of any format, with dithering if the format has few colours. */
#pragma once

#include "kernel/pixel/image.h"
#include "tools/draw/shapes.h"

/* A rectangle of an image. Rows past the image's bottom wrap around to its top. */
struct surface {
	struct pixel_image image;
	struct box box;
};

void surface_paint(const struct surface *surface, drawing_fn *drawing, const void *context);

/* Like surface_paint(), but paints only `count` rows, starting at `top`. */
void surface_paint_rows(const struct surface *surface, int top, int count, drawing_fn *drawing,
			const void *context);

/* Paints one changing drawing again and again, with the same result as surface_paint(). */
struct painter {
	struct surface surface;
	struct ditherer *ditherer;
	uint32_t *row;
	bool inherits_error[]; /* for each row, whether dithering last carried an error into it */
};

struct painter *painter_create(const struct surface *surface);

/* Paints the rows that have changed, and those around them that dithering ties to them. */
void painter_update(struct painter *painter, struct rows changed, drawing_fn *drawing,
		    const void *context);

void surface_read_row(const struct surface *surface, int y, uint32_t *colours);

/* Allocates zeroed memory, or exits with a message. */
void *allocate(size_t count, size_t size_bytes);
