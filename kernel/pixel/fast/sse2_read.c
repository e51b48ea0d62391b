/* The SSE2 tier's copying, transposing and readers. */
#include "kernel/pixel/fast/sse2.h"

size_t pixel_sse2_copy(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *from = job->from[0];
	uint8_t *to = job->to;

	for (; at + 64 <= end; at += 64) {
		UNROLLED
		for (size_t i = 0; i < 64; i += 16)
			store128(to + at + i, load128(from + at + i));
	}
	return at;
}

size_t pixel_sse2_fill(const struct pixel_job *job, size_t at, size_t end)
{
	__m128i colours = splat32(job->colours[0]);
	uint32_t *to = job->to;

	for (; at + 16 <= end; at += 16) {
		UNROLLED
		for (size_t i = 0; i < 16; i += 4)
			store128(to + at + i, colours);
	}
	return at;
}

size_t pixel_sse2_transpose(const struct pixel_job *job, size_t at, size_t end)
{
	ptrdiff_t to_pitch = job->to_pitch_pixels, from_pitch = job->from_pitch_pixels;

	for (; at + 4 <= end; at += 4) {
		UNROLLED
		for (ptrdiff_t y = 0; y < TRANSPOSE_ROWS; y += 4) {
			const uint32_t *from =
				(const uint32_t *)job->from[0] + (ptrdiff_t)at * from_pitch + y;
			uint32_t *to = (uint32_t *)job->to + y * to_pitch + at;
			__m128i a = load128(from), b = load128(from + from_pitch);
			__m128i c = load128(from + 2 * from_pitch),
				d = load128(from + 3 * from_pitch);
			__m128i ab_low = _mm_unpacklo_epi32(a, b),
				ab_high = _mm_unpackhi_epi32(a, b);
			__m128i cd_low = _mm_unpacklo_epi32(c, d),
				cd_high = _mm_unpackhi_epi32(c, d);

			store128(to, _mm_unpacklo_epi64(ab_low, cd_low));
			store128(to + to_pitch, _mm_unpackhi_epi64(ab_low, cd_low));
			store128(to + 2 * to_pitch, _mm_unpacklo_epi64(ab_high, cd_high));
			store128(to + 3 * to_pitch, _mm_unpackhi_epi64(ab_high, cd_high));
		}
	}
	return at;
}

size_t pixel_sse2_shuffle32(const struct pixel_job *job, size_t at, size_t end)
{
	__m128i shifts[4], set = splat32(job->shuffle.set);
	const uint8_t *from = job->from[0];
	uint8_t *to = job->to;

	/* NO_BYTE makes a shift so long that it leaves zero. */
	for (unsigned int i = 0; i < 4; i++)
		shifts[i] = _mm_cvtsi32_si128(8 * job->shuffle.source[i]);
	for (; at + 4 <= end; at += 4) {
		__m128i pixels = load128(from + 4 * at), result = set;

		UNROLLED
		for (int i = 0; i < 4; i++)
			result |= _mm_slli_epi32(_mm_srl_epi32(pixels, shifts[i]) & splat32(0xff),
						 8 * i);
		store128(to + 4 * at, result);
	}
	return at;
}

size_t pixel_sse2_rgb565(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	/* The high half of a product with two bits set is a field, repeated. */
	for (; at + 8 <= end; at += 8) {
		__m128i pixels = load128(from + 2 * at);
		__m128i red = _mm_mulhi_epu16(pixels & splat16(0xf800), splat16(0x0108));
		__m128i green = _mm_mulhi_epu16(pixels & splat16(0x07e0), splat16(0x2080));
		__m128i blue = _mm_mulhi_epu16(_mm_slli_epi16(pixels, 11), splat16(0x0108));
		__m128i low = blue | _mm_slli_epi16(green, 8), high = red | splat16(0xff00);

		store128(to + at, _mm_unpacklo_epi16(low, high));
		store128(to + at + 4, _mm_unpackhi_epi16(low, high));
	}
	return at;
}

size_t pixel_sse2_bits(const struct pixel_job *job, size_t at, size_t end)
{
	bool high_first = job->format->high_bits_first;
	__m128i left = high_first ? _mm_setr_epi32(128, 64, 32, 16) : _mm_setr_epi32(1, 2, 4, 8);
	__m128i right = high_first ? _mm_setr_epi32(8, 4, 2, 1) : _mm_setr_epi32(16, 32, 64, 128);
	__m128i zeros = splat32(job->colours[0]), change = zeros ^ splat32(job->colours[1]);
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		__m128i byte = splat32(from[at / 8]);

		store128(to + at, zeros ^ (change & _mm_cmpeq_epi32(byte & left, left)));
		store128(to + at + 4, zeros ^ (change & _mm_cmpeq_epi32(byte & right, right)));
	}
	return at;
}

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

/* With the gain times four, the high half of the product has one fraction bit to round by. */
INLINE __m128i term(__m128i samples, __m128i gain)
{
	return _mm_srai_epi16(_mm_add_epi16(_mm_mulhi_epi16(samples, gain), splat16(1)), 1);
}

/* The even (0) or odd (1) bytes, as 16-bit lanes with YUV_BIAS_BITS of fraction. */
INLINE __m128i samples_of(__m128i bytes, int which)
{
	return _mm_slli_epi16(_mm_srli_epi16(bytes, 8 * which) & splat16(0xff), YUV_BIAS_BITS);
}

/* Sixteen pixels from their luma and their eight pairs of chroma. */
INLINE void store_yuv(uint32_t *to, const struct factors *factors, __m128i luma, __m128i chroma)
{
	__m128i even = term(_mm_add_epi16(samples_of(luma, 0), factors->bias), factors->luma_gain);
	__m128i odd = term(_mm_add_epi16(samples_of(luma, 1), factors->bias), factors->luma_gain);
	__m128i first = _mm_sub_epi16(samples_of(chroma, 0), splat16(128 << YUV_BIAS_BITS));
	__m128i second = _mm_sub_epi16(samples_of(chroma, 1), splat16(128 << YUV_BIAS_BITS));
	__m128i levels[3], opaque = splat16(-1);

	UNROLLED
	for (unsigned int channel = 0; channel < 3; channel++) {
		__m128i tint = _mm_add_epi16(term(first, factors->gains[0][channel]),
					     term(second, factors->gains[1][channel]));
		__m128i both =
			_mm_packus_epi16(_mm_add_epi16(even, tint), _mm_add_epi16(odd, tint));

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
