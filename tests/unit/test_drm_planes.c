/*
 * DRM's planes against a model. The model decodes each pixel with one_pixel(), and follows the
 * formulas of Linux's documentation in floating point. Only scaling is left to kernel/pixel.
 */
#include <stdlib.h>

#include "kernel/drm/private.h"
#include "tests/unit/support/kms.h"
#include "tests/unit/support/one_pixel.h"
#include "tests/unit/support/picture.h"

#define IMAGE_COUNT 6
#define MOST_SIDE 130
#define COMMITS 6

struct model_plane {
	const struct kms_image *image; /* NULL if it is off */
	struct fb_rect source;
	int x, y, width, height;
	unsigned quarter_turns; /* counter-clockwise */
	bool reflect_x, reflect_y;
	unsigned zpos, alpha, blend, encoding, range;
};

static struct kms_image images[IMAGE_COUNT];
static struct model_plane planes[DRM_PLANE_COUNT];
static bool inverts, has_matrix;
static double levels[RIG_HEIGHT][RIG_WIDTH][3];
static int tolerances[RIG_HEIGHT][RIG_WIDTH];

static const double matrix[3][3] = { { 0, 1, 0 }, { 0.5, 0, 0.5 }, { 0.75, -0.25, 0 } };

static struct kms_image random_image(void)
{
	uint32_t fourccs[DRM_FORMAT_LIMIT];
	struct drm_mode_get_plane plane = { PLANE_ID(DRM_FIRST_OVERLAY),
					    .count_format_types = DRM_FORMAT_LIMIT,
					    .format_type_ptr = POINTER(fourccs) };

	assert_ok(kms_ioctl(MODE_GETPLANE, &plane));
	return kms_create_image(fourccs[random_between(0, (int)plane.count_format_types - 1)],
				random_between(1, 70), random_between(1, 70));
}

static struct model_plane random_plane(void)
{
	struct model_plane plane = { &PICK(images) };
	bool sideways;

	plane.source = random_area(plane.image->pixels.width, plane.image->pixels.height);
	plane.quarter_turns = random_between(0, 3);
	plane.reflect_x = random_one_in(3);
	plane.reflect_y = random_one_in(3);
	sideways = plane.quarter_turns % 2;
	plane.width = (int)(sideways ? plane.source.height : plane.source.width);
	plane.height = (int)(sideways ? plane.source.width : plane.source.height);
	if (random_one_in(3)) {
		plane.width = random_between(1, MOST_SIDE);
		plane.height = random_between(1, MOST_SIDE);
	}
	plane.x = random_between(-plane.width, RIG_WIDTH);
	plane.y = random_between(-plane.height, RIG_HEIGHT);
	plane.zpos = random_between(0, DRM_PLANE_COUNT - 1);
	plane.alpha = random_one_in(3) ? random_between(0, UINT16_MAX) : UINT16_MAX;
	plane.blend = random_between(0, 2);
	plane.encoding = random_between(0, 2);
	plane.range = random_between(0, 1);
	return plane;
}

static void set_plane(size_t index)
{
	const struct model_plane *plane = &planes[index];
	uint32_t id = PLANE_ID(index);

	kms_set(id, PROP_FB_ID, plane->image ? plane->image->fb_id : 0);
	kms_set(id, PROP_CRTC_ID, plane->image ? DRM_ID_CRTC : 0);
	kms_set(id, PROP_SRC_X, plane->source.x << 16);
	kms_set(id, PROP_SRC_Y, plane->source.y << 16);
	kms_set(id, PROP_SRC_W, plane->source.width << 16);
	kms_set(id, PROP_SRC_H, plane->source.height << 16);
	kms_set(id, PROP_CRTC_X, (uint64_t)plane->x);
	kms_set(id, PROP_CRTC_Y, (uint64_t)plane->y);
	kms_set(id, PROP_CRTC_W, (uint64_t)plane->width);
	kms_set(id, PROP_CRTC_H, (uint64_t)plane->height);
	kms_set(id, PROP_ROTATION,
		BIT(plane->quarter_turns) | (plane->reflect_x ? DRM_MODE_REFLECT_X : 0) |
			(plane->reflect_y ? DRM_MODE_REFLECT_Y : 0));
	kms_set(id, PROP_ZPOS, plane->zpos);
	kms_set(id, PROP_ALPHA, plane->alpha);
	kms_set(id, PROP_BLEND_MODE, plane->blend);
	kms_set(id, PROP_COLOR_ENCODING, plane->encoding);
	kms_set(id, PROP_COLOR_RANGE, plane->range);
}

static void set_colour(void)
{
	struct drm_color_lut lut[DRM_GAMMA_SIZE];
	struct drm_color_ctm ctm;

	for (size_t i = 0; i < ARRAY_SIZE(lut); i++)
		lut[i] = (struct drm_color_lut){ (255 - i) * 257, i * 257, (255 - i) * 257 };
	for (size_t i = 0; i < ARRAY_SIZE(ctm.matrix); i++) {
		double gain = matrix[i / 3][i % 3];

		ctm.matrix[i] = gain < 0 ? BIT(63) | (uint64_t)(-gain * BIT(32))
					 : (uint64_t)(gain * BIT(32));
	}
	kms_set(DRM_ID_CRTC, PROP_GAMMA_LUT, inverts ? kms_blob(lut, sizeof(lut)) : 0);
	kms_set(DRM_ID_CRTC, PROP_CTM, has_matrix ? kms_blob(&ctm, sizeof(ctm)) : 0);
}

/* Decodes the plane's source, and scales it to this size while it is still upright. */
static void decode(const struct model_plane *plane, uint32_t width, uint32_t height, uint32_t *out)
{
	static const uint8_t spaces[] = { PIXEL_BT601,	    PIXEL_BT601_FULL, PIXEL_BT709,
					  PIXEL_BT709_FULL, PIXEL_BT2020,     PIXEL_BT2020_FULL };
	static uint32_t colours[MOST_SIDE * MOST_SIDE], greys[PIXEL_PALETTE_SIZE];
	struct fb_rect source = plane->source;
	struct pixel_scaling scaling = {
		{ 0, 0, source.width, source.height }, width, height, 0, width
	};
	void *scratch = malloc(pixel_scaler_bytes(source.width, width));
	struct pixel_image image = plane->image->pixels;
	struct pixel_scaler scaler;

	for (uint32_t i = 0; i < PIXEL_PALETTE_SIZE; i++)
		greys[i] = PIXEL_OPAQUE | i * 0x010101;
	image.palette = greys;
	if (image.format.model == PIXEL_YUV)
		image.format.space = spaces[2 * plane->encoding + plane->range];
	for (uint32_t i = 0; i < source.width * source.height; i++)
		colours[i] = one_pixel(&image, source.x + i % source.width,
				       source.y + i / source.width, NULL);
	pixel_image_init(&image, &pixel_argb8888, source.width, source.height, colours);
	pixel_scaler_init(&scaler, &image, &scaling, scratch);
	for (uint32_t y = 0; y < height; y++)
		pixel_scale_row(&scaler, y, out + y * width);
	free(scratch);
}

/* The kernel widens a field by repeating its bits, and one_pixel() by rounding. */
static bool rounds(const struct model_plane *plane)
{
	return plane->image->pixels.format.red.length != 8;
}

static void blend(const struct model_plane *plane, int x, int y, uint32_t colour)
{
	double alpha = plane->alpha / 65535.0;
	double opacity = plane->blend == DRM_BLEND_NONE ? alpha : alpha * (colour >> 24) / 255;
	double weight = plane->blend == DRM_BLEND_COVERAGE ? opacity : alpha;

	if (x < 0 || x >= RIG_WIDTH || y < 0 || y >= RIG_HEIGHT)
		return;
	for (int i = 0; i < 3; i++)
		levels[y][x][i] =
			MIN(weight * level_in(colour, i) + (1 - opacity) * levels[y][x][i], 255);
	tolerances[y][x] = (opacity == 1 ? 0 : tolerances[y][x] + 2) +
			   (plane->image->pixels.format.model == PIXEL_YUV ? 2 : rounds(plane));
}

static void add_plane(const struct model_plane *plane)
{
	static uint32_t colours[MOST_SIDE * MOST_SIDE];
	int width = plane->quarter_turns % 2 ? plane->height : plane->width;
	int height = plane->quarter_turns % 2 ? plane->width : plane->height;

	decode(plane, width, height, colours);
	for (int i = 0; i < width * height; i++) {
		int x = plane->reflect_x ? width - 1 - i % width : i % width;
		int y = plane->reflect_y ? height - 1 - i / width : i / width;

		/* A quarter turn takes the top right corner to the top left. */
		for (unsigned turn = 0; turn < plane->quarter_turns; turn++) {
			int old_x = x;

			x = y;
			y = (turn % 2 ? height : width) - 1 - old_x;
		}
		blend(plane, plane->x + x, plane->y + y, colours[i]);
	}
}

static uint32_t final_colour(const double in[3])
{
	double out[4] = { in[0], in[1], in[2] };

	for (int i = 0; i < 3; i++) {
		if (has_matrix)
			out[i] = matrix[i][0] * in[0] + matrix[i][1] * in[1] + matrix[i][2] * in[2];
		out[i] = CLAMP(out[i], 0, 255);
		if (inverts && i != 1)
			out[i] = 255 - out[i];
	}
	return colour_of_levels(out);
}

static void assert_screen_shows_model(void)
{
	memset(levels, 0, sizeof(levels));
	memset(tolerances, 0, sizeof(tolerances));
	for (unsigned zpos = 0; zpos < DRM_PLANE_COUNT; zpos++)
		for (size_t i = 0; i < DRM_PLANE_COUNT; i++)
			if (planes[i].image && planes[i].zpos == zpos)
				add_plane(&planes[i]);
	for (uint32_t y = 0; y < RIG_HEIGHT; y++)
		for (uint32_t x = 0; x < RIG_WIDTH; x++)
			assert_colour_near(fake_pixel(fake, x, y), final_colour(levels[y][x]),
					   tolerances[y][x] + has_matrix);
}

static void change_a_plane(size_t index)
{
	static const struct model_plane whole = { &images[0],
						  { 0, 0, RIG_WIDTH, RIG_HEIGHT },
						  .width = RIG_WIDTH,
						  .height = RIG_HEIGHT,
						  .alpha = UINT16_MAX };

	if (random_one_in(4))
		planes[index] = (struct model_plane){ 0 };
	else if (index == DRM_PRIMARY && random_one_in(2))
		planes[index] = whole;
	else
		planes[index] = random_plane();
	set_plane(index);
}

static void one_round(void)
{
	struct fake_config configs[] = { plain_driver, rich_driver, ram_driver() };
	struct update_watch watch = { 0 };

	kms_start(&PICK(configs));
	images[0] = kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
	for (size_t i = 1; i < IMAGE_COUNT; i++)
		images[i] = random_image();
	for (int commit = 0; commit < COMMITS; commit++) {
		const struct kms_image *drawn = &PICK(images);
		size_t offset = random_between(0, (int)drawn->bytes - 1);

		for (size_t i = 0; i < DRM_PLANE_COUNT; i++)
			if (!commit || random_one_in(3))
				change_a_plane(i);
		inverts = random_one_in(6);
		has_matrix = random_one_in(6);
		set_colour();
		if (random_one_in(2)) {
			assert_ok(kms_commit(0));
			assert_screen_shows_model();
		} else {
			assert_ok(kms_commit(FLIP));
		}
		assert_changes_are_counted(&watch);

		/* A write appears within a refresh, with no call. */
		kms_draw(drawn, offset, MIN(drawn->bytes - offset, 300U));
		host_advance(RIG_REFRESH_NS);
		assert_screen_shows_model();
		assert_changes_are_counted(&watch);
	}
	program_close(card);
	assert_screen_shows_fb();
	kms_stop(NULL);
}

static void random_planes_match_the_model(void **state)
{
	random_rounds(150, one_round);
}

int main(void)
{
	const struct CMUnitTest tests[] = { KMS_TEST(random_planes_match_the_model) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
