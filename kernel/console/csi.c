/* The CSI control sequences, which consist of ESC [, numeric parameters and a final byte. */
#include "kernel/console/actions.h"
#include "kernel/lib/string.h"

enum {
	ERASE_TO_END,
	ERASE_FROM_START,
	ERASE_ALL,
	ERASE_ALL_AND_HISTORY
};
enum {
	CLEAR_THIS_TAB = 0,
	CLEAR_ALL_TABS = 3
};
enum {
	REPORT_STATUS = 5,
	REPORT_CURSOR = 6
};

/* Returns a parameter that is a count or a position. It defaults to 1 if missing or 0. */
static int number(const struct terminal *terminal, unsigned index)
{
	return (int)MAX(terminal->parser.parameters[index], 1);
}

static int origin_row(const struct terminal *terminal)
{
	return terminal->modes.origin ? (int)terminal->scroll_first : 0;
}

static void erase_in_row(struct terminal *terminal, unsigned how)
{
	unsigned column = terminal->cursor.column;

	if (how > ERASE_ALL)
		return;
	grid_fill(&terminal->grid, terminal->cursor.row, how == ERASE_TO_END ? column : 0,
		  how == ERASE_FROM_START ? column + 1 : terminal->grid.columns,
		  terminal_blank(terminal));
}

static void erase_in_screen(struct terminal *terminal, unsigned how)
{
	struct grid *grid = &terminal->grid;
	unsigned first = how == ERASE_TO_END ? terminal->cursor.row + 1 : 0;
	unsigned end = how == ERASE_FROM_START ? terminal->cursor.row : grid->rows;

	if (how > ERASE_ALL_AND_HISTORY)
		return;
	if (how < ERASE_ALL)
		erase_in_row(terminal, how);
	for (unsigned row = first; row < end; row++)
		grid_fill(grid, row, 0, grid->columns, terminal_blank(terminal));
	/*
	 * Drop the history, so that old lines do not reappear above a cleared screen after a
	 * resize.
	 */
	if (how != ERASE_TO_END || !terminal->cursor.row)
		grid->history = 0;
}

/* Scrolls the part of the scrolling region that starts at row `first`. */
static void scroll_from(struct terminal *terminal, unsigned first, int count)
{
	if (first >= terminal->scroll_first && first < terminal->scroll_end)
		grid_scroll(&terminal->grid, first, terminal->scroll_end, count,
			    terminal_blank(terminal));
}

static void set_region(struct terminal *terminal)
{
	unsigned first = number(terminal, 0) - 1;
	unsigned end = terminal->parser.parameters[1];

	if (!end || end > terminal->grid.rows)
		end = terminal->grid.rows;
	if (first + 1 >= end)
		return;
	terminal->scroll_first = first;
	terminal->scroll_end = end;
	terminal_move(terminal, 0, 0);
}

static void set_modes(struct terminal *terminal, bool set)
{
	struct terminal_modes *modes = &terminal->modes;
	const struct {
		uint8_t introducer, number;
		bool inverted;
		bool *flag;
	} table[] = {
		{ 0, 4, false, &modes->insert },
		{ 0, 20, false, &modes->newline },
		{ '?', 1, false, &modes->application_keys },
		{ '?', 5, false, &modes->reverse_screen },
		{ '?', 6, false, &modes->origin },
		{ '?', 7, true, &modes->no_wrap },
		{ '?', 25, true, &modes->cursor_hidden },
	};

	for (unsigned index = 0; index < terminal->parser.count; index++) {
		for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
			if (table[i].introducer != terminal->parser.introducer ||
			    table[i].number != terminal->parser.parameters[index])
				continue;
			*table[i].flag = set != table[i].inverted;
			if (table[i].flag == &modes->origin)
				terminal_move(terminal, 0, 0);
		}
	}
}

static void report(struct terminal *terminal, unsigned what)
{
	char text[sizeof("\033[4294967295;4294967295R")];

	if (what == REPORT_STATUS) {
		terminal_reply(terminal, "\033[0n");
	} else if (what == REPORT_CURSOR) {
		snprintf(text, sizeof(text), "\033[%u;%uR",
			 terminal->cursor.row - origin_row(terminal) + 1,
			 terminal->cursor.column + 1);
		terminal_reply(terminal, text);
	}
}

/* This and edit() return false if the sequence is not one that they handle. */
static bool move_cursor(struct terminal *terminal, uint8_t final)
{
	int column = (int)terminal->cursor.column;
	int row = (int)terminal->cursor.row;
	int count = number(terminal, 0);

	switch (final) {
	case 'A':
		row -= count;
		break;
	case 'B':
	case 'e':
		row += count;
		break;
	case 'C':
	case 'a':
		column += count;
		break;
	case 'D':
		column -= count;
		break;
	case 'E':
	case 'F':
		row += final == 'E' ? count : -count;
		column = 0;
		break;
	case 'G':
	case '`':
		column = count - 1;
		break;
	case 'H':
	case 'f':
		column = number(terminal, 1) - 1;
		row = origin_row(terminal) + count - 1;
		break;
	case 'd':
		row = origin_row(terminal) + count - 1;
		break;
	default:
		return false;
	}
	terminal_move(terminal, column, row);
	return true;
}

static bool edit(struct terminal *terminal, uint8_t final)
{
	const struct terminal_cursor *cursor = &terminal->cursor;
	struct cell blank = terminal_blank(terminal);
	struct grid *grid = &terminal->grid;
	int count = number(terminal, 0);

	switch (final) {
	case '@':
	case 'P':
		grid_shift(grid, cursor->row, cursor->column, final == '@' ? count : -count, blank);
		break;
	case 'X':
		grid_fill(grid, cursor->row, cursor->column, cursor->column + count, blank);
		break;
	case 'J':
		erase_in_screen(terminal, terminal->parser.parameters[0]);
		break;
	case 'K':
		erase_in_row(terminal, terminal->parser.parameters[0]);
		break;
	case 'L':
	case 'M':
		scroll_from(terminal, cursor->row, final == 'M' ? count : -count);
		break;
	case 'S':
	case 'T':
		scroll_from(terminal, terminal->scroll_first, final == 'S' ? count : -count);
		break;
	default:
		return false;
	}
	terminal->wrap_pending = false;
	return true;
}

static void other_sequence(struct terminal *terminal, uint8_t final)
{
	unsigned first = terminal->parser.parameters[0];

	switch (final) {
	case 'I':
	case 'Z':
		terminal_tab(terminal, final == 'I' ? number(terminal, 0) : -number(terminal, 0));
		break;
	case 'c':
		if (!first)
			terminal_reply(terminal, TERMINAL_IDENTITY);
		break;
	case 'g':
		if (first == CLEAR_THIS_TAB)
			terminal_set_tab_stop(terminal, false);
		else if (first == CLEAR_ALL_TABS)
			memset(terminal->tab_stops, 0, sizeof(terminal->tab_stops));
		break;
	case 'm':
		terminal_select_style(terminal);
		break;
	case 'n':
		report(terminal, first);
		break;
	case 'r':
		set_region(terminal);
		break;
	case 's':
		terminal->saved_cursor = terminal->cursor;
		break;
	case 'u':
		terminal_restore_cursor(terminal);
		break;
	default:
		break;
	}
}

void terminal_control_sequence(struct terminal *terminal, uint8_t final)
{
	if (final == 'h' || final == 'l')
		set_modes(terminal, final == 'h');
	else if (!terminal->parser.introducer && !move_cursor(terminal, final) &&
		 !edit(terminal, final))
		other_sequence(terminal, final);
}
