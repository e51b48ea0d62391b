/* The console's painter: the right pixels in any format, and only those that have changed. */
#include <stdlib.h>
#include <string.h>

#include "kernel/console/painter.h"
#include "tests/unit/support/host.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

#define BLACK 0xff000000
#define GREY 0xffaaaaaa
#define WHITE 0xffffffff

static struct terminal terminal;
static struct painter painter;
static struct display_canvas canvas;
static uint8_t *buffer;
static uint64_t buffer_bytes;
static struct fb_rect last_drawn;
static unsigned drawn_count;

static int set_up(void **state)
{
	painter = (struct painter){ 0 };
	canvas = (struct display_canvas){ 0 };
	return terminal_init(&terminal, 80, 25);
}

static int tear_down(void **state)
{
	free(buffer);
	buffer = NULL;
	painter_destroy(&painter);
	terminal_destroy(&terminal);
	return (int)host_live_allocations();
}

/* The buffer has no byte to spare, and starts full of rubbish. */
static int fit(const struct pixel_format *format, uint32_t width, uint32_t height)
{
	assert_true(pixel_buffer_size(format, width, height, &buffer_bytes));
	free(buffer);
	buffer = malloc(buffer_bytes);
	memset(buffer, 0x5a, buffer_bytes);
	pixel_image_init(&canvas.image, format, width, height, buffer);
	painter.valid = false;
	return painter_fit(&painter, &terminal, &canvas);
}

static void note_drawn(void *context, struct fb_rect area)
{
	last_drawn = area;
	drawn_count++;
}

static void show(const char *text)
{
	terminal_write(&terminal, text, strlen(text));
	drawn_count = 0;
	painter_draw(&painter, &terminal, &canvas, note_drawn, NULL);
}

static void assert_cell(unsigned column, uint32_t character, uint32_t ink, uint32_t paper)
{
	const struct font *font = painter.font;
	const uint8_t *glyph = font_glyph(font, character);

	for (unsigned y = 0; y < font->height; y++) {
		for (unsigned x = 0; x < font->width; x++) {
			bool set = glyph[y * font->row_bytes + x / 8] & 0x80 >> x % 8;
			uint32_t colour;

			pixel_read(&canvas.image, column * font->width + x, y, 1, &colour);
			assert_int_equal(colour, set ? ink : paper);
		}
	}
}

static void the_font_suits_the_display(void **state)
{
	static const struct {
		uint32_t width, height, columns, rows;
	} cases[] = {
		{ 5, 8, 1, 1 },		{ 320, 200, 64, 25 },	 { 640, 480, 80, 30 },
		{ 1280, 800, 160, 50 }, { 1920, 1080, 160, 45 }, { 2560, 1440, 160, 45 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(fit(&pixel_xrgb8888, cases[i].width, cases[i].height), 0);
		assert_int_equal(terminal.grid.columns, cases[i].columns);
		assert_int_equal(terminal.grid.rows, cases[i].rows);
		show("\033c\033[?25l\033[33;44mé");
		assert_cell(0, 0xe9, 0xffaa5500, 0xff0000aa);
	}
	assert_int_equal(fit(&pixel_xrgb8888, 4, 100), -EINVAL);
}

static void only_changes_are_drawn(void **state)
{
	assert_int_equal(fit(&pixel_xrgb8888, 640, 480), 0);
	show("one\r\ntwo");
	show("");
	assert_int_equal(drawn_count, 0);
	show("!");
	assert_int_equal(drawn_count, 1);
	assert_memory_equal(&last_drawn, (&(struct fb_rect){ 24, 16, 16, 16 }), sizeof(last_drawn));
}

static void the_cursor_is_a_block(void **state)
{
	assert_int_equal(fit(&pixel_xrgb8888, 640, 480), 0);
	show("ab\b");
	assert_cell(1, 'b', BLACK, GREY);
	show("\033[?25l");
	assert_cell(1, 'b', GREY, BLACK);
	show("\033[?5h");
	assert_cell(1, 'b', BLACK, GREY);
}

static void dark_text_stays_legible_in_black_and_white(void **state)
{
	assert_int_equal(fit(&(struct pixel_format){ .model = PIXEL_MONO10, .bits = 1 }, 99, 20),
			 0);
	show("\033[34ma\033[97;47mb");
	assert_cell(0, 'a', WHITE, BLACK);
	assert_cell(1, 'b', BLACK, WHITE);
}

static void text_modes_get_characters_and_attributes(void **state)
{
	static const uint8_t expected[] = { 'a', 0x07, 0x82, 0x1c, 0xc4, 0x14,
					    'o', 0x14, ' ',  0x44, ' ',	 0 };

	canvas.text = true;
	assert_int_equal(fit(&(struct pixel_format){ .model = PIXEL_GREY, .bits = 16 }, 80, 25), 0);
	show("a\033[91;44mé\033[38;5;124m─ő \b");
	assert_memory_equal(buffer, expected, sizeof(expected));
	assert_int_equal(fit(&(struct pixel_format){ .model = PIXEL_GREY, .bits = 8 }, 80, 25), 0);
	show("");
	assert_memory_equal(buffer, "a???  ", 6);
}

static void a_failed_fit_can_be_tried_again(void **state)
{
	for (unsigned nth = 1; nth <= 2; nth++) {
		host_fail_allocation(nth);
		assert_int_equal(fit(&pixel_xrgb8888, 800, 600), -ENOMEM);
		assert_int_equal(terminal.grid.columns, 80);
	}
	assert_int_equal(fit(&pixel_xrgb8888, 800, 600), 0);
}

static void compare_steps_with_afresh(void)
{
	static const char *const pieces[] = {
		"text ",  "\r\n",    "é",      "\033[31m", "\033[44m", "\033[4m",	"\033[m",
		"\033[K", "\033[2A", "\033[P", "\033[L",   "\033[H",   "\033]P0102030", "\033]R",
	};
	static const struct pixel_format formats[] = {
		PIXEL_FORMAT_RGB(16, 11, 5, 5, 6, 0, 5, 0, 0),
		PIXEL_FORMAT_RGB(24, 16, 8, 8, 8, 0, 8, 0, 0),
		{ .model = PIXEL_INDEXED, .bits = 8 },
		{ .model = PIXEL_INDEXED, .layout = PIXEL_PLANES, .bits = 4 },
		{ .model = PIXEL_MONO01, .bits = 1 },
	};
	const struct pixel_format *format = &PICK(formats);
	uint8_t *in_steps;

	assert_int_equal(fit(format, random_between(5, 120), random_between(8, 50)), 0);
	for (int i = 0; i < 40; i++)
		show(PICK(pieces));
	in_steps = memcpy(malloc(buffer_bytes), buffer, buffer_bytes);
	assert_int_equal(fit(format, canvas.image.width, canvas.image.height), 0);
	show("");
	assert_memory_equal(in_steps, buffer, buffer_bytes);
	free(in_steps);
}

static void drawing_in_steps_equals_drawing_afresh(void **state)
{
	random_rounds(50, compare_steps_with_afresh);
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_font_suits_the_display),
		TEST(only_changes_are_drawn),
		TEST(the_cursor_is_a_block),
		TEST(dark_text_stays_legible_in_black_and_white),
		TEST(text_modes_get_characters_and_attributes),
		TEST(a_failed_fit_can_be_tried_again),
		TEST(drawing_in_steps_equals_drawing_afresh),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
