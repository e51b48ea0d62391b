/* Writes colours to an image of any format, and fills and copies pixels. */
#include "kernel/pixel/internal.h"

void pixel_copy(void *to, const void *from, size_t size_bytes)
{
	struct pixel_job job = { .to = to, .from = { from } };
	size_t done = pixel_run_fast(PIXEL_OP_COPY, &job, size_bytes);

	if (done < size_bytes)
		__builtin_memcpy((uint8_t *)to + done, (const uint8_t *)from + done,
				 size_bytes - done);
}

void pixel_fill(uint32_t *colours, uint32_t colour, size_t count)
{
	struct pixel_job job = { .to = colours, .colours = { colour } };

	for (size_t i = pixel_run_fast(PIXEL_OP_FILL, &job, count); i < count; i++)
		colours[i] = colour;
}

/* The fast path for formats that only reorder a colour's bytes. Returns the pixels written. */
static size_t write_shuffled(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
			     const uint32_t *colours)
{
	struct pixel_shuffle order;

	if (image->format.bits != 32 || !is_contiguous(image) ||
	    !pixel_byte_order(&image->format, &order))
		return 0;

	struct pixel_job job = { .to = row_start(image, 0, y) + x * sizeof(uint32_t),
				 .from = { colours },
				 .shuffle.source = { NO_BYTE, NO_BYTE, NO_BYTE, NO_BYTE } };

	for (uint8_t i = 0; i < 4; i++)
		if (order.source[i] != NO_BYTE)
			job.shuffle.source[order.source[i]] = i;
	return pixel_run_fast(PIXEL_OP_SHUFFLE32, &job, count);
}

/* Writes as many pixels as it can without encoding `colours` in place. Returns how many. */
static size_t write_unencoded(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
			      const uint32_t *colours)
{
	uint32_t *direct = pixel_colours_at(image, x, y);

	if (direct)
		pixel_copy(direct, colours, count * sizeof(*colours));
	else if (image->format.model == PIXEL_YUV)
		pixel_write_yuv(image, x, y, count, colours);
	else
		return write_shuffled(image, x, y, count, colours);
	return count;
}

static void encode_and_store(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
			     uint32_t *colours)
{
	if (image->format.model == PIXEL_HAM)
		pixel_encode_ham(image, x, y, colours, count);
	else if (image->dithered)
		pixel_encode_dithered(image, x, y, colours, count);
	else
		pixel_encode(image, colours, count);
	pixel_store(image, x, y, count, colours);
}

void pixel_write_clobbering(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
			    uint32_t *colours)
{
	size_t done = write_unencoded(image, x, y, count, colours);

	if (done < count)
		encode_and_store(image, x + done, y, count - done, colours + done);
}

void pixel_write(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
		 const uint32_t *colours)
{
	uint32_t copy[CHUNK_PIXELS / 2];

	for (size_t at = write_unencoded(image, x, y, count, colours), length; at < count;
	     at += length) {
		length = min_size(count - at, CHUNK_PIXELS / 2);
		pixel_copy(copy, colours + at, length * sizeof(*copy));
		encode_and_store(image, x + at, y, length, copy);
	}
}

uint32_t pixel_quantise(const struct pixel_image *image, uint32_t colour)
{
	if (image->format.model != PIXEL_YUV) {
		pixel_encode(image, &colour, 1);
		pixel_decode(image, &colour, 1);
		return colour;
	}

	struct pixel_format format = image->format;
	struct pixel_image one;
	uint8_t samples[4];

	format.tile_width = 0;
	pixel_image_init(&one, &format, 1, 1, samples);
	one.yuv_matrix = image->yuv_matrix;
	pixel_write(&one, 0, 0, 1, &colour);
	pixel_read(&one, 0, 0, 1, &colour);
	return colour;
}

void pixel_fill_rect_using(uint32_t scratch[PIXEL_SPARE_PIXELS], const struct pixel_image *image,
			   struct fb_rect area, uint32_t colour)
{
	bool raw_copy = image->format.model != PIXEL_YUV && image->format.model != PIXEL_HAM &&
			!image->dithered;
	uint32_t value = colour;

	if (pixel_colours_at(image, 0, 0)) {
		for (uint32_t y = area.y; y < area.y + area.height; y++)
			pixel_fill((uint32_t *)row_start(image, 0, y) + area.x, colour, area.width);
		return;
	}
	if (raw_copy) {
		pixel_encode(image, &value, 1);
		pixel_fill(scratch, value, min_size(area.width, CHUNK_PIXELS));
	}
	for (uint32_t y = area.y; y < area.y + area.height; y++) {
		for (uint32_t at = 0, length; at < area.width; at += length) {
			length = min_size(area.width - at, CHUNK_PIXELS);
			if (raw_copy) {
				pixel_store(image, area.x + at, y, length, scratch);
			} else {
				pixel_fill(scratch, colour, length);
				pixel_write_clobbering(image, area.x + at, y, length, scratch);
			}
		}
	}
}

void pixel_fill_rect(const struct pixel_image *image, struct fb_rect area, uint32_t colour)
{
	uint32_t scratch[PIXEL_SPARE_PIXELS];

	pixel_fill_rect_using(scratch, image, area, colour);
}
