/*
 * The words tier's readers of YUV. Blue, green and red are worked out together, in three lanes of
 * one word, and clamped without a branch.
 */
#include "kernel/pixel/fast/fast.h"

#define LANE_BITS 21
#define LANES(value) ((uint64_t)(value) * (1 | 1ULL << LANE_BITS | 1ULL << 2 * LANE_BITS))

/* Lanes must not go negative, so each chroma term is raised by this many levels... */
#define TERM_RAISE (1 << (LANE_BITS - 1 - YUV_GAIN_BITS))
/* ...and a whole sum by 1 << this. */
#define SUM_RAISE_BIT 12
#define LUMA_BITS (YUV_GAIN_BITS + YUV_BIAS_BITS)

/* A term is (sample * gain + start) >> its fraction bits. */
struct factors {
	uint64_t luma_gain, luma_start;
	uint64_t gains[2], starts[2];
};

INLINE struct factors factors_of(const struct pixel_job *job)
{
	int64_t gain = job->yuv->luma_gain, raise = (1 << SUM_RAISE_BIT) - 2 * TERM_RAISE;
	struct factors factors = {
		.luma_gain = gain << YUV_BIAS_BITS,
		.luma_start = job->yuv->bias * gain + (raise << LUMA_BITS) + (1 << (LUMA_BITS - 1)),
	};

	UNROLLED
	for (unsigned int which = 0; which < 2; which++) {
		const int16_t *gains = chroma_gains(job, which);

		factors.gains[which] = ((uint64_t)gains[0] << 2 * LANE_BITS) +
				       ((uint64_t)gains[1] << LANE_BITS) + (uint64_t)gains[2];
		factors.starts[which] = LANES((2 * TERM_RAISE + 1) << (YUV_GAIN_BITS - 1)) -
					128 * factors.gains[which];
	}
	return factors;
}

INLINE uint64_t chroma_term(const struct factors *factors, unsigned int which, uint8_t sample)
{
	return (sample * factors->gains[which] + factors->starts[which]) >> YUV_GAIN_BITS &
	       LANES(2 * TERM_RAISE - 1);
}

/* Red, green and blue, without alpha. */
INLINE uint64_t colour_of(const struct factors *factors, uint8_t luma, uint64_t chroma)
{
	uint64_t sums =
		chroma + LANES((luma * factors->luma_gain + factors->luma_start) >> LUMA_BITS);
	uint64_t positive = sums >> SUM_RAISE_BIT & LANES(1);
	uint64_t too_high = (sums - LANES(256)) >> SUM_RAISE_BIT & LANES(1);
	uint64_t levels = (sums | too_high * 255) & positive * 255;

	return (uint16_t)(levels | levels >> (LANE_BITS - 8)) | levels >> 2 * LANE_BITS << 16;
}

INLINE void store_pair(uint32_t *to, const struct factors *factors, uint8_t left, uint8_t right,
		       uint8_t first, uint8_t second)
{
	uint64_t chroma = chroma_term(factors, 0, first) + chroma_term(factors, 1, second);

	store64(to, colour_of(factors, left, chroma) | colour_of(factors, right, chroma) << 32 |
			    PIXEL_OPAQUE * 0x100000001ULL);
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
