/* The general (portable, unoptimised) path of blending, the colour matrix and gamma. */
#include "kernel/pixel/internal.h"

static uint32_t blend_pixel(uint32_t below, uint32_t above, const struct pixel_blend *blend)
{
	uint32_t alpha = divide_by_255((blend->pixel_alpha ? above >> 24 : 255) * blend->alpha);
	uint32_t colour = 0xff;

	if (blend->keyed && !((above ^ blend->key) & RGB_MASK))
		return below | PIXEL_OPAQUE;
	for (unsigned int channel = 0; channel < 3; channel++) {
		uint32_t level = channel_of(above, channel);
		uint32_t behind = channel_of(below, channel) * (255 - alpha);

		if (blend->premultiplied)
			level = min_size(
				divide_by_255(level * blend->alpha) + divide_by_255(behind), 255);
		else
			level = divide_by_255(level * alpha + behind);
		colour = colour << 8 | level;
	}
	return colour;
}

void pixel_blend(uint32_t *below, const uint32_t *above, size_t count,
		 const struct pixel_blend *blend)
{
	struct pixel_job job = { .to = below, .from = { above }, .blend = blend };

	for (size_t i = pixel_run_fast(PIXEL_OP_BLEND, &job, count); i < count; i++)
		below[i] = blend_pixel(below[i], above[i], blend);
}

bool pixel_matrix_init(struct pixel_matrix *matrix, const int32_t entries[12])
{
	for (unsigned int i = 0; i < 12; i++)
		if (entries[i] < -PIXEL_MATRIX_LIMIT || entries[i] > PIXEL_MATRIX_LIMIT)
			return false;
	for (unsigned int i = 0; i < 12; i++)
		matrix->rows[i / 4][i % 4] = (int16_t)entries[i];
	return true;
}

void pixel_apply_matrix(uint32_t *to, const uint32_t *from, size_t count,
			const struct pixel_matrix *matrix)
{
	struct pixel_job job = { .to = to, .from = { from }, .matrix = matrix };

	for (size_t i = pixel_run_fast(PIXEL_OP_MATRIX, &job, count); i < count; i++) {
		uint32_t colour = 0xff;

		UNROLLED
		for (unsigned int channel = 0; channel < 3; channel++) {
			const int16_t *row = matrix->rows[channel];
			int sum = row[0] * channel_of(from[i], 0) +
				  row[1] * channel_of(from[i], 1) + row[2] * channel_of(from[i], 2);

			colour = colour << 8 | clamp_level(((sum + 128) >> 8) + row[3]);
		}
		to[i] = colour;
	}
}

void pixel_gamma_interpolate(uint8_t *levels, const uint8_t *points)
{
	for (unsigned int channel = 0; channel < 3; channel++, points += PIXEL_GAMMA_POINTS) {
		for (uint32_t input = 0; input < PIXEL_GAMMA_LEVELS; input++) {
			uint32_t position = input * (PIXEL_GAMMA_POINTS - 1);
			uint32_t point = position / 255, factor = position % 255;

			*levels++ = (uint8_t)divide_by_255(points[point] * (255 - factor) +
							   points[point + (factor != 0)] * factor);
		}
	}
}

void pixel_gamma_init_levels(struct pixel_gamma *gamma, const uint8_t *levels)
{
	for (unsigned int channel = 0; channel < 3; channel++) {
		for (uint32_t input = 0; input < PIXEL_GAMMA_LEVELS; input++, levels++) {
			gamma->levels[channel][input] =
				PIXEL_OPAQUE | (uint32_t)*levels << channel_shift(channel);
			gamma->changes[channel][input] =
				*levels ^ (input % 128 < 16 ? 0 : levels[-16]);
		}
	}
}

void pixel_gamma_init(struct pixel_gamma *gamma, const uint8_t *points)
{
	uint8_t levels[3 * PIXEL_GAMMA_LEVELS];

	pixel_gamma_interpolate(levels, points);
	pixel_gamma_init_levels(gamma, levels);
}

void pixel_apply_gamma(uint32_t *to, const uint32_t *from, size_t count,
		       const struct pixel_gamma *gamma)
{
	struct pixel_job job = { .to = to, .from = { from }, .gamma = gamma };

	for (size_t i = pixel_run_fast(PIXEL_OP_GAMMA, &job, count); i < count; i++)
		to[i] = gamma->levels[0][channel_of(from[i], 0)] |
			gamma->levels[1][channel_of(from[i], 1)] |
			gamma->levels[2][channel_of(from[i], 2)];
}
