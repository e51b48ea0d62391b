/* Image layout: the pitch and size of each plane, and where the planes lie in a buffer. */
#include "kernel/pixel/internal.h"
#include "uapi/fb.h"

static uint64_t round_up(uint64_t value, uint64_t step)
{
	return (value + step - 1) / step * step;
}

unsigned int pixel_plane_count(const struct pixel_format *format)
{
	switch (format->layout) {
	case PIXEL_PLANES:
		return format->bits;
	case PIXEL_YUV_SEMIPLANAR:
		return 2;
	case PIXEL_YUV_PLANAR:
		return 3;
	default:
		return 1;
	}
}

/* Returns the height of a tile in rows, or 1 if the format is not tiled. */
unsigned int pixel_tile_height(const struct pixel_format *format)
{
	return format->tile_width ? PIXEL_TILE_BYTES / format->tile_width : 1;
}

/* Each row of the plane covers 1 << row_shift() rows of the image. */
static unsigned int row_shift(const struct pixel_format *format, unsigned int plane)
{
	return plane ? format->chroma_shift_y : 0;
}

static uint64_t plane_rows(const struct pixel_format *format, unsigned int plane, uint32_t height)
{
	unsigned int shift = row_shift(format, plane);

	return round_up(round_up(height, 1U << shift) >> shift, pixel_tile_height(format));
}

uint64_t pixel_min_pitch(const struct pixel_format *format, unsigned int plane, uint32_t width)
{
	uint64_t luma = round_up(width, 1U << format->chroma_shift_x);
	uint64_t chroma = luma >> format->chroma_shift_x;

	switch (format->layout) {
	case PIXEL_PLANES:
		return round_up(width, 8) / 8;
	case PIXEL_PLANES_BY_LINE:
		return round_up(width, 8) / 8 * format->bits;
	case PIXEL_PLANES_BY_WORD:
		return round_up(width, 16) / 8 * format->bits;
	case PIXEL_YUV_PACKED:
		return 2 * luma;
	case PIXEL_YUV_SEMIPLANAR:
		return round_up(plane ? 2 * chroma : luma,
				format->tile_width ? format->tile_width : 1);
	case PIXEL_YUV_PLANAR:
		return plane ? chroma : luma;
	default:
		return round_up((uint64_t)width * stored_bits(format), 8) / 8;
	}
}

bool pixel_plane_size(const struct pixel_format *format, unsigned int plane, uint32_t width,
		      uint32_t height, uint64_t pitch_bytes, uint64_t *size_bytes)
{
	uint64_t last_row_bytes = pixel_min_pitch(format, plane, width);

	if (!width || !height || pitch_bytes < last_row_bytes ||
	    (format->tile_width && pitch_bytes % format->tile_width))
		return false;
	/* These layouts use the whole pitch even in the last row. */
	if (format->tile_width || format->layout == PIXEL_PLANES_BY_LINE)
		last_row_bytes = pitch_bytes;
	return !__builtin_mul_overflow(plane_rows(format, plane, height) - 1, pitch_bytes,
				       size_bytes) &&
	       !__builtin_add_overflow(*size_bytes, last_row_bytes, size_bytes);
}

bool pixel_buffer_size(const struct pixel_format *format, uint32_t width, uint32_t height,
		       uint64_t *size_bytes)
{
	*size_bytes = 0;
	for (unsigned int plane = 0; plane < pixel_plane_count(format); plane++) {
		uint64_t pitch_bytes = pixel_min_pitch(format, plane, width), plane_bytes;

		if (!pixel_plane_size(format, plane, width, height, pitch_bytes, &plane_bytes) ||
		    __builtin_add_overflow(*size_bytes, plane_bytes, size_bytes))
			return false;
	}
	return true;
}

void pixel_image_init(struct pixel_image *image, const struct pixel_format *format, uint32_t width,
		      uint32_t height, void *base)
{
	*image = (struct pixel_image){ .format = *format, .width = width, .height = height };
	image->planes[0].base = base;
	pixel_image_pad(image, pixel_min_pitch(&image->format, 0, width));
}

/* `base` may be NULL, when the caller only wants the offsets. */
static uint8_t *plane_at(void *base, uint64_t offset)
{
	return (uint8_t *)((uintptr_t)base + (uintptr_t)offset);
}

uint64_t pixel_image_pad(struct pixel_image *image, size_t pitch_bytes)
{
	const struct pixel_format *format = &image->format;
	size_t samples = format->layout == PIXEL_YUV_SEMIPLANAR ? 2 : 1; /* per chroma plane */
	uint64_t bytes = 0;

	for (unsigned int plane = 0; plane < pixel_plane_count(format); plane++) {
		size_t pitch =
			plane ? samples * pitch_bytes >> format->chroma_shift_x : pitch_bytes;

		image->planes[plane].base = plane_at(image->planes[0].base, bytes);
		image->planes[plane].pitch_bytes = pitch;
		bytes += (uint64_t)pitch * plane_rows(format, plane, image->height);
	}
	return bytes;
}

static bool take_bit_planes(struct pixel_image *image, const struct fb_mode_info *mode,
			    uint8_t *base)
{
	if (mode->layer_count > PIXEL_MAX_PLANES)
		return false;
	image->format.bits = 0;
	for (unsigned int i = 0; i < mode->layer_count; i++) {
		const struct fb_layer_info *layer = &mode->layer_infos[i];

		if (layer->format != FB_FORMAT_BIT_PLANE)
			continue;
		if (layer->width != image->width || layer->height != image->height)
			return false;
		if (layer->order == FB_ORDER_COLUMN_MAJOR)
			image->column_planes |= 1U << image->format.bits;
		image->planes[image->format.bits++] =
			(struct pixel_plane){ plane_at(base, layer->offset), layer->pitch };
	}
	return true;
}

bool pixel_image_of_mode(struct pixel_image *image, const struct fb_mode_info *mode, void *base)
{
	const struct fb_layer_info *layer = mode->layer_infos;

	*image = (struct pixel_image){ 0 };
	if (!mode->layer_count || !pixel_format_of_layer(layer->format, &image->format) ||
	    layer->width > UINT32_MAX || layer->height > UINT32_MAX)
		return false;
	image->width = (uint32_t)layer->width;
	image->height = (uint32_t)layer->height;
	if (layer->format == FB_FORMAT_BIT_PLANE)
		return take_bit_planes(image, mode, base);

	bool by_rows = layer->order == FB_ORDER_ROW_MAJOR;

	image->planes[0].base = plane_at(base, layer->offset);
	image->planes[0].pitch_bytes = by_rows ? layer->pitch : layer->stride;
	image->step_bytes = by_rows ? layer->stride : layer->pitch;
	if (image->step_bytes == image->format.bits / 8U)
		image->step_bytes = 0;
	return by_rows || layer->order == FB_ORDER_COLUMN_MAJOR;
}

bool pixel_rows_touched(const struct pixel_image *image, unsigned int plane, const void *start,
			size_t size_bytes, uint32_t *first, uint32_t *end)
{
	uintptr_t base = (uintptr_t)image->planes[plane].base;
	uintptr_t low = (uintptr_t)start, high = low + size_bytes;
	uint64_t band_rows = pixel_tile_height(&image->format);
	uint64_t band_bytes = band_rows * image->planes[plane].pitch_bytes;

	if (!size_bytes || high <= base)
		return false;
	band_rows <<= row_shift(&image->format, plane);

	uint64_t first_row = (low > base ? low - base : 0) / band_bytes * band_rows;

	if (first_row >= image->height)
		return false;
	*first = (uint32_t)first_row;
	*end = (uint32_t)min_size(((high - base - 1) / band_bytes + 1) * band_rows, image->height);
	return true;
}

uint32_t *pixel_colours_at(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	if (!pixel_format_equal(&image->format, &pixel_xrgb8888) &&
	    !pixel_format_equal(&image->format, &pixel_argb8888))
		return NULL;
	if (!is_contiguous(image) ||
	    ((uintptr_t)image->planes[0].base | image->planes[0].pitch_bytes) % sizeof(uint32_t))
		return NULL;
	return (uint32_t *)row_start(image, 0, y) + x;
}
