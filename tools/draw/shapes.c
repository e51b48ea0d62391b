/* Draws boxes, discs and text, one row at a time. */
#include "tools/draw/shapes.h"

#include <string.h>

#include "kernel/font/font.h"
#include "kernel/pixel/image.h"

#define ALPHA_SHIFT 24

uint32_t mix(uint32_t from, uint32_t to, int factor)
{
	uint32_t mixed = 0;

	for (int shift = 0; shift <= ALPHA_SHIFT; shift += 8) {
		uint32_t a = from >> shift & FULL, b = to >> shift & FULL;

		mixed |= (a * (FULL - factor) + b * factor + FULL / 2) / FULL << shift;
	}
	return mixed;
}

uint32_t gradient(const uint32_t *stops, int stop_count, int position, int length)
{
	int last = MAX(length - 1, 1);
	int along = CLAMP(position, 0, last) * (stop_count - 1) * FULL / last;
	int stop = MIN(along / FULL, stop_count - 2);

	return mix(stops[stop], stops[stop + 1], along - stop * FULL);
}

struct box box_around(int x, int y, int radius)
{
	return (struct box){ x - radius, y - radius, 2 * radius, 2 * radius };
}

/* Blends a colour over one pixel. `coverage` is the covered part of the pixel, out of FULL. */
static inline void plot(const struct scanline *scan, int x, uint32_t colour, int coverage)
{
	uint32_t alpha = (colour >> ALPHA_SHIFT) * coverage / FULL;

	if (x < 0 || x >= scan->width || !alpha)
		return;
	if (alpha < FULL) {
		uint32_t below = scan->row[x];
		uint32_t total = alpha + (below >> ALPHA_SHIFT) * (FULL - alpha) / FULL;

		colour = (mix(below, colour, alpha * FULL / total) & ~BLACK) | total << ALPHA_SHIFT;
	}
	scan->row[x] = colour;
}

void draw_box(const struct scanline *scan, struct box box, uint32_t colour)
{
	draw_round_box(scan, box, 0, colour);
}

/* Returns how far a pixel is into the rounded part at either end of a side, in half pixels. */
static int into_corner(int at, int side, int radius)
{
	return MAX(0, 2 * (radius - MIN(at, side - 1 - at)) - 1);
}

/* The colour of column x is colours[x * step]. */
static void draw_round(const struct scanline *scan, struct box box, int radius,
		       const uint32_t *colours, int step)
{
	if (!scanline_crosses(scan, box))
		return;

	long r = 2L * MAX(radius, 1);
	long dy = into_corner(scan->y - box.y, box.height, radius);
	int end = MIN(box.x + box.width, scan->width);
	bool is_opaque = step || *colours >= BLACK;

	for (int x = MAX(box.x, 0); x < end; x++) {
		long dx = into_corner(x - box.x, box.width, radius);
		/* Near the edge, r^2 - d^2 is about 2r(r - d), which saves a square root. */
		long inside = r * r - dx * dx - dy * dy + 2 * r;

		if (inside < 4 * r && dx && dy) {
			if (inside > 0)
				plot(scan, x, colours[x * step], inside * FULL / (4 * r));
		} else if (!is_opaque) {
			plot(scan, x, *colours, FULL);
		} else {
			/* The shape is symmetric, so it covers all up to this pixel's mirror. */
			int span_end = CLAMP(2 * box.x + box.width - x, x + 1, end);

			if (step)
				pixel_copy(scan->row + x, colours + x,
					   (span_end - x) * sizeof(*colours));
			else
				pixel_fill(scan->row + x, *colours, span_end - x);
			x = span_end - 1;
		}
	}
}

void draw_round_box(const struct scanline *scan, struct box box, int radius, uint32_t colour)
{
	draw_round(scan, box, radius, &colour, 0);
}

void draw_round_cutout(const struct scanline *scan, struct box box, int radius,
		       const uint32_t *source)
{
	draw_round(scan, box, radius, source, 1);
}

static const struct text_size {
	const struct font *font;
	int scale;
} text_sizes[] = {
	{ &font_16x32, 4 }, { &font_16x32, 3 }, { &font_16x32, 2 }, { &font_16x32, 1 },
	{ &font_12x24, 1 }, { &font_8x16, 1 },	{ &font_5x8, 1 },
};

static void draw_glyphs(const struct scanline *scan, struct box box, const struct text_size *size,
			uint32_t colour, const char *text)
{
	const struct font *font = size->font;
	int line = (scan->y - box.y) / size->scale;

	for (int x = box.x; *text; text++) {
		const uint8_t *bits = font_glyph(font, *text) + line * font->row_bytes;

		for (unsigned int column = 0; column < font->width; column++, x += size->scale)
			if (bits[column / 8] & 0x80 >> column % 8)
				for (int i = 0; i < size->scale; i++)
					plot(scan, x + i, colour, FULL);
	}
}

void draw_text(const struct scanline *scan, struct box box, enum alignment alignment,
	       uint32_t colour, const char *text)
{
	if (!scanline_crosses(scan, box))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(text_sizes); i++) {
		const struct text_size *size = &text_sizes[i];
		struct box line = { .width = (int)strlen(text) * size->font->width * size->scale,
				    .height = size->font->height * size->scale };

		if (line.width > box.width || line.height > box.height)
			continue;
		line.x = box.x + (box.width - line.width) * (int)alignment / ALIGN_RIGHT;
		line.y = box.y + (box.height - line.height) / 2;
		if (scanline_crosses(scan, line))
			draw_glyphs(scan, line, size, colour, text);
		return;
	}
}
