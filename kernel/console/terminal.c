/* The terminal emulator's state and basic actions: printing, cursor movement and tabs. */
#include "kernel/console/actions.h"
#include "kernel/lib/string.h"
#include "kernel/pixel/format.h"

#define TAB_EVERY_8_COLUMNS 0x01

int terminal_resize(struct terminal *terminal, unsigned columns, unsigned rows)
{
	const struct cell blank = { ' ', TERMINAL_DEFAULT_STYLE.foreground, 0, 0 };
	struct terminal_cursor *cursor = &terminal->cursor;
	unsigned next_column = cursor->column + terminal->wrap_pending;
	int error = grid_resize(&terminal->grid, columns, rows, &cursor->row, blank);

	if (error)
		return error;
	terminal->scroll_first = 0;
	terminal->scroll_end = rows;
	/* If the cursor's column is gone, new text wraps to a new line and overwrites nothing. */
	terminal->wrap_pending = next_column >= columns;
	cursor->column = MIN(next_column, columns - 1);
	return 0;
}

int terminal_init(struct terminal *terminal, unsigned columns, unsigned rows)
{
	int error;

	memset(terminal, 0, sizeof(*terminal));
	error = terminal_resize(terminal, columns, rows);
	if (!error)
		terminal_reset(terminal);
	return error;
}

void terminal_destroy(struct terminal *terminal)
{
	grid_destroy(&terminal->grid);
}

void terminal_reset_palette(struct terminal *terminal)
{
	memcpy(terminal->palette, pixel_default_palette, sizeof(terminal->palette));
}

uint32_t terminal_colour(const struct terminal *terminal, uint8_t index)
{
	return index < TERMINAL_BASIC_COLOURS ? terminal->palette[index]
					      : pixel_default_palette[index];
}

void terminal_soft_reset(struct terminal *terminal)
{
	terminal->parser = (struct terminal_parser){ .state = TERMINAL_TEXT };
	terminal->modes = (struct terminal_modes){ 0 };
	terminal->cursor = (struct terminal_cursor){
		.column = terminal->cursor.column,
		.row = terminal->cursor.row,
		.style = TERMINAL_DEFAULT_STYLE,
		.line_drawing = { false, true },
	};
	terminal->scroll_first = 0;
	terminal->scroll_end = terminal->grid.rows;
	terminal_update_pen(terminal);
	terminal_reset_palette(terminal);
}

void terminal_reset(struct terminal *terminal)
{
	struct grid *grid = &terminal->grid;

	terminal_soft_reset(terminal);
	terminal_move(terminal, 0, 0);
	terminal->saved_cursor = terminal->cursor;
	terminal->pen.character = ' ';
	memset(terminal->tab_stops, TAB_EVERY_8_COLUMNS, sizeof(terminal->tab_stops));
	for (unsigned row = 0; row < grid->rows; row++)
		grid_fill(grid, row, 0, grid->columns, terminal_blank(terminal));
	grid->history = 0;
}

/* Clamps the cursor to the screen or, in origin mode, to the scrolling region. */
void terminal_move(struct terminal *terminal, int column, int row)
{
	int first = (int)(terminal->modes.origin ? terminal->scroll_first : 0);
	int end = (int)(terminal->modes.origin ? terminal->scroll_end : terminal->grid.rows);

	terminal->cursor.column = CLAMP(column, 0, (int)terminal->grid.columns - 1);
	terminal->cursor.row = CLAMP(row, first, end - 1);
	terminal->wrap_pending = false;
}

static void scroll(struct terminal *terminal, int count)
{
	grid_scroll(&terminal->grid, terminal->scroll_first, terminal->scroll_end, count,
		    terminal_blank(terminal));
}

void terminal_line_feed(struct terminal *terminal)
{
	if (terminal->cursor.row + 1 == terminal->scroll_end)
		scroll(terminal, 1);
	else if (terminal->cursor.row + 1 < terminal->grid.rows)
		terminal->cursor.row++;
	terminal->wrap_pending = false;
}

void terminal_reverse_line_feed(struct terminal *terminal)
{
	if (terminal->cursor.row == terminal->scroll_first)
		scroll(terminal, -1);
	else if (terminal->cursor.row)
		terminal->cursor.row--;
	terminal->wrap_pending = false;
}

static void put_cell(struct terminal *terminal, uint32_t character)
{
	struct terminal_cursor *cursor = &terminal->cursor;
	struct grid *grid = &terminal->grid;

	if (terminal->wrap_pending) {
		cursor->column = 0;
		terminal_line_feed(terminal);
	}
	if (terminal->modes.insert)
		grid_shift(grid, cursor->row, cursor->column, 1, terminal_blank(terminal));
	terminal->pen.character = character;
	grid_row(grid, cursor->row)[cursor->column] = terminal->pen;
	if (cursor->column + 1 < grid->columns)
		cursor->column++;
	else
		terminal->wrap_pending = !terminal->modes.no_wrap;
}

void terminal_print(struct terminal *terminal, uint32_t character)
{
	unsigned columns = character <= '~' ? 1 : unicode_columns(character);

	if (terminal->cursor.line_drawing[terminal->cursor.character_set])
		character = unicode_of_line_drawing(character);
	if (columns)
		put_cell(terminal, character);
	if (columns == 2)
		put_cell(terminal, ' ');
}

/* Moves by `count` tab stops, backwards if it is negative. */
void terminal_tab(struct terminal *terminal, int count)
{
	unsigned *column = &terminal->cursor.column;
	int step = count < 0 ? -1 : 1;

	/* The column is unsigned, so moving left of column 0 also fails this test. */
	while (count && *column + step < terminal->grid.columns) {
		*column += step;
		terminal->wrap_pending = false;
		if (terminal->tab_stops[*column / 8] & BIT(*column % 8))
			count -= step;
	}
}

void terminal_set_tab_stop(struct terminal *terminal, bool set)
{
	uint8_t *stops = &terminal->tab_stops[terminal->cursor.column / 8];
	uint8_t bit = BIT(terminal->cursor.column % 8);

	*stops = set ? *stops | bit : *stops & ~bit;
}

void terminal_restore_cursor(struct terminal *terminal)
{
	terminal->cursor = terminal->saved_cursor;
	terminal_move(terminal, (int)terminal->cursor.column, (int)terminal->cursor.row);
	terminal_update_pen(terminal);
}

void terminal_reply(struct terminal *terminal, const char *text)
{
	size_t bytes = strlen(text);

	if (!range_fits(terminal->reply_bytes, bytes, sizeof(terminal->reply)))
		return;
	memcpy(terminal->reply + terminal->reply_bytes, text, bytes);
	terminal->reply_bytes += bytes;
}
