/* Filling, scrolling and resizing the grid of cells. */
#include "kernel/console/grid.h"

#include "kernel/fb/port.h"

static void fill(struct cell *cells, size_t count, struct cell cell)
{
	for (size_t i = 0; i < count; i++)
		cells[i] = cell;
}

/* These two rotate a range of lines by one. The line that wraps around is cleared. */
static void roll_up(struct grid *grid, unsigned first, unsigned end, struct cell blank)
{
	struct cell *line = grid->lines[first];

	for (unsigned i = first; i + 1 < end; i++)
		grid->lines[i] = grid->lines[i + 1];
	grid->lines[end - 1] = line;
	fill(line, grid->line_cells, blank);
}

static void roll_down(struct grid *grid, unsigned first, unsigned end, struct cell blank)
{
	struct cell *line = grid->lines[end - 1];

	for (unsigned i = end - 1; i > first; i--)
		grid->lines[i] = grid->lines[i - 1];
	grid->lines[first] = line;
	fill(line, grid->line_cells, blank);
}

/* One allocation holds the line pointers and then the cells. Lines stay aligned at the bottom. */
static int reallocate(struct grid *grid, unsigned line_cells, unsigned line_count,
		      struct cell blank)
{
	size_t cell_count = (size_t)line_cells * line_count;
	struct cell **lines;
	struct cell *cells;

	if (line_cells == grid->line_cells && line_count == grid->line_count)
		return 0;
	lines = port_alloc(line_count * sizeof(void *) + cell_count * sizeof(blank));
	if (!lines)
		return -ENOMEM;
	cells = (struct cell *)(lines + line_count);
	fill(cells, cell_count, blank);
	for (unsigned i = 0; i < line_count; i++)
		lines[i] = cells + (size_t)i * line_cells;
	for (unsigned back = 1; back <= MIN(line_count, grid->line_count); back++)
		memcpy(lines[line_count - back], grid->lines[grid->line_count - back],
		       MIN(line_cells, grid->line_cells) * sizeof(blank));
	port_free(grid->lines);
	grid->lines = lines;
	grid->line_cells = line_cells;
	grid->line_count = line_count;
	return 0;
}

/* Shrinking removes rows below the anchor first, then rows at the top. Growing reverses that. */
static void set_rows(struct grid *grid, unsigned rows, unsigned *anchor, struct cell blank)
{
	for (; grid->rows > rows; grid->rows--) {
		if (*anchor + 1 < grid->rows) {
			roll_down(grid, 0, grid->line_count, blank);
		} else {
			grid->history++;
			--*anchor;
		}
	}
	for (; grid->rows < rows; grid->rows++) {
		if (grid->history) {
			grid->history--;
			++*anchor;
		} else {
			roll_up(grid, 0, grid->line_count, blank);
		}
	}
}

int grid_resize(struct grid *grid, unsigned columns, unsigned rows, unsigned *anchor,
		struct cell blank)
{
	unsigned line_cells = MAX(columns, MIN(grid->line_cells, GRID_KEPT_COLUMNS));
	unsigned line_count = MAX(rows, MIN(grid->line_count, GRID_KEPT_LINES));

	if (!columns || !rows || columns > GRID_MAX_SIDE || rows > GRID_MAX_SIDE)
		return -EINVAL;
	if (reallocate(grid, line_cells, MAX(line_count, grid->line_count), blank))
		return -ENOMEM;
	grid->columns = columns;
	set_rows(grid, rows, anchor, blank);
	/* Only now can unneeded lines be freed. If that fails, they simply stay allocated. */
	reallocate(grid, line_cells, line_count, blank);
	grid->history = MIN(grid->history, grid->line_count - rows);
	return 0;
}

void grid_destroy(struct grid *grid)
{
	port_free(grid->lines);
}

void grid_fill(struct grid *grid, unsigned row, unsigned first, unsigned end, struct cell cell)
{
	fill(grid_row(grid, row) + first, (end < grid->columns ? end : grid->line_cells) - first,
	     cell);
}

void grid_scroll(struct grid *grid, unsigned first, unsigned end, int count, struct cell blank)
{
	unsigned hidden = grid->line_count - grid->rows;
	int height = (int)(end - first);

	for (count = CLAMP(count, -height, height); count < 0; count++)
		roll_down(grid, hidden + first, hidden + end, blank);
	for (; count > 0; count--) {
		roll_up(grid, first ? hidden + first : 0, hidden + end, blank);
		if (!first && grid->history < hidden)
			grid->history++;
	}
}

void grid_shift(struct grid *grid, unsigned row, unsigned column, int count, struct cell blank)
{
	struct cell *cells = grid_row(grid, row) + column;
	size_t width = grid->columns - column;
	size_t gap = MIN((size_t)(count < 0 ? -count : count), width);

	if (count < 0) {
		memmove(cells, cells + gap, (width - gap) * sizeof(blank));
		grid_fill(grid, row, grid->columns - gap, grid->columns, blank);
	} else {
		memmove(cells + gap, cells, (width - gap) * sizeof(blank));
		fill(cells, gap, blank);
	}
}
