/* Helpers for the AVX2 fast paths. Most AVX2 instructions work on two separate 16-byte halves. */
#pragma once

#include <immintrin.h>

#include "kernel/pixel/fast/fast.h"

/* Lets these functions compile without -mavx2. */
#define AVX2 __attribute__((target("avx2")))

/* A byte shuffle that is the same in both halves. */
#define BOTH_HALVES(...) _mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__)

AVX2 INLINE __m256i load256(const void *from)
{
	return _mm256_loadu_si256(from);
}

AVX2 INLINE __m256i load_halves(const void *low, const void *high)
{
	return _mm256_loadu2_m128i(high, low);
}

AVX2 INLINE void store256(void *to, __m256i value)
{
	_mm256_storeu_si256(to, value);
}

AVX2 INLINE __m256i splat32(uint32_t value)
{
	return _mm256_set1_epi32((int)value);
}

AVX2 INLINE __m256i splat16(int value)
{
	return _mm256_set1_epi16((short)value);
}

/*
 * Stores 32 opaque pixels, given one vector each of red, green and blue. Counting in groups of four
 * pixels, the low halves hold the even groups and the high halves hold the odd groups.
 */
AVX2 INLINE void store_channels(uint32_t *to, const __m256i levels[3])
{
	__m256i blue_green = _mm256_unpacklo_epi8(levels[2], levels[1]);
	__m256i red_alpha = _mm256_unpacklo_epi8(levels[0], splat16(-1));

	store256(to, _mm256_unpacklo_epi16(blue_green, red_alpha));
	store256(to + 8, _mm256_unpackhi_epi16(blue_green, red_alpha));
	blue_green = _mm256_unpackhi_epi8(levels[2], levels[1]);
	red_alpha = _mm256_unpackhi_epi8(levels[0], splat16(-1));
	store256(to + 16, _mm256_unpacklo_epi16(blue_green, red_alpha));
	store256(to + 24, _mm256_unpackhi_epi16(blue_green, red_alpha));
}

AVX2 INLINE __m256i load_twice(const void *from)
{
	return _mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

/*
 * Prefetches what a loop will soon reach. The CPU's own prefetcher restarts at every page and after
 * every stage of a row. Prefetching past the end of a buffer is harmless.
 */
#define PREFETCH_BYTES 2048

INLINE void prefetch_after(const void *address)
{
	__builtin_prefetch((const void *)((uintptr_t)address + PREFETCH_BYTES));
}
