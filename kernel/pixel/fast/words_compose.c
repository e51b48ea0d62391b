/* The words tier's scaling, blending and gamma. Four levels at a time stand in 16-bit lanes. */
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

/* A difference may borrow from the next lane, but the sum gives it back. */
INLINE uint64_t mix_lanes(uint64_t a, uint64_t b, uint64_t share_of_b)
{
	return divide_lanes_by_255(a * 255 + (b - a) * share_of_b);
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
						   weight >> (shift + 8) & 0xff);

			result |= (uint64_t)gather(lanes) << shift;
		}
		store64(to + at, result);
	}
	return at;
}

size_t pixel_words_mix(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *upper = job->from[0], *lower = job->from[1];
	uint32_t *to = job->to, share = job->share;

	for (; at + 8 <= end; at += 8) {
		UNROLLED
		for (size_t i = 0; i < 8; i += 2) {
			uint64_t a = load64(upper + at + i), b = load64(lower + at + i);
			uint64_t even = mix_lanes(a & LANES(0xff), b & LANES(0xff), share);
			uint64_t odd = mix_lanes(a >> 8 & LANES(0xff), b >> 8 & LANES(0xff), share);

			store64(to + at + i, even | odd << 8);
		}
	}
	return at;
}

INLINE uint32_t blend_pixel(uint32_t below, uint32_t above, const struct pixel_blend *blend)
{
	uint32_t alpha = blend->alpha;

	if (blend->keyed && !((above ^ blend->key) << 8))
		return below;
	if (blend->pixel_alpha)
		alpha = ((above >> 24) * alpha + 128) * 257 >> 16;
	if (!blend->premultiplied)
		return gather(mix_lanes(spread(below), spread(above), alpha));

	uint64_t sums = divide_lanes_by_255(spread(above) * blend->alpha) +
			divide_lanes_by_255(spread(below) * (255 - alpha));

	return gather((sums | (sums >> 8 & LANES(1)) * 255) & LANES(0xff));
}

size_t pixel_words_blend(const struct pixel_job *job, size_t at, size_t end)
{
	const uint64_t opaque = BOTH(PIXEL_OPAQUE);
	const struct pixel_blend blend = *job->blend;
	/* Most of a user interface is clear or solid. These bits say so, if any can. */
	uint64_t clear_bits = blend.premultiplied ? ~0ULL : opaque;
	bool may_be_solid = blend.alpha == 255 && !blend.keyed;
	uint64_t solid_bits = blend.pixel_alpha ? opaque : 0;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 2 <= end; at += 2) {
		uint64_t above = load64(from + at), below = load64(to + at);

		if (may_be_solid && !(~above & solid_bits))
			below = above;
		else if (!blend.pixel_alpha || above & clear_bits)
			below = blend_pixel(below, above, &blend) |
				(uint64_t)blend_pixel(below >> 32, above >> 32, &blend) << 32;
		store64(to + at, below | opaque);
	}
	return at;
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
