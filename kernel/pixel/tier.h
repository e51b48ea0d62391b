/*
 * Which fast paths the pixel code uses. Every tier gives the same bytes. Vectors win on a real
 * processor and lose under an emulator, where 64-bit words are best.
 */
#pragma once

#include <stdbool.h>

/* The vector tiers are for x86-64. Without them, their files are empty and words stand in. */
#ifndef PIXEL_VECTORS
#ifdef __x86_64__
#define PIXEL_VECTORS 1
#else
#define PIXEL_VECTORS 0
#endif
#endif

/* Each tier falls back on those before it. */
enum pixel_tier {
	PIXEL_TIER_GENERAL, /* no fast paths; in force until one is selected */
	PIXEL_TIER_WORDS,
	PIXEL_TIER_SSE2,
	PIXEL_TIER_AVX2,
	PIXEL_TIER_COUNT,
};

/* The processor must support it, and no pixel function may be running. */
void pixel_select_tier(enum pixel_tier tier);
enum pixel_tier pixel_current_tier(void);

/* "general", "words", "sse2" and "avx2". Looking one up ignores case, and is false if unknown. */
const char *pixel_tier_name(enum pixel_tier tier);
bool pixel_tier_by_name(const char *name, enum pixel_tier *tier);

/*
 * Whether functions that move pixels change the XMM or YMM registers, which a kernel must then
 * save for its program. Those that only describe, size or initialise never do.
 */
bool pixel_uses_vectors(void);
