/*
 * Bilinear scaling in two passes. Each source row that is needed is scaled horizontally once, and
 * an output row is interpolated between two such rows. Factors are out of 255, so each fits a byte.
 */
#include "kernel/pixel/internal.h"

#define NO_ROW UINT32_MAX

/* An output pixel lies between source pixel `index` and the next one, whose weight is `factor`. */
struct tap {
	uint32_t index, factor;
};

static struct tap tap_of(uint32_t position, uint64_t source_size, uint64_t scaled_size)
{
	/* The unit is half an output pixel, so that pixel centres are integers. */
	uint64_t centre = (2 * (uint64_t)position + 1) * source_size;

	if (centre <= scaled_size)
		return (struct tap){ 0, 0 };

	uint64_t factors = ((centre - scaled_size) * 255 + scaled_size) / (2 * scaled_size);

	factors = min_size(factors, (source_size - 1) * 255);
	return (struct tap){ (uint32_t)(factors / 255), factors % 255 };
}

static uint32_t last_index(struct tap tap)
{
	return tap.index + (tap.factor != 0);
}

static void find_windows(struct pixel_scaler *scaler)
{
	size_t at;

	for (at = 0; at + 2 <= scaler->scaling.count; at += 2) {
		uint32_t start = scaler->columns[at], offset = scaler->columns[at + 1] - start;

		if (offset + 2 > WINDOW_PIXELS || start + WINDOW_PIXELS > scaler->source_count)
			break;
		scaler->weights[at + 1] |= offset * sizeof(uint32_t);
	}
	scaler->windowed = at;
}

size_t pixel_scaler_bytes(uint32_t crop_width, uint32_t count)
{
	return ((size_t)crop_width + 1 + 4 * (size_t)count) * sizeof(uint32_t);
}

void pixel_scaler_init(struct pixel_scaler *scaler, const struct pixel_image *image,
		       const struct pixel_scaling *scaling, void *scratch)
{
	size_t count = scaling->count;
	uint32_t *words = scratch;
	uint32_t first = tap_of(scaling->first_x, scaling->crop.width, scaling->width).index;
	uint32_t last = last_index(
		tap_of(scaling->first_x + count - 1, scaling->crop.width, scaling->width));

	*scaler = (struct pixel_scaler){
		.image = image,
		.scaling = *scaling,
		.source_x = scaling->crop.x + first,
		.source_count = last - first + 1,
		.rows = { words, words + count },
		.columns = words + 2 * count,
		.weights = words + 3 * count,
		.source = words + 4 * count,
		.row_numbers = { NO_ROW, NO_ROW },
	};
	for (size_t i = 0; i < count; i++) {
		struct tap tap = tap_of(scaling->first_x + i, scaling->crop.width, scaling->width);

		/*
		 * Pixels are always loaded in pairs, so the last one must be the right of a pair.
		 */
		if (tap.index == last && last > first)
			tap = (struct tap){ last - 1, 255 };
		scaler->columns[i] = tap.index - first;
		scaler->weights[i] = (255 - tap.factor) << 16 | tap.factor << 24;
	}
	scaler->source[1] = 0;
	/* A single source column is not read in place, because the pixel after it is loaded too. */
	if (last > first && image->format.alpha.length)
		scaler->in_place = pixel_colours_at(image, scaler->source_x, 0);
	find_windows(scaler);
}

static uint32_t mix(uint32_t a, uint32_t b, uint32_t factor_of_b)
{
	uint32_t colour = 0;

	for (unsigned int shift = 0; shift < 32; shift += 8)
		colour |= divide_by_255((a >> shift & 0xff) * (255 - factor_of_b) +
					(b >> shift & 0xff) * factor_of_b)
			  << shift;
	return colour;
}

static const uint32_t *source_row(const struct pixel_scaler *scaler, uint32_t y)
{
	const struct pixel_image *image = scaler->image;

	if (scaler->in_place)
		return scaler->in_place + y * (image->planes[0].pitch_bytes / sizeof(uint32_t));
	pixel_read(image, scaler->source_x, y, scaler->source_count, scaler->source);
	return scaler->source;
}

static const uint32_t *stretched_row(struct pixel_scaler *scaler, uint32_t y)
{
	uint32_t *row = scaler->rows[y % 2];
	size_t count = scaler->scaling.count;

	if (scaler->row_numbers[y % 2] == y)
		return row;
	scaler->row_numbers[y % 2] = y;

	const uint32_t *source = source_row(scaler, y);
	struct pixel_job job = { .to = row,
				 .from = { source, scaler->columns, scaler->weights },
				 .windowed = scaler->windowed };

	for (size_t i = pixel_run_fast(PIXEL_OP_STRETCH, &job, count); i < count; i++) {
		const uint32_t *pair = source + scaler->columns[i];

		row[i] = mix(pair[0], pair[1], scaler->weights[i] >> 24);
	}
	return row;
}

void pixel_scale_row(struct pixel_scaler *scaler, uint32_t y, uint32_t *colours)
{
	const struct pixel_scaling *scaling = &scaler->scaling;
	struct tap tap = tap_of(y, scaling->crop.height, scaling->height);
	const uint32_t *upper = stretched_row(scaler, scaling->crop.y + tap.index);
	size_t count = scaling->count;

	if (!tap.factor) {
		pixel_copy(colours, upper, count * sizeof(*colours));
		return;
	}

	const uint32_t *lower = stretched_row(scaler, scaling->crop.y + tap.index + 1);
	struct pixel_job job = { .to = colours, .from = { upper, lower }, .factor = tap.factor };

	for (size_t i = pixel_run_fast(PIXEL_OP_MIX, &job, count); i < count; i++)
		colours[i] = mix(upper[i], lower[i], tap.factor);
}
