/* Describing formats: V4L2 codes, drivers' modes, validity, sizes, damage and palettes. */
#include <linux/videodev2.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/lib/base.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"
#include "uapi/fb.h"

static uint32_t first_colour(const struct pixel_format *format, void *bytes)
{
	struct pixel_image image;
	uint32_t colour;

	pixel_image_init(&image, format, 1, 1, bytes);
	pixel_read(&image, 0, 0, 1, &colour);
	return colour;
}

/* The colour that `bytes` make when `layout` names each of their bits, or each whole byte. */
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
		pixel_fill_rect(&image, (struct pixel_rect){ 0, 0, 2, 2 }, 0xff0000);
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

static void buffers_are_padded_only_as_their_format_needs(void **state)
{
	static const struct {
		struct pixel_format format;
		uint64_t pitch_bytes, size_bytes; /* of 17 by 3 pixels */
	} sizes[] = {
		{ { PIXEL_MONO10, PIXEL_PACKED, 1 }, 3, 9 },
		{ { PIXEL_HAM, PIXEL_PACKED, 6 }, 17, 51 },
		{ { PIXEL_INDEXED, PIXEL_PLANES, 5 }, 3, 45 },
		{ { PIXEL_INDEXED, PIXEL_PLANES_BY_LINE, 5 }, 15, 45 },
		{ { PIXEL_INDEXED, PIXEL_PLANES_BY_WORD, 5 }, 20, 60 },
		{ PIXEL_FORMAT_YUV(PIXEL_YUV_PACKED, 1, 0), 36, 108 },
		{ PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, 1, 1), 18, 54 + 2 * 18 },
		{ PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, 0, 0), 17, 153 },
		{ PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .tile_width = 128), 128, 4096 },
	};
	uint64_t size;

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		assert_int_equal(pixel_min_pitch(&sizes[i].format, 0, 17), sizes[i].pitch_bytes);
		assert_true(pixel_buffer_size(&sizes[i].format, 17, 3, &size));
		assert_int_equal(size, sizes[i].size_bytes);
	}
}

static void sizes_that_are_empty_short_or_overflow_are_refused(void **state)
{
	const struct pixel_format tiled =
		PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, 1, 1, .tile_width = 64);
	const struct pixel_format planar = PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, 0, 0);
	uint64_t size;

	assert_true(pixel_plane_size(&pixel_xrgb8888, 0, 10, 3, 100, &size));
	assert_int_equal(size, 240);
	assert_false(pixel_plane_size(&pixel_xrgb8888, 0, 0, 3, 100, &size));
	assert_false(pixel_plane_size(&pixel_xrgb8888, 0, 10, 0, 100, &size));
	assert_false(pixel_plane_size(&pixel_xrgb8888, 0, 10, 3, 39, &size));
	assert_false(pixel_plane_size(&pixel_xrgb8888, 0, 10, 3, 1ULL << 63, &size));
	assert_false(pixel_plane_size(&pixel_xrgb8888, 0, 10, 2, UINT64_MAX, &size));
	assert_false(pixel_plane_size(&tiled, 1, 10, 3, 96, &size));
	assert_false(pixel_buffer_size(&pixel_xrgb8888, UINT32_MAX, UINT32_MAX, &size));
	assert_false(pixel_buffer_size(&planar, UINT32_MAX, UINT32_MAX, &size));
}

/* A mode of `count` layers like the first, each 8 bytes after the one before. */
static bool image_of_layers(struct pixel_image *image, struct fb_layer_info layer, uint32_t count,
			    void *base)
{
	struct fb_mode_info *mode = malloc(sizeof(*mode) + count * sizeof(layer));

	mode->layer_count = count;
	for (uint32_t i = 0; i < count; i++, layer.offset += 8)
		mode->layer_infos[i] = layer;

	bool made = pixel_image_of_mode(image, mode, base);

	free(mode);
	return made;
}

static void drivers_formats_are_written_as_named(void **state)
{
	static const struct {
		uint32_t format, colour;
		const char *bytes;
	} layers[] = {
		{ FB_FORMAT_RGBA32, 0x726762, "rgb" },
		{ FB_FORMAT_BGRA32, 0x726762, "bgr" },
		{ FB_FORMAT_GRBA32, 0x726762, "grb" },
		{ FB_FORMAT_GBRA32, 0x726762, "gbr" },
		{ FB_FORMAT_RBGA32, 0x726762, "rbg" },
		{ FB_FORMAT_BRGA32, 0x726762, "brg" },
		{ FB_FORMAT_BGR24, 0x726762, "bgr" },
		{ FB_FORMAT_MONO8, 0x676767, "g" },
		{ FB_FORMAT_MONO16, 0x676767, "gg" },
		{ FB_FORMAT_MONO32, 0x676767, "gggg" },
		{ FB_FORMAT_MONO64, 0x676767, "gggggggg" },
		{ FB_FORMAT_RGB565, 0xff00ff, "\x1f\xf8" },
		{ FB_FORMAT_XRGB1555, 0xff00ff, "\x1f\x7c" },
		{ FB_FORMAT_INDEX8, 0xaa0000, "\x04" },
	};
	struct pixel_image image;

	for (size_t i = 0; i < 2 * ARRAY_SIZE(layers); i++) {
		struct fb_layer_info layer = { layers[i / 2].format, 1 + i % 2, 3, 3, 5, 9, 30 };
		char buffer[100] = { 0 }, expected[100] = { 0 };

		assert_true(image_of_layers(&image, layer, 1, buffer));
		pixel_write(&image, 2, 1, 1, &layers[i / 2].colour);
		strcpy(expected + 5 + (layer.order == FB_ORDER_ROW_MAJOR ? 2 * 9 + 30 : 2 * 30 + 9),
		       layers[i / 2].bytes);
		assert_memory_equal(buffer, expected, sizeof(buffer));
	}
}

static void a_planar_mode_has_a_layer_for_each_bit(void **state)
{
	struct fb_layer_info plane = { FB_FORMAT_BIT_PLANE, FB_ORDER_ROW_MAJOR, 16, 4, 0, 0, 2 };
	uint8_t buffer[32] = { 0 }, expected[32] = { [3] = 0x40, [19] = 0x40, [27] = 0x40 };
	struct pixel_image image;

	assert_true(image_of_layers(&image, plane, 4, buffer));
	pixel_write(&image, 9, 1, 1, &pixel_default_palette[13]);
	assert_memory_equal(buffer, expected, sizeof(buffer));
}

static void some_modes_make_no_picture(void **state)
{
	struct fb_layer_info layers[] = {
		{ FB_FORMAT_VGA_CHAR, FB_ORDER_ROW_MAJOR },
		{ FB_FORMAT_BIT_PLANE + 1, FB_ORDER_ROW_MAJOR },
		{ FB_FORMAT_BIT_PLANE, FB_ORDER_COLUMN_MAJOR },
		{ FB_FORMAT_BGRA32, 3 },
		{ FB_FORMAT_BGRA32, FB_ORDER_ROW_MAJOR, 1ULL << 32 },
	};
	struct fb_layer_info plane = { FB_FORMAT_BIT_PLANE, FB_ORDER_ROW_MAJOR };
	struct pixel_image image;
	uint8_t buffer[80];

	for (size_t i = 0; i < ARRAY_SIZE(layers); i++)
		assert_false(image_of_layers(&image, layers[i], 1, buffer));
	assert_false(image_of_layers(&image, plane, 0, buffer));
	assert_false(image_of_layers(&image, plane, 9, buffer));
}

static void damage_round(void)
{
	struct pixel_format format = random_format();
	uint32_t width = random_between(1, 140), height = random_between(1, 140), before[140],
		 after[140];
	struct pixel_image images[2];
	bool named[140] = { false };
	uint64_t size;

	assert_true(pixel_buffer_size(&format, width, height, &size));

	uint8_t *bytes = malloc(2 * size);
	size_t offset = random_between(0, (int)size - 1), length = random_between(1, 64);

	length = MIN(length, size - offset);
	random_fill(bytes, size);
	memcpy(bytes + size, bytes, size);
	random_fill(bytes + offset, length);
	pixel_image_init(&images[0], &format, width, height, bytes);
	pixel_image_init(&images[1], &format, width, height, bytes + size);
	for (unsigned int plane = 0, first, end; plane < pixel_plane_count(&format); plane++)
		if (pixel_rows_touched(&images[0], plane, bytes + offset, length, &first, &end))
			memset(named + first, true, end - first);
	for (uint32_t y = 0; y < height; y++) {
		pixel_read(&images[0], 0, y, width, after);
		pixel_read(&images[1], 0, y, width, before);
		assert_true(named[y] || !memcmp(before, after, width * sizeof(*after)));
	}
	free(bytes);
}

static void every_row_that_a_store_changes_is_named(void **state)
{
	random_rounds(300, damage_round);
}

static void no_more_rows_are_named_than_a_store_reaches(void **state)
{
	struct pixel_format nv12 = format_named("nv12");
	struct pixel_image image;
	uint32_t first, end;
	uint8_t bytes[150];

	pixel_image_init(&image, &nv12, 10, 10, bytes);
	assert_true(pixel_rows_touched(&image, 0, bytes + 20, 20, &first, &end));
	assert_true(first == 2 && end == 4);
	assert_true(pixel_rows_touched(&image, 0, bytes + 99, 12, &first, &end));
	assert_true(first == 9 && end == 10);
	assert_true(pixel_rows_touched(&image, 1, bytes + 99, 12, &first, &end));
	assert_true(first == 0 && end == 4);
	assert_false(pixel_rows_touched(&image, 0, bytes + 100, 12, &first, &end));
	assert_false(pixel_rows_touched(&image, 1, bytes + 90, 10, &first, &end));
	assert_false(pixel_rows_touched(&image, 0, bytes + 5, 0, &first, &end));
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
	struct picture *picture = picture_create(random_format(), 50, 1);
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
		cmocka_unit_test(buffers_are_padded_only_as_their_format_needs),
		cmocka_unit_test(sizes_that_are_empty_short_or_overflow_are_refused),
		cmocka_unit_test(drivers_formats_are_written_as_named),
		cmocka_unit_test(a_planar_mode_has_a_layer_for_each_bit),
		cmocka_unit_test(some_modes_make_no_picture),
		cmocka_unit_test(every_row_that_a_store_changes_is_named),
		cmocka_unit_test(no_more_rows_are_named_than_a_store_reaches),
		cmocka_unit_test(the_default_palette_is_console_cube_and_greys),
		cmocka_unit_test(the_initial_palette_gives_the_colours_that_none_does),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
