/*
 * Selects the tier, which is the set of fast paths that the pixel code uses. Every tier produces
 * the same bytes. SIMD is fastest on a real CPU, but under an emulator 64-bit integer code is
 * faster.
 */
#pragma once

#include <stdbool.h>

/* The SIMD tiers need x86-64. Elsewhere their files compile to nothing, and "words" is used. */
#ifndef PIXEL_VECTORS
#ifdef __x86_64__
#define PIXEL_VECTORS 1
#else
#define PIXEL_VECTORS 0
#endif
#endif

/* Each tier falls back on those before it. */
enum pixel_tier {
	PIXEL_TIER_GENERAL, /* no fast paths; the default */
	PIXEL_TIER_WORDS,
	PIXEL_TIER_SSE2,
	PIXEL_TIER_AVX2,
	PIXEL_TIER_COUNT,
};

/* The CPU must support the tier, and no pixel function may be running. */
void pixel_select_tier(enum pixel_tier tier);
enum pixel_tier pixel_current_tier(void);

/*
 * The names are "general", "words", "sse2" and "avx2". Lookup ignores case, and returns false for
 * an unknown name.
 */
const char *pixel_tier_name(enum pixel_tier tier);
bool pixel_tier_by_name(const char *name, enum pixel_tier *tier);

/*
 * Returns true if functions that move pixels use the XMM or YMM registers. A kernel must then save
 * the user program's registers first. Functions that only describe, measure or initialise never use
 * them.
 */
bool pixel_uses_vectors(void);
