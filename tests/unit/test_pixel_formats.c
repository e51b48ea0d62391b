/* Tests the format descriptions: V4L2 codes, validation and palettes. */
#include <linux/videodev2.h>
#include <string.h>

#include "kernel/lib/base.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

static uint32_t first_colour(const struct pixel_format *format, void *bytes)
{
	struct pixel_image image;
	uint32_t colour;

	pixel_image_init(&image, format, 1, 1, bytes);
	pixel_read(&image, 0, 0, 1, &colour);
	return colour;
}

/* Decodes `bytes` by `layout`, in which each letter names the channel of `repeat` bits. */
static uint32_t colour_by_layout(const char *layout, int repeat, const uint8_t *bytes)
{
	uint32_t colour = strchr(layout, 'a') ? 0 : PIXEL_OPAQUE;

	for (int channel = 0; channel < 4; channel++) {
		uint32_t value = 0, most = 0;

		for (size_t bit = 0; bit < strlen(layout) * repeat; bit++) {
			/* A little-endian word is named from its high bit down. */
			size_t place = strlen(layout) * repeat - 1 - bit;

			if (layout[bit / repeat] == "bgra"[channel]) {
				value = value << 1 | (bytes[place / 8] >> place % 8 & 1);
				most = most << 1 | 1;
			}
		}
		colour |= most ? (value * 255 + most / 2) / most << 8 * channel : 0;
	}
	return colour;
}

static void rgb_codes_have_the_layouts_of_v4l2(void **state)
{
	static const struct {
		uint32_t code;
		const char *layout;
		int repeat;
		bool big_endian;
	} codes[] = {
		{ V4L2_PIX_FMT_RGB332, "rrrgggbb", 1 },
		{ V4L2_PIX_FMT_RGB444, "xrgb", 4 },
		{ V4L2_PIX_FMT_XRGB444, "xrgb", 4 },
		{ V4L2_PIX_FMT_ARGB444, "argb", 4 },
		{ V4L2_PIX_FMT_RGBA444, "rgba", 4 },
		{ V4L2_PIX_FMT_RGBX444, "rgbx", 4 },
		{ V4L2_PIX_FMT_ABGR444, "abgr", 4 },
		{ V4L2_PIX_FMT_XBGR444, "xbgr", 4 },
		{ V4L2_PIX_FMT_BGRA444, "bgra", 4 },
		{ V4L2_PIX_FMT_BGRX444, "bgrx", 4 },
		{ V4L2_PIX_FMT_RGB555, "xrrrrrgggggbbbbb", 1 },
		{ V4L2_PIX_FMT_XRGB555, "xrrrrrgggggbbbbb", 1 },
		{ V4L2_PIX_FMT_ARGB555, "arrrrrgggggbbbbb", 1 },
		{ V4L2_PIX_FMT_RGBA555, "rrrrrgggggbbbbba", 1 },
		{ V4L2_PIX_FMT_RGBX555, "rrrrrgggggbbbbbx", 1 },
		{ V4L2_PIX_FMT_ABGR555, "abbbbbgggggrrrrr", 1 },
		{ V4L2_PIX_FMT_XBGR555, "xbbbbbgggggrrrrr", 1 },
		{ V4L2_PIX_FMT_BGRA555, "bbbbbgggggrrrrra", 1 },
		{ V4L2_PIX_FMT_BGRX555, "bbbbbgggggrrrrrx", 1 },
		{ V4L2_PIX_FMT_RGB565, "rrrrrggggggbbbbb", 1 },
		{ V4L2_PIX_FMT_RGB555X, "xrrrrrgggggbbbbb", 1, true },
		{ V4L2_PIX_FMT_XRGB555X, "xrrrrrgggggbbbbb", 1, true },
		{ V4L2_PIX_FMT_ARGB555X, "arrrrrgggggbbbbb", 1, true },
		{ V4L2_PIX_FMT_RGB565X, "rrrrrggggggbbbbb", 1, true },
		{ V4L2_PIX_FMT_BGR666, "bbbgggrrrxxxxxxx", 2, true },
		/* V4L2 describes these by their bytes in memory. */
		{ V4L2_PIX_FMT_BGR24, "bgr", 8, true },
		{ V4L2_PIX_FMT_RGB24, "rgb", 8, true },
		{ V4L2_PIX_FMT_BGR32, "bgrx", 8, true },
		{ V4L2_PIX_FMT_RGB32, "xrgb", 8, true },
		{ V4L2_PIX_FMT_ABGR32, "bgra", 8, true },
		{ V4L2_PIX_FMT_XBGR32, "bgrx", 8, true },
		{ V4L2_PIX_FMT_BGRA32, "abgr", 8, true },
		{ V4L2_PIX_FMT_BGRX32, "xbgr", 8, true },
		{ V4L2_PIX_FMT_RGBA32, "rgba", 8, true },
		{ V4L2_PIX_FMT_RGBX32, "rgbx", 8, true },
		{ V4L2_PIX_FMT_ARGB32, "argb", 8, true },
		{ V4L2_PIX_FMT_XRGB32, "xrgb", 8, true },
	};
	struct pixel_format format;
	uint8_t word[4], stored[4];

	random_seed(1);
	for (size_t n = 0; n < 20 * ARRAY_SIZE(codes); n++) {
		size_t i = n / 20, size = strlen(codes[i].layout) * codes[i].repeat / 8;

		random_fill(word, sizeof(word));
		for (size_t byte = 0; byte < size; byte++)
			stored[byte] = word[codes[i].big_endian ? size - 1 - byte : byte];
		assert_true(pixel_format_of_fourcc(codes[i].code, V4L2_COLORSPACE_SRGB, &format));
		assert_int_equal(format.bits, 8 * size);
		assert_colour_near(first_colour(&format, stored),
				   colour_by_layout(codes[i].layout, codes[i].repeat, word), 1);
	}
}

static void yuv_codes_have_the_layouts_of_v4l2(void **state)
{
	/* A picture of 2 by 2 pixels. */
	static const struct {
		uint32_t code;
		const char *bytes;
	} codes[] = {
		{ V4L2_PIX_FMT_YUYV, "yuyvyuyv" },     { V4L2_PIX_FMT_YVYU, "yvyuyvyu" },
		{ V4L2_PIX_FMT_UYVY, "uyvyuyvy" },     { V4L2_PIX_FMT_VYUY, "vyuyvyuy" },
		{ V4L2_PIX_FMT_NV12, "yyyyuv" },       { V4L2_PIX_FMT_NV21, "yyyyvu" },
		{ V4L2_PIX_FMT_NV16, "yyyyuvuv" },     { V4L2_PIX_FMT_NV61, "yyyyvuvu" },
		{ V4L2_PIX_FMT_NV24, "yyyyuvuvuvuv" }, { V4L2_PIX_FMT_NV42, "yyyyvuvuvuvu" },
		{ V4L2_PIX_FMT_YUV420, "yyyyuv" },     { V4L2_PIX_FMT_YVU420, "yyyyvu" },
		{ V4L2_PIX_FMT_YUV422P, "yyyyuuvv" },
	};
	struct pixel_format format;
	struct pixel_image image;
	uint8_t bytes[12];
	uint64_t size;

	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		assert_true(
			pixel_format_of_fourcc(codes[i].code, V4L2_COLORSPACE_DEFAULT, &format));
		assert_true(pixel_buffer_size(&format, 2, 2, &size));
		assert_int_equal(size, strlen(codes[i].bytes));
		assert_int_equal(format.bits, 2 * size);
		pixel_image_init(&image, &format, 2, 2, bytes);
		pixel_fill_rect(&image, (struct fb_rect){ 0, 0, 2, 2 }, 0xff0000);
		for (size_t at = 0; at < size; at++)
			assert_int_equal(bytes[at], codes[i].bytes[at] == 'y'	? 81
						    : codes[i].bytes[at] == 'u' ? 90
										: 240);
	}
}

static void colour_spaces_count_for_yuv_alone(void **state)
{
	static const uint32_t spaces[][2] = {
		{ V4L2_COLORSPACE_DEFAULT, PIXEL_BT601 },
		{ V4L2_COLORSPACE_SMPTE170M, PIXEL_BT601 },
		{ V4L2_COLORSPACE_470_SYSTEM_M, PIXEL_BT601 },
		{ V4L2_COLORSPACE_470_SYSTEM_BG, PIXEL_BT601 },
		{ V4L2_COLORSPACE_SRGB, PIXEL_BT601 },
		{ V4L2_COLORSPACE_REC709, PIXEL_BT709 },
		{ V4L2_COLORSPACE_BT2020, PIXEL_BT2020 },
		{ V4L2_COLORSPACE_JPEG, PIXEL_BT601_FULL },
	};
	struct pixel_format format;

	for (size_t i = 0; i < ARRAY_SIZE(spaces); i++) {
		assert_true(pixel_format_of_fourcc(V4L2_PIX_FMT_NV12, spaces[i][0], &format));
		assert_int_equal(format.space, spaces[i][1]);
	}
	assert_false(pixel_format_of_fourcc(V4L2_PIX_FMT_NV12, V4L2_COLORSPACE_RAW, &format));
	assert_false(pixel_format_of_fourcc(V4L2_PIX_FMT_MJPEG, 0, &format));
	assert_true(pixel_format_of_fourcc(V4L2_PIX_FMT_GREY, V4L2_COLORSPACE_REC709, &format));
	assert_int_equal(first_colour(&format, (uint8_t[]){ 16 }), 0xff101010);
	assert_true(pixel_format_of_fourcc(V4L2_PIX_FMT_Y16, V4L2_COLORSPACE_RAW, &format));
	assert_int_equal(first_colour(&format, (uint8_t[]){ 0x34, 0x12 }), 0xff121212);
}

static void codes_and_names_are_unique(void **state)
{
	for (size_t i = 0; i < pixel_fourcc_count; i++) {
		assert_true(pixel_format_valid(&pixel_fourccs[i].format));
		for (size_t j = 0; j < i; j++) {
			assert_int_not_equal(pixel_fourccs[i].code, pixel_fourccs[j].code);
			assert_string_not_equal(pixel_fourccs[i].name, pixel_fourccs[j].name);
		}
	}
}

static void impossible_formats_are_invalid(void **state)
{
	static const struct pixel_format formats[] = {
		{ .model = PIXEL_GREY },
		{ .model = PIXEL_GREY, .bits = 12 },
		{ .model = PIXEL_GREY, .bits = 16, .layout = PIXEL_PLANES },
		{ .model = PIXEL_GREY, .bits = 8, .layout = PIXEL_YUV_PLANAR },
		{ .model = PIXEL_GREY, .bits = 8, .tile_width = 64 },
		{ .model = PIXEL_GREY, .bits = 8, .big_endian = true },
		{ .model = PIXEL_INDEXED, .bits = 16 },
		{ .model = PIXEL_HAM, .bits = 4 },
		{ .model = PIXEL_YUV + 1, .bits = 8 },
		{ .model = PIXEL_RGB, .bits = 16 },
		PIXEL_FORMAT_RGB(16, 11, 6, 5, 6, 0, 5, 0, 0),
		PIXEL_FORMAT_RGB(16, 10, 5, 5, 6, 0, 5, 0, 0),
		PIXEL_FORMAT_RGB(32, 16, 8, 8, 8, 0, 8, 250, 250),
		PIXEL_FORMAT_RGB(64, 16, 8, 8, 8, 0, 8, 0, 0),
		PIXEL_FORMAT_YUV(PIXEL_YUV_PACKED, 1, 1),
		PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, 2, 0),
		PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, 1, 1, .space = PIXEL_SPACE_COUNT),
		PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, 1, 1, .tile_width = 64),
		PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .tile_width = 32),
		PIXEL_FORMAT_YUV(PIXEL_PLANES, 0, 0),
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (pixel_format_valid(&formats[i]))
			fail_msg("format %zu is taken as valid", i);
}

static void formats_that_differ_in_any_byte_are_unequal(void **state)
{
	for (size_t i = 0; i < sizeof(struct pixel_format); i++) {
		struct pixel_format other = pixel_argb8888;

		assert_true(pixel_format_equal(&other, &pixel_argb8888));
		((uint8_t *)&other)[i] ^= 1;
		assert_false(pixel_format_equal(&other, &pixel_argb8888));
	}
}

static void the_default_palette_is_console_cube_and_greys(void **state)
{
	static const uint32_t entries[][2] = {
		{ 0, 0x000000 },   { 1, 0x0000aa },   { 6, 0xaa5500 },	 { 15, 0xffffff },
		{ 16, 0x000000 },  { 17, 0x00005f },  { 110, 0x87afd7 }, { 231, 0xffffff },
		{ 232, 0x080808 }, { 255, 0xeeeeee },
	};

	for (size_t i = 0; i < ARRAY_SIZE(entries); i++)
		assert_int_equal(pixel_default_palette[entries[i][0]],
				 PIXEL_OPAQUE | entries[i][1]);
}

static void initial_palette_round(void)
{
	struct picture *picture = picture_of_noise(random_format(), 50, 1);
	struct pixel_image *image = &picture->image;
	uint32_t without[50], with[50];

	image->palette = NULL;
	pixel_read(image, 0, 0, 50, without);
	pixel_initial_palette(&image->format, picture->palette);
	image->palette = picture->palette;
	if (image->format.model >= PIXEL_GREY && image->format.model <= PIXEL_MONO01 &&
	    image->format.bits <= 8)
		image->format.model = PIXEL_INDEXED;
	pixel_read(image, 0, 0, 50, with);
	assert_memory_equal(with, without, sizeof(with));
	picture_free(picture);
}

static void the_initial_palette_gives_the_colours_that_none_does(void **state)
{
	random_rounds(500, initial_palette_round);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rgb_codes_have_the_layouts_of_v4l2),
		cmocka_unit_test(yuv_codes_have_the_layouts_of_v4l2),
		cmocka_unit_test(colour_spaces_count_for_yuv_alone),
		cmocka_unit_test(codes_and_names_are_unique),
		cmocka_unit_test(impossible_formats_are_invalid),
		cmocka_unit_test(formats_that_differ_in_any_byte_are_unequal),
		cmocka_unit_test(the_default_palette_is_console_cube_and_greys),
		cmocka_unit_test(the_initial_palette_gives_the_colours_that_none_does),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
