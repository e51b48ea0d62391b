/* Reads and writes rows of YUV in packed, semiplanar, planar and tiled layouts. */
#include "kernel/pixel/internal.h"

/* The location of a pixel's samples. The steps lead to the next pixels, up to the end of a tile. */
struct samples {
	uint8_t *luma;
	uint8_t *chroma[2]; /* in the order in which they are stored */
	size_t luma_step, chroma_step;
};

/* The neutral chroma of a luma-only format, read with a step of 0. It is never written. */
static uint8_t no_chroma = 128;

INLINE uint8_t *byte_at(const struct pixel_image *image, unsigned int plane, size_t offset,
			uint32_t y)
{
	size_t width = image->format.tile_width;

	if (!width)
		return row_start(image, plane, y) + offset;

	uint32_t height = pixel_tile_height(&image->format);

	return row_start(image, plane, y - y % height) + offset / width * PIXEL_TILE_BYTES +
	       y % height * width + offset % width;
}

INLINE struct samples locate(const struct pixel_image *image, size_t x, uint32_t y)
{
	const struct pixel_format *format = &image->format;
	size_t chroma_x = x >> format->chroma_shift_x;
	uint32_t chroma_y = y >> format->chroma_shift_y;
	uint8_t *first;

	switch (format->layout) {
	case PIXEL_YUV_PACKED:
		first = row_start(image, 0, y) + 4 * chroma_x + !format->chroma_first;
		return (struct samples){ row_start(image, 0, y) + 2 * x + format->chroma_first,
					 { first, first + 2 },
					 2,
					 4 };
	case PIXEL_YUV_SEMIPLANAR:
		first = byte_at(image, 1, 2 * chroma_x, chroma_y);
		return (struct samples){ byte_at(image, 0, x, y), { first, first + 1 }, 1, 2 };
	case PIXEL_YUV_PLANAR:
		return (struct samples){ row_start(image, 0, y) + x,
					 { row_start(image, 1, chroma_y) + chroma_x,
					   row_start(image, 2, chroma_y) + chroma_x },
					 1,
					 1 };
	default:
		return (struct samples){
			row_start(image, 0, y) + x, { &no_chroma, &no_chroma }, 1, 0
		};
	}
}

/*
 * Returns how many of `count` pixels from x can be handled as one run. A run stays inside one tile,
 * and the second pixel of a chroma pair is a run by itself.
 */
static size_t run_length(const struct pixel_format *format, size_t x, size_t count)
{
	if (x & format->chroma_shift_x)
		return 1;
	return format->tile_width ? min_size(count, format->tile_width - x % format->tile_width)
				  : count;
}

static int term(int sample, int gain, unsigned int fraction_bits)
{
	return (sample * gain + (1 << (fraction_bits - 1))) >> fraction_bits;
}

static void read_run(const struct pixel_job *job, const struct samples *samples, size_t at,
		     size_t end, uint32_t *colours)
{
	const int16_t *first_gains = chroma_gains(job, 0), *second_gains = chroma_gains(job, 1);

	for (; at < end; at++) {
		size_t offset = (at >> job->format->chroma_shift_x) * samples->chroma_step;
		int first = samples->chroma[0][offset] - 128;
		int second = samples->chroma[1][offset] - 128;
		int luma = term((samples->luma[at * samples->luma_step] << YUV_BIAS_BITS) +
					job->yuv->bias,
				job->yuv->luma_gain, YUV_GAIN_BITS + YUV_BIAS_BITS);
		uint32_t colour = 0xff;

		UNROLLED
		for (unsigned int channel = 0; channel < 3; channel++)
			colour = colour << 8 |
				 clamp_level(luma +
					     term(first, first_gains[channel], YUV_GAIN_BITS) +
					     term(second, second_gains[channel], YUV_GAIN_BITS));
		colours[at] = colour;
	}
}

void pixel_read_yuv(struct pixel_reader *reader, uint32_t x, uint32_t y, size_t count,
		    uint32_t *colours)
{
	const struct pixel_format *format = &reader->image->format;
	struct pixel_job *job = &reader->job;

	for (size_t at = 0, length; at < count; at += length) {
		struct samples samples = locate(reader->image, x + at, y);

		length = run_length(format, x + at, count - at);
		job->to = colours + at;
		job->from[0] =
			samples.luma - (format->layout == PIXEL_YUV_PACKED && format->chroma_first);
		job->from[1] = samples.chroma[0];
		job->from[2] = samples.chroma[1];

		size_t done = pixel_run_fast(reader->op, job, length);

		if (done < length)
			read_run(job, &samples, done, length, colours + at);
	}
}

/* Writes one pixel, or two pixels that share a chroma sample. */
static void write_group(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			const uint32_t *colours)
{
	const struct pixel_format *format = &image->format;
	struct samples samples = locate(image, x, y);
	unsigned int u = count / 2, v = count / 2;

	for (size_t i = 0; i < count; i++) {
		struct pixel_yuv yuv = pixel_to_yuv(format->space, colours[i]);

		samples.luma[i * samples.luma_step] = yuv.y;
		u += yuv.u;
		v += yuv.v;
	}
	if (samples.chroma_step && !(y & format->chroma_shift_y)) {
		*samples.chroma[format->v_first] = (uint8_t)(u >> count / 2);
		*samples.chroma[!format->v_first] = (uint8_t)(v >> count / 2);
	}
}

void pixel_write_yuv(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
		     const uint32_t *colours)
{
	size_t group = 1U << image->format.chroma_shift_x;

	for (size_t at = 0, length; at < count; at += length) {
		length = min_size(run_length(&image->format, x + at, count - at), group);
		write_group(image, x + at, y, length, colours + at);
	}
}
