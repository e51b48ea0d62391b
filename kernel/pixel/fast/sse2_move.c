/* SSE2 fast paths for copying, filling, transposing, and reading RGB and 1-bit formats. */
#include "kernel/pixel/tier.h"

#if PIXEL_VECTORS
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

	/* NO_BYTE gives a shift count above 31, whose result is zero. */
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

	/*
	 * Multiplying by a constant with two bits set replicates a field, which scales it to 8
	 * bits.
	 */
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
#endif
