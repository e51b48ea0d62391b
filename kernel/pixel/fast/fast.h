/*
 * The interface of the fast paths. A fast path processes a job from pixel `at` towards `end`, as
 * far as it conveniently can, and returns where it stopped. Lower tiers continue from there and the
 * general path finishes, so no fast path needs code for leftover pixels. Every fast path must
 * produce exactly the same bytes as the general path.
 */
#pragma once

#include "kernel/pixel/compose.h"
#include "kernel/pixel/tier.h"

/* The operations. Each comment lists the pixel_job fields used besides `to` and `from[0]`. */
enum pixel_op {
	PIXEL_OP_NONE,
	PIXEL_OP_COPY,	    /* counts bytes, not pixels */
	PIXEL_OP_FILL,	    /* colours[0] */
	PIXEL_OP_SHUFFLE32, /* shuffle */
	PIXEL_OP_SHUFFLE24, /* shuffle */
	PIXEL_OP_RGB565,
	PIXEL_OP_INDEX8,     /* palette */
	PIXEL_OP_BITS,	     /* colours, format; starts and stops at whole bytes */
	PIXEL_OP_SEMIPLANAR, /* yuv, format; from[1] is interleaved chroma */
	PIXEL_OP_PLANAR,     /* yuv, format; from[1] and from[2] are the chroma planes */
	PIXEL_OP_YUV_PACKED, /* yuv, format */
	PIXEL_OP_TRANSPOSE,  /* pitches; TRANSPOSE_ROWS columns of `from` become rows of `to` */
	PIXEL_OP_STRETCH,    /* windowed; from[1] and from[2] are a scaler's columns and weights */
	PIXEL_OP_MIX,	     /* factor, which is the weight of from[1] out of 255 */
	PIXEL_OP_BLEND,	     /* blend */
	PIXEL_OP_MATRIX,     /* matrix */
	PIXEL_OP_GAMMA,	     /* gamma */
	PIXEL_OP_COUNT,
};

#define TRANSPOSE_ROWS 8

/* Byte i of a result is byte source[i] of the pixel, or 0 for NO_BYTE; then `set` is ORed in. */
#define NO_BYTE 0x80
struct pixel_shuffle {
	uint8_t source[4];
	uint32_t set;
};

/*
 * Each RGB channel of a YUV pixel is the sum of three terms, each rounded to an integer: luma_gain
 * * (Y + bias), u_gain * (U - 128) and v_gain * (V - 128). The fraction bits are chosen so that a
 * term takes one rounding 16-bit multiplication, and three terms fit in a 64-bit word.
 */
#define YUV_GAIN_BITS 10
#define YUV_BIAS_BITS 5

/*
 * In a scaler's `weights`, bytes 2 and 3 are the factors of the left and right source pixels. The
 * first `windowed` output pixels form pairs whose source pixels all lie in one window of
 * WINDOW_PIXELS, which starts at the even pixel's column. Byte 0 of the odd pixel's weight is the
 * byte offset of its own source pixels in that window.
 */
#define WINDOW_PIXELS 4

struct pixel_job {
	void *to;
	const void *from[3];
	const struct pixel_format *format;
	union {
		uint32_t colours[2];
		struct pixel_shuffle shuffle;
		const uint32_t *palette;
		const struct pixel_yuv_matrix *yuv;
		struct {
			ptrdiff_t to_pitch_pixels, from_pitch_pixels;
		};
		size_t windowed;
		uint32_t factor;
		const struct pixel_blend *blend;
		const struct pixel_matrix *matrix;
		const struct pixel_gamma *gamma;
	};
};

/* Runs a job of `count` pixels through the selected tiers. Returns how many pixels they did. */
size_t pixel_run_fast(enum pixel_op op, const struct pixel_job *job, size_t count);

typedef size_t pixel_fast_path(const struct pixel_job *job, size_t at, size_t end);

pixel_fast_path pixel_words_copy, pixel_words_fill, pixel_words_shuffle32, pixel_words_shuffle24,
	pixel_words_rgb565, pixel_words_index8, pixel_words_bits, pixel_words_semiplanar,
	pixel_words_planar, pixel_words_yuv_packed, pixel_words_transpose, pixel_words_stretch,
	pixel_words_mix, pixel_words_blend, pixel_words_matrix, pixel_words_gamma;

pixel_fast_path pixel_sse2_copy, pixel_sse2_fill, pixel_sse2_shuffle32, pixel_sse2_rgb565,
	pixel_sse2_bits, pixel_sse2_semiplanar, pixel_sse2_planar, pixel_sse2_yuv_packed,
	pixel_sse2_transpose, pixel_sse2_stretch, pixel_sse2_mix, pixel_sse2_blend,
	pixel_sse2_matrix;

pixel_fast_path pixel_avx2_copy, pixel_avx2_fill, pixel_avx2_shuffle32, pixel_avx2_shuffle24,
	pixel_avx2_rgb565, pixel_avx2_index8, pixel_avx2_bits, pixel_avx2_semiplanar,
	pixel_avx2_planar, pixel_avx2_yuv_packed, pixel_avx2_transpose, pixel_avx2_stretch,
	pixel_avx2_mix, pixel_avx2_blend, pixel_avx2_matrix, pixel_avx2_gamma;

/* For the parts of an inner loop, which must be optimised as a whole. */
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

/* For functions with large locals, which would add to the caller's stack frame if inlined. */
#define NOINLINE static __attribute__((noinline))

/* Repeats a 32-bit value in both halves of a 64-bit word. */
#define BOTH(value) ((value)*0x100000001ULL)

/* Little-endian loads and stores at any alignment. */
INLINE uint32_t load32(const void *from)
{
	uint32_t value;

	__builtin_memcpy(&value, from, sizeof(value));
	return value;
}

INLINE uint64_t load64(const void *from)
{
	uint64_t value;

	__builtin_memcpy(&value, from, sizeof(value));
	return value;
}

INLINE void store64(void *to, uint64_t value)
{
	__builtin_memcpy(to, &value, sizeof(value));
}

/* Returns true for the common case: per-pixel alpha, with no global alpha and no colour key. */
INLINE bool is_simple_blend(const struct pixel_blend *blend)
{
	return blend->pixel_alpha && blend->alpha == 255 && !blend->keyed;
}

/* The gains of the chroma component that comes first (0) or second (1) in memory. */
INLINE const int16_t *chroma_gains(const struct pixel_job *job, unsigned int which)
{
	return which == job->format->v_first ? job->yuv->u_gain : job->yuv->v_gain;
}

/*
 * These pack a row of the colour matrix into two pairs of 16-bit factors. One pair multiplies blue
 * and red. The other multiplies green and the constant MATRIX_HALF, which adds the offset and the
 * rounding term in one step.
 */
#define MATRIX_HALF 128

INLINE uint32_t blue_red_pair(const struct pixel_matrix *matrix, unsigned int channel)
{
	return (uint16_t)matrix->rows[channel][2] | (uint32_t)matrix->rows[channel][0] << 16;
}

INLINE uint32_t green_offset_pair(const struct pixel_matrix *matrix, unsigned int channel)
{
	return (uint16_t)matrix->rows[channel][1] | (uint32_t)(2 * matrix->rows[channel][3] + 1)
							    << 16;
}
