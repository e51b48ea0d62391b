/*
 * Tests the terminal emulator: writes bytes to it, and compares its cells with the expected text.
 */
#include <stdio.h>
#include <string.h>

#include "kernel/console/terminal.h"
#include "kernel/font/font.h"
#include "tests/unit/support/host.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

#define CSI "\033["
#define FULL "abcdef\r\nghijkl\r\nmnopqr\r\nstuvwx" /* fills the 6x4 terminal */
#define MIDDLE FULL CSI "2;3H"			    /* on the i */

static struct terminal terminal;

static int set_up(void **state)
{
	return terminal_init(&terminal, 6, 4);
}

static int tear_down(void **state)
{
	terminal_destroy(&terminal);
	return (int)host_live_allocations();
}

static void send(const char *text)
{
	terminal_write(&terminal, text, strlen(text));
}

/* Returns the rows without trailing blanks, each followed by '|'. Non-ASCII becomes '?'. */
static const char *screen(void)
{
	static char text[1024];
	char *end = text;

	for (unsigned row = 0; row < terminal.grid.rows; row++) {
		char *start = end;

		for (unsigned column = 0; column < terminal.grid.columns; column++) {
			uint32_t character = grid_row(&terminal.grid, row)[column].character;

			*end++ = (char)(character <= '~' ? character : '?');
		}
		while (end > start && end[-1] == ' ')
			end--;
		*end++ = '|';
	}
	*end = '\0';
	return text;
}

static const struct {
	const char *input, *screen;
} sequences[] = {
	{ "ab\ncd", "ab|  cd|||" },
	{ "abc\rX\bY", "Ybc||||" },
	{ "\bX", "X||||" },
	{ "a\vb\fc", "a| b|  c||" },
	{ "a\a\177b", "ab||||" },
	{ "abcdefg", "abcdef|g|||" },
	{ "abcdef\r\ng", "abcdef|g|||" },
	{ "abcdef" CSI "1mg", "abcdef|g|||" },
	{ CSI "?7labcdefgh", "abcdeh||||" },
	{ FULL "y", "ghijkl|mnopqr|stuvwx|y|" },
	{ CSI "20ha\nb", "a|b|||" },
	{ "a\tb", "a    b||||" },
	{ CSI "3G\033H\r\tX", "  X||||" },
	{ CSI "3G\033H" CSI "g\r\tX", "     X||||" },
	{ CSI "3G\033H" CSI "3g\r\tX", "     X||||" },
	{ CSI "2G\033H" CSI "4G\033H\r" CSI "2IX" CSI "2ZY", " Y X||||" },
	{ MIDDLE CSI "AX", "abXdef|ghijkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "2BX", "abcdef|ghijkl|mnopqr|stXvwx|" },
	{ MIDDLE CSI "0CX", "abcdef|ghiXkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "99DX", "abcdef|Xhijkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "EX", "abcdef|ghijkl|Xnopqr|stuvwx|" },
	{ MIDDLE CSI "FX", "Xbcdef|ghijkl|mnopqr|stuvwx|" },
	{ CSI "3d" CSI "2`X" CSI "a" CSI "eY", "|| X|   Y|" },
	{ CSI ";2fX", " X||||" },
	{ CSI "99999999999999;99999999999999HX", "|||     X|" },
	{ MIDDLE CSI "J", "abcdef|gh|||" },
	{ MIDDLE CSI "1J", "|   jkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "2JX", "|  X|||" },
	{ MIDDLE CSI "K", "abcdef|gh|mnopqr|stuvwx|" },
	{ MIDDLE CSI "1K", "abcdef|   jkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "2K", "abcdef||mnopqr|stuvwx|" },
	{ MIDDLE CSI "7K" CSI "7J", "abcdef|ghijkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "2X", "abcdef|gh  kl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "99X", "abcdef|gh|mnopqr|stuvwx|" },
	{ MIDDLE CSI "2@", "abcdef|gh  ij|mnopqr|stuvwx|" },
	{ MIDDLE CSI "P", "abcdef|ghjkl|mnopqr|stuvwx|" },
	{ MIDDLE CSI "99P", "abcdef|gh|mnopqr|stuvwx|" },
	{ MIDDLE CSI "4hXY" CSI "4lZ", "abcdef|ghXYZj|mnopqr|stuvwx|" },
	{ MIDDLE CSI "L", "abcdef||ghijkl|mnopqr|" },
	{ MIDDLE CSI "2M", "abcdef|stuvwx|||" },
	{ MIDDLE CSI "S", "ghijkl|mnopqr|stuvwx||" },
	{ MIDDLE CSI "3T", "|||abcdef|" },
	{ FULL CSI "2;3r" CSI "3H\nX", "abcdef|mnopqr|X|stuvwx|" },
	{ FULL CSI "2;3r" CSI "2H\033MX", "abcdef|X|ghijkl|stuvwx|" },
	{ FULL CSI "2;3r" CSI "4H\nX" CSI "L", "abcdef|ghijkl|mnopqr|Xtuvwx|" },
	{ FULL CSI "3;2r\nX", "ghijkl|mnopqr|stuvwx|     X|" },
	{ CSI "2;3r" CSI "?6hX" CSI "9;2HY", "|X| Y||" },
	{ "a\033Db\033Ec\033Md", "a| d|c||" },
	{ "ab\0337\r\nc\0338d" CSI "s\r\n" CSI "ue", "abde|c|||" },
	{ MIDDLE "\033cX", "X||||" },
	{ "\033#8", "EEEEEE|EEEEEE|EEEEEE|EEEEEE|" },
	{ CSI "2\rCX", "  X||||" },
	{ CSI "2\030CX", "CX||||" },
	{ CSI "2" CSI "CX", " X||||" },
	{ "\033]0;title\aX\033]2;é\033\\Y\033Pq\033\\Z", "XYZ||||" },
	{ "\033]0;never ended\nX", "|X|||" },
	{ CSI "?1049h" CSI "?2004h" CSI ">c" CSI "2 q" CSI "?1c" CSI "[A\033%G\033=X", "X||||" },
	{ CSI "1;1;1;1;1;1;1;1;1;1;1;1;1;1;1;1;1;1;1;1mX", "X||||" },
	{ "a\xcc\x81"
	  "b\xe4\xb8\xad"
	  "c",
	  "ab? c||||" },
};

static void each_sequence_whole_and_a_byte_at_a_time(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(sequences); i++) {
		send("\033c");
		send(sequences[i].input);
		assert_string_equal(screen(), sequences[i].screen);
		send("\033c");
		for (const char *byte = sequences[i].input; *byte; byte++)
			terminal_write(&terminal, byte, 1);
		assert_string_equal(screen(), sequences[i].screen);
	}
}

static void characters_are_decoded(void **state)
{
	static const struct {
		const char *input;
		uint32_t first, second;
	} cases[] = {
		{ "é€", 0xe9, 0x20ac },
		{ "\xf0\x9d\x84\x9ex", 0x1d11e, 'x' },
		{ "\xef\xbb\xbfx", 'x', ' ' },
		{ "\x80x", FONT_REPLACEMENT, 'x' },
		{ "\xffx", FONT_REPLACEMENT, 'x' },
		{ "\xe2\x82x", FONT_REPLACEMENT, 'x' },
		{ "\xc0\x9bx", FONT_REPLACEMENT, 'x' },		/* overlong */
		{ "\xed\xa0\x80x", FONT_REPLACEMENT, 'x' },	/* a surrogate */
		{ "\xf4\x90\x80\x80x", FONT_REPLACEMENT, 'x' }, /* beyond Unicode */
		{ "\033(0l\033(Bl", 0x250c, 'l' },
		{ "\016q\017q", 0x2500, 'q' },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		send("\033c");
		send(cases[i].input);
		assert_int_equal(grid_row(&terminal.grid, 0)[0].character, cases[i].first);
		assert_int_equal(grid_row(&terminal.grid, 0)[1].character, cases[i].second);
	}
}

static void styles_give_colours(void **state)
{
	static const struct {
		const char *input;
		uint32_t foreground, background, flags;
	} cases[] = {
		{ "x", 0xaaaaaa, 0 },
		{ CSI "31;44mx", 0xaa0000, 0x0000aa },
		{ CSI "33mx", 0xaa5500, 0 },
		{ CSI "1;32mx", 0x55ff55, 0 },
		{ CSI "1;32;22mx", 0x00aa00, 0 },
		{ CSI "2mx", 0x555555, 0 },
		{ CSI "5;41mx", 0xaaaaaa, 0xff5555 },
		{ CSI "96;103mx", 0x55ffff, 0xffff55 },
		{ CSI "31;7mx", 0, 0xaa0000 },
		{ CSI "31;42;7;27;39;49mx", 0xaaaaaa, 0 },
		{ CSI "1;4;35m" CSI "mx", 0xaaaaaa, 0 },
		{ CSI "4mx", 0xaaaaaa, 0, CELL_UNDERLINE },
		{ CSI "38;5;1;48;5;196mx", 0xaa0000, 0xff0000 },
		{ CSI "38;2;0;136;254;4mx", 0x0087ff, 0, CELL_UNDERLINE },
		{ CSI "38;5;999;58;5;4;48;2;1mx", 0xaaaaaa, 0 },
		{ CSI "44m" CSI "2J", 0xaaaaaa, 0x0000aa },
		{ CSI "31m\0337" CSI "m\0338x", 0xaa0000, 0 },
		{ "\033]P112aBcd" CSI "31mx", 0x12abcd, 0 },
		{ "\033]P112abcd\033]R" CSI "31mx", 0xaa0000, 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct cell *cell;

		send("\033c");
		send(cases[i].input);
		cell = grid_row(&terminal.grid, 0);
		assert_int_equal(terminal_colour(&terminal, cell->foreground),
				 0xff000000 | cases[i].foreground);
		assert_int_equal(terminal_colour(&terminal, cell->background),
				 0xff000000 | cases[i].background);
		assert_int_equal(cell->flags, cases[i].flags);
	}
}

static void queries_are_answered(void **state)
{
	static const char expected[] = CSI "2;3R" CSI "0n" CSI "?6c" CSI "?6c";

	send(MIDDLE CSI "6n" CSI "5n" CSI "c\033Z");
	assert_int_equal(terminal.reply_bytes, strlen(expected));
	assert_memory_equal(terminal.reply, expected, strlen(expected));
	for (int i = 0; i < TERMINAL_REPLY_BYTES; i++)
		send(CSI "6n");
	assert_in_range(terminal.reply_bytes, strlen(expected), TERMINAL_REPLY_BYTES);
}

static void text_outlasts_a_smaller_size(void **state)
{
	send(FULL);
	assert_int_equal(terminal_resize(&terminal, 3, 2), 0);
	assert_string_equal(screen(), "mno|stu|");
	send("\r\ny");
	assert_string_equal(screen(), "stu|y|");
	assert_int_equal(terminal_resize(&terminal, 8, 5), 0);
	send("z");
	assert_string_equal(screen(), "ghijkl|mnopqr|stuvwx|yz||");
}

static void shrinking_drops_the_rows_below_the_cursor_first(void **state)
{
	send("a\r\nb");
	assert_int_equal(terminal_resize(&terminal, 6, 2), 0);
	assert_string_equal(screen(), "a|b|");
}

static void cleared_text_does_not_return(void **state)
{
	send(FULL);
	assert_int_equal(terminal_resize(&terminal, 3, 2), 0);
	send(CSI "H" CSI "Jx");
	assert_int_equal(terminal_resize(&terminal, 6, 4), 0);
	assert_string_equal(screen(), "x||||");
}

static void a_huge_size_gives_its_memory_back(void **state)
{
	assert_int_equal(terminal_resize(&terminal, GRID_MAX_SIDE, 4), 0);
	assert_int_equal(terminal_resize(&terminal, 6, GRID_MAX_SIDE), 0);
	send(CSI "1000H" FULL);
	assert_int_equal(terminal_resize(&terminal, 6, 4), 0);
	assert_string_equal(screen(), "abcdef|ghijkl|mnopqr|stuvwx|");
	assert_in_range(host_live_bytes(), 1, 300 * KIB);
	assert_int_equal(terminal_resize(&terminal, 6, GRID_MAX_SIDE), 0);
	assert_int_equal(grid_row(&terminal.grid, terminal.cursor.row)[0].character, 's');
}

static void a_refused_size_changes_nothing(void **state)
{
	send(FULL);
	assert_int_equal(terminal_resize(&terminal, 0, 4), -EINVAL);
	assert_int_equal(terminal_resize(&terminal, 6, GRID_MAX_SIDE + 1), -EINVAL);
	host_fail_allocation(1);
	assert_int_equal(terminal_resize(&terminal, 7, 2), -ENOMEM);
	assert_string_equal(screen(), "abcdef|ghijkl|mnopqr|stuvwx|");
}

static void babble(void)
{
	static const char letters[] =
		"\033\033[[[;;?0123456789@ABCDEFGHIJKLMPSTXZhlmrsu]78\n\r\t\b\xc3\xa9";

	for (int i = 0; i < 2000; i++) {
		terminal_write(&terminal, &letters[random_between(0, sizeof(letters) - 2)], 1);
		if (random_one_in(200))
			assert_int_equal(terminal_resize(&terminal, random_between(1, 20),
							 random_between(1, 9)),
					 0);
		assert_true(terminal.cursor.column < terminal.grid.columns);
		assert_true(terminal.cursor.row < terminal.grid.rows);
	}
	assert_int_equal(terminal_resize(&terminal, 6, 4), 0);
	send("\033cok");
	assert_string_equal(screen(), "ok||||");
}

static void a_reset_recovers_from_anything(void **state)
{
	random_rounds(100, babble);
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(each_sequence_whole_and_a_byte_at_a_time),
		TEST(characters_are_decoded),
		TEST(styles_give_colours),
		TEST(queries_are_answered),
		TEST(text_outlasts_a_smaller_size),
		TEST(shrinking_drops_the_rows_below_the_cursor_first),
		TEST(cleared_text_does_not_return),
		TEST(a_huge_size_gives_its_memory_back),
		TEST(a_refused_size_changes_nothing),
		TEST(a_reset_recovers_from_anything),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
