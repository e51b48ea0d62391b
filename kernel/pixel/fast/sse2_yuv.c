/* SSE2 fast paths for reading YUV, 16 pixels at a time. */
#include "kernel/pixel/tier.h"

#if PIXEL_VECTORS
#include "kernel/pixel/fast/sse2.h"

/* The gains are multiplied by four: see term(). */
struct factors {
	__m128i luma_gain, bias, gains[2][3];
};

INLINE struct factors factors_of(const struct pixel_job *job)
{
	struct factors factors;

	factors.luma_gain = splat16(4 * job->yuv->luma_gain);
	factors.bias = splat16(job->yuv->bias);
	UNROLLED
	for (unsigned int i = 0; i < 6; i++)
		factors.gains[i / 3][i % 3] = splat16(4 * chroma_gains(job, i / 3)[i % 3]);
	return factors;
}

/* The gain is multiplied by four, so the product's high half keeps one bit for rounding. */
INLINE __m128i term(__m128i samples, __m128i gain)
{
	return _mm_srai_epi16(_mm_add_epi16(_mm_mulhi_epi16(samples, gain), splat16(1)), 1);
}

/* The even (0) or odd (1) bytes, as 16-bit lanes with YUV_BIAS_BITS of fraction. */
INLINE __m128i samples_of(__m128i bytes, int which)
{
	return _mm_slli_epi16(_mm_srli_epi16(bytes, 8 * which) & splat16(0xff), YUV_BIAS_BITS);
}

/* Converts and stores sixteen pixels, given their luma and eight chroma pairs. */
INLINE void store_yuv(uint32_t *to, const struct factors *factors, __m128i luma, __m128i chroma)
{
	__m128i even = term(_mm_add_epi16(samples_of(luma, 0), factors->bias), factors->luma_gain);
	__m128i odd = term(_mm_add_epi16(samples_of(luma, 1), factors->bias), factors->luma_gain);
	__m128i first = _mm_sub_epi16(samples_of(chroma, 0), splat16(128 << YUV_BIAS_BITS));
	__m128i second = _mm_sub_epi16(samples_of(chroma, 1), splat16(128 << YUV_BIAS_BITS));
	__m128i levels[3], opaque = splat16(-1);

	UNROLLED
	for (unsigned int channel = 0; channel < 3; channel++) {
		__m128i chroma_term = _mm_add_epi16(term(first, factors->gains[0][channel]),
						    term(second, factors->gains[1][channel]));
		__m128i both = _mm_packus_epi16(_mm_add_epi16(even, chroma_term),
						_mm_add_epi16(odd, chroma_term));

		levels[channel] = _mm_unpacklo_epi8(both, _mm_unpackhi_epi64(both, both));
	}

	__m128i low = _mm_unpacklo_epi8(levels[2], levels[1]),
		high = _mm_unpacklo_epi8(levels[0], opaque);

	store128(to, _mm_unpacklo_epi16(low, high));
	store128(to + 4, _mm_unpackhi_epi16(low, high));
	low = _mm_unpackhi_epi8(levels[2], levels[1]);
	high = _mm_unpackhi_epi8(levels[0], opaque);
	store128(to + 8, _mm_unpacklo_epi16(low, high));
	store128(to + 12, _mm_unpackhi_epi16(low, high));
}

size_t pixel_sse2_semiplanar(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *lumas = job->from[0], *chromas = job->from[1];
	const struct factors factors = factors_of(job);
	uint32_t *to = job->to;

	for (; at + 16 <= end; at += 16)
		store_yuv(to + at, &factors, load128(lumas + at), load128(chromas + at));
	return at;
}

size_t pixel_sse2_planar(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *lumas = job->from[0], *firsts = job->from[1], *seconds = job->from[2];
	const struct factors factors = factors_of(job);
	uint32_t *to = job->to;

	for (; at + 16 <= end; at += 16)
		store_yuv(to + at, &factors, load128(lumas + at),
			  _mm_unpacklo_epi8(_mm_loadu_si64(firsts + at / 2),
					    _mm_loadu_si64(seconds + at / 2)));
	return at;
}

size_t pixel_sse2_yuv_packed(const struct pixel_job *job, size_t at, size_t end)
{
	bool chroma_first = job->format->chroma_first;
	const struct factors factors = factors_of(job);
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 16 <= end; at += 16) {
		__m128i left = load128(from + 2 * at), right = load128(from + 2 * at + 16);
		__m128i even = _mm_packus_epi16(left & splat16(0xff), right & splat16(0xff));
		__m128i odd = _mm_packus_epi16(_mm_srli_epi16(left, 8), _mm_srli_epi16(right, 8));

		store_yuv(to + at, &factors, chroma_first ? odd : even, chroma_first ? even : odd);
	}
	return at;
}
#endif
