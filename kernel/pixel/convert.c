/* Converting a rectangle from one image to another, by the shortest way that the two allow. */
#include "kernel/pixel/internal.h"

bool pixel_share_values(const struct pixel_image *a, const struct pixel_image *b)
{
	enum pixel_model model = a->format.model;

	if (!pixel_format_equal(&a->format, &b->format) || model == PIXEL_YUV || model == PIXEL_HAM)
		return false;
	return a->palette == b->palette || (model != PIXEL_INDEXED && model != PIXEL_DIRECT);
}

/* Whether each row of `width` pixels starts where the one above ends. */
static bool is_gapless(const struct pixel_image *image, uint32_t width)
{
	bool pairs = image->format.layout == PIXEL_YUV_PACKED && width == image->width;

	return (pairs || is_contiguous(image)) && image->format.model != PIXEL_HAM &&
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

OWN_FRAME void read_directly(const struct pixel_image *to, uint32_t x, uint32_t y,
			     const struct pixel_image *from, struct fb_rect area)
{
	struct pixel_reader reader;

	pixel_reader_init(&reader, from);
	for (uint32_t row = 0; row < area.height; row++)
		pixel_reader_read(&reader, area.x, area.y + row, area.width,
				  (uint32_t *)row_start(to, 0, y + row) + x);
}

OWN_FRAME void convert_in_chunks(uint32_t *chunk, const struct pixel_image *to, uint32_t x,
				 uint32_t y, const struct pixel_image *from, struct fb_rect area)
{
	bool by_value = pixel_share_values(to, from);
	struct pixel_reader reader;

	pixel_reader_init(&reader, from);
	for (uint32_t row = 0; row < area.height; row++) {
		for (uint32_t at = 0, length; at < area.width; at += length) {
			/* Ends on an even column, so as not to split chroma. */
			length = smaller(area.width - at, CHUNK_PIXELS - (x + at) % 2);
			if (by_value) {
				pixel_fetch(from, area.x + at, area.y + row, length, chunk);
				pixel_store(to, x + at, y + row, length, chunk);
			} else {
				pixel_reader_read(&reader, area.x + at, area.y + row, length,
						  chunk);
				pixel_write_spoiling(to, x + at, y + row, length, chunk);
			}
		}
	}
}

/* Makes one long row of an area whose rows follow each other in both images. */
static struct fb_rect join_rows(const struct pixel_image *to, const struct pixel_image *from,
				struct fb_rect area)
{
	uint32_t pixels;

	if (is_gapless(to, area.width) && is_gapless(from, area.width) &&
	    !__builtin_mul_overflow(area.width, area.height, &pixels))
		return (struct fb_rect){ area.x, area.y, pixels, 1 };
	return area;
}

INLINE void convert(uint32_t *spare, const struct pixel_image *to, uint32_t x, uint32_t y,
		    const struct pixel_image *from, struct fb_rect area,
		    enum pixel_rotation rotation)
{
	if (!area.width || !area.height)
		return;
	if (rotation != PIXEL_UPRIGHT) {
		pixel_convert_turned(spare, to, x, y, from, area, rotation);
		return;
	}
	area = join_rows(to, from, area);
	if (pixel_share_values(to, from) && is_contiguous(to) && is_contiguous(from) &&
	    stored_bits(&from->format) >= 8)
		copy_bytes(to, x, y, from, area);
	else if (pixel_colours_at(to, x, y))
		read_directly(to, x, y, from, area);
	else
		convert_in_chunks(spare, to, x, y, from, area);
}

void pixel_convert_using(uint32_t spare[PIXEL_SPARE_PIXELS], const struct pixel_image *to,
			 uint32_t x, uint32_t y, const struct pixel_image *from,
			 struct fb_rect area, enum pixel_rotation rotation)
{
	convert(spare, to, x, y, from, area, rotation);
}

void pixel_convert(const struct pixel_image *to, uint32_t x, uint32_t y,
		   const struct pixel_image *from, struct fb_rect area,
		   enum pixel_rotation rotation)
{
	uint32_t spare[PIXEL_SPARE_PIXELS];

	convert(spare, to, x, y, from, area, rotation);
}
