/* AVX2 fast paths for scaling, blending, the colour matrix and gamma. */
#include "kernel/pixel/tier.h"

#if PIXEL_VECTORS
#include "kernel/pixel/fast/avx2.h"

/*
 * Interpolates each pair of adjacent levels with two factors that add up to 255. The instruction
 * needs signed levels, so the caller has subtracted 128 from each, which lowers the sum by 128 *
 * 255. Flipping the sum's top bit adds that back, plus 128 for rounding.
 */
AVX2 INLINE __m256i mix_pairs(__m256i signed_levels, __m256i factors)
{
	return _mm256_mulhi_epu16(_mm256_maddubs_epi16(factors, signed_levels) ^ splat16(0x8000),
				  splat16(257));
}

AVX2 INLINE __m256i to_signed(__m256i levels)
{
	return levels ^ splat16(0x8080);
}

AVX2 INLINE __m256i mix(__m256i a, __m256i b, __m256i low_factors, __m256i high_factors)
{
	a = to_signed(a);
	b = to_signed(b);
	return _mm256_packus_epi16(mix_pairs(_mm256_unpacklo_epi8(a, b), low_factors),
				   mix_pairs(_mm256_unpackhi_epi8(a, b), high_factors));
}

/* A shuffle that puts each channel of a pixel next to the same channel of the following pixel. */
#define PAIR_UP 0, 4, 1, 5, 2, 6, 3, 7

/* Loads the source pixel pairs of output pixels 0, 1, 4 and 5, counted from `columns`. */
AVX2 INLINE __m256i load_pairs(const uint32_t *source, const uint32_t *columns)
{
	static const unsigned int pixels[] = { 0, 1, 4, 5 };
	__m256i pairs[4];

	UNROLLED
	for (unsigned int i = 0; i < 4; i++)
		pairs[i] = _mm256_set1_epi64x((long long)load64(source + columns[pixels[i]]));
	return _mm256_shuffle_epi8(_mm256_blend_epi32(_mm256_blend_epi32(pairs[0], pairs[1], 0x0c),
						      _mm256_blend_epi32(pairs[2], pairs[3], 0xc0),
						      0xf0),
				   BOTH_HALVES(PAIR_UP, 8, 12, 9, 13, 10, 14, 11, 15));
}

/* Like load_pairs(), but with half as many loads. See WINDOW_PIXELS. */
AVX2 INLINE __m256i load_windows(const uint32_t *source, const uint32_t *columns, __m256i offsets)
{
	return _mm256_shuffle_epi8(load_halves(source + columns[0], source + columns[4]),
				   _mm256_add_epi8(offsets, BOTH_HALVES(PAIR_UP, PAIR_UP)));
}

AVX2 INLINE size_t stretch(const struct pixel_job *job, size_t at, size_t end, bool windowed)
{
	const __m256i factors = BOTH_HALVES(2, 3, 2, 3, 2, 3, 2, 3, 6, 7, 6, 7, 6, 7, 6, 7);
	const __m256i offsets = BOTH_HALVES(0, 0, 0, 0, 0, 0, 0, 0, 4, 4, 4, 4, 4, 4, 4, 4);
	const uint32_t *source = job->from[0], *columns = job->from[1], *weights = job->from[2];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		__m256i eight = load256(weights + at), levels[2];

		prefetch_after(source + columns[at]);
		UNROLLED
		for (size_t i = 0; i < 2; i++) {
			const uint32_t *first = columns + at + 2 * i;
			__m256i skip = splat16((int)i * 0x0808);
			__m256i pairs =
				windowed ? load_windows(source, first,
							_mm256_shuffle_epi8(eight, offsets | skip))
					 : load_pairs(source, first);

			levels[i] = mix_pairs(to_signed(pairs),
					      _mm256_shuffle_epi8(eight, factors | skip));
		}
		store256(to + at, _mm256_packus_epi16(levels[0], levels[1]));
	}
	return at;
}

AVX2 size_t pixel_avx2_stretch(const struct pixel_job *job, size_t at, size_t end)
{
	return stretch(job, stretch(job, at, job->windowed, true), end, false);
}

AVX2 size_t pixel_avx2_mix(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *upper = job->from[0], *under = job->from[1];
	__m256i factors = splat16((int)((255 - job->factor) | job->factor << 8));
	uint32_t *to = job->to;

	for (; at + 16 <= end; at += 16) {
		prefetch_after(to + at);
		UNROLLED
		for (size_t i = 0; i < 16; i += 8)
			store256(to + at + i, mix(load256(upper + at + i), load256(under + at + i),
						  factors, factors));
	}
	return at;
}

/* Multiplies each byte by factor / 255. A pixel's factor is in both of its 16-bit lanes. */
AVX2 INLINE __m256i scale(__m256i levels, __m256i factors)
{
	__m256i even = _mm256_mullo_epi16(levels & splat16(0xff), factors);
	__m256i odd = _mm256_mullo_epi16(_mm256_srli_epi16(levels, 8), factors);

	even = _mm256_mulhi_epu16(_mm256_add_epi16(even, splat16(128)), splat16(257));
	odd = _mm256_mulhi_epu16(_mm256_add_epi16(odd, splat16(128)), splat16(257));
	return even | _mm256_slli_epi16(odd, 8);
}

/* Folds global alpha and the colour key into `above`, so that a simple blend can finish the job. */
AVX2 INLINE __m256i to_simple_blend(__m256i above, const struct pixel_blend *blend)
{
	__m256i opaque = splat32(PIXEL_OPAQUE), faded = above;
	__m256i hidden = _mm256_cmpeq_epi32(above | opaque, splat32(blend->key) | opaque);

	if (!blend->pixel_alpha)
		faded |= opaque;
	faded = scale(faded, splat16(blend->alpha));
	if (!blend->premultiplied)
		faded = (faded & opaque) | (above & ~opaque);
	return faded & ~(hidden & splat16(-blend->keyed));
}

/* The common cases pass constants for the last two arguments, which specialises the loop. */
AVX2 INLINE size_t blend_row(const struct pixel_job *job, size_t at, size_t end, bool simple,
			     bool premultiplied)
{
	const __m256i alphas =
		BOTH_HALVES(3, -1, 3, -1, 7, -1, 7, -1, 11, -1, 11, -1, 15, -1, 15, -1);
	const __m256i low_alphas = BOTH_HALVES(3, 3, 3, 3, 3, 3, 3, 3, 7, 7, 7, 7, 7, 7, 7, 7);
	const __m256i high_alphas = _mm256_add_epi8(low_alphas, splat16(0x0808));
	const struct pixel_blend blend = *job->blend;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		__m256i above = load256(from + at), below = load256(to + at);

		prefetch_after(from + at);
		prefetch_after(to + at);
		if (!simple)
			above = to_simple_blend(above, &blend);
		if (premultiplied)
			below = _mm256_adds_epu8(above,
						 scale(below, _mm256_shuffle_epi8(~above, alphas)));
		else
			below = mix(below, above,
				    _mm256_shuffle_epi8(above, low_alphas) ^ splat16(0xff),
				    _mm256_shuffle_epi8(above, high_alphas) ^ splat16(0xff));
		store256(to + at, below | splat32(PIXEL_OPAQUE));
	}
	return at;
}

AVX2 size_t pixel_avx2_blend(const struct pixel_job *job, size_t at, size_t end)
{
	if (!is_simple_blend(job->blend))
		return blend_row(job, at, end, false, job->blend->premultiplied);
	return job->blend->premultiplied ? blend_row(job, at, end, true, true)
					 : blend_row(job, at, end, true, false);
}

/* A shuffle that regroups four pixels by channel. It is its own inverse. */
#define SWAP_PIXELS_AND_CHANNELS BOTH_HALVES(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)

AVX2 size_t pixel_avx2_matrix(const struct pixel_job *job, size_t at, size_t end)
{
	const __m256i greens =
		BOTH_HALVES(1, -1, -1, -1, 5, -1, -1, -1, 9, -1, -1, -1, 13, -1, -1, -1);
	__m256i blue_red_gains[3], green_one_gains[3];
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	UNROLLED
	for (unsigned int channel = 0; channel < 3; channel++) {
		blue_red_gains[channel] = splat32(blue_red_pair(job->matrix, channel));
		green_one_gains[channel] = splat32(green_offset_pair(job->matrix, channel));
	}
	for (; at + 8 <= end; at += 8) {
		__m256i pixels = load256(from + at), blue_red = pixels & splat16(0xff), levels[3];
		__m256i green_one =
			_mm256_shuffle_epi8(pixels, greens) | splat32(MATRIX_HALF << 16);

		prefetch_after(from + at);
		UNROLLED
		for (unsigned int i = 0; i < 3; i++)
			levels[i] = _mm256_srai_epi32(
				_mm256_add_epi32(_mm256_madd_epi16(blue_red, blue_red_gains[i]),
						 _mm256_madd_epi16(green_one, green_one_gains[i])),
				8);

		__m256i bytes = _mm256_packus_epi16(_mm256_packs_epi32(levels[2], levels[1]),
						    _mm256_packs_epi32(levels[0], splat32(255)));

		store256(to + at, _mm256_shuffle_epi8(bytes, SWAP_PIXELS_AND_CHANNELS));
	}
	return at;
}

/* The inverse of store_channels(). */
AVX2 INLINE void load_channels(__m256i levels[3], const uint32_t *from)
{
	__m256i fours[4];

	UNROLLED
	for (size_t i = 0; i < 4; i++)
		fours[i] = _mm256_shuffle_epi8(load256(from + 8 * i), SWAP_PIXELS_AND_CHANNELS);

	__m256i left = _mm256_unpacklo_epi32(fours[0], fours[1]);
	__m256i right = _mm256_unpacklo_epi32(fours[2], fours[3]);

	levels[0] = _mm256_unpacklo_epi64(_mm256_unpackhi_epi32(fours[0], fours[1]),
					  _mm256_unpackhi_epi32(fours[2], fours[3]));
	levels[1] = _mm256_unpackhi_epi64(left, right);
	levels[2] = _mm256_unpacklo_epi64(left, right);
}

/*
 * Looks up each byte in a 256-entry gamma table. A shuffle can index only 16 entries, and gives
 * zero for a negative index. So the index is lowered by 16 at each step, and the XOR of all results
 * from `changes` is the wanted entry. This is done for both halves of the table, and for two
 * vectors at once so that they share the table's loads.
 */
AVX2 INLINE void look_up(const uint8_t changes[256], __m256i *first, __m256i *second)
{
	__m256i indices[2] = { *first & splat16(0x7f7f), *second & splat16(0x7f7f) };
	__m256i low[2] = { splat16(0), splat16(0) }, high[2] = { splat16(0), splat16(0) };

	UNROLLED
	for (size_t step = 0; step < 128; step += 16) {
		UNROLLED
		for (size_t i = 0; i < 2; i++) {
			low[i] ^= _mm256_shuffle_epi8(load_twice(changes + step), indices[i]);
			high[i] ^=
				_mm256_shuffle_epi8(load_twice(changes + 128 + step), indices[i]);
			indices[i] = _mm256_subs_epi8(indices[i], splat16(0x1010));
			/*
			 * This stops the compiler from reordering the XORs and spilling registers.
			 */
			__asm__("" : "+x"(low[i]), "+x"(high[i]));
		}
	}
	*first = _mm256_blendv_epi8(low[0], high[0], *first);
	*second = _mm256_blendv_epi8(low[1], high[1], *second);
}

AVX2 size_t pixel_avx2_gamma(const struct pixel_job *job, size_t at, size_t end)
{
	const struct pixel_gamma *gamma = job->gamma;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 64 <= end; at += 64) {
		__m256i left[3], right[3];

		load_channels(left, from + at);
		load_channels(right, from + at + 32);
		UNROLLED
		for (unsigned int channel = 0; channel < 3; channel++)
			look_up(gamma->changes[channel], &left[channel], &right[channel]);
		store_channels(to + at, left);
		store_channels(to + at + 32, right);
	}
	return at;
}
#endif
