/*
 * Draws the test card. Each part of it reveals one kind of fault:
 *
 *   the white outermost pixels          a cropped edge or an offset
 *   the grid and the round disc         a wrong pitch or aspect ratio
 *   the lettered bars and corner discs  swapped colours or a rotated image
 *   the ramps                           lost or misplaced low bits
 *   the gratings                        scaling, or the wrong pixel order within a byte
 */
#include "tools/fbctl/card.h"

#include <stdlib.h>

#include "tools/draw/surface.h"

#define RED 0xffff0000U
#define GREEN 0xff00ff00U
#define BLUE 0xff0000ffU
#define BACKGROUND 0xff202838U
#define GRID 0xff8890a0U

#define CELLS 16      /* grid cells along the shorter side */
#define MIN_CELL 10   /* pixels; a smaller grid or a dithered tint would look like noise */
#define DISC_CELLS 7  /* the radius */
#define DISC_STEPS 28 /* the bands are laid out in this many steps of the disc's height */

static const struct swatch {
	uint32_t colour, ink;
	const char *letter;
} bars[] = {
	{ WHITE, BLACK, "W" },	      { RED | GREEN, BLACK, "Y" }, { GREEN | BLUE, BLACK, "C" },
	{ GREEN, BLACK, "G" },	      { RED | BLUE, WHITE, "M" },  { RED, WHITE, "R" },
	{ BLUE, WHITE, "B" },	      { BLACK, WHITE, "K" },
}, corners[] = {
	{ RED, WHITE, "R" }, { GREEN, BLACK, "G" }, { BLUE, WHITE, "B" }, { WHITE, BLACK, "W" },
};

static struct box inset(struct box box, int across, int down)
{
	return (struct box){ box.x + across, box.y + down, box.width - 2 * across,
			     box.height - 2 * down };
}

static struct box column(struct box box, int index, int count)
{
	int left = box.width * index / count, right = box.width * (index + 1) / count;

	return (struct box){ box.x + left, box.y, right - left, box.height };
}

static struct box band(struct box disc, int first_step, int end_step)
{
	int top = disc.height * first_step / DISC_STEPS, end = disc.height * end_step / DISC_STEPS;

	return (struct box){ disc.x, disc.y + top, disc.width, end - top };
}

static void draw_ramp(const struct scanline *scan, struct box box, const uint32_t *stops, int count)
{
	for (int x = 0; scanline_crosses(scan, box) && x < box.width; x++)
		scan->row[box.x + x] = gradient(stops, count, x, box.width);
}

static void draw_bars(const struct scanline *scan, struct box box)
{
	struct box letters = { box.x, box.y + box.height * 5 / 8, box.width, box.height / 3 };

	for (int i = 0; scanline_crosses(scan, box) && i < (int)ARRAY_SIZE(bars); i++) {
		draw_box(scan, column(box, i, ARRAY_SIZE(bars)), bars[i].colour);
		draw_text(scan, column(letters, i, ARRAY_SIZE(bars)), ALIGN_CENTRE, bars[i].ink,
			  bars[i].letter);
	}
}

static void draw_gratings(const struct scanline *scan, struct box box)
{
	static const int line_widths[] = { 8, 6, 4, 3, 2, 1, 2, 3, 4, 6, 8 };

	for (int i = 0; scanline_crosses(scan, box) && i < (int)ARRAY_SIZE(line_widths); i++) {
		struct box part = column(box, i, ARRAY_SIZE(line_widths));

		for (int x = 0; x < part.width; x++)
			draw_box(scan, column(part, x, part.width),
				 x / line_widths[i] % 2 ? BLACK : WHITE);
	}
}

/* Draws the contents of the disc as a square, which the caller clips. */
static void draw_bands(const struct scanline *scan, struct box disc, const char *caption)
{
	static const uint32_t ramps[][2] = {
		{ BLACK, RED },	  { BLACK, GREEN }, { BLACK, BLUE },
		{ BLACK, WHITE }, { BLACK, WHITE },
	};
	static const uint32_t hues[] = { RED,  RED | GREEN, GREEN, GREEN | BLUE,
					 BLUE, RED | BLUE,  RED };
	int margin = disc.width / 8;

	draw_box(scan, disc, BLACK);
	draw_text(scan, inset(band(disc, 2, 5), 2 * margin, 0), ALIGN_CENTRE, WHITE, "GAULEY");
	draw_bars(scan, band(disc, 6, 13));
	draw_text(scan, inset(band(disc, 13, 15), margin / 4, 0), ALIGN_CENTRE, WHITE, caption);
	for (int i = 0; i < (int)ARRAY_SIZE(ramps); i++)
		draw_ramp(scan, band(disc, 15 + i, 16 + i), ramps[i], 2);
	draw_gratings(scan, band(disc, 20, 23));
	draw_ramp(scan, inset(band(disc, 23, DISC_STEPS), margin / 2, 0), hues, ARRAY_SIZE(hues));
}

static void draw_disc(const struct scanline *scan, int cell, const char *caption)
{
	int radius = DISC_CELLS * cell, rim = DIV_ROUND_UP(cell, 16);
	struct box disc = box_around(scan->width / 2, scan->height / 2, radius);
	struct scanline bands = *scan;

	if (!scanline_crosses(scan, inset(disc, -rim, -rim)))
		return;
	bands.row = allocate(scan->width, sizeof(*bands.row));
	draw_bands(&bands, disc, caption);
	draw_round_box(scan, inset(disc, -rim, -rim), radius + rim, WHITE);
	draw_round_cutout(scan, disc, radius, bands.row);
	free(bands.row);
}

static void draw_corners(const struct scanline *scan, int cell)
{
	int from_edge = 2 * cell, rim = DIV_ROUND_UP(cell, 16);

	for (size_t i = 0; i < ARRAY_SIZE(corners); i++) {
		struct box disc = box_around(i % 2 ? scan->width - from_edge : from_edge,
					     i / 2 ? scan->height - from_edge : from_edge, cell);

		draw_round_box(scan, disc, cell, WHITE);
		draw_round_box(scan, inset(disc, rim, rim), cell - rim, corners[i].colour);
		draw_text(scan, inset(disc, cell / 3, cell / 3), ALIGN_CENTRE, corners[i].ink,
			  corners[i].letter);
	}
}

/* Draws the grid, the chequered border and the outermost line. */
static void draw_background(const struct scanline *scan, int cell, uint32_t background)
{
	int width = scan->width, height = scan->height, y = scan->y, border = 2 + cell / 4;
	/* The grid is offset so that a line runs through the centre. */
	int grid_y = y + cell - height / 2 % cell, first_x = cell - width / 2 % cell;

	pixel_fill(scan->row, grid_y % cell ? background : GRID, width);
	for (int x = width / 2 % cell; x < width; x += cell)
		scan->row[x] = GRID;
	for (int x = 0; x < width; x++) {
		int from_edge = MIN(MIN(x, width - 1 - x), MIN(y, height - 1 - y));

		if (from_edge > border)
			x = width - 2 - border; /* the last pixel before the right border */
		else if (from_edge <= 2)
			scan->row[x] = from_edge ? BLACK : WHITE;
		else
			scan->row[x] = ((x + first_x) / cell + grid_y / cell) % 2 ? WHITE : BLACK;
	}
}

void draw_card(const struct scanline *scan, const void *caption)
{
	int cell = MIN(scan->width, scan->height) / CELLS;

	draw_background(scan, MAX(cell, MIN_CELL), cell < MIN_CELL ? BLACK : BACKGROUND);
	draw_corners(scan, cell);
	draw_disc(scan, cell, caption);
}
