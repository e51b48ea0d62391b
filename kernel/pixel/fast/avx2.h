/* What the AVX2 tier's files share. Most instructions treat a vector as two halves of 16 bytes. */
#pragma once

#include <immintrin.h>

#include "kernel/pixel/fast/fast.h"

/* Lets a build without -mavx2 hold the tier too. */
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
