/*
 * Tests that every tier writes the same bytes as the general path and no others, at every width and
 * alignment.
 */
#include <stdlib.h>
#include <string.h>

#include "kernel/pixel/fast/fast.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

/* This covers over two iterations of the widest loop, and every offset in a 32-byte vector. */
#define MAX_WIDTH 140
#define OFFSETS 8
#define OUTPUT_PIXELS (OFFSETS + MAX_WIDTH * 20 + 40)

/* An operation generates random input, and writes its result to `out`. */
typedef void operation(uint32_t *out, uint32_t width);

static void run_in_tier(operation *run, enum pixel_tier tier, uint64_t seed, uint32_t *output,
			uint32_t offset, uint32_t width)
{
	memset(output, 0x5a, OUTPUT_PIXELS * sizeof(*output));
	pixel_select_tier(tier);
	random_seed(seed);
	run(output + offset, width);
}

static operation *current;

static void compare_round(void)
{
	static _Alignas(32) uint32_t expected[OUTPUT_PIXELS], output[OUTPUT_PIXELS];
	uint64_t seed = (uint64_t)random_word() << 32;

	for (uint32_t width = 1; width <= MAX_WIDTH; width++) {
		for (uint32_t offset = 0; offset < OFFSETS; offset++, seed++) {
			run_in_tier(current, PIXEL_TIER_GENERAL, seed, expected, offset, width);
			for (int tier = PIXEL_TIER_WORDS; tier < (int)tier_limit(); tier++) {
				run_in_tier(current, tier, seed, output, offset, width);
				if (memcmp(output, expected, sizeof(output)) != 0)
					fail_msg("%s differs at width %u, offset %u",
						 pixel_tier_name(tier), width, offset);
			}
		}
	}
}

static void compare_tiers(operation *run, unsigned int rounds)
{
	current = run;
	random_rounds(rounds, compare_round);
}

/* The row starts at a random column and ends where its image does. */
static void read_format(uint32_t *out, uint32_t width, struct pixel_format format)
{
	uint32_t x = random_between(0, 9);
	struct picture *picture = picture_of_noise(format, x + width, 1);
	struct pixel_adjustment extremes = { 0 };
	struct pixel_yuv_matrix matrix;

	extremes.brightness = 50 * random_between(0, 2);
	extremes.contrast = 50 * random_between(0, 2);
	extremes.saturation = 50 * random_between(0, 2);
	extremes.hue = 50 * random_between(0, 2);
	pixel_yuv_matrix_init(&matrix, format.space, &extremes);
	picture->image.yuv_matrix = random_one_in(2) ? &matrix : NULL;
	pixel_read(&picture->image, x, 0, width, out);
	picture_free(picture);
}

static struct pixel_format random_byte_order(void)
{
	static const char *const names[] = { "xrgb8888", "argb8888", "xbgr8888", "abgr8888",
					     "rgbx8888", "rgba8888", "bgrx8888", "bgra8888",
					     "rgb888",	 "bgr888" };

	return format_named(names[random_between(0, 9)]);
}

static void read_bytes(uint32_t *out, uint32_t width)
{
	read_format(out, width, random_byte_order());
}

static void read_rgb565(uint32_t *out, uint32_t width)
{
	read_format(out, width, format_named("rgb565"));
}

static void read_indexed(uint32_t *out, uint32_t width)
{
	struct pixel_format format = { .model = PIXEL_INDEXED, .bits = random_one_in(3) ? 8 : 1 };

	format.high_bits_first = random_one_in(2);
	read_format(out, width, format);
}

static void read_yuv(uint32_t *out, uint32_t width)
{
	read_format(out, width, random_yuv_format());
}

static void readers_agree(void **state)
{
	compare_tiers(read_bytes, 2);
	compare_tiers(read_rgb565, 1);
	compare_tiers(read_indexed, 1);
	compare_tiers(read_yuv, 3);
}

static void write_bytes(uint32_t *out, uint32_t width)
{
	struct pixel_format format = random_byte_order();
	uint32_t *colours = random_colours(width);
	struct pixel_image image;

	pixel_image_init(&image, &format, width, 1, (uint8_t *)out + random_between(0, 3));
	pixel_write(&image, 0, 0, width, colours);
	free(colours);
}

static void copy_and_fill(uint32_t *out, uint32_t width)
{
	size_t skipped = random_between(0, 3), size = 4 * (size_t)width - skipped;
	uint32_t *colours = random_colours(width);

	pixel_copy((uint8_t *)out + random_between(0, 3), (uint8_t *)colours + skipped, size);
	pixel_fill(out + MAX_WIDTH + 4, colours[0], width);
	free(colours);
}

static void turn(uint32_t *out, uint32_t width)
{
	uint32_t height = random_between(7, 18);
	uint32_t *colours = malloc(sizeof(*colours) * width * height);
	struct pixel_image from, to;

	random_fill(colours, sizeof(*colours) * width * height);
	pixel_image_init(&from, &pixel_argb8888, height, width, colours);
	pixel_image_init(&to, &pixel_argb8888, width + 1, height, out);
	pixel_convert(&to, 0, 0, &from, (struct fb_rect){ 0, 0, height, width },
		      random_one_in(2) ? PIXEL_CLOCKWISE : PIXEL_COUNTER_CLOCKWISE);
	free(colours);
}

static void writers_agree(void **state)
{
	compare_tiers(write_bytes, 1);
	compare_tiers(copy_and_fill, 1);
	compare_tiers(turn, 1);
}

static void scale(uint32_t *out, uint32_t width)
{
	uint32_t source_width = random_between(1, 3 * (int)width);
	struct pixel_scaling scaling = { { 0, 0, source_width, 2 }, width, 99, 0, width };
	void *scratch = malloc(pixel_scaler_bytes(source_width, width));
	uint32_t *colours = random_colours(2 * (size_t)source_width);
	struct pixel_scaler scaler;
	struct pixel_image image;

	pixel_image_init(&image, &pixel_argb8888, source_width, 2, colours);
	pixel_scaler_init(&scaler, &image, &scaling, scratch);
	pixel_scale_row(&scaler, random_between(20, 80), out);
	free(colours);
	free(scratch);
}

static void blend(uint32_t *out, uint32_t width)
{
	uint32_t *above = random_colours(width);
	struct pixel_blend how = { .key = above[0] };

	how.pixel_alpha = !random_one_in(3);
	how.alpha = random_one_in(2) ? 255 : random_word();
	how.premultiplied = random_one_in(2);
	how.keyed = random_one_in(3);
	/* Fast paths may skip runs that are fully transparent or opaque. */
	for (uint32_t i = width / 2, run = random_between(0, 4); run < 3 && i < width; i++)
		above[i] =
			(uint32_t[]){ 0, above[i] & ~PIXEL_OPAQUE, above[i] | PIXEL_OPAQUE }[run];
	random_fill(out, width * sizeof(*out));
	pixel_blend(out, above, width, &how);
	free(above);
}

/* Applies the colour matrix and gamma, both in place and not. */
static void correct(uint32_t *out, uint32_t width)
{
	uint32_t *colours = random_colours(width);
	uint8_t points[3 * PIXEL_GAMMA_POINTS];
	int limit = PIXEL_MATRIX_LIMIT >> random_between(0, 6);
	struct pixel_matrix matrix;
	struct pixel_gamma gamma;
	int32_t entries[12];

	for (int i = 0; i < 12; i++)
		entries[i] = random_between(-limit, limit);
	random_fill(points, sizeof(points));
	assert_true(pixel_matrix_init(&matrix, entries));
	pixel_gamma_init(&gamma, points);
	pixel_apply_matrix(out, colours, width, &matrix);
	pixel_apply_gamma(out + 2 * MAX_WIDTH, colours, width, &gamma);
	if (random_one_in(2)) {
		pixel_apply_gamma(out, out, width, &gamma);
		pixel_apply_matrix(out + 2 * MAX_WIDTH, out + 2 * MAX_WIDTH, width, &matrix);
	}
	free(colours);
}

static void composition_agrees(void **state)
{
	compare_tiers(scale, 1);
	compare_tiers(blend, 2);
	compare_tiers(correct, 1);
}

/* Without this check, the tests above could be comparing the general path with itself. */
static void the_fast_paths_take_the_work(void **state)
{
	static uint32_t to[TRANSPOSE_ROWS * 128], zeros[1024];

	for (int tier = PIXEL_TIER_GENERAL; tier < (int)tier_limit(); tier++) {
		pixel_select_tier(tier);
		for (int op = PIXEL_OP_NONE + 1; op < PIXEL_OP_COUNT; op++) {
			struct pixel_job job = { to, { zeros, zeros, zeros }, &pixel_xrgb8888 };

			/* Any table or matrix that the job points to is all zero. */
			if (op == PIXEL_OP_INDEX8 || op >= PIXEL_OP_BLEND ||
			    (op >= PIXEL_OP_SEMIPLANAR && op <= PIXEL_OP_YUV_PACKED))
				job.palette = zeros;
			assert_int_equal(pixel_run_fast(op, &job, 128) > 100,
					 tier != PIXEL_TIER_GENERAL);
		}
	}
}

static void tiers_are_found_by_name(void **state)
{
	enum pixel_tier found;

	for (int tier = 0; tier < PIXEL_TIER_COUNT; tier++) {
		assert_true(pixel_tier_by_name(pixel_tier_name(tier), &found));
		assert_int_equal(found, tier);
		pixel_select_tier(found);
		assert_int_equal(pixel_current_tier(), tier);
		assert_int_equal(pixel_uses_vectors(), PIXEL_VECTORS && tier >= PIXEL_TIER_SSE2);
	}
	assert_true(pixel_tier_by_name("Sse2", &found));
	assert_int_equal(found, PIXEL_TIER_SSE2);
	assert_false(pixel_tier_by_name("sse", &found));
	assert_false(pixel_tier_by_name("avx2x", &found));
	assert_false(pixel_tier_by_name("", &found));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(readers_agree),
		cmocka_unit_test(writers_agree),
		cmocka_unit_test(composition_agrees),
		cmocka_unit_test(the_fast_paths_take_the_work),
		cmocka_unit_test(tiers_are_found_by_name),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
