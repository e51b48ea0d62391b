/* Tests scaling, blending, the colour matrix and gamma against floating-point formulas. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/one_pixel.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

#define ROW_PIXELS 75

static double source_position(uint32_t scaled, uint32_t source_size, uint32_t scaled_size)
{
	return fmin(fmax((scaled + 0.5) * source_size / scaled_size - 0.5, 0), source_size - 1);
}

static uint32_t scaled_pixel(const struct pixel_image *image, const struct pixel_scaling *scaling,
			     uint32_t x, uint32_t y)
{
	double across = source_position(x, scaling->crop.width, scaling->width);
	double down = source_position(y, scaling->crop.height, scaling->height);
	double levels[4] = { 0 };

	for (int row = (int)floor(down); row <= (int)ceil(down); row++) {
		for (int column = (int)floor(across); column <= (int)ceil(across); column++) {
			double share = (1 - fabs(row - down)) * (1 - fabs(column - across));
			uint32_t colour;

			pixel_read(image, scaling->crop.x + column, scaling->crop.y + row, 1,
				   &colour);
			for (int i = 0; i < 4; i++)
				levels[i] += share * level_in(colour, i);
		}
	}
	return colour_of_levels(levels);
}

static uint32_t random_scaled_size(uint32_t size)
{
	const int sizes[] = { size, (size + 31) / 32, size * 32, random_between(1, 3 * (int)size) };

	return sizes[random_one_in(2) ? 3 : random_between(0, 2)];
}

static void scale_round(void)
{
	struct pixel_format format = random_one_in(3) ? pixel_argb8888 : random_format();
	struct picture *picture =
		picture_of_noise(format, random_between(1, 100), random_between(1, 40));
	struct pixel_scaling scaling = { .crop = random_area(picture->image.width,
							     picture->image.height) };
	struct pixel_scaler scaler;

	select_random_tier();
	scaling.width = random_scaled_size(scaling.crop.width);
	scaling.height = random_scaled_size(scaling.crop.height);

	struct fb_rect wanted = random_area(scaling.width, scaling.height);

	scaling.first_x = wanted.x;
	scaling.count = wanted.width < 150 ? wanted.width : 150;

	void *scratch = malloc(pixel_scaler_bytes(scaling.crop.width, scaling.count));
	uint32_t *row = random_colours(scaling.count), y = wanted.y;

	pixel_scaler_init(&scaler, &picture->image, &scaling, scratch);
	for (int n = 0; n < 6; n++, y = (y + (n < 4 ? 1 : random_word() / 2)) % scaling.height) {
		pixel_scale_row(&scaler, y, row);
		for (uint32_t i = 0; i < scaling.count; i++)
			assert_colour_near(row[i],
					   scaled_pixel(&picture->image, &scaling, wanted.x + i, y),
					   2);
	}
	free(row);
	free(scratch);
	picture_free(picture);
}

static void scaling_is_bilinear_within_two_levels(void **state)
{
	random_rounds(700, scale_round);
}

static void scaling_to_the_same_size_changes_nothing(void **state)
{
	const struct pixel_scaling scaling = {
		{ 0, 0, ROW_PIXELS, 1 }, ROW_PIXELS, 1, 0, ROW_PIXELS
	};
	void *scratch = malloc(pixel_scaler_bytes(ROW_PIXELS, ROW_PIXELS));
	uint32_t *source = random_colours(ROW_PIXELS), row[ROW_PIXELS];
	struct pixel_scaler scaler;
	struct pixel_image image;

	pixel_image_init(&image, &pixel_argb8888, ROW_PIXELS, 1, source);
	pixel_scaler_init(&scaler, &image, &scaling, scratch);
	pixel_scale_row(&scaler, 0, row);
	assert_memory_equal(row, source, sizeof(row));
	free(source);
	free(scratch);
}

static uint32_t blended_pixel(uint32_t below, uint32_t above, const struct pixel_blend *blend)
{
	double global = blend->alpha / 255.0, levels[4] = { [3] = 255 };
	double alpha = global * (blend->pixel_alpha ? level_in(above, 3) / 255.0 : 1);

	if (blend->keyed && above << 8 == blend->key << 8)
		return below | PIXEL_OPAQUE;
	for (int i = 0; i < 3; i++)
		levels[i] = level_in(above, i) * (blend->premultiplied ? global : alpha) +
			    level_in(below, i) * (1 - alpha);
	return colour_of_levels(levels);
}

static void blend_round(void)
{
	uint32_t *above = random_colours(ROW_PIXELS), *below = random_colours(ROW_PIXELS),
		 row[ROW_PIXELS];
	struct pixel_blend blend = { .key = above[3] ^ 0x5a000000 };

	blend.pixel_alpha = random_one_in(2);
	blend.alpha = random_one_in(2) ? 255 : random_word();
	blend.premultiplied = random_one_in(2);
	blend.keyed = random_one_in(2);
	select_random_tier();
	memcpy(row, below, sizeof(row));
	pixel_blend(row, above, ROW_PIXELS, &blend);
	for (int i = 0; i < ROW_PIXELS; i++)
		assert_colour_near(row[i], blended_pixel(below[i], above[i], &blend),
				   blend.alpha == 255 ? 0 : 2);
	free(below);
	free(above);
}

static void blending_follows_its_formula_in_every_mode(void **state)
{
	random_rounds(1500, blend_round);
}

static void matrix_round(void)
{
	int limit = PIXEL_MATRIX_LIMIT >> random_between(0, 6);
	uint32_t *from = random_colours(ROW_PIXELS), row[ROW_PIXELS];
	struct pixel_matrix matrix;
	int32_t entries[12];

	for (int i = 0; i < 12; i++)
		entries[i] = random_one_in(8) ? limit * random_between(-1, 1)
					      : random_between(-limit, limit);
	select_random_tier();
	assert_true(pixel_matrix_init(&matrix, entries));
	pixel_apply_matrix(row, from, ROW_PIXELS, &matrix);
	for (int i = 0; i < ROW_PIXELS; i++) {
		double levels[4] = { entries[3], entries[7], entries[11], 255 };

		for (int out = 0; out < 3; out++)
			for (int in = 0; in < 3; in++)
				levels[out] +=
					entries[4 * out + in] / 256.0 * level_in(from[i], in);
		assert_int_equal(row[i], colour_of_levels(levels));
	}
	free(from);
}

static void the_matrix_is_exact(void **state)
{
	random_rounds(1000, matrix_round);
}

static void a_matrix_entry_out_of_range_is_refused(void **state)
{
	const struct pixel_matrix before = { { { 1, 2, 3, 4 } } };
	struct pixel_matrix matrix = before;

	assert_false(pixel_matrix_init(&matrix, (int32_t[12]){ [11] = PIXEL_MATRIX_LIMIT + 1 }));
	assert_false(pixel_matrix_init(&matrix, (int32_t[12]){ [5] = INT32_MIN }));
	assert_memory_equal(&matrix, &before, sizeof(matrix));
}

static void gamma_round(void)
{
	uint32_t *from = random_colours(ROW_PIXELS), row[ROW_PIXELS];
	uint8_t points[3][PIXEL_GAMMA_POINTS];
	struct pixel_gamma gamma;

	select_random_tier();
	random_fill(points, sizeof(points));
	pixel_gamma_init(&gamma, (const uint8_t *)points);
	pixel_apply_gamma(row, from, ROW_PIXELS, &gamma);
	for (int i = 0; i < ROW_PIXELS; i++) {
		double levels[4] = { [3] = 255 };

		for (int channel = 0; channel < 3; channel++) {
			double position = level_in(from[i], channel) * 63 / 255.0;
			double low = points[channel][(int)floor(position)];

			levels[channel] = low + (points[channel][(int)ceil(position)] - low) *
							fmod(position, 1);
		}
		assert_int_equal(row[i], colour_of_levels(levels));
	}
	free(from);
}

static void gamma_is_exactly_straight_between_its_points(void **state)
{
	random_rounds(500, gamma_round);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(scaling_is_bilinear_within_two_levels),
		cmocka_unit_test(scaling_to_the_same_size_changes_nothing),
		cmocka_unit_test(blending_follows_its_formula_in_every_mode),
		cmocka_unit_test(the_matrix_is_exact),
		cmocka_unit_test(a_matrix_entry_out_of_range_is_refused),
		cmocka_unit_test(gamma_is_exactly_straight_between_its_points),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
