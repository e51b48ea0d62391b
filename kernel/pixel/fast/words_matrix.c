/*
 * Fast paths for reading YUV and for the colour matrix that use 64-bit integer arithmetic (the
 * "words" tier). Blue, green and red are computed together in three lanes of one word, and clamped
 * without a branch.
 */
#include "kernel/pixel/fast/fast.h"

#define LANE_BITS 21
#define LANES(value) ((uint64_t)(value) * (1 | 1ULL << LANE_BITS | 1ULL << 2 * LANE_BITS))

/* A lane must never be negative, so this offset is added to each chroma term. */
#define TERM_OFFSET (1 << (LANE_BITS - 1 - YUV_GAIN_BITS))
/* For the same reason, a complete sum carries an offset of 1 << SUM_OFFSET_BIT. */
#define SUM_OFFSET_BIT 12
#define LUMA_BITS (YUV_GAIN_BITS + YUV_BIAS_BITS)

/*
 * Packs three signed numbers. A negative one borrows from the next lane until an offset is added.
 */
INLINE uint64_t in_lanes(int64_t red, int64_t green, int64_t blue)
{
	return ((uint64_t)red << 2 * LANE_BITS) + ((uint64_t)green << LANE_BITS) + (uint64_t)blue;
}

/* Removes the offset from three sums and clamps them to 0..255. The result has no alpha. */
INLINE uint64_t clamp_lanes(uint64_t sums)
{
	uint64_t positive = sums >> SUM_OFFSET_BIT & LANES(1);
	uint64_t too_high = (sums - LANES(256)) >> SUM_OFFSET_BIT & LANES(1);
	uint64_t levels = (sums | too_high * 255) & positive * 255;

	return (uint16_t)(levels | levels >> (LANE_BITS - 8)) | levels >> 2 * LANE_BITS << 16;
}

/* A term is (sample * gain + start) >> its fraction bits. */
struct factors {
	uint64_t luma_gain, luma_start;
	uint64_t gains[2], starts[2];
};

INLINE struct factors factors_of(const struct pixel_job *job)
{
	int64_t gain = job->yuv->luma_gain, offset = (1 << SUM_OFFSET_BIT) - 2 * TERM_OFFSET;
	struct factors factors = {
		.luma_gain = gain << YUV_BIAS_BITS,
		.luma_start =
			job->yuv->bias * gain + (offset << LUMA_BITS) + (1 << (LUMA_BITS - 1)),
	};

	UNROLLED
	for (unsigned int which = 0; which < 2; which++) {
		const int16_t *gains = chroma_gains(job, which);

		factors.gains[which] = in_lanes(gains[0], gains[1], gains[2]);
		factors.starts[which] = LANES((2 * TERM_OFFSET + 1) << (YUV_GAIN_BITS - 1)) -
					128 * factors.gains[which];
	}
	return factors;
}

INLINE uint64_t chroma_term(const struct factors *factors, unsigned int which, uint8_t sample)
{
	return (sample * factors->gains[which] + factors->starts[which]) >> YUV_GAIN_BITS &
	       LANES(2 * TERM_OFFSET - 1);
}

INLINE uint64_t colour_of(const struct factors *factors, uint8_t luma, uint64_t chroma)
{
	return clamp_lanes(chroma +
			   LANES((luma * factors->luma_gain + factors->luma_start) >> LUMA_BITS));
}

INLINE void store_pair(uint32_t *to, const struct factors *factors, uint8_t left, uint8_t right,
		       uint8_t first, uint8_t second)
{
	uint64_t chroma = chroma_term(factors, 0, first) + chroma_term(factors, 1, second);

	store64(to, colour_of(factors, left, chroma) | colour_of(factors, right, chroma) << 32 |
			    BOTH(PIXEL_OPAQUE));
}

size_t pixel_words_semiplanar(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *lumas = job->from[0], *chromas = job->from[1];
	const struct factors factors = factors_of(job);
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		uint64_t luma = load64(lumas + at), chroma = load64(chromas + at);

		UNROLLED
		for (size_t i = 0; i < 8; i += 2, luma >>= 16, chroma >>= 16)
			store_pair(to + at + i, &factors, luma, luma >> 8, chroma, chroma >> 8);
	}
	return at;
}

size_t pixel_words_planar(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *lumas = job->from[0], *firsts = job->from[1], *seconds = job->from[2];
	const struct factors factors = factors_of(job);
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		uint64_t luma = load64(lumas + at);
		uint32_t first = load32(firsts + at / 2), second = load32(seconds + at / 2);

		UNROLLED
		for (size_t i = 0; i < 8; i += 2, luma >>= 16, first >>= 8, second >>= 8)
			store_pair(to + at + i, &factors, luma, luma >> 8, first, second);
	}
	return at;
}

size_t pixel_words_yuv_packed(const struct pixel_job *job, size_t at, size_t end)
{
	unsigned int luma_shift = job->format->chroma_first ? 8 : 0;
	const struct factors factors = factors_of(job);
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 4 <= end; at += 4) {
		uint64_t four = load64(from + 2 * at);
		uint64_t luma = four >> luma_shift, chroma = four >> (8 - luma_shift);

		UNROLLED
		for (size_t i = 0; i < 4; i += 2, luma >>= 32, chroma >>= 32)
			store_pair(to + at + i, &factors, luma, luma >> 16, chroma, chroma >> 16);
	}
	return at;
}

/* Returns true if no sum can overflow its lane, which takes gains above about 15. */
static bool fits_lanes(const struct pixel_matrix *matrix)
{
	for (unsigned int channel = 0; channel < 3; channel++) {
		int max_levels = 0;

		for (unsigned int i = 0; i < 4; i++)
			max_levels += __builtin_abs(matrix->rows[channel][i]);
		if (max_levels >= (1 << SUM_OFFSET_BIT) - 256)
			return false;
	}
	return true;
}

INLINE uint64_t transform(const uint64_t columns[4], uint64_t colour)
{
	uint64_t sums = (colour >> 16 & 0xff) * columns[0] + (colour >> 8 & 0xff) * columns[1] +
			(colour & 0xff) * columns[2] + columns[3];

	return clamp_lanes(sums >> 8 & LANES((2 << SUM_OFFSET_BIT) - 1));
}

size_t pixel_words_matrix(const struct pixel_job *job, size_t at, size_t end)
{
	const int16_t(*rows)[4] = job->matrix->rows;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;
	uint64_t columns[4];

	if (!fits_lanes(job->matrix))
		return at;
	UNROLLED
	for (unsigned int i = 0; i < 4; i++)
		columns[i] = in_lanes(rows[0][i], rows[1][i], rows[2][i]);
	columns[3] = (columns[3] + LANES(1 << SUM_OFFSET_BIT)) * 256 + LANES(128);
	for (; at + 4 <= end; at += 4) {
		UNROLLED
		for (size_t i = 0; i < 4; i += 2) {
			uint64_t pair = load64(from + at + i);

			store64(to + at + i, transform(columns, pair) |
						     transform(columns, pair >> 32) << 32 |
						     BOTH(PIXEL_OPAQUE));
		}
	}
	return at;
}
