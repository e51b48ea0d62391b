/* The stages of composition and a whole scene, as each contender does them. */
#include <libyuv.h>
#include <math.h>

#include "tests/bench/host/bench.h"

/* Blending, in place. Both peers know only premultiplied alpha. */

static const struct pixel_blend over = { .pixel_alpha = true, .alpha = 255, .premultiplied = true };

static void our_blend(const struct bench *bench)
{
	pixel_blend(target_row(bench, 0), bench->overlay, target_pixels(bench), &over);
}

static void pixman_blend(const struct bench *bench)
{
	pixman_image_composite32(PIXMAN_OP_OVER, bench->pixman_overlay, NULL, bench->pixman_target,
				 0, 0, 0, 0, 0, 0, SIZE(bench->target));
}

static void libyuv_blend(const struct bench *bench)
{
	ARGBBlend((const uint8_t *)bench->overlay, 4 * (int)bench->target.width, TARGET, TO_TARGET);
}

/* Scaling. */

static void start_scaler(const struct bench *bench, struct pixel_scaler *scaler)
{
	struct pixel_scaling scaling = { { 0, 0, bench->source.width, bench->source.height },
					 bench->target.width,
					 bench->target.height,
					 0,
					 bench->target.width };

	pixel_scaler_init(scaler, &bench->source, &scaling, bench->scratch);
}

static void our_scale(const struct bench *bench)
{
	struct pixel_scaler scaler;

	start_scaler(bench, &scaler);
	for (uint32_t y = 0; y < bench->target.height; y++)
		pixel_scale_row(&scaler, y, target_row(bench, y));
}

static void give_pixman_to_scale(struct bench *bench, void *bits)
{
	pixman_transform_t transform;

	smooth_source(bench);
	give_pixman(bench, PIXMAN_a8r8g8b8, bits);
	pixman_transform_init_scale(
		&transform, pixman_int_to_fixed(bench->source.width) / (int)bench->target.width,
		pixman_int_to_fixed(bench->source.height) / (int)bench->target.height);
	pixman_image_set_transform(bench->pixman_source, &transform);
	pixman_image_set_filter(bench->pixman_source, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_set_repeat(bench->pixman_source, PIXMAN_REPEAT_PAD);
}

static void prepare_scale(struct bench *bench)
{
	give_pixman_to_scale(bench, bench->source.planes[0].base);
}

static void libyuv_scale(const struct bench *bench)
{
	ARGBScale(SOURCE(0), SIZE(bench->source), TO_TARGET, kFilterBilinear);
}

/* The matrix and gamma, in place. libyuv's gains are in 64ths, for blue, green, red and alpha. */

static const struct pixel_matrix matrix = {
	{ { 280, -40, 16, 0 }, { 32, 200, 24, 0 }, { -20, 60, 216, 0 } }
};
static const int8_t libyuv_gains[16] = { 54, 15, -5, 0, 6, 50, 8, 0, 4, -10, 70, 0, 0, 0, 0, 64 };
static struct pixel_gamma curves;
static uint32_t libyuv_table[256];

static void prepare_gamma(struct bench *bench)
{
	uint8_t points[3][PIXEL_GAMMA_POINTS];

	for (int channel = 0; channel < 3; channel++)
		for (int i = 0; i < PIXEL_GAMMA_POINTS; i++)
			points[channel][i] =
				(uint8_t)lround(255 * pow(i / 63.0, 1.1 + 0.1 * channel));
	pixel_gamma_init(&curves, (const uint8_t *)points);
	for (uint32_t level = 0; level < 256; level++)
		libyuv_table[level] = level * 0x010101;
	pixel_apply_gamma(libyuv_table, libyuv_table, 256, &curves);
}

static void our_matrix(const struct bench *bench)
{
	pixel_apply_matrix(target_row(bench, 0), target_row(bench, 0), target_pixels(bench),
			   &matrix);
}

static void libyuv_matrix(const struct bench *bench)
{
	ARGBColorMatrix(TARGET, TARGET, libyuv_gains, SIZE(bench->target));
}

static void our_gamma(const struct bench *bench)
{
	pixel_apply_gamma(target_row(bench, 0), target_row(bench, 0), target_pixels(bench),
			  &curves);
}

static void libyuv_gamma(const struct bench *bench)
{
	RGBColorTable(TARGET, (const uint8_t *)libyuv_table, 0, 0, SIZE(bench->target));
}

const struct job stages[] = {
	{ "ARGB over",
	  { PIXEL_ARGB8888 },
	  SAME_SIZE,
	  1,
	  NULL,
	  our_blend,
	  { PIXMAN(pixman_blend), LIBYUV(libyuv_blend) } },
	{ "scale up",
	  { PIXEL_ARGB8888 },
	  GROWN,
	  5,
	  prepare_scale,
	  our_scale,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_scale) } },
	{ "scale down",
	  { PIXEL_ARGB8888 },
	  SHRUNK,
	  5,
	  prepare_scale,
	  our_scale,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_scale) } },
	{ "colour matrix",
	  { PIXEL_XRGB8888 },
	  SAME_SIZE,
	  1,
	  NULL,
	  our_matrix,
	  { LIBYUV(libyuv_matrix) } },
	{ "gamma",
	  { PIXEL_XRGB8888 },
	  SAME_SIZE,
	  0,
	  prepare_gamma,
	  our_gamma,
	  { LIBYUV(libyuv_gamma) } },
	{ NULL },
};

/* The whole scene: NV12 scaled up, the overlay, the matrix and gamma. */

static void prepare_scene(struct bench *bench)
{
	prepare_gamma(bench);
	give_pixman_to_scale(bench, bench->scratch);
}

/* As the compositor does it: each row goes through every stage while it is in the cache. */
static void our_scene(const struct bench *bench)
{
	uint32_t width = bench->target.width;
	uint32_t *row = (uint32_t *)(bench->scratch + target_bytes(bench)) - width;
	struct pixel_image overlay;
	struct pixel_scaler scaler;

	pixel_image_init(&overlay, &pixel_argb8888, SIZE(bench->target), bench->overlay);
	start_scaler(bench, &scaler);
	for (uint32_t y = 0; y < bench->target.height; y++) {
		pixel_scale_row(&scaler, y, row);
		pixel_blend(row, pixel_view(&overlay, 0, y, width, row - width), width, &over);
		pixel_apply_matrix(row, row, width, &matrix);
		pixel_apply_gamma(pixel_colours_at(&bench->target, 0, y), row, width, &curves);
	}
}

#define CONVERTED bench->scratch, 4 * (int)bench->source.width, SIZE(bench->source)

static void libyuv_video(const struct bench *bench)
{
	NV12ToARGB(SOURCE(0), SOURCE(1), CONVERTED);
	ARGBScale(CONVERTED, TO_TARGET, kFilterBilinear);
}

static void pixman_video(const struct bench *bench)
{
	NV12ToARGB(SOURCE(0), SOURCE(1), CONVERTED);
	pixman_draw(bench);
}

/* Scaling before converting moves fewer bytes, and on a smooth picture looks the same. */
static void scale_first_video(const struct bench *bench)
{
	struct pixel_image large;

	pixel_image_init(&large, &bench->source.format, SIZE(bench->target), bench->scratch);
	NV12Scale(SOURCE(0), SOURCE(1), SIZE(bench->source), PLANE(large, 0), PLANE(large, 1),
		  SIZE(large), kFilterBilinear);
	NV12ToARGB(PLANE(large, 0), PLANE(large, 1), TO_TARGET);
}

#define CHAIN(video, blend)                                    \
	static void video##_##blend(const struct bench *bench) \
	{                                                      \
		video##_video(bench);                          \
		blend##_blend(bench);                          \
		libyuv_matrix(bench);                          \
		libyuv_gamma(bench);                           \
	}

CHAIN(libyuv, libyuv)
CHAIN(libyuv, pixman)
CHAIN(pixman, libyuv)
CHAIN(pixman, pixman)
CHAIN(scale_first, libyuv)
CHAIN(scale_first, pixman)

const struct job scene = {
	"whole scene",
	{ PIXEL_NV12 },
	GROWN,
	12,
	prepare_scene,
	our_scene,
	{
		{ "libyuv", libyuv_libyuv },
		{ "libyuv, pixman blending", libyuv_pixman },
		{ "libyuv, pixman scaling", pixman_libyuv },
		{ "libyuv, pixman scaling and blending", pixman_pixman },
		{ "libyuv, scaling as NV12", scale_first_libyuv },
		{ "libyuv, scaling as NV12, pixman blending", scale_first_pixman },
	},
};
