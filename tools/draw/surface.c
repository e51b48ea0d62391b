/* Paints a drawing a row at a time, with Floyd-Steinberg dithering. */
#include "tools/draw/surface.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/pixel/named.h"

#define CHANNELS 3
#define ERROR_UNIT 16 /* errors are kept in sixteenths of a level */
#define MEMO_BITS 12
#define CHROMA_ROWS 4 /* the most rows that share a YUV chroma sample */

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
	static struct memo last = { BLACK, BLACK };

	if (last.wanted != colour)
		last = (struct memo){ colour, pixel_quantise(&grey, colour) };
	return last.nearest;
}

static uint32_t nearest(struct ditherer *ditherer, uint32_t wanted)
{
	struct memo *memo = &ditherer->memos[wanted * 0x9e3779b1U >> (32 - MEMO_BITS)];

	if (memo->wanted != wanted || !wanted)
		*memo = (struct memo){ wanted, pixel_quantise(ditherer->image, wanted) };
	return memo->nearest;
}

static bool is_zero(const channel_errors errors)
{
	return !(errors[0] | errors[1] | errors[2]);
}

/*
 * Quantises each colour to one that the image has, and diffuses the error to its neighbours.
 * Returns whether the next row inherits any.
 */
static bool dither(struct ditherer *ditherer, uint32_t *row, int width)
{
	channel_errors *errors = ditherer->errors;
	channel_errors rightwards = { 0 }, diagonal = { 0 };
	bool grey = is_grey(&ditherer->image->format), leaves_error = false;

	for (int x = 0; x < width; x++) {
		uint32_t original = row[x], colour = grey ? to_grey(original) : original;
		uint32_t wanted = colour & BLACK;

#pragma GCC unroll 3
		for (int c = 0; c < CHANNELS; c++) {
			int level = (int)(colour >> 8 * c & FULL) +
				    (rightwards[c] + errors[x + 1][c]) / ERROR_UNIT;

			wanted |= (uint32_t)CLAMP(level, 0, FULL) << 8 * c;
		}
		row[x] = nearest(ditherer, wanted);
#pragma GCC unroll 3
		for (int c = 0; c < CHANNELS; c++) {
			int error = (int)(wanted >> 8 * c & FULL) - (int)(row[x] >> 8 * c & FULL);

			rightwards[c] = 7 * error;
			errors[x][c] += 3 * error;
			errors[x + 1][c] = 5 * error + diagonal[c];
			diagonal[c] = error;
		}
		leaves_error |= !is_zero(diagonal);
		if (!is_zero(diagonal) || wanted != colour)
			continue;

		/* The image has this colour, so the rest of its run makes no error either. */
		for (; x + 1 < width && row[x + 1] == original && is_zero(errors[x + 2]); x++)
			row[x + 1] = row[x];
	}
	memset(errors[0], 0, sizeof(errors[0]));
	return leaves_error;
}

static uint32_t image_row(const struct surface *surface, int y)
{
	return (surface->box.y + y) % surface->image.height;
}

struct painter *painter_create(const struct surface *surface)
{
	const struct box *box = &surface->box;
	struct painter *painter = allocate(1, sizeof(*painter) + box->height * sizeof(bool));

	painter->surface = *surface;
	painter->row = allocate(box->width, sizeof(*painter->row));
	painter->ditherer =
		allocate(1, sizeof(struct ditherer) + (box->width + 1) * sizeof(channel_errors));
	painter->ditherer->image = &painter->surface.image;
	return painter;
}

/* Returns whether the next row inherits an error. */
static bool paint_row(struct painter *painter, int y, drawing_fn *drawing, const void *context)
{
	const struct surface *surface = &painter->surface;
	const struct scanline scan = { surface->box.width, surface->box.height, y, painter->row };
	bool leaves_error = false;

	pixel_fill(scan.row, 0, scan.width);
	drawing(&scan, context);
	if (has_few_colours(&surface->image.format))
		leaves_error = dither(painter->ditherer, scan.row, scan.width);
	pixel_write(&surface->image, surface->box.x, image_row(surface, y), scan.width, scan.row);
	return leaves_error;
}

void painter_update(struct painter *painter, struct rows changed, drawing_fn *drawing,
		    const void *context)
{
	const struct box *box = &painter->surface.box;
	int y = ROUND_DOWN(MAX(changed.top, 0), CHROMA_ROWS);
	int end = ROUND_UP(MAX(changed.end, 0), CHROMA_ROWS);
	bool inherits_error = false;

	if (y >= MIN(end, box->height))
		return;
	while (painter->inherits_error[y])
		y--;
	memset(painter->ditherer->errors, 0, (box->width + 1) * sizeof(channel_errors));
	for (; y < box->height && (y < end || inherits_error || painter->inherits_error[y]); y++) {
		painter->inherits_error[y] = inherits_error;
		inherits_error = paint_row(painter, y, drawing, context);
	}
}

void surface_paint_rows(const struct surface *surface, int top, int count, drawing_fn *drawing,
			const void *context)
{
	struct painter *painter = painter_create(surface);

	for (int y = top; y < MIN(top + count, surface->box.height); y++)
		paint_row(painter, y, drawing, context);
	free(painter->ditherer);
	free(painter->row);
	free(painter);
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
