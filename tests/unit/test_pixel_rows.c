/* Tests reading, writing and converting every format against the one-pixel reference. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/one_pixel.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

static struct picture *random_picture(struct pixel_format format)
{
	bool wide = random_one_in(4);

	select_random_tier();
	return picture_of_noise(format, random_between(1, wide ? 600 : 70),
				random_between(1, wide ? 3 : 70));
}

static uint32_t read_one(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	uint32_t colour;

	pixel_read(image, x, y, 1, &colour);
	return colour;
}

static void check_row(const struct pixel_image *image, const struct pixel_adjustment *adjustment,
		      int tolerance)
{
	struct fb_rect area = random_area(image->width, image->height);
	uint32_t *row = random_colours(area.width);

	pixel_read(image, area.x, area.y, area.width, row);
	for (uint32_t i = 0; i < area.width; i++)
		assert_colour_near(row[i], one_pixel(image, area.x + i, area.y, adjustment),
				   tolerance);
	uint32_t *spare = random_colours(area.width);

	assert_memory_equal(pixel_view(image, area.x, area.y, area.width, spare), row,
			    area.width * sizeof(*row));
	free(spare);
	free(row);
}

static void read_round(void)
{
	static const int tolerances[] = { [PIXEL_RGB] = 1,
					  [PIXEL_DIRECT] = 1,
					  [PIXEL_GREY] = 1,
					  [PIXEL_HAM] = 1,
					  [PIXEL_YUV] = 2 };
	struct picture *picture = random_picture(random_format());

	check_row(&picture->image, NULL, tolerances[picture->image.format.model]);
	picture_free(picture);
}

static void reads_rgb_within_one_level_and_yuv_within_two(void **state)
{
	random_rounds(4000, read_round);
}

static uint32_t random_percent(void)
{
	return random_one_in(2) ? 100 * random_between(0, 1) : random_between(0, 100);
}

static void adjust_round(void)
{
	struct picture *picture = random_picture(random_yuv_format());
	struct pixel_adjustment adjustment;
	struct pixel_yuv_matrix matrix;

	adjustment.brightness = random_percent();
	adjustment.contrast = random_percent();
	adjustment.saturation = random_percent();
	adjustment.hue = random_percent();
	pixel_yuv_matrix_init(&matrix, picture->image.format.space, &adjustment);
	picture->image.yuv_matrix = &matrix;
	check_row(&picture->image, &adjustment, 2);
	picture_free(picture);
}

static void display_properties_follow_their_formula(void **state)
{
	random_rounds(2000, adjust_round);
}

static void fifty_is_exactly_no_change(void **state)
{
	for (int space = 0; space < PIXEL_SPACE_COUNT; space++) {
		struct pixel_yuv_matrix plain, adjusted;

		pixel_yuv_matrix_init(&plain, space, NULL);
		pixel_yuv_matrix_init(&adjusted, space,
				      &(struct pixel_adjustment){ 50, 50, 50, 50 });
		assert_memory_equal(&plain, &adjusted, sizeof(plain));
	}
}

static void ham_holds_a_channel_from_the_start_of_the_row(void **state)
{
	uint8_t row[100];
	struct pixel_image image;

	memset(row, 0x1f, sizeof(row)); /* full blue */
	row[1] = 0x28;			/* half red */
	pixel_image_init(&image, &(struct pixel_format){ .model = PIXEL_HAM, .bits = 6 }, 100, 1,
			 row);
	image.palette = (const uint32_t[PIXEL_PALETTE_SIZE]){ 0x112233 };
	assert_int_equal(read_one(&image, 0, 0), 0xff1122ff);
	assert_int_equal(read_one(&image, 99, 0), 0xff8822ff);
}

static int distance(uint32_t a, uint32_t b)
{
	int sum = 0;

	for (int i = 0; i < 3; i++)
		sum += (level_in(a, i) - level_in(b, i)) * (level_in(a, i) - level_in(b, i));
	return sum;
}

/* Returns a format whose pixels do not depend on their neighbours. */
static struct pixel_format random_plain_format(void)
{
	for (;;) {
		struct pixel_format format = random_format();

		if (format.model != PIXEL_YUV && format.model != PIXEL_HAM)
			return format;
	}
}

static void write_round(void)
{
	struct picture *picture = random_picture(random_plain_format()),
		       *before = picture_clone(picture);
	const struct pixel_image *image = &picture->image;
	struct fb_rect area = random_area(image->width, image->height);
	uint32_t *row = random_colours(area.width);

	pixel_write(image, area.x, area.y, area.width, row);
	for (uint32_t y = area.y ? area.y - 1 : 0; y <= area.y + 1 && y < image->height; y++) {
		for (uint32_t x = 0; x < image->width; x++) {
			bool written = y == area.y && x - area.x < area.width;

			assert_int_equal(read_one(image, x, y),
					 written ? pixel_quantise(image, row[x - area.x])
						 : read_one(&before->image, x, y));
		}
	}
	free(row);
	picture_free(before);
	picture_free(picture);
}

static void writes_its_own_pixels_and_no_others(void **state)
{
	random_rounds(800, write_round);
}

/* Checks that no colour in a random image is nearer than the chosen one, apart from rounding. */
static void nearest_round(void)
{
	struct picture *picture = picture_of_noise(random_plain_format(), 256, 1);
	const struct pixel_image *image = &picture->image;
	enum pixel_model model = image->format.model;
	uint32_t held[256], colour = random_word();

	if (model >= PIXEL_GREY && model <= PIXEL_MONO01)
		colour = (colour & 0xff) * 0x010101;

	uint32_t chosen = pixel_quantise(image, colour);

	pixel_read(image, 0, 0, 256, held);
	for (int i = 0; i < 256; i++) {
		assert_int_equal(pixel_quantise(image, held[i]), held[i]);
		if (model == PIXEL_INDEXED)
			assert_true(distance(chosen, colour) <= distance(held[i], colour));
		for (int channel = 0; channel < 3 && model != PIXEL_INDEXED; channel++)
			assert_true(abs(level_in(chosen, channel) - level_in(colour, channel)) <=
				    abs(level_in(held[i], channel) - level_in(colour, channel)) +
					    1);
	}
	picture_free(picture);
}

static void chooses_the_nearest_value(void **state)
{
	random_rounds(300, nearest_round);
}

static void default_palette_round(void)
{
	struct pixel_image image = { .format = { .model = PIXEL_INDEXED, .bits = 8 } };
	uint32_t colour = random_one_in(2)
				  ? random_word()
				  : (random_word() & 0x0f0f0f) + 0x010101 * random_between(0, 240);
	int least = distance(pixel_quantise(&image, colour), colour);

	for (int i = 0; i < PIXEL_PALETTE_SIZE; i++)
		assert_true(least <= distance(pixel_default_palette[i], colour));
}

static void the_shortcut_through_the_default_palette_finds_the_nearest(void **state)
{
	random_rounds(3000, default_palette_round);
}

static void fill_round(void)
{
	struct picture *picture = random_picture(random_format()),
		       *by_rows = picture_clone(picture);
	struct fb_rect area = random_area(picture->image.width, picture->image.height);
	uint32_t colour = random_word(), *row = random_colours(area.width);

	for (uint32_t i = 0; i < area.width; i++)
		row[i] = colour;
	for (uint32_t y = area.y; y < area.y + area.height; y++)
		pixel_write(&by_rows->image, area.x, y, area.width, row);
	pixel_fill_rect(&picture->image, area, colour);
	assert_same_bytes(picture, by_rows);
	free(row);
	picture_free(by_rows);
	picture_free(picture);
}

static void filling_equals_writing_each_row(void **state)
{
	random_rounds(300, fill_round);
}

static void yuv_write_round(void)
{
	struct picture *picture =
		picture_of_noise(random_yuv_format(), random_between(1, 140), random_between(1, 5));
	const struct pixel_image *image = &picture->image;
	uint32_t colour = PIXEL_OPAQUE | random_word();

	if (image->format.layout == PIXEL_PACKED)
		colour = PIXEL_OPAQUE | (colour & 0xff) * 0x010101;
	pixel_fill_rect(image, (struct fb_rect){ 0, 0, image->width, image->height }, colour);
	for (uint32_t i = 0; i < image->width * image->height; i++)
		assert_colour_near(one_pixel(image, i % image->width, i / image->width, NULL),
				   colour, 2);
	assert_int_equal(read_one(image, 0, 0), pixel_quantise(image, colour));
	picture_free(picture);
}

static void yuv_that_is_written_stands_for_its_colour(void **state)
{
	random_rounds(300, yuv_write_round);
}

static void a_pair_shares_the_mean_of_its_chroma(void **state)
{
	struct pixel_format yuyv = format_named("yuyv");
	struct pixel_image image;
	uint8_t bytes[4];

	pixel_image_init(&image, &yuyv, 2, 1, bytes);
	pixel_write(&image, 0, 0, 2, (uint32_t[]){ 0xff0000, 0x0000ff });
	assert_memory_equal(bytes, ((uint8_t[]){ 81, (90 + 240) / 2, 41, (240 + 110) / 2 }), 4);
}

static void ham_reaches_a_colour_within_four_pixels(void **state)
{
	for (uint8_t bits = 6; bits <= 8; bits += 2) {
		struct picture *picture = picture_of_noise(
			(struct pixel_format){ PIXEL_HAM, PIXEL_PLANES, bits }, 300, 1);

		pixel_fill_rect(&picture->image, (struct fb_rect){ 5, 0, 295, 1 }, 0x3c8ed9);
		for (uint32_t x = 8; x < 300; x++)
			assert_colour_near(one_pixel(&picture->image, x, 0, NULL), 0xff3c8ed9,
					   bits == 6 ? 8 : 2);
		picture_free(picture);
	}
}

/* Reads the source pixel that lands at (x, y) when `area` is rotated. */
static uint32_t read_rotated(const struct pixel_image *image, struct fb_rect area, int rotation,
			     uint32_t x, uint32_t y)
{
	uint32_t right = area.x + area.width - 1, bottom = area.y + area.height - 1;
	const uint32_t xs[] = { area.x + x, area.x + y, right - x, right - y };
	const uint32_t ys[] = { area.y + y, bottom - x, bottom - y, area.y + x };

	return read_one(image, xs[rotation], ys[rotation]);
}

static void assert_same_colours(const struct pixel_image *a, const struct pixel_image *b)
{
	uint32_t *rows = random_colours(2 * (size_t)a->width);

	for (uint32_t y = 0; y < a->height; y++) {
		pixel_read(a, 0, y, a->width, rows);
		pixel_read(b, 0, y, a->width, rows + a->width);
		assert_memory_equal(rows, rows + a->width, a->width * sizeof(*rows));
	}
	free(rows);
}

static void convert_round(void)
{
	struct picture *from = random_picture(random_one_in(4) ? pixel_argb8888 : random_format());
	struct fb_rect area = random_area(from->image.width, from->image.height);
	int rotation = random_one_in(3) ? 0 : random_between(0, 3),
	    margin = random_one_in(2) ? 0 : 3;
	uint32_t width = rotation % 2 ? area.height : area.width,
		 height = rotation % 2 ? area.width : area.height;
	uint32_t x = random_between(0, margin), y = random_between(0, margin);
	const struct pixel_format formats[] = { pixel_xrgb8888, pixel_argb8888, from->image.format,
						random_format() };
	struct picture *to =
		picture_of_noise(formats[random_between(0, 3)], width + margin, height + margin);
	uint32_t *row = random_colours(width);

	if (random_one_in(2))
		to->image.palette = from->image.palette;

	struct picture *expected = picture_clone(to);

	pixel_convert(&to->image, x, y, &from->image, area, rotation);
	for (uint32_t down = 0; down < height; down++) {
		for (uint32_t across = 0; across < width; across++)
			row[across] = read_rotated(&from->image, area, rotation, across, down);
		pixel_write(&expected->image, x, y + down, width, row);
	}
	assert_same_colours(&to->image, &expected->image);
	free(row);
	picture_free(expected);
	picture_free(to);
	picture_free(from);
}

static void converting_equals_moving_each_pixel(void **state)
{
	random_rounds(1200, convert_round);
}

static void converting_nothing_touches_nothing(void **state)
{
	uint32_t from = 1, to = 2;
	struct pixel_image source, target;

	pixel_image_init(&source, &pixel_argb8888, 1, 1, &from);
	pixel_image_init(&target, &pixel_argb8888, 1, 1, &to);
	for (int rotation = 0; rotation < 4; rotation++)
		pixel_convert(&target, 0, 0, &source, (struct fb_rect){ 0, 0, 1, 0 }, rotation);
	assert_int_equal(to, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_rgb_within_one_level_and_yuv_within_two),
		cmocka_unit_test(display_properties_follow_their_formula),
		cmocka_unit_test(fifty_is_exactly_no_change),
		cmocka_unit_test(ham_holds_a_channel_from_the_start_of_the_row),
		cmocka_unit_test(writes_its_own_pixels_and_no_others),
		cmocka_unit_test(chooses_the_nearest_value),
		cmocka_unit_test(the_shortcut_through_the_default_palette_finds_the_nearest),
		cmocka_unit_test(filling_equals_writing_each_row),
		cmocka_unit_test(yuv_that_is_written_stands_for_its_colour),
		cmocka_unit_test(a_pair_shares_the_mean_of_its_chroma),
		cmocka_unit_test(ham_reaches_a_colour_within_four_pixels),
		cmocka_unit_test(converting_equals_moving_each_pixel),
		cmocka_unit_test(converting_nothing_touches_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
