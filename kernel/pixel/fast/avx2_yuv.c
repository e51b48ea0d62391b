/*
 * The AVX2 tier's readers of YUV, 32 pixels at a time. Even and odd pixels stand in separate
 * vectors, so that chroma is worked out once for both and never spread.
 */
#include "kernel/pixel/fast/avx2.h"

struct factors {
	__m256i luma_gain, bias, gains[2][3];
};

AVX2 INLINE struct factors factors_of(const struct pixel_job *job)
{
	struct factors factors;

	factors.luma_gain = splat16(job->yuv->luma_gain);
	factors.bias = splat16(job->yuv->bias);
	UNROLLED
	for (unsigned int i = 0; i < 6; i++)
		factors.gains[i / 3][i % 3] = splat16(chroma_gains(job, i / 3)[i % 3]);
	return factors;
}

/* Multiplying bytes by these picks the even or the odd ones and gives them their fraction bits. */
#define EVEN splat16(1 << YUV_BIAS_BITS)
#define ODD splat16(1 << (YUV_BIAS_BITS + 8))

AVX2 INLINE __m256i luma_term(const struct factors *factors, __m256i luma, __m256i which)
{
	return _mm256_mulhrs_epi16(
		_mm256_add_epi16(_mm256_maddubs_epi16(luma, which), factors->bias),
		factors->luma_gain);
}

/*
 * `luma` and the pairs in `chroma` are in the order that the unpacking at the end undoes: of the
 * groups of four pixels, the even ones in the low half and the odd ones in the high half.
 */
AVX2 INLINE void store_yuv(uint32_t *to, const struct factors *factors, __m256i luma,
			   __m256i chroma)
{
	const __m256i interleave =
		BOTH_HALVES(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
	__m256i even = luma_term(factors, luma, EVEN), odd = luma_term(factors, luma, ODD);
	__m256i centred = chroma ^ splat16(0x8080), levels[3], opaque = splat16(-1);
	__m256i first = _mm256_maddubs_epi16(EVEN, centred),
		second = _mm256_maddubs_epi16(ODD, centred);

	UNROLLED
	for (unsigned int channel = 0; channel < 3; channel++) {
		__m256i tint =
			_mm256_add_epi16(_mm256_mulhrs_epi16(first, factors->gains[0][channel]),
					 _mm256_mulhrs_epi16(second, factors->gains[1][channel]));

		levels[channel] =
			_mm256_shuffle_epi8(_mm256_packus_epi16(_mm256_add_epi16(even, tint),
								_mm256_add_epi16(odd, tint)),
					    interleave);
	}

	__m256i low = _mm256_unpacklo_epi8(levels[2], levels[1]);
	__m256i high = _mm256_unpacklo_epi8(levels[0], opaque);

	store256(to, _mm256_unpacklo_epi16(low, high));
	store256(to + 8, _mm256_unpackhi_epi16(low, high));
	low = _mm256_unpackhi_epi8(levels[2], levels[1]);
	high = _mm256_unpackhi_epi8(levels[0], opaque);
	store256(to + 16, _mm256_unpacklo_epi16(low, high));
	store256(to + 24, _mm256_unpackhi_epi16(low, high));
}

AVX2 INLINE __m256i deal_groups(__m256i bytes)
{
	return _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
}

AVX2 size_t pixel_avx2_semiplanar(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *lumas = job->from[0], *chromas = job->from[1];
	const struct factors factors = factors_of(job);
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32)
		store_yuv(to + at, &factors, deal_groups(load256(lumas + at)),
			  deal_groups(load256(chromas + at)));
	return at;
}

AVX2 size_t pixel_avx2_planar(const struct pixel_job *job, size_t at, size_t end)
{
	const __m256i deal =
		_mm256_setr_epi8(0, -1, 1, -1, 4, -1, 5, -1, 8, -1, 9, -1, 12, -1, 13, -1, 2, -1, 3,
				 -1, 6, -1, 7, -1, 10, -1, 11, -1, 14, -1, 15, -1);
	const uint8_t *lumas = job->from[0], *firsts = job->from[1], *seconds = job->from[2];
	const struct factors factors = factors_of(job);
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32) {
		__m256i first = _mm256_broadcastsi128_si256(
			_mm_loadu_si128((const void *)(firsts + at / 2)));
		__m256i second = _mm256_broadcastsi128_si256(
			_mm_loadu_si128((const void *)(seconds + at / 2)));

		store_yuv(to + at, &factors, deal_groups(load256(lumas + at)),
			  _mm256_shuffle_epi8(first, deal) |
				  _mm256_shuffle_epi8(second, _mm256_alignr_epi8(deal, deal, 15)));
	}
	return at;
}

AVX2 size_t pixel_avx2_yuv_packed(const struct pixel_job *job, size_t at, size_t end)
{
	/* Puts the luma of eight pixels before their chroma. */
	const __m256i sort = BOTH_HALVES(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15) ^
			     splat16(job->format->chroma_first ? 0x0101 : 0);
	const struct factors factors = factors_of(job);
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32) {
		__m256i left =
			_mm256_permute4x64_epi64(load256(from + 2 * at), _MM_SHUFFLE(3, 1, 2, 0));
		__m256i right = _mm256_permute4x64_epi64(load256(from + 2 * at + 32),
							 _MM_SHUFFLE(3, 1, 2, 0));

		left = _mm256_shuffle_epi8(left, sort);
		right = _mm256_shuffle_epi8(right, sort);
		store_yuv(to + at, &factors, _mm256_unpacklo_epi64(left, right),
			  _mm256_unpackhi_epi64(left, right));
	}
	return at;
}
