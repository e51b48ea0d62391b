/*
 * Reads a row of any format as colours. A fast path does what it can, and the general path the
 * rest.
 */
#include "kernel/pixel/internal.h"
#include "kernel/pixel/named.h"

static const struct pixel_format rgb565 = { PIXEL_RGB565 };

static enum pixel_op choose_yuv_op(struct pixel_reader *reader)
{
	const struct pixel_image *image = reader->image;

	if (!image->yuv_matrix)
		pixel_yuv_matrix_init(&reader->yuv_matrix, image->format.space, NULL);
	reader->job.yuv = image->yuv_matrix ? image->yuv_matrix : &reader->yuv_matrix;
	if (!image->format.chroma_shift_x)
		return PIXEL_OP_NONE;
	if (image->format.layout == PIXEL_YUV_PACKED)
		return PIXEL_OP_YUV_PACKED;
	return image->format.layout == PIXEL_YUV_PLANAR ? PIXEL_OP_PLANAR : PIXEL_OP_SEMIPLANAR;
}

static enum pixel_op choose_op(struct pixel_reader *reader)
{
	const struct pixel_image *image = reader->image;
	const struct pixel_format *format = &image->format;
	struct pixel_job *job = &reader->job;

	if (format->model == PIXEL_YUV)
		return choose_yuv_op(reader);
	if (format->model == PIXEL_HAM)
		__builtin_memset(reader->ham_ends, 0, sizeof(reader->ham_ends));
	if (!is_contiguous(image))
		return PIXEL_OP_NONE;
	if (pixel_byte_order(format, &job->shuffle))
		return format->bits == 32 ? PIXEL_OP_SHUFFLE32 : PIXEL_OP_SHUFFLE24;
	if (pixel_format_equal(format, &rgb565))
		return PIXEL_OP_RGB565;
	if (format->bits == 8 && format->model == PIXEL_INDEXED) {
		job->palette = palette_of(image);
		return PIXEL_OP_INDEX8;
	}
	if (format->bits == 1) {
		job->colours[0] = 0;
		job->colours[1] = 1;
		pixel_decode(image, job->colours, 2);
		return PIXEL_OP_BITS;
	}
	return PIXEL_OP_NONE;
}

void pixel_reader_init(struct pixel_reader *reader, const struct pixel_image *image)
{
	reader->image = image;
	reader->job.format = &image->format;
	reader->op = choose_op(reader);
}

static void read_general_path(struct pixel_reader *reader, uint32_t x, uint32_t y, size_t count,
			      uint32_t *colours)
{
	const struct pixel_image *image = reader->image;

	pixel_fetch(image, x, y, count, colours);
	if (image->format.model == PIXEL_HAM)
		pixel_decode_ham(image, reader->ham_ends, x, y, colours, count);
	else
		pixel_decode(image, colours, count);
}

void pixel_reader_read(struct pixel_reader *reader, uint32_t x, uint32_t y, size_t count,
		       uint32_t *colours)
{
	const struct pixel_image *image = reader->image;
	size_t done = 0;

	if (image->format.model == PIXEL_YUV) {
		pixel_read_yuv(reader, x, y, count, colours);
		return;
	}
	if (reader->op == PIXEL_OP_BITS && x % 8) {
		done = min_size(count, 8 - x % 8);
		read_general_path(reader, x, y, done, colours);
	}
	if (reader->op != PIXEL_OP_NONE) {
		reader->job.to = colours + done;
		reader->job.from[0] = row_start(image, 0, y) + (x + done) * image->format.bits / 8;
		done += pixel_run_fast(reader->op, &reader->job, count - done);
	}
	if (done < count)
		read_general_path(reader, x + done, y, count - done, colours + done);
}

void pixel_read(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
		uint32_t *colours)
{
	struct pixel_reader reader;

	pixel_reader_init(&reader, image);
	pixel_reader_read(&reader, x, y, count, colours);
}

const uint32_t *pixel_view(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
			   uint32_t *scratch)
{
	const uint32_t *direct = pixel_colours_at(image, x, y);

	if (direct && image->format.alpha.length)
		return direct;
	pixel_read(image, x, y, count, scratch);
	return scratch;
}
