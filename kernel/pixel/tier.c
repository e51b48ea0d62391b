/* The table of fast paths, and the choice of tier. */
#include "kernel/pixel/internal.h"

static const char *const names[PIXEL_TIER_COUNT] = { "general", "words", "sse2", "avx2" };

#if PIXEL_VECTORS
#define TIERS(words, sse2, avx2) words, sse2, avx2
#else
#define TIERS(words, sse2, avx2) words
#endif

/* The columns are the tiers from PIXEL_TIER_WORDS up. */
static pixel_fast_path *const paths[PIXEL_OP_COUNT][PIXEL_TIER_COUNT - 1] = {
	[PIXEL_OP_COPY] = { TIERS(pixel_words_copy, pixel_sse2_copy, pixel_avx2_copy) },
	[PIXEL_OP_FILL] = { TIERS(pixel_words_fill, pixel_sse2_fill, pixel_avx2_fill) },
	[PIXEL_OP_SHUFFLE32] = { TIERS(pixel_words_shuffle32, pixel_sse2_shuffle32,
				       pixel_avx2_shuffle32) },
	[PIXEL_OP_SHUFFLE24] = { TIERS(pixel_words_shuffle24, NULL, pixel_avx2_shuffle24) },
	[PIXEL_OP_RGB565] = { TIERS(pixel_words_rgb565, pixel_sse2_rgb565, pixel_avx2_rgb565) },
	[PIXEL_OP_INDEX8] = { TIERS(pixel_words_index8, NULL, pixel_avx2_index8) },
	[PIXEL_OP_BITS] = { TIERS(pixel_words_bits, pixel_sse2_bits, pixel_avx2_bits) },
	[PIXEL_OP_SEMIPLANAR] = { TIERS(pixel_words_semiplanar, pixel_sse2_semiplanar,
					pixel_avx2_semiplanar) },
	[PIXEL_OP_PLANAR] = { TIERS(pixel_words_planar, pixel_sse2_planar, pixel_avx2_planar) },
	[PIXEL_OP_YUV_PACKED] = { TIERS(pixel_words_yuv_packed, pixel_sse2_yuv_packed,
					pixel_avx2_yuv_packed) },
	[PIXEL_OP_TRANSPOSE] = { TIERS(pixel_words_transpose, pixel_sse2_transpose,
				       pixel_avx2_transpose) },
	[PIXEL_OP_STRETCH] = { TIERS(pixel_words_stretch, pixel_sse2_stretch, pixel_avx2_stretch) },
	[PIXEL_OP_MIX] = { TIERS(pixel_words_mix, pixel_sse2_mix, pixel_avx2_mix) },
	[PIXEL_OP_BLEND] = { TIERS(pixel_words_blend, pixel_sse2_blend, pixel_avx2_blend) },
	[PIXEL_OP_MATRIX] = { TIERS(pixel_words_matrix, pixel_sse2_matrix, pixel_avx2_matrix) },
	[PIXEL_OP_GAMMA] = { TIERS(pixel_words_gamma, NULL, pixel_avx2_gamma) },
};

static enum pixel_tier current;

size_t pixel_run_fast(enum pixel_op op, const struct pixel_job *job, size_t count)
{
	size_t done = 0;

	for (unsigned int tier = current; tier >= PIXEL_TIER_WORDS && done < count; tier--) {
		pixel_fast_path *path = paths[op][tier - PIXEL_TIER_WORDS];

		if (path)
			done = path(job, done, count);
	}
	return done;
}

void pixel_select_tier(enum pixel_tier tier)
{
	current = tier;
}

enum pixel_tier pixel_current_tier(void)
{
	return current;
}

bool pixel_uses_vectors(void)
{
	return PIXEL_VECTORS && current >= PIXEL_TIER_SSE2;
}

const char *pixel_tier_name(enum pixel_tier tier)
{
	return names[tier];
}

static bool is_name(const char *text, const char *name)
{
	for (; *name; text++, name++)
		if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *name)
			return false;
	return !*text;
}

bool pixel_tier_by_name(const char *name, enum pixel_tier *tier)
{
	for (unsigned int i = 0; i < PIXEL_TIER_COUNT; i++) {
		if (is_name(name, names[i])) {
			*tier = i;
			return true;
		}
	}
	return false;
}
