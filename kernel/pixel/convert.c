/* Converts a rectangle from one image to another, by the cheapest method that the formats allow. */
#include "kernel/pixel/internal.h"

bool pixel_same_encoding(const struct pixel_image *a, const struct pixel_image *b)
{
	enum pixel_model model = a->format.model;

	if (!pixel_format_equal(&a->format, &b->format) || model == PIXEL_YUV || model == PIXEL_HAM)
		return false;
	return a->palette == b->palette || (model != PIXEL_INDEXED && model != PIXEL_DIRECT);
}

/* Returns true if each row of `width` pixels starts where the previous one ends. */
static bool is_gapless(const struct pixel_image *image, uint32_t width)
{
	bool pairs = image->format.layout == PIXEL_YUV_PACKED && width == image->width;

	return (pairs || is_contiguous(image)) && image->format.model != PIXEL_HAM &&
	       !image->dithered &&
	       image->planes[0].pitch_bytes * 8 == (size_t)width * stored_bits(&image->format);
}

static void copy_bytes(const struct pixel_image *to, uint32_t x, uint32_t y,
		       const struct pixel_image *from, struct fb_rect area)
{
	size_t size_bytes = stored_bits(&from->format) / 8;

	for (uint32_t row = 0; row < area.height; row++)
		pixel_copy(row_start(to, 0, y + row) + x * size_bytes,
			   row_start(from, 0, area.y + row) + area.x * size_bytes,
			   area.width * size_bytes);
}

NOINLINE void read_directly(const struct pixel_image *to, uint32_t x, uint32_t y,
			    const struct pixel_image *from, struct fb_rect area)
{
	struct pixel_reader reader;

	pixel_reader_init(&reader, from);
	for (uint32_t row = 0; row < area.height; row++)
		pixel_reader_read(&reader, area.x, area.y + row, area.width,
				  (uint32_t *)row_start(to, 0, y + row) + x);
}

NOINLINE void convert_in_chunks(uint32_t *chunk, const struct pixel_image *to, uint32_t x,
				uint32_t y, const struct pixel_image *from, struct fb_rect area)
{
	bool raw_copy = pixel_same_encoding(to, from);
	struct pixel_reader reader;

	pixel_reader_init(&reader, from);
	for (uint32_t row = 0; row < area.height; row++) {
		for (uint32_t at = 0, length; at < area.width; at += length) {
			/* End on an even column, so that no chroma pair is split. */
			length = min_size(area.width - at, CHUNK_PIXELS - (x + at) % 2);
			if (raw_copy) {
				pixel_fetch(from, area.x + at, area.y + row, length, chunk);
				pixel_store(to, x + at, y + row, length, chunk);
			} else {
				pixel_reader_read(&reader, area.x + at, area.y + row, length,
						  chunk);
				pixel_write_clobbering(to, x + at, y + row, length, chunk);
			}
		}
	}
}

/* Treats the area as one long row if its rows are contiguous in both images. */
static struct fb_rect join_rows(const struct pixel_image *to, const struct pixel_image *from,
				struct fb_rect area)
{
	uint32_t pixels;

	if (is_gapless(to, area.width) && is_gapless(from, area.width) &&
	    !__builtin_mul_overflow(area.width, area.height, &pixels))
		return (struct fb_rect){ area.x, area.y, pixels, 1 };
	return area;
}

INLINE void convert(uint32_t *scratch, const struct pixel_image *to, uint32_t x, uint32_t y,
		    const struct pixel_image *from, struct fb_rect area,
		    enum pixel_rotation rotation)
{
	if (!area.width || !area.height)
		return;
	if (rotation != PIXEL_UPRIGHT) {
		pixel_convert_rotated(scratch, to, x, y, from, area, rotation);
		return;
	}
	area = join_rows(to, from, area);
	if (pixel_same_encoding(to, from) && is_contiguous(to) && is_contiguous(from) &&
	    stored_bits(&from->format) >= 8)
		copy_bytes(to, x, y, from, area);
	else if (pixel_colours_at(to, x, y))
		read_directly(to, x, y, from, area);
	else
		convert_in_chunks(scratch, to, x, y, from, area);
}

void pixel_convert_using(uint32_t scratch[PIXEL_SPARE_PIXELS], const struct pixel_image *to,
			 uint32_t x, uint32_t y, const struct pixel_image *from,
			 struct fb_rect area, enum pixel_rotation rotation)
{
	convert(scratch, to, x, y, from, area, rotation);
}

void pixel_convert(const struct pixel_image *to, uint32_t x, uint32_t y,
		   const struct pixel_image *from, struct fb_rect area,
		   enum pixel_rotation rotation)
{
	uint32_t scratch[PIXEL_SPARE_PIXELS];

	convert(scratch, to, x, y, from, area, rotation);
}
