/* Helpers for the SSE2 fast paths. */
#pragma once

#include <emmintrin.h>

#include "kernel/pixel/fast/fast.h"

INLINE __m128i load128(const void *from)
{
	return _mm_loadu_si128(from);
}

INLINE void store128(void *to, __m128i value)
{
	_mm_storeu_si128(to, value);
}

INLINE __m128i splat32(uint32_t value)
{
	return _mm_set1_epi32((int)value);
}

INLINE __m128i splat16(int value)
{
	return _mm_set1_epi16((short)value);
}
