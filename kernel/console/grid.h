/*
 * The console's text buffer: a grid of character cells.
 *
 * When the grid shrinks, the cells on the right and at the top are hidden but kept. They reappear
 * when it grows again, so text survives a temporary change to a small mode.
 */
#pragma once

#include "kernel/lib/base.h"

#define GRID_MAX_SIDE 2048

/* Hidden cells beyond this many columns and lines are freed. */
#define GRID_KEPT_COLUMNS 256
#define GRID_KEPT_LINES 128

#define CELL_UNDERLINE 0x1

/* The colours are palette indices, with bold and reverse already applied. */
struct cell {
	uint32_t character; /* Unicode */
	uint8_t foreground, background;
	uint16_t flags;
};

struct grid {
	/* The visible size: the left part of the last `rows` lines. */
	unsigned columns, rows;
	unsigned line_cells, line_count; /* the allocated size */
	/* How many hidden lines above the visible ones hold text. */
	unsigned history;
	struct cell **lines; /* scrolling moves these pointers, not the cells */
};

static inline struct cell *grid_row(const struct grid *grid, unsigned row)
{
	return grid->lines[grid->line_count - grid->rows + row];
}

/*
 * Resizes a grid, which may be zero-initialised. Row *anchor stays visible, and *anchor is set to
 * its new number. Returns 0, or -EINVAL or -ENOMEM with the grid unchanged.
 */
int grid_resize(struct grid *grid, unsigned columns, unsigned rows, unsigned *anchor,
		struct cell blank);
void grid_destroy(struct grid *grid);

/* `end` is exclusive, here and below. A fill to the right edge also fills the hidden cells. */
void grid_fill(struct grid *grid, unsigned row, unsigned first, unsigned end, struct cell cell);

/* Scrolls the rows from `first` to `end` up by `count`, or down if it is negative. */
void grid_scroll(struct grid *grid, unsigned first, unsigned end, int count, struct cell blank);

/* Shifts a row's cells from `column` onwards right by `count`, or left if it is negative. */
void grid_shift(struct grid *grid, unsigned row, unsigned column, int count, struct cell blank);
