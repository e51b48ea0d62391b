/* SSE2 fast paths for scaling, blending and the colour matrix. */
#include "kernel/pixel/tier.h"

#if PIXEL_VECTORS
#include "kernel/pixel/fast/sse2.h"

/* Sixteen bytes, or their products, in 16-bit lanes. */
struct wide {
	__m128i low, high;
};

INLINE struct wide multiply(__m128i a, __m128i b)
{
	__m128i zero = _mm_setzero_si128();

	return (struct wide){
		_mm_mullo_epi16(_mm_unpacklo_epi8(a, zero), _mm_unpacklo_epi8(b, zero)),
		_mm_mullo_epi16(_mm_unpackhi_epi8(a, zero), _mm_unpackhi_epi8(b, zero)),
	};
}

INLINE __m128i divide_lanes_by_255(struct wide products)
{
	return _mm_packus_epi16(
		_mm_mulhi_epu16(_mm_add_epi16(products.low, splat16(128)), splat16(257)),
		_mm_mulhi_epu16(_mm_add_epi16(products.high, splat16(128)), splat16(257)));
}

/* scale() and mix() take one factor, out of 255, for each byte. */
INLINE __m128i scale(__m128i levels, __m128i factors)
{
	return divide_lanes_by_255(multiply(levels, factors));
}

INLINE __m128i mix(__m128i a, __m128i b, __m128i factors_of_b)
{
	struct wide of_a = multiply(a, ~factors_of_b), of_b = multiply(b, factors_of_b);

	return divide_lanes_by_255((struct wide){ _mm_add_epi16(of_a.low, of_b.low),
						  _mm_add_epi16(of_a.high, of_b.high) });
}

/* Copies the top byte of each pixel to all four of its bytes. */
INLINE __m128i top_bytes(__m128i pixels)
{
	pixels = _mm_srli_epi32(pixels, 24);
	pixels |= _mm_slli_epi32(pixels, 8);
	return pixels | _mm_slli_epi32(pixels, 16);
}

size_t pixel_sse2_stretch(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *source = job->from[0], *columns = job->from[1], *weights = job->from[2];
	uint32_t *to = job->to;

	for (; at + 4 <= end; at += 4) {
		__m128i first = _mm_unpacklo_epi32(_mm_loadu_si64(source + columns[at]),
						   _mm_loadu_si64(source + columns[at + 1]));
		__m128i second = _mm_unpacklo_epi32(_mm_loadu_si64(source + columns[at + 2]),
						    _mm_loadu_si64(source + columns[at + 3]));

		store128(to + at,
			 mix(_mm_unpacklo_epi64(first, second), _mm_unpackhi_epi64(first, second),
			     top_bytes(load128(weights + at))));
	}
	return at;
}

size_t pixel_sse2_mix(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *upper = job->from[0], *lower = job->from[1];
	__m128i factors = splat32(job->factor * 0x01010101);
	uint32_t *to = job->to;

	for (; at + 4 <= end; at += 4)
		store128(to + at, mix(load128(upper + at), load128(lower + at), factors));
	return at;
}

size_t pixel_sse2_blend(const struct pixel_job *job, size_t at, size_t end)
{
	const struct pixel_blend blend = *job->blend;
	__m128i global = splat32(blend.alpha * 0x01010101U), opaque = splat32(PIXEL_OPAQUE);
	__m128i key = splat32(blend.key) | opaque;
	const uint32_t *from = job->from[0];
	bool faded = blend.alpha != 255;
	uint32_t *to = job->to;

	for (; at + 4 <= end; at += 4) {
		__m128i above = load128(from + at), below = load128(to + at), alpha = global;

		if (blend.pixel_alpha)
			alpha = faded ? scale(top_bytes(above), global) : top_bytes(above);
		if (blend.keyed) {
			__m128i shown = ~_mm_cmpeq_epi32(above | opaque, key);

			above &= shown;
			alpha &= shown;
		}
		if (blend.premultiplied)
			below = _mm_adds_epu8(faded ? scale(above, global) : above,
					      scale(below, ~alpha));
		else
			below = mix(below, above, alpha);
		store128(to + at, below | opaque);
	}
	return at;
}

size_t pixel_sse2_matrix(const struct pixel_job *job, size_t at, size_t end)
{
	__m128i blue_red_gains[3], green_one_gains[3];
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (unsigned int channel = 0; channel < 3; channel++) {
		blue_red_gains[channel] = splat32(blue_red_pair(job->matrix, channel));
		green_one_gains[channel] = splat32(green_offset_pair(job->matrix, channel));
	}
	for (; at + 4 <= end; at += 4) {
		__m128i pixels = load128(from + at), blue_red = pixels & splat16(0xff), levels[3];
		__m128i green_one =
			(_mm_srli_epi32(pixels, 8) & splat32(0xff)) | splat32(MATRIX_HALF << 16);

		UNROLLED
		for (unsigned int i = 0; i < 3; i++)
			levels[i] = _mm_srai_epi32(
				_mm_add_epi32(_mm_madd_epi16(blue_red, blue_red_gains[i]),
					      _mm_madd_epi16(green_one, green_one_gains[i])),
				8);

		/* This holds four blue, red, green and alpha bytes. Two interleaves make pixels. */
		__m128i bytes = _mm_packus_epi16(_mm_packs_epi32(levels[2], levels[0]),
						 _mm_packs_epi32(levels[1], splat32(255)));

		bytes = _mm_unpacklo_epi8(bytes, _mm_unpackhi_epi64(bytes, bytes));
		store128(to + at, _mm_unpacklo_epi16(bytes, _mm_unpackhi_epi64(bytes, bytes)));
	}
	return at;
}
#endif
