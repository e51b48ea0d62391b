/* Conversion to XRGB8888 and rotation, as each contender does them. */
#include <libyuv.h>
#include <string.h>

#include "tests/bench/host/bench.h"

static void convert(const struct bench *bench, enum pixel_rotation rotation)
{
	struct fb_rect whole = { 0, 0, bench->source.width, bench->source.height };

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

const struct job conversions[] = {
	{ "RGB565",
	  { PIXEL_RGB565 },
	  SAME_SIZE,
	  0,
	  prepare_r5g6b5,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_rgb565) } },
	{ "RGB888",
	  { PIXEL_RGB888 },
	  SAME_SIZE,
	  0,
	  prepare_r8g8b8,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_rgb888) } },
	{ "XBGR",
	  { PIXEL_XBGR8888 },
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
	{ "NV12", { PIXEL_NV12 }, SAME_SIZE, 3, NULL, our_convert, { LIBYUV(libyuv_nv12) } },
	{ "I420",
	  { PIXEL_YUV420P },
	  SAME_SIZE,
	  3,
	  prepare_i420,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_i420) } },
	{ "YUYV",
	  { PIXEL_YUYV },
	  SAME_SIZE,
	  3,
	  prepare_yuy2,
	  our_convert,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_yuyv) } },
	{ "rotate 90°",
	  { PIXEL_XRGB8888 },
	  TURNED,
	  0,
	  prepare_turn,
	  our_turn,
	  { PIXMAN(pixman_draw), LIBYUV(libyuv_turn) } },
	{ NULL },
};
