/* Tests image layout: plane sizes, drivers' modes, and which rows a write changes. */
#include <stdlib.h>
#include <string.h>

#include "kernel/lib/base.h"
#include "tests/unit/support/picture.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"
#include "uapi/fb.h"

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

static void adjacent_pixels_have_no_step(void **state)
{
	struct fb_layer_info layer = { FB_FORMAT_BGRA32, FB_ORDER_ROW_MAJOR, 3, 2, 0, 4, 12 };
	struct pixel_image image;
	uint32_t buffer[6];

	assert_true(image_of_layers(&image, layer, 1, buffer));
	assert_int_equal(image.step_bytes, 0);
	assert_ptr_equal(pixel_colours_at(&image, 1, 1), &buffer[4]);
}

static void a_rectangle_turns_with_its_picture(void **state)
{
	static const struct fb_rect turned[] = {
		{ 1, 2, 3, 4 }, { 14, 1, 4, 3 }, { 6, 14, 3, 4 }, { 2, 6, 4, 3 }
	};

	for (int rotation = 0; rotation < 4; rotation++) {
		struct fb_rect area = pixel_rotate_rect(turned[0], 10, 20, rotation);

		assert_memory_equal(&area, &turned[rotation], sizeof(area));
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

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(buffers_are_padded_only_as_their_format_needs),
		cmocka_unit_test(sizes_that_are_empty_short_or_overflow_are_refused),
		cmocka_unit_test(drivers_formats_are_written_as_named),
		cmocka_unit_test(adjacent_pixels_have_no_step),
		cmocka_unit_test(a_rectangle_turns_with_its_picture),
		cmocka_unit_test(a_planar_mode_has_a_layer_for_each_bit),
		cmocka_unit_test(some_modes_make_no_picture),
		cmocka_unit_test(every_row_that_a_store_changes_is_named),
		cmocka_unit_test(no_more_rows_are_named_than_a_store_reaches),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
