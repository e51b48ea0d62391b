/*
 * The console's text: a grid of character cells.
 *
 * What a smaller size hides, on the right and at the top, shows again when the grid grows, so text
 * outlasts a visit to a small mode.
 */
#pragma once

#include "kernel/lib/base.h"

#define GRID_MAX_SIDE 2048

/* Storage beyond this is given back as soon as it does not show. */
#define GRID_KEPT_COLUMNS 256
#define GRID_KEPT_LINES 128

#define CELL_UNDERLINE 0x1

/* Colours are places in the terminal's palette, with bold and reverse already applied. */
struct cell {
	uint32_t character; /* Unicode */
	uint8_t foreground, background;
	uint16_t flags;
};

struct grid {
	unsigned columns, rows;		 /* what shows: the left part of the last `rows` lines */
	unsigned line_cells, line_count; /* what is stored */
	unsigned history;		 /* how many of the lines above those that show hold text */
	struct cell **lines;		 /* scrolling moves these pointers, not the cells */
};

static inline struct cell *grid_row(const struct grid *grid, unsigned row)
{
	return grid->lines[grid->line_count - grid->rows + row];
}

/*
 * Gives a grid, which may be all zero, a new size. Row *anchor stays in sight, and is updated.
 * Returns 0, or -EINVAL or -ENOMEM with nothing changed.
 */
int grid_resize(struct grid *grid, unsigned columns, unsigned rows, unsigned *anchor,
		struct cell blank);
void grid_destroy(struct grid *grid);

/* Ranges leave out `end`. Filling up to the right edge also fills what is hidden behind it. */
void grid_fill(struct grid *grid, unsigned row, unsigned first, unsigned end, struct cell cell);

/* Moves the rows from `first` to `end` up, or down if `count` is negative. */
void grid_scroll(struct grid *grid, unsigned first, unsigned end, int count, struct cell blank);

/* Moves a row's cells from `column` on to the right, or to the left if `count` is negative. */
void grid_shift(struct grid *grid, unsigned row, unsigned column, int count, struct cell blank);
