/* The table of DRM's format codes, and which of them each plane offers. */
#include "kernel/drm/private.h"
#include "kernel/pixel/named.h"

#define CODE PIXEL_FOURCC
#define BIG (1U << 31) /* marks the big-endian variant of a code */
#define RGB PIXEL_RGB_FIELDS
#define NARROW(how, depth) .model = (how), .bits = (depth), .high_bits_first = true
#define FORMATS_PER_MODIFIER 64U

static const struct drm_format formats[] = {
	{ CODE('X', 'R', '2', '4'), { PIXEL_XRGB8888 }, 24 },
	{ CODE('A', 'R', '2', '4'), { PIXEL_ARGB8888 }, 32 },
	{ CODE('X', 'B', '2', '4'), { PIXEL_XBGR8888 }, 0 },
	{ CODE('A', 'B', '2', '4'), { PIXEL_ABGR8888 }, 0 },
	{ CODE('R', 'X', '2', '4'), { PIXEL_RGBX8888 }, 0 },
	{ CODE('R', 'A', '2', '4'), { PIXEL_RGBA8888 }, 0 },
	{ CODE('B', 'X', '2', '4'), { PIXEL_BGRX8888 }, 0 },
	{ CODE('B', 'A', '2', '4'), { PIXEL_BGRA8888 }, 0 },
	{ CODE('R', 'G', '2', '4'), { PIXEL_RGB888 }, 24 },
	{ CODE('B', 'G', '2', '4'), { PIXEL_BGR888 }, 0 },
	{ CODE('R', 'G', '1', '6'), { PIXEL_RGB565 }, 16 },
	{ CODE('B', 'G', '1', '6'), { PIXEL_BGR565 }, 0 },
	{ CODE('R', 'G', '1', '6') | BIG, { PIXEL_RGB565, .big_endian = true }, 0 },
	{ CODE('X', 'R', '1', '5'), { PIXEL_XRGB1555 }, 15 },
	{ CODE('X', 'R', '1', '5') | BIG, { PIXEL_XRGB1555, .big_endian = true }, 0 },
	{ CODE('A', 'R', '1', '5'), { PIXEL_ARGB1555 }, 0 },
	{ CODE('X', 'B', '1', '5'), { PIXEL_XBGR1555 }, 0 },
	{ CODE('A', 'B', '1', '5'), { PIXEL_ABGR1555 }, 0 },
	{ CODE('R', 'X', '1', '5'), { PIXEL_RGBX5551 }, 0 },
	{ CODE('R', 'A', '1', '5'), { PIXEL_RGBA5551 }, 0 },
	{ CODE('B', 'X', '1', '5'), { PIXEL_BGRX5551 }, 0 },
	{ CODE('B', 'A', '1', '5'), { PIXEL_BGRA5551 }, 0 },
	{ CODE('X', 'R', '1', '2'), { PIXEL_XRGB4444 }, 0 },
	{ CODE('A', 'R', '1', '2'), { PIXEL_ARGB4444 }, 0 },
	{ CODE('X', 'B', '1', '2'), { PIXEL_XBGR4444 }, 0 },
	{ CODE('A', 'B', '1', '2'), { PIXEL_ABGR4444 }, 0 },
	{ CODE('R', 'X', '1', '2'), { PIXEL_RGBX4444 }, 0 },
	{ CODE('R', 'A', '1', '2'), { PIXEL_RGBA4444 }, 0 },
	{ CODE('B', 'X', '1', '2'), { PIXEL_BGRX4444 }, 0 },
	{ CODE('B', 'A', '1', '2'), { PIXEL_BGRA4444 }, 0 },
	{ CODE('X', 'R', '3', '0'), { PIXEL_XRGB2101010 }, 30 },
	{ CODE('A', 'R', '3', '0'), { RGB(32, 20, 10, 10, 10, 0, 10, 30, 2) }, 0 },
	{ CODE('X', 'B', '3', '0'), { RGB(32, 0, 10, 10, 10, 20, 10, 0, 0) }, 0 },
	{ CODE('A', 'B', '3', '0'), { RGB(32, 0, 10, 10, 10, 20, 10, 30, 2) }, 0 },
	{ CODE('R', 'X', '3', '0'), { RGB(32, 22, 10, 12, 10, 2, 10, 0, 0) }, 0 },
	{ CODE('R', 'A', '3', '0'), { RGB(32, 22, 10, 12, 10, 2, 10, 0, 2) }, 0 },
	{ CODE('B', 'X', '3', '0'), { RGB(32, 2, 10, 12, 10, 22, 10, 0, 0) }, 0 },
	{ CODE('B', 'A', '3', '0'), { RGB(32, 2, 10, 12, 10, 22, 10, 0, 2) }, 0 },
	{ CODE('R', 'G', 'B', '8'), { PIXEL_RGB332 }, 0 },
	{ CODE('B', 'G', 'R', '8'), { RGB(8, 0, 3, 3, 3, 6, 2, 0, 0) }, 0 },
	{ CODE('R', 'G', '8', '8'), { RGB(16, 8, 8, 0, 8, 0, 0, 0, 0) }, 0 },
	{ CODE('G', 'R', '8', '8'), { RGB(16, 0, 8, 8, 8, 0, 0, 0, 0) }, 0 },
	{ CODE('R', 'G', '3', '2'), { RGB(32, 16, 16, 0, 16, 0, 0, 0, 0) }, 0 },
	{ CODE('G', 'R', '3', '2'), { RGB(32, 0, 16, 16, 16, 0, 0, 0, 0) }, 0 },

	/* A single channel shows as grey. An index gets its colour from the CRTC's gamma table. */
	{ CODE('R', '1', '6', ' '), { PIXEL_GREY16 }, 0 },
	{ CODE('R', '8', ' ', ' '), { PIXEL_GREY8 }, 0 },
	{ CODE('R', '4', ' ', ' '), { NARROW(PIXEL_GREY, 4) }, 0 },
	{ CODE('R', '2', ' ', ' '), { NARROW(PIXEL_GREY, 2) }, 0 },
	{ CODE('R', '1', ' ', ' '), { NARROW(PIXEL_MONO10, 1) }, 0 },
	{ CODE('D', '1', ' ', ' '), { NARROW(PIXEL_MONO01, 1) }, 0 },
	{ CODE('C', '8', ' ', ' '), { .model = PIXEL_INDEXED, .bits = 8 }, 8 },
	{ CODE('C', '4', ' ', ' '), { NARROW(PIXEL_INDEXED, 4) }, 4 },
	{ CODE('C', '2', ' ', ' '), { NARROW(PIXEL_INDEXED, 2) }, 2 },
	{ CODE('C', '1', ' ', ' '), { NARROW(PIXEL_INDEXED, 1) }, 1 },

	{ CODE('Y', 'U', 'Y', 'V'), { PIXEL_YUYV }, 0 },
	{ CODE('Y', 'V', 'Y', 'U'), { PIXEL_YVYU }, 0 },
	{ CODE('U', 'Y', 'V', 'Y'), { PIXEL_UYVY }, 0 },
	{ CODE('V', 'Y', 'U', 'Y'), { PIXEL_VYUY }, 0 },
	{ CODE('N', 'V', '1', '2'), { PIXEL_NV12 }, 0 },
	{ CODE('N', 'V', '2', '1'), { PIXEL_NV21 }, 0 },
	{ CODE('N', 'V', '1', '6'), { PIXEL_NV16 }, 0 },
	{ CODE('N', 'V', '6', '1'), { PIXEL_NV61 }, 0 },
	{ CODE('N', 'V', '2', '4'), { PIXEL_NV24 }, 0 },
	{ CODE('N', 'V', '4', '2'), { PIXEL_NV42 }, 0 },
	{ CODE('Y', 'U', '1', '2'), { PIXEL_YUV420P }, 0 },
	{ CODE('Y', 'V', '1', '2'), { PIXEL_YVU420P }, 0 },
	{ CODE('Y', 'U', '1', '6'), { PIXEL_YUV422P }, 0 },
	{ CODE('Y', 'V', '1', '6'), { PIXEL_YUV422P, .v_first = true }, 0 },
	{ CODE('Y', 'U', '2', '4'), { PIXEL_YUV444P }, 0 },
	{ CODE('Y', 'V', '2', '4'), { PIXEL_YUV444P, .v_first = true }, 0 },
};

_Static_assert(ARRAY_SIZE(formats) <= DRM_FORMAT_LIMIT, "DRM_FORMAT_LIMIT is too small");

#define for_each_format(item)                                                                   \
	for (const struct drm_format *(item) = formats; (item) < formats + ARRAY_SIZE(formats); \
	     (item)++)

const struct drm_format *drm_format_of_fourcc(uint32_t fourcc)
{
	for_each_format(format)
		if (format->fourcc == fourcc)
			return format;
	return NULL;
}

const struct drm_format *drm_format_of_depth(uint32_t bits, uint32_t depth)
{
	for_each_format(format)
		if (depth && format->depth == depth && format->pixels.bits == bits)
			return format;
	return NULL;
}

/* In DRM, the colour space is a property of the plane and no part of the format. */
const struct drm_format *drm_format_of_pixels(const struct pixel_format *pixels)
{
	struct pixel_format plain = *pixels;

	plain.space = 0;
	for_each_format(format)
		if (pixel_format_equal(&format->pixels, &plain))
			return format;
	return NULL;
}

bool drm_plane_has_format(const struct drm_card *card, size_t plane, uint32_t fourcc)
{
	const struct display_geometry *panel = plane == DRM_PRIMARY ? drm_panel(card) : NULL;
	const struct drm_format *own;

	if (!panel || fourcc == DRM_FOURCC_XRGB8888)
		return true;
	own = drm_format_of_pixels(&panel->format);
	return own && own->fourcc == fourcc;
}

uint32_t drm_plane_formats(const struct drm_card *card, size_t plane,
			   uint32_t fourccs[DRM_FORMAT_LIMIT])
{
	uint32_t count = 0;

	for_each_format(format)
		if (drm_plane_has_format(card, plane, format->fourcc))
			fourccs[count++] = format->fourcc;
	return count;
}

/* Every format has one modifier, the linear one, which is 0. */
int drm_update_formats(struct drm_card *card, size_t plane)
{
	struct formats_blob {
		struct drm_format_modifier_blob header;
		uint32_t fourccs[DRM_FORMAT_LIMIT];
		struct drm_format_modifier
			modifiers[DIV_ROUND_UP(DRM_FORMAT_LIMIT, FORMATS_PER_MODIFIER)];
	} blob = { 0 };
	uint32_t count = drm_plane_formats(card, plane, blob.fourccs);

	blob.header = (struct drm_format_modifier_blob){
		.version = FORMAT_BLOB_CURRENT,
		.count_formats = count,
		.formats_offset = offsetof(struct formats_blob, fourccs),
		.count_modifiers = DIV_ROUND_UP(count, FORMATS_PER_MODIFIER),
		.modifiers_offset = offsetof(struct formats_blob, modifiers),
	};
	for (uint32_t i = 0; i < count; i++) {
		struct drm_format_modifier *modifier = &blob.modifiers[i / FORMATS_PER_MODIFIER];

		modifier->offset = ROUND_DOWN(i, FORMATS_PER_MODIFIER);
		modifier->formats |= BIT(i % FORMATS_PER_MODIFIER);
	}
	return drm_replace_blob(card->kms, &card->kms->state.values[plane][PROP_IN_FORMATS], &blob,
				sizeof(blob));
}
