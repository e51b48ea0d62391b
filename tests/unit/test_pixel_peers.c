/* Compares kernel/pixel with pixman and libyuv, wherever they do the same job. */
#include <libyuv.h>
#include <pixman.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/lib/base.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

/* Rows are whole words in every format, as pixman needs. */
#define WIDTH 96
#define HEIGHT 48
#define PIXELS (WIDTH * HEIGHT)
#define PITCH (4 * WIDTH)

static const struct fb_rect whole = { 0, 0, WIDTH, HEIGHT };
static uint32_t source[PIXELS], ours[PIXELS], theirs[PIXELS];
static uint8_t *const source_bytes = (uint8_t *)source, *const their_bytes = (uint8_t *)theirs;

static struct pixel_image image_at(struct pixel_format format, void *base)
{
	struct pixel_image image;

	pixel_image_init(&image, &format, WIDTH, HEIGHT, base);
	return image;
}

static struct pixel_image random_source(struct pixel_format format)
{
	select_random_tier();
	random_fill(source, sizeof(source));
	return image_at(format, source);
}

static void assert_agree(int tolerance)
{
	for (int i = 0; i < PIXELS; i++)
		assert_colour_near(ours[i], theirs[i], tolerance);
}

static void assert_reads_as_theirs(const struct pixel_image *image, int tolerance)
{
	struct pixel_image target = image_at(pixel_argb8888, ours);

	pixel_convert(&target, 0, 0, image, whole, PIXEL_UPRIGHT);
	assert_agree(tolerance);
}

static pixman_image_t *pixman_at(pixman_format_code_t code, uint32_t *bits)
{
	return pixman_image_create_bits(code, WIDTH, HEIGHT, bits,
					WIDTH * PIXMAN_FORMAT_BPP(code) / 8);
}

/* Composites `image` onto `theirs`, and releases it. */
static void composite(pixman_op_t op, pixman_image_t *image, pixman_image_t *mask)
{
	pixman_image_t *target = pixman_at(PIXMAN_a8r8g8b8, theirs);

	pixman_image_composite32(op, image, mask, target, 0, 0, 0, 0, 0, 0, WIDTH, HEIGHT);
	pixman_image_unref(target);
	pixman_image_unref(image);
}

static void rgb_reads_as_in_pixman(void **state)
{
	const struct {
		pixman_format_code_t code;
		struct pixel_format format;
		int tolerance;
	} formats[] = {
		{ PIXMAN_a8r8g8b8, format_named("argb8888") },
		{ PIXMAN_x8r8g8b8, format_named("xrgb8888") },
		{ PIXMAN_a8b8g8r8, format_named("abgr8888") },
		{ PIXMAN_x8b8g8r8, format_named("xbgr8888") },
		{ PIXMAN_b8g8r8a8, format_named("bgra8888") },
		{ PIXMAN_b8g8r8x8, format_named("bgrx8888") },
		{ PIXMAN_r8g8b8a8, format_named("rgba8888") },
		{ PIXMAN_r8g8b8x8, format_named("rgbx8888") },
		{ PIXMAN_r8g8b8, format_named("rgb888") },
		{ PIXMAN_b8g8r8, format_named("bgr888") },
		{ PIXMAN_r5g6b5, format_named("rgb565") },
		{ PIXMAN_r3g3b2, format_named("rgb332") },
		{ PIXMAN_a1r5g5b5, format_named("argb1555") },
		{ PIXMAN_x1r5g5b5, format_named("xrgb1555") },
		{ PIXMAN_a1b5g5r5, format_named("abgr1555") },
		{ PIXMAN_x1b5g5r5, format_named("xbgr1555") },
		{ PIXMAN_a4r4g4b4, format_named("argb4444") },
		{ PIXMAN_x4r4g4b4, format_named("xrgb4444") },
		{ PIXMAN_a4b4g4r4, format_named("abgr4444") },
		{ PIXMAN_x4b4g4r4, format_named("xbgr4444") },
		{ PIXMAN_b5g6r5, PIXEL_FORMAT_RGB(16, 0, 5, 5, 6, 11, 5, 0, 0) },
		{ PIXMAN_a2r2g2b2, PIXEL_FORMAT_RGB(8, 4, 2, 2, 2, 0, 2, 6, 2) },
		{ PIXMAN_r1g2b1, PIXEL_FORMAT_RGB(4, 3, 1, 1, 2, 0, 1, 0, 0) },
		{ PIXMAN_x14r6g6b6, PIXEL_FORMAT_RGB(32, 12, 6, 6, 6, 0, 6, 0, 0) },
		{ PIXMAN_a2r10g10b10, PIXEL_FORMAT_RGB(32, 20, 10, 10, 10, 0, 10, 30, 2), 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		struct pixel_image image = random_source(formats[i].format);

		composite(PIXMAN_OP_SRC, pixman_at(formats[i].code, source), NULL);
		assert_reads_as_theirs(&image, formats[i].tolerance);
	}
}

static void palettes_read_as_in_pixman(void **state)
{
	static const pixman_format_code_t codes[] = { PIXMAN_c8, PIXMAN_c4, PIXMAN_g1 };
	static pixman_indexed_t indexed;

	memcpy(indexed.rgba, pixel_default_palette, sizeof(pixel_default_palette));
	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		struct pixel_image image = random_source((struct pixel_format){
			.model = PIXEL_INDEXED, .bits = PIXMAN_FORMAT_BPP(codes[i]) });
		pixman_image_t *peer = pixman_at(codes[i], source);

		pixman_image_set_indexed(peer, &indexed);
		composite(PIXMAN_OP_SRC, peer, NULL);
		assert_reads_as_theirs(&image, 0);
	}
}

static void rgb_and_grey_read_as_in_libyuv(void **state)
{
	static const struct {
		const char *name;
		int (*convert)(const uint8_t *, int, uint8_t *, int, int, int);
	} formats[] = {
		{ "rgb565", RGB565ToARGB },	{ "argb1555", ARGB1555ToARGB },
		{ "argb4444", ARGB4444ToARGB }, { "rgb888", RGB24ToARGB },
		{ "bgr888", RAWToARGB },	{ "abgr8888", ABGRToARGB },
		{ "bgra8888", BGRAToARGB },	{ "rgba8888", RGBAToARGB },
		{ "grey", J400ToARGB },
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		struct pixel_image image = random_source(format_named(formats[i].name));

		formats[i].convert(source_bytes, (int)image.planes[0].pitch_bytes, their_bytes,
				   PITCH, WIDTH, HEIGHT);
		assert_reads_as_theirs(&image, 0);
	}
}

/*
 * On x86 libyuv caps the gain of U in blue at 2, where the standards have up to 2.14. Weak chroma
 * keeps the difference small.
 */
static struct pixel_image random_yuv_source(const char *name, enum pixel_space space)
{
	struct pixel_image image = random_source(format_named(name));

	image.format.space = space;
	for (size_t i = PIXELS; i < sizeof(source) && space != PIXEL_BT601; i++)
		source_bytes[i] = 116 + source_bytes[i] % 24;
	return image;
}

#define PLANE(image, n) (image).planes[n].base, (int)(image).planes[n].pitch_bytes
#define TO_THEIRS their_bytes, PITCH, WIDTH, HEIGHT

static void yuv_reads_as_in_libyuv(void **state)
{
	static const struct {
		const char *name;
		enum pixel_space space;
		const struct YuvConstants *constants;
		int (*convert)(const uint8_t *, int, const uint8_t *, int, const uint8_t *, int,
			       uint8_t *, int, const struct YuvConstants *, int, int);
	} planar[] = {
		{ "yu12", PIXEL_BT601, &kYuvI601Constants, I420ToARGBMatrix },
		{ "422p", PIXEL_BT601, &kYuvI601Constants, I422ToARGBMatrix },
		{ "yu12", PIXEL_BT709, &kYuvH709Constants, I420ToARGBMatrix },
		{ "yu12", PIXEL_BT601_FULL, &kYuvJPEGConstants, I420ToARGBMatrix },
		{ "yu12", PIXEL_BT709_FULL, &kYuvF709Constants, I420ToARGBMatrix },
		{ "yu12", PIXEL_BT2020, &kYuv2020Constants, I420ToARGBMatrix },
	};
	const int tolerance = 3; /* libyuv's own gains have six fraction bits */
	struct pixel_image image;

	for (size_t i = 0; i < ARRAY_SIZE(planar); i++) {
		image = random_yuv_source(planar[i].name, planar[i].space);
		planar[i].convert(PLANE(image, 0), PLANE(image, 1), PLANE(image, 2), their_bytes,
				  PITCH, planar[i].constants, WIDTH, HEIGHT);
		assert_reads_as_theirs(&image, tolerance);
	}
	image = random_source(format_named("nv12"));
	NV12ToARGB(PLANE(image, 0), PLANE(image, 1), TO_THEIRS);
	assert_reads_as_theirs(&image, tolerance);
	image = random_source(format_named("nv21"));
	NV21ToARGB(PLANE(image, 0), PLANE(image, 1), TO_THEIRS);
	assert_reads_as_theirs(&image, tolerance);
	image = random_source(format_named("yuyv"));
	YUY2ToARGB(PLANE(image, 0), TO_THEIRS);
	assert_reads_as_theirs(&image, tolerance);
	image = random_source(format_named("uyvy"));
	UYVYToARGB(PLANE(image, 0), TO_THEIRS);
	assert_reads_as_theirs(&image, tolerance);
	image = random_source((struct pixel_format)PIXEL_FORMAT_YUV400);
	I400ToARGB(PLANE(image, 0), TO_THEIRS);
	assert_reads_as_theirs(&image, 1);
}

static void yuyv_reads_as_in_pixman(void **state)
{
	struct pixel_image image = random_source(format_named("yuyv"));

	composite(PIXMAN_OP_SRC, pixman_at(PIXMAN_yuy2, source), NULL);
	assert_reads_as_theirs(&image, 2);
}

static void turns_as_libyuv_does(void **state)
{
	for (int rotation = PIXEL_CLOCKWISE; rotation <= PIXEL_COUNTER_CLOCKWISE; rotation++) {
		struct pixel_image image = random_source(pixel_argb8888), target;
		struct fb_rect size = pixel_rotate_rect(whole, WIDTH, HEIGHT, rotation);

		pixel_image_init(&target, &pixel_argb8888, size.width, size.height, ours);
		pixel_convert(&target, 0, 0, &image, whole, rotation);
		ARGBRotate(source_bytes, PITCH, their_bytes, 4 * (int)size.width, WIDTH, HEIGHT,
			   90 * rotation);
		assert_agree(0);
	}
}

/* Premultiplied pixels in `source`, and an opaque background in `ours` and `theirs`. */
static void prepare_blend(void)
{
	random_source(pixel_argb8888);
	ARGBAttenuate(source_bytes, PITCH, source_bytes, PITCH, WIDTH, HEIGHT);
	for (int i = 0; i < PIXELS; i++)
		ours[i] = theirs[i] = PIXEL_OPAQUE | random_word();
}

static void blends_as_both_do(void **state)
{
	struct pixel_blend blend = { .pixel_alpha = true, .alpha = 255, .premultiplied = true };

	prepare_blend();
	pixel_blend(ours, source, PIXELS, &blend);
	ARGBBlend(source_bytes, PITCH, their_bytes, PITCH, TO_THEIRS);
	assert_agree(1);
	for (int alpha = 0; alpha <= 255; alpha += 51) {
		pixman_image_t *mask =
			pixman_image_create_solid_fill(&(pixman_color_t){ .alpha = alpha * 257 });

		prepare_blend();
		blend.alpha = alpha;
		pixel_blend(ours, source, PIXELS, &blend);
		composite(PIXMAN_OP_OVER, pixman_at(PIXMAN_a8r8g8b8, source), mask);
		pixman_image_unref(mask);
		assert_agree(0);
	}
}

static void scale_into_ours(const struct pixel_image *image, struct pixel_scaling scaling)
{
	void *scratch = malloc(pixel_scaler_bytes(scaling.crop.width, scaling.count));
	struct pixel_scaler scaler;

	pixel_scaler_init(&scaler, image, &scaling, scratch);
	for (uint32_t y = 0; y < HEIGHT && y < scaling.height; y++)
		pixel_scale_row(&scaler, y, ours + y * WIDTH);
	free(scratch);
}

/* Uses ratios whose sampling points are exact in the other libraries' seven fraction bits. */
static void scales_as_both_do(void **state)
{
	struct pixel_image image = random_source(pixel_argb8888);
	pixman_image_t *peer = pixman_at(PIXMAN_a8r8g8b8, source);
	pixman_transform_t transform;

	scale_into_ours(&image, (struct pixel_scaling){ whole, 4 * WIDTH, 2 * HEIGHT, 0, WIDTH });
	pixman_transform_init_scale(&transform, pixman_fixed_1 / 4, pixman_fixed_1 / 2);
	pixman_image_set_transform(peer, &transform);
	pixman_image_set_filter(peer, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_set_repeat(peer, PIXMAN_REPEAT_PAD);
	composite(PIXMAN_OP_SRC, peer, NULL);
	assert_agree(2);

	scale_into_ours(&image, (struct pixel_scaling){ whole, 64, 32, 0, 64 });
	ARGBScale(source_bytes, PITCH, WIDTH, HEIGHT, their_bytes, PITCH, 64, 32, kFilterBilinear);
	assert_agree(3); /* libyuv rounds down at each step, and its weights are out of 127 */
}

static void the_matrix_acts_as_in_libyuv(void **state)
{
	static const int32_t entries[12] = { 280, -40, 16, 0, 32, 200, 24, 0, -20, 60, 240, 0 };
	/* In 64ths, for blue, green, red and alpha. */
	static const int8_t same[16] = { 60, 15, -5, 0, 6, 50, 8, 0, 4, -10, 70, 0, 0, 0, 0, 64 };
	struct pixel_matrix matrix;

	for (int i = 0; i < PIXELS; i++)
		source[i] = PIXEL_OPAQUE | random_word();
	assert_true(pixel_matrix_init(&matrix, entries));
	pixel_apply_matrix(ours, source, PIXELS, &matrix);
	ARGBColorMatrix(source_bytes, PITCH, their_bytes, PITCH, same, WIDTH, HEIGHT);
	assert_agree(1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rgb_reads_as_in_pixman),
		cmocka_unit_test(palettes_read_as_in_pixman),
		cmocka_unit_test(rgb_and_grey_read_as_in_libyuv),
		cmocka_unit_test(yuv_reads_as_in_libyuv),
		cmocka_unit_test(yuyv_reads_as_in_pixman),
		cmocka_unit_test(turns_as_libyuv_does),
		cmocka_unit_test(blends_as_both_do),
		cmocka_unit_test(scales_as_both_do),
		cmocka_unit_test(the_matrix_acts_as_in_libyuv),
	};

	random_seed(1);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
