/* Random formats and pictures for the tests of kernel/pixel. */
#include "tests/unit/support/picture.h"

#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

struct pixel_format format_named(const char *name)
{
	for (size_t i = 0; i < pixel_fourcc_count; i++)
		if (!strcmp(pixel_fourccs[i].name, name))
			return pixel_fourccs[i].format;
	fail_msg("no format is named %s", name);
	return pixel_xrgb8888;
}

struct pixel_format random_yuv_format(void)
{
	int shift_x = !random_one_in(4), shift_y = shift_x && random_one_in(2);
	const struct pixel_format formats[] = {
		PIXEL_FORMAT_YUV400,
		PIXEL_FORMAT_YUV(PIXEL_YUV_PACKED, 1, 0, .chroma_first = random_one_in(2)),
		PIXEL_FORMAT_YUV(PIXEL_YUV_PLANAR, shift_x, shift_y),
		PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, shift_x, shift_y),
		PIXEL_FORMAT_YUV(PIXEL_YUV_SEMIPLANAR, 1, shift_y, .tile_width = 64 << shift_x),
	};
	struct pixel_format format = formats[random_between(0, 4)];

	format.v_first = random_one_in(2);
	format.space = random_between(0, PIXEL_SPACE_COUNT - 1);
	return format;
}

/* Deals the bits out to the four fields in a random order, with gaps. */
static void deal_fields(struct pixel_format *format)
{
	struct pixel_field *fields[] = { &format->red, &format->green, &format->blue,
					 &format->alpha };
	int used = 0, first = random_between(0, 3), stride = random_one_in(2) ? 1 : 3;

	for (int i = 0; i < 4 && used < format->bits; i++) {
		int left = format->bits - used, gap = random_one_in(4) && left > 1;
		int length = random_between(i == 0, random_one_in(4) ? left - gap : (left + 1) / 2);

		*fields[(first + i * stride) % 4] =
			(struct pixel_field){ used + gap, length, random_one_in(4) };
		used += gap + length;
	}
}

static struct pixel_format random_legacy_format(void)
{
	struct pixel_format format = { .model = random_between(PIXEL_RGB, PIXEL_HAM) };
	bool has_fields = format.model == PIXEL_RGB || format.model == PIXEL_DIRECT;

	if ((has_fields || format.model == PIXEL_GREY) && !random_one_in(3)) {
		format.bits = !has_fields && random_one_in(4) ? 64 : 8 * random_between(2, 4);
		format.big_endian = format.bits < 64 && random_one_in(4);
	} else {
		format.bits = random_one_in(2) ? 1 << random_between(0, 3) : random_between(1, 8);
		if (format.model == PIXEL_HAM)
			format.bits = random_one_in(2) ? 6 : 8;
		format.layout = random_one_in(2)
					? PIXEL_PACKED
					: random_between(PIXEL_PLANES, PIXEL_PLANES_BY_WORD);
		format.high_bits_first = random_one_in(2);
	}
	if (has_fields)
		deal_fields(&format);
	return format;
}

struct pixel_format random_format(void)
{
	switch (random_between(0, 6)) {
	case 0:
		return random_one_in(2) ? pixel_xrgb8888 : pixel_argb8888;
	case 1:
	case 2:
		return pixel_fourccs[random_between(0, (int)pixel_fourcc_count - 1)].format;
	case 3:
		return random_yuv_format();
	default:
		return random_legacy_format();
	}
}

static void allocate_plane(struct picture *picture, unsigned int plane, size_t misalignment)
{
	picture->allocations[plane] = malloc(misalignment + picture->plane_bytes[plane]);
	picture->image.planes[plane].base = picture->allocations[plane] + misalignment;
}

static void create_plane(struct picture *picture, unsigned int plane, bool aligned)
{
	struct pixel_image *image = &picture->image;
	const struct pixel_format *format = &image->format;
	uint64_t pitch = pixel_min_pitch(format, plane, image->width), size;
	int unit = format->tile_width ? format->tile_width : aligned ? 4 : 1;

	if (random_one_in(2))
		pitch += unit * random_between(1, 3);
	assert_true(pixel_plane_size(format, plane, image->width, image->height, pitch, &size));
	image->planes[plane].pitch_bytes = pitch;
	picture->plane_bytes[plane] = size;
	allocate_plane(picture, plane, aligned ? 4 * random_between(0, 7) : random_between(0, 31));
}

/* Pixels with gaps between them, in rows or in columns. */
static void create_stepped_plane(struct picture *picture)
{
	struct pixel_image *image = &picture->image;
	size_t pixel_bytes = image->format.bits / 8, stride = pixel_bytes + random_between(0, 2);
	bool by_rows = random_one_in(2);
	size_t pitch = stride * (by_rows ? image->width : image->height) + random_between(0, 2);

	image->step_bytes = by_rows ? stride : pitch;
	image->planes[0].pitch_bytes = by_rows ? pitch : stride;
	picture->plane_bytes[0] = (image->width - 1) * image->step_bytes +
				  (image->height - 1) * image->planes[0].pitch_bytes + pixel_bytes;
	allocate_plane(picture, 0, random_between(0, 3));
}

struct picture *picture_of_noise(struct pixel_format format, uint32_t width, uint32_t height)
{
	struct picture *picture = calloc(1, sizeof(*picture));
	bool may_step =
		format.layout == PIXEL_PACKED && format.bits % 8 == 0 && format.model != PIXEL_YUV;
	bool stepped = may_step && random_one_in(6), aligned = !random_one_in(4);

	assert_true(pixel_format_valid(&format));
	picture->image = (struct pixel_image){ .format = format, .width = width, .height = height };
	for (unsigned int plane = 0; plane < pixel_plane_count(&format); plane++) {
		if (stepped)
			create_stepped_plane(picture);
		else
			create_plane(picture, plane, aligned);
		random_fill(picture->image.planes[plane].base, picture->plane_bytes[plane]);
	}
	random_fill(picture->palette, sizeof(picture->palette));
	picture->image.palette = random_one_in(3) ? NULL : picture->palette;
	return picture;
}

struct picture *picture_clone(const struct picture *picture)
{
	struct picture *clone = malloc(sizeof(*clone));

	*clone = *picture;
	for (unsigned int plane = 0; plane < pixel_plane_count(&picture->image.format); plane++) {
		const uint8_t *base = picture->image.planes[plane].base;

		allocate_plane(clone, plane, base - picture->allocations[plane]);
		memcpy(clone->image.planes[plane].base, base, picture->plane_bytes[plane]);
	}
	return clone;
}

void picture_free(struct picture *picture)
{
	for (unsigned int plane = 0; plane < PIXEL_MAX_PLANES; plane++)
		free(picture->allocations[plane]);
	free(picture);
}

void assert_same_bytes(const struct picture *a, const struct picture *b)
{
	for (unsigned int plane = 0; plane < pixel_plane_count(&a->image.format); plane++)
		assert_memory_equal(a->image.planes[plane].base, b->image.planes[plane].base,
				    a->plane_bytes[plane]);
}

struct fb_rect random_area(uint32_t width, uint32_t height)
{
	struct fb_rect area = { 0, 0, width, height };

	if (!random_one_in(3)) {
		area.x = random_between(0, (int)width - 1);
		area.width = random_between(1, (int)(width - area.x));
	}
	if (!random_one_in(3)) {
		area.y = random_between(0, (int)height - 1);
		area.height = random_between(1, (int)(height - area.y));
	}
	return area;
}

uint32_t *random_colours(size_t count)
{
	static const uint32_t extremes[] = { 0,		 0xffffffff, 0xff000000,
					     0x00ffffff, 0xff00ff00, 0x80ff00ff };
	uint32_t *colours = malloc(count ? count * sizeof(*colours) : 1);

	for (size_t i = 0; i < count; i++) {
		if (i && random_one_in(4))
			colours[i] = colours[i - 1];
		else
			colours[i] =
				random_one_in(4) ? extremes[random_between(0, 5)] : random_word();
	}
	return colours;
}

int level_in(uint32_t colour, int channel)
{
	return (int)(colour >> (channel == 3 ? 24 : 16 - 8 * channel) & 0xff);
}

void assert_colour_near(uint32_t colour, uint32_t expected, int tolerance)
{
	for (int channel = 0; channel < 4; channel++)
		if (abs(level_in(colour, channel) - level_in(expected, channel)) > tolerance)
			fail_msg("%08x is not within %d of %08x", colour, tolerance, expected);
}

enum pixel_tier tier_limit(void)
{
	return __builtin_cpu_supports("avx2") ? PIXEL_TIER_COUNT : PIXEL_TIER_AVX2;
}

void select_random_tier(void)
{
	pixel_select_tier(random_between(0, (int)tier_limit() - 1));
}
