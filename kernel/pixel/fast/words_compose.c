/*
 * Fast paths for scaling, blending and gamma that use 64-bit integer arithmetic (the "words" tier).
 * A word holds four channels in 16-bit lanes.
 */
#include "kernel/pixel/fast/fast.h"

#define LANES(value) ((value)*0x0001000100010001ULL)

INLINE uint64_t spread(uint32_t colour)
{
	return (colour | (uint64_t)colour << 24) & LANES(0xff);
}

INLINE uint32_t gather(uint64_t lanes)
{
	return (uint32_t)(lanes | lanes >> 24);
}

INLINE uint64_t divide_lanes_by_255(uint64_t products)
{
	products += LANES(128);
	return (products + (products >> 8 & LANES(0xff))) >> 8 & LANES(0xff);
}

/* The subtraction may borrow from the next lane, but the addition carries it back. */
INLINE uint64_t mix_lanes(uint64_t a, uint64_t b, uint64_t factor_of_b)
{
	return divide_lanes_by_255(a * 255 + (b - a) * factor_of_b);
}

size_t pixel_words_stretch(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *source = job->from[0], *columns = job->from[1], *weights = job->from[2];
	uint32_t *to = job->to;

	for (; at + 2 <= end; at += 2) {
		uint64_t column = load64(columns + at), weight = load64(weights + at), result = 0;

		UNROLLED
		for (unsigned int shift = 0; shift < 64; shift += 32) {
			uint64_t pair = load64(source + (uint32_t)(column >> shift));
			uint64_t lanes = mix_lanes(spread(pair), spread(pair >> 32),
						   weight >> (shift + 24) & 0xff);

			result |= (uint64_t)gather(lanes) << shift;
		}
		store64(to + at, result);
	}
	return at;
}

size_t pixel_words_mix(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *upper = job->from[0], *lower = job->from[1];
	uint32_t *to = job->to, factor = job->factor;

	for (; at + 8 <= end; at += 8) {
		UNROLLED
		for (size_t i = 0; i < 8; i += 2) {
			uint64_t a = load64(upper + at + i), b = load64(lower + at + i);
			uint64_t even = mix_lanes(a & LANES(0xff), b & LANES(0xff), factor);
			uint64_t odd =
				mix_lanes(a >> 8 & LANES(0xff), b >> 8 & LANES(0xff), factor);

			store64(to + at + i, even | odd << 8);
		}
	}
	return at;
}

/* Blending handles two pixels at once, with their even bytes in one word and odd in another. */
struct halves {
	uint64_t even, odd;
};

INLINE struct halves split(uint64_t pair)
{
	return (struct halves){ pair & LANES(0xff), pair >> 8 & LANES(0xff) };
}

INLINE uint64_t join_products(uint64_t even, uint64_t odd)
{
	return divide_lanes_by_255(even) | divide_lanes_by_255(odd) << 8;
}

/* Multiplies each pixel's two lanes by the alpha of that pixel of `pair`. */
INLINE uint64_t times_alpha(uint64_t lanes, uint64_t pair)
{
	return (lanes & UINT32_MAX) * (pair >> 24 & 0xff) +
	       (lanes & ~(uint64_t)UINT32_MAX) * (pair >> 56);
}

/* Adds bytewise, saturating at 255. */
INLINE uint64_t add_levels(uint64_t a, uint64_t b)
{
	const uint64_t tops = LANES(0x8080);
	uint64_t sums = (a & ~tops) + (b & ~tops), either = (a | b) & tops;
	uint64_t too_high = either & ((a & b) | sums);

	return sums | either | (too_high - (too_high >> 7));
}

INLINE uint64_t blend_pair(uint64_t below, uint64_t above, bool premultiplied)
{
	struct halves back = split(below), front = split(above);
	uint64_t even = times_alpha(back.even, ~above), odd = times_alpha(back.odd, ~above);

	if (premultiplied)
		return add_levels(above, join_products(even, odd));
	return join_products(even + times_alpha(front.even, above),
			     odd + times_alpha(front.odd, above));
}

/* Folds global alpha and the colour key into `above`, so that a simple blend can finish the job. */
INLINE uint64_t to_simple_blend(uint64_t above, const struct pixel_blend *blend)
{
	const uint64_t opaque = BOTH(PIXEL_OPAQUE);
	struct halves levels = split(blend->pixel_alpha ? above : above | opaque);
	uint64_t faded = join_products(levels.even * blend->alpha, levels.odd * blend->alpha);
	/* If a colour differs from the key, this addition carries into the alpha byte. */
	uint64_t shown = (((above ^ BOTH(blend->key)) & ~opaque) + ~opaque) >> 24 & BOTH(1);

	if (!blend->premultiplied)
		faded = (faded & opaque) | (above & ~opaque);
	return blend->keyed ? faded & shown * UINT32_MAX : faded;
}

/* The last two arguments are constants, so that they cost no branch in the loop. */
INLINE size_t blend_row(const struct pixel_job *job, size_t at, size_t end, bool simple,
			bool premultiplied)
{
	const uint64_t opaque = BOTH(PIXEL_OPAQUE);
	struct pixel_blend blend = *job->blend;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	blend.premultiplied = premultiplied;
	for (; at + 4 <= end; at += 4) {
		uint64_t left = load64(from + at), right = load64(from + at + 2);

		if (!simple) {
			left = to_simple_blend(left, &blend);
			right = to_simple_blend(right, &blend);
		}
		/* Most pixels of a user interface are fully transparent or fully opaque. */
		if (!((left | right) & (premultiplied ? ~0ULL : opaque))) {
			left = load64(to + at);
			right = load64(to + at + 2);
		} else if (~(left & right) & opaque) {
			left = blend_pair(load64(to + at), left, premultiplied);
			right = blend_pair(load64(to + at + 2), right, premultiplied);
		}
		store64(to + at, left | opaque);
		store64(to + at + 2, right | opaque);
	}
	return at;
}

NOINLINE size_t blend_premultiplied(const struct pixel_job *job, size_t at, size_t end)
{
	return is_simple_blend(job->blend) ? blend_row(job, at, end, true, true)
					   : blend_row(job, at, end, false, true);
}

NOINLINE size_t blend_straight(const struct pixel_job *job, size_t at, size_t end)
{
	return is_simple_blend(job->blend) ? blend_row(job, at, end, true, false)
					   : blend_row(job, at, end, false, false);
}

size_t pixel_words_blend(const struct pixel_job *job, size_t at, size_t end)
{
	return job->blend->premultiplied ? blend_premultiplied(job, at, end)
					 : blend_straight(job, at, end);
}

INLINE uint32_t look_up(const struct pixel_gamma *gamma, uint32_t colour)
{
	return gamma->levels[0][colour >> 16 & 0xff] | gamma->levels[1][colour >> 8 & 0xff] |
	       gamma->levels[2][colour & 0xff];
}

size_t pixel_words_gamma(const struct pixel_job *job, size_t at, size_t end)
{
	const struct pixel_gamma *gamma = job->gamma;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		UNROLLED
		for (size_t i = 0; i < 8; i += 2) {
			uint64_t pair = load64(from + at + i);

			store64(to + at + i,
				look_up(gamma, pair) | (uint64_t)look_up(gamma, pair >> 32) << 32);
		}
	}
	return at;
}
