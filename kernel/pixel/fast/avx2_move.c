/* AVX2 fast paths for copying, filling, transposing, and reading RGB and indexed formats. */
#include "kernel/pixel/tier.h"

#if PIXEL_VECTORS
#include "kernel/pixel/fast/avx2.h"

AVX2 size_t pixel_avx2_copy(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *from = job->from[0];
	uint8_t *to = job->to;

	for (; at + 128 <= end; at += 128) {
		UNROLLED
		for (size_t i = 0; i < 128; i += 32)
			store256(to + at + i, load256(from + at + i));
	}
	return at;
}

AVX2 size_t pixel_avx2_fill(const struct pixel_job *job, size_t at, size_t end)
{
	__m256i colours = splat32(job->colours[0]);
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32) {
		UNROLLED
		for (size_t i = 0; i < 32; i += 8)
			store256(to + at + i, colours);
	}
	return at;
}

/* Transposes a block of eight rows by four columns. */
AVX2 INLINE void transpose_block(uint32_t *to, ptrdiff_t to_pitch, const uint32_t *from,
				 ptrdiff_t from_pitch)
{
	__m256i rows[4];

	UNROLLED
	for (ptrdiff_t i = 0; i < 4; i++)
		rows[i] = load_halves(from + i * from_pitch, from + (i + 4) * from_pitch);

	__m256i upper_left = _mm256_unpacklo_epi32(rows[0], rows[1]);
	__m256i upper_right = _mm256_unpackhi_epi32(rows[0], rows[1]);
	__m256i lower_left = _mm256_unpacklo_epi32(rows[2], rows[3]);
	__m256i lower_right = _mm256_unpackhi_epi32(rows[2], rows[3]);

	store256(to, _mm256_unpacklo_epi64(upper_left, lower_left));
	store256(to + to_pitch, _mm256_unpackhi_epi64(upper_left, lower_left));
	store256(to + 2 * to_pitch, _mm256_unpacklo_epi64(upper_right, lower_right));
	store256(to + 3 * to_pitch, _mm256_unpackhi_epi64(upper_right, lower_right));
}

AVX2 size_t pixel_avx2_transpose(const struct pixel_job *job, size_t at, size_t end)
{
	ptrdiff_t to_pitch = job->to_pitch_pixels, from_pitch = job->from_pitch_pixels;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		UNROLLED
		for (ptrdiff_t y = 0; y < TRANSPOSE_ROWS; y += 4)
			transpose_block(to + y * to_pitch + at, to_pitch,
					from + (ptrdiff_t)at * from_pitch + y, from_pitch);
	}
	return at;
}

/*
 * Builds the shuffle's control vector. Every byte of a pixel in `starts` holds that pixel's offset
 * in its half of the vector. Adding an offset leaves the NO_BYTE bit set.
 */
AVX2 INLINE __m256i shuffle_control(const struct pixel_job *job, __m256i starts)
{
	return _mm256_add_epi8(splat32(load32(job->shuffle.source)), starts);
}

#define EACH_BYTE(value) ((value)*0x01010101)
#define STARTS(first, step)                                                             \
	EACH_BYTE(first), EACH_BYTE((first) + (step)), EACH_BYTE((first) + 2 * (step)), \
		EACH_BYTE((first) + 3 * (step))

AVX2 size_t pixel_avx2_shuffle32(const struct pixel_job *job, size_t at, size_t end)
{
	__m256i control = shuffle_control(job, _mm256_setr_epi32(STARTS(0, 4), STARTS(0, 4)));
	__m256i set = splat32(job->shuffle.set);
	const uint8_t *from = job->from[0];
	uint8_t *to = job->to;

	/* This loop is memory-bound, and is fastest when it handles one cache line at a time. */
	for (; at + 16 <= end; at += 16) {
		prefetch_after(to + 4 * at);
		UNROLLED
		for (size_t i = 0; i < 64; i += 32)
			store256(to + 4 * at + i,
				 _mm256_shuffle_epi8(load256(from + 4 * at + i), control) | set);
	}
	return at;
}

AVX2 size_t pixel_avx2_shuffle24(const struct pixel_job *job, size_t at, size_t end)
{
	/* The high half is loaded four bytes early, to avoid reading past the eighth pixel. */
	__m256i control = shuffle_control(job, _mm256_setr_epi32(STARTS(0, 3), STARTS(4, 3)));
	__m256i set = splat32(job->shuffle.set);
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32) {
		UNROLLED
		for (size_t i = 0; i < 32; i += 8) {
			const uint8_t *eight = from + 3 * (at + i);

			store256(to + at + i,
				 _mm256_shuffle_epi8(load_halves(eight, eight + 8), control) | set);
		}
	}
	return at;
}

AVX2 size_t pixel_avx2_rgb565(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	/*
	 * Multiplying by a constant with two bits set replicates a field, which scales it to 8
	 * bits.
	 */
	for (; at + 16 <= end; at += 16) {
		__m256i pixels =
			_mm256_permute4x64_epi64(load256(from + 2 * at), _MM_SHUFFLE(3, 1, 2, 0));
		__m256i red = _mm256_mulhi_epu16(pixels & splat16(0xf800), splat16(0x0108));
		__m256i green = _mm256_mulhi_epu16(pixels & splat16(0x07e0), splat16(0x2080));
		__m256i blue = _mm256_mulhi_epu16(_mm256_slli_epi16(pixels, 11), splat16(0x0108));
		__m256i low = blue | _mm256_slli_epi16(green, 8), high = red | splat16(0xff00);

		store256(to + at, _mm256_unpacklo_epi16(low, high));
		store256(to + at + 8, _mm256_unpackhi_epi16(low, high));
	}
	return at;
}

/* Uses broadcast loads, which need no shuffle. The gather instruction is slower on most CPUs. */
AVX2 size_t pixel_avx2_index8(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *palette = job->palette;
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		uint64_t eight = load64(from + at);
		__m256i pairs[4];

		UNROLLED
		for (size_t i = 0; i < 4; i++, eight >>= 16)
			pairs[i] = _mm256_blend_epi32(splat32(palette[eight & 0xff]),
						      splat32(palette[eight >> 8 & 0xff]), 0xaa);
		store256(to + at,
			 _mm256_blend_epi32(_mm256_blend_epi32(pairs[0], pairs[1], 0x0c),
					    _mm256_blend_epi32(pairs[2], pairs[3], 0xc0), 0xf0) |
				 splat32(PIXEL_OPAQUE));
	}
	return at;
}

AVX2 size_t pixel_avx2_bits(const struct pixel_job *job, size_t at, size_t end)
{
	/* Each pixel's bit is shifted to bit 0, where it selects one of the two colours. */
	__m256i shifts = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) ^
			 splat32(job->format->high_bits_first ? 7 : 0);
	__m256i colours = _mm256_set1_epi64x((long long)load64(job->colours));
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32) {
		__m256i bits = _mm256_srlv_epi32(splat32(load32(from + at / 8)), shifts);

		UNROLLED
		for (int i = 0; i < 32; i += 8)
			store256(to + at + i,
				 _mm256_permutevar8x32_epi32(colours, _mm256_srli_epi32(bits, i)));
	}
	return at;
}
#endif
