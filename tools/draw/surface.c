/* Paints a drawing a row at a time, with Floyd-Steinberg dithering. */
#include "tools/draw/surface.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/pixel/named.h"

#define CHANNELS 3
#define ERROR_UNIT 16 /* errors are kept in sixteenths of a level */
#define MEMO_BITS 12

typedef int channel_errors[CHANNELS];

/* A cache of nearest colours, because the search is slow and drawings repeat their colours. */
struct memo {
	uint32_t wanted, nearest;
};

struct ditherer {
	const struct pixel_image *image;
	struct memo memos[1 << MEMO_BITS];
	/*
	 * errors[x + 1] holds column x's error from the row above, and then that for the row below.
	 */
	channel_errors errors[];
};

void *allocate(size_t count, size_t size_bytes)
{
	void *memory = calloc(count, size_bytes);

	if (!memory)
		errx(1, "out of memory");
	return memory;
}

static bool has_few_colours(const struct pixel_format *format)
{
	switch (format->model) {
	case PIXEL_RGB:
	case PIXEL_DIRECT:
		return MIN(format->red.length, MIN(format->green.length, format->blue.length)) < 8;
	case PIXEL_GREY:
		return format->bits < 8;
	case PIXEL_HAM: /* pixel_write() already corrects for the previous pixel */
	case PIXEL_YUV:
		return false;
	default:
		return true;
	}
}

static bool is_grey(const struct pixel_format *format)
{
	return format->model == PIXEL_GREY || format->model == PIXEL_MONO01 ||
	       format->model == PIXEL_MONO10;
}

/* A grey format cannot show a tint, so the tint's error would accumulate and smear. */
static uint32_t to_grey(uint32_t colour)
{
	static const struct pixel_image grey = { .format = { PIXEL_GREY8 } };

	return pixel_quantise(&grey, colour);
}

static uint32_t nearest(struct ditherer *ditherer, uint32_t wanted)
{
	struct memo *memo = &ditherer->memos[wanted * 0x9e3779b1U >> (32 - MEMO_BITS)];

	if (memo->wanted != wanted || !wanted)
		*memo = (struct memo){ wanted, pixel_quantise(ditherer->image, wanted) };
	return memo->nearest;
}

/* Quantises each colour to one that the image has, and diffuses the error to its neighbours. */
static void dither(struct ditherer *ditherer, uint32_t *row, int width)
{
	channel_errors *errors = ditherer->errors;
	channel_errors rightwards = { 0 }, diagonal = { 0 };

	for (int x = 0; x < width; x++) {
		uint32_t colour = is_grey(&ditherer->image->format) ? to_grey(row[x]) : row[x];
		uint32_t wanted = colour & BLACK;

		for (int c = 0; c < CHANNELS; c++) {
			int level = (int)(colour >> 8 * c & FULL) +
				    (rightwards[c] + errors[x + 1][c]) / ERROR_UNIT;

			wanted |= (uint32_t)CLAMP(level, 0, FULL) << 8 * c;
		}
		row[x] = nearest(ditherer, wanted);
		for (int c = 0; c < CHANNELS; c++) {
			int error = (int)(wanted >> 8 * c & FULL) - (int)(row[x] >> 8 * c & FULL);

			rightwards[c] = 7 * error;
			errors[x][c] += 3 * error;
			errors[x + 1][c] = 5 * error + diagonal[c];
			diagonal[c] = error;
		}
	}
	memset(errors[0], 0, sizeof(errors[0]));
}

static uint32_t image_row(const struct surface *surface, int y)
{
	return (surface->box.y + y) % surface->image.height;
}

void surface_paint_rows(const struct surface *surface, int top, int count, drawing_fn *drawing,
			const void *context)
{
	const struct box *box = &surface->box;
	struct scanline scan = { box->width, box->height, top,
				 allocate(box->width, sizeof(*scan.row)) };
	struct ditherer *ditherer =
		allocate(1, sizeof(*ditherer) + (box->width + 1) * sizeof(channel_errors));

	ditherer->image = &surface->image;
	for (; scan.y < MIN(top + count, box->height); scan.y++) {
		pixel_fill(scan.row, 0, box->width);
		drawing(&scan, context);
		if (has_few_colours(&surface->image.format))
			dither(ditherer, scan.row, box->width);
		pixel_write(&surface->image, box->x, image_row(surface, scan.y), box->width,
			    scan.row);
	}
	free(ditherer);
	free(scan.row);
}

void surface_paint(const struct surface *surface, drawing_fn *drawing, const void *context)
{
	surface_paint_rows(surface, 0, surface->box.height, drawing, context);
}

void surface_read_row(const struct surface *surface, int y, uint32_t *colours)
{
	pixel_read(&surface->image, surface->box.x, image_row(surface, y), surface->box.width,
		   colours);
}
