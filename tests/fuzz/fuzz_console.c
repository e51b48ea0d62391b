/*
 * Fuzzes the terminal emulator. The first two input bytes set its size, and so do the two after a
 * RESIZE byte. A second terminal gets the same text one byte at a time, and must end up identical.
 */
#include "kernel/console/terminal.h"
#include "tests/fuzz/fuzz.h"

#define RESIZE 0xff /* never part of UTF-8 */
#define MAX_COLUMNS 100
#define MAX_ROWS 30

static void check_bounds(const struct terminal *terminal)
{
	const struct grid *grid = &terminal->grid;

	HOST_REQUIRE(terminal->cursor.column < grid->columns && terminal->cursor.row < grid->rows,
		     "the cursor is off the grid");
	HOST_REQUIRE(terminal->scroll_first < terminal->scroll_end &&
			     terminal->scroll_end <= grid->rows,
		     "the scrolling region is off the grid");
	HOST_REQUIRE(terminal->reply_bytes <= TERMINAL_REPLY_BYTES, "the reply overflowed");
}

static void check_same(const struct terminal *a, const struct terminal *b)
{
	HOST_REQUIRE(a->cursor.column == b->cursor.column && a->cursor.row == b->cursor.row,
		     "splitting the text moved the cursor");
	for (unsigned row = 0; row < a->grid.rows; row++)
		HOST_REQUIRE(memcmp(grid_row(&a->grid, row), grid_row(&b->grid, row),
				    a->grid.columns * sizeof(struct cell)) == 0,
			     "splitting the text changed row %u", row);
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	struct terminal whole, split;

	HOST_REQUIRE(!terminal_init(&whole, 1, 1) && !terminal_init(&split, 1, 1), "no terminal");
	for (size_t at = 2, end; at <= bytes; at = end + 3) {
		unsigned columns = 1 + data[at - 2] % MAX_COLUMNS,
			 rows = 1 + data[at - 1] % MAX_ROWS;

		HOST_REQUIRE(!terminal_resize(&whole, columns, rows) &&
				     !terminal_resize(&split, columns, rows),
			     "cannot resize to %ux%u", columns, rows);
		check_bounds(&split);
		for (end = at; end < bytes && data[end] != RESIZE; end++) {
			terminal_write(&split, (const char *)data + end, 1);
			check_bounds(&split);
		}
		terminal_write(&whole, (const char *)data + at, end - at);
		check_same(&whole, &split);
	}
	terminal_destroy(&whole);
	terminal_destroy(&split);
	HOST_REQUIRE(!host_live_allocations(), "a leak");
}

void fuzz_make_seeds(void)
{
	fuzz_seed_text("O\x18plain\ttext\b\r\n\xc3\xa9\xe2\x94\x80\xf0\x9f\x98\x80\x7f\a\v\f");
	fuzz_seed_text("\x09\x05\e[2;4r\e[?6h\e[3;3H\e[2L\e[M\e[4@\e[P\e[3X\e[1J\e[2K\eM\eD\eE");
	fuzz_seed_text("\x13\x04\e[1;4;7;31;42m\e[38;5;200m\e[48;2;1;2;3mx\e[9b\e[0m\e[6n\e[c\eZ");
	fuzz_seed_text("\x20\x10\e7\e(0\e)B\x0eqx\x0f\e#8\e[4h\e[?7l\eH\e[3g\xff\x02\x02\e8\ec");
	fuzz_seed_text("\x07\x07\e]P1ff8000\e]R\e]0;title\a\ePdata\e\\\e[99999999999A\e[?25l\e[5S");
}
