/* The jobs, and how each contender does them. A peer is listed wherever it has the operation. */
#include <libyuv.h>
#include <math.h>
#include <string.h>

#include "tests/bench/host/bench.h"

#define PLANE(image, n) (image).planes[n].base, (int)(image).planes[n].pitch_bytes
#define SIZE(image) (int)(image).width, (int)(image).height
#define SOURCE(n) PLANE(bench->source, n)
#define TARGET PLANE(bench->target, 0)
#define TO_TARGET TARGET, SIZE(bench->target)

static uint32_t *target_row(const struct bench *bench, size_t y)
{
	return (uint32_t *)bench->target.planes[0].base + y * bench->target.width;
}

static size_t target_pixels(const struct bench *bench)
{
	return target_bytes(bench) / sizeof(uint32_t);
}

/* Conversion and rotation. */

static void convert(const struct bench *bench, enum pixel_rotation rotation)
{
	struct pixel_rect whole = { 0, 0, bench->source.width, bench->source.height };

	pixel_convert(&bench->target, 0, 0, &bench->source, whole, rotation);
}

static void our_convert(const struct bench *bench)
{
	convert(bench, PIXEL_UPRIGHT);
}

static void our_turn(const struct bench *bench)
{
	convert(bench, PIXEL_CLOCKWISE);
}

static void pixman_draw(const struct bench *bench)
{
	pixman_image_composite32(PIXMAN_OP_SRC, bench->pixman_source, NULL, bench->pixman_target, 0,
				 0, 0, 0, 0, 0, SIZE(bench->target));
}

static void give_pixman(struct bench *bench, pixman_format_code_t code, void *bits)
{
	int pitch_bytes = (int)bench->source.width *
			  (code == PIXMAN_yv12 ? 8 : (int)PIXMAN_FORMAT_BPP(code)) / 8;

	bench->pixman_source =
		pixman_image_create_bits(code, SIZE(bench->source), bits, pitch_bytes);
}

#define PREPARE(code)                                                            \
	static void prepare_##code(struct bench *bench)                          \
	{                                                                        \
		give_pixman(bench, PIXMAN_##code, bench->source.planes[0].base); \
	}

PREPARE(r5g6b5)
PREPARE(r8g8b8)
PREPARE(x8b8g8r8)
PREPARE(yuy2)

static void prepare_indexed(struct bench *bench)
{
	static pixman_indexed_t indexed;

	memcpy(indexed.rgba, pixel_default_palette, sizeof(pixel_default_palette));
	give_pixman(bench, bench->source.format.bits == 8 ? PIXMAN_c8 : PIXMAN_g1,
		    bench->source.planes[0].base);
	pixman_image_set_indexed(bench->pixman_source, &indexed);
}

/* pixman has only the twin whose chroma planes are the other way round. */
static void prepare_i420(struct bench *bench)
{
	size_t quarter = target_pixels(bench) / 4;

	memcpy(bench->scratch, bench->source.planes[0].base, 4 * quarter);
	memcpy(bench->scratch + 4 * quarter, bench->source.planes[2].base, quarter);
	memcpy(bench->scratch + 5 * quarter, bench->source.planes[1].base, quarter);
	give_pixman(bench, PIXMAN_yv12, bench->scratch);
}

static void prepare_turn(struct bench *bench)
{
	pixman_transform_t transform = { { { 0, pixman_fixed_1, 0 },
					   { -pixman_fixed_1, 0,
					     pixman_int_to_fixed(bench->source.height) },
					   { 0, 0, pixman_fixed_1 } } };

	give_pixman(bench, PIXMAN_x8r8g8b8, bench->source.planes[0].base);
	pixman_image_set_transform(bench->pixman_source, &transform);
	pixman_image_set_filter(bench->pixman_source, PIXMAN_FILTER_NEAREST, NULL, 0);
}

static void libyuv_rgb565(const struct bench *bench)
{
	RGB565ToARGB(SOURCE(0), TO_TARGET);
}

static void libyuv_rgb888(const struct bench *bench)
{
	RGB24ToARGB(SOURCE(0), TO_TARGET);
}

static void libyuv_xbgr(const struct bench *bench)
{
	ABGRToARGB(SOURCE(0), TO_TARGET);
}

static void libyuv_nv12(const struct bench *bench)
{
	NV12ToARGB(SOURCE(0), SOURCE(1), TO_TARGET);
}

static void libyuv_i420(const struct bench *bench)
{
	I420ToARGB(SOURCE(0), SOURCE(1), SOURCE(2), TO_TARGET);
}

static void libyuv_yuyv(const struct bench *bench)
{
	YUY2ToARGB(SOURCE(0), TO_TARGET);
}

static void libyuv_turn(const struct bench *bench)
{
	ARGBRotate(SOURCE(0), TARGET, SIZE(bench->source), kRotate90);
}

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

#define PIXMAN(run)           \
	{                     \
		"pixman", run \
	}
#define LIBYUV(run)           \
	{                     \
		"libyuv", run \
	}
#define XRGB8888 PIXEL_FORMAT_RGB(32, 16, 8, 8, 8, 0, 8, 0, 0)
#define ARGB8888 PIXEL_FORMAT_RGB(32, 16, 8, 8, 8, 0, 8, 24, 8)
#define NV12 PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, 1, 1)

const struct job operations[] = {
	{ "RGB565",
	  PIXEL_FORMAT_RGB(16, 11, 5, 5, 6, 0, 5, 0, 0),
	  SAME_SIZE,
	  0,
	  prepare_r5g6b5,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_rgb565) } },
	{ "RGB888",
	  PIXEL_FORMAT_RGB(24, 16, 8, 8, 8, 0, 8, 0, 0),
	  SAME_SIZE,
	  0,
	  prepare_r8g8b8,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_rgb888) } },
	{ "XBGR",
	  PIXEL_FORMAT_RGB(32, 0, 8, 8, 8, 16, 8, 0, 0),
	  SAME_SIZE,
	  0,
	  prepare_x8b8g8r8,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_xbgr) } },
	{ "8-bit palette",
	  { .model = PIXEL_INDEXED, .bits = 8 },
	  SAME_SIZE,
	  0,
	  prepare_indexed,
	  our_convert,
	  { PIXMAN(pixman_draw) } },
	{ "1-bit",
	  { .model = PIXEL_INDEXED, .bits = 1 },
	  SAME_SIZE,
	  0,
	  prepare_indexed,
	  our_convert,
	  { PIXMAN(pixman_draw) } },
	{ "NV12", NV12, SAME_SIZE, 3, NULL, our_convert, { LIBYUV(libyuv_nv12) } },
	{ "I420",
	  PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, 1, 1),
	  SAME_SIZE,
	  3,
	  prepare_i420,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_i420) } },
	{ "YUYV",
	  PIXEL_FORMAT_YUV(PIXEL_YUV_PACKED, 1, 0),
	  SAME_SIZE,
	  3,
	  prepare_yuy2,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_yuyv) } },
	{ "ARGB over",
	  ARGB8888,
	  SAME_SIZE,
	  1,
	  NULL,
	  our_blend,
	  { PIXMAN(pixman_blend), LIBYUV(libyuv_blend) } },
	{ "scale up",
	  ARGB8888,
	  GROWN,
	  5,
	  prepare_scale,
	  our_scale,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_scale) } },
	{ "scale down",
	  ARGB8888,
	  SHRUNK,
	  5,
	  prepare_scale,
	  our_scale,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_scale) } },
	{ "rotate 90°",
	  XRGB8888,
	  TURNED,
	  0,
	  prepare_turn,
	  our_turn,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_turn) } },
	{ "colour matrix", XRGB8888, SAME_SIZE, 1, NULL, our_matrix, { LIBYUV(libyuv_matrix) } },
	{ "gamma", XRGB8888, SAME_SIZE, 0, prepare_gamma, our_gamma, { LIBYUV(libyuv_gamma) } },
};

const size_t operation_count = sizeof(operations) / sizeof(operations[0]);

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
	NV12,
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
