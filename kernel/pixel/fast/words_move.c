/*
 * Fast paths for copying, filling, transposing and reading RGB that use 64-bit integer arithmetic
 * (the "words" tier). Under an emulator, a memory access or a branch costs about ten host
 * instructions and arithmetic costs one. So these functions access 64 bits at a time, work on two
 * pixels at once, and are unrolled.
 */
#include "kernel/pixel/fast/fast.h"

#define BLOCK_WORDS 16

size_t pixel_words_copy(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *from = job->from[0];
	uint8_t *to = job->to;

	for (; at + 8 * BLOCK_WORDS <= end; at += 8 * BLOCK_WORDS) {
		UNROLLED
		for (size_t i = 0; i < BLOCK_WORDS; i++)
			store64(to + at + 8 * i, load64(from + at + 8 * i));
	}
	return at;
}

size_t pixel_words_fill(const struct pixel_job *job, size_t at, size_t end)
{
	uint64_t pair = BOTH(job->colours[0]);
	uint32_t *to = job->to;

	for (; at + 2 * BLOCK_WORDS <= end; at += 2 * BLOCK_WORDS) {
		UNROLLED
		for (size_t i = 0; i < BLOCK_WORDS; i++)
			store64(to + at + 2 * i, pair);
	}
	return at;
}

/* A shuffle of two pixels: each byte is rotated into place and masked. */
struct rotations {
	unsigned int bits[4];
	uint64_t masks[4], set;
	bool in_place; /* no byte moves, and `set` covers any that is dropped */
};

INLINE struct rotations rotations_of(const struct pixel_shuffle *shuffle)
{
	struct rotations rotations = { .set = BOTH(shuffle->set), .in_place = true };

	UNROLLED
	for (unsigned int i = 0; i < 4; i++) {
		uint32_t mask = 0xffU << 8 * i;

		rotations.bits[i] = 8 * (i - shuffle->source[i]) % 64;
		rotations.masks[i] = shuffle->source[i] == NO_BYTE ? 0 : BOTH(mask);
		rotations.in_place &= shuffle->source[i] == i || (shuffle->set & mask) == mask;
	}
	return rotations;
}

INLINE uint64_t shuffle_pair(uint64_t pair, const struct rotations *rotations, bool in_place)
{
	uint64_t result = rotations->set;

	if (in_place)
		return result | pair;
	UNROLLED
	for (unsigned int i = 0; i < 4; i++)
		result |= (pair << rotations->bits[i] | pair >> (-rotations->bits[i] & 63)) &
			  rotations->masks[i];
	return result;
}

/* Loads two pixels of 3 or 4 bytes into the halves of a word. It may read two extra bytes. */
INLINE uint64_t load_pair(const uint8_t *from, size_t size_bytes)
{
	uint64_t word = load64(from);

	return size_bytes == 4 ? word : (uint32_t)word | word >> 24 << 32;
}

INLINE size_t shuffle(const struct pixel_job *job, size_t at, size_t end, size_t size_bytes,
		      const struct rotations *rotations, bool in_place)
{
	const uint8_t *from = job->from[0];
	uint8_t *to = job->to;

	for (; at + 16 + (size_bytes == 3) <= end; at += 16) {
		UNROLLED
		for (size_t i = 0; i < 16; i += 2)
			store64(to + 4 * (at + i),
				shuffle_pair(load_pair(from + size_bytes * (at + i), size_bytes),
					     rotations, in_place));
	}
	return at;
}

size_t pixel_words_shuffle32(const struct pixel_job *job, size_t at, size_t end)
{
	struct rotations rotations = rotations_of(&job->shuffle);

	return rotations.in_place ? shuffle(job, at, end, 4, &rotations, true)
				  : shuffle(job, at, end, 4, &rotations, false);
}

size_t pixel_words_shuffle24(const struct pixel_job *job, size_t at, size_t end)
{
	struct rotations rotations = rotations_of(&job->shuffle);

	return rotations.in_place ? shuffle(job, at, end, 3, &rotations, true)
				  : shuffle(job, at, end, 3, &rotations, false);
}

/* Converts the low 16 bits of each half. Multiplying by 33 or 65 replicates a 5- or 6-bit field. */
INLINE uint64_t widen_rgb565(uint64_t pair)
{
	uint64_t red_blue = (pair & BOTH(0xf81f)) * 33, green = (pair & BOTH(0x07e0)) * 65;

	return BOTH(PIXEL_OPAQUE) | (red_blue << 3 & BOTH(0xff0000)) | (green >> 1 & BOTH(0xff00)) |
	       (red_blue >> 2 & BOTH(0xff));
}

size_t pixel_words_rgb565(const struct pixel_job *job, size_t at, size_t end)
{
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 32 <= end; at += 32) {
		UNROLLED
		for (size_t i = 0; i < 32; i += 4) {
			uint64_t four = load64(from + 2 * (at + i));
			uint64_t low = (uint32_t)four, high = four >> 32;

			store64(to + at + i, widen_rgb565(low | low << 16));
			store64(to + at + i + 2, widen_rgb565(high | high << 16));
		}
	}
	return at;
}

size_t pixel_words_index8(const struct pixel_job *job, size_t at, size_t end)
{
	const uint32_t *palette = job->palette;
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		uint64_t eight = load64(from + at);

		UNROLLED
		for (size_t i = 0; i < 8; i += 2, eight >>= 16)
			store64(to + at + i, BOTH(PIXEL_OPAQUE) | palette[eight & 0xff] |
						     (uint64_t)palette[eight >> 8 & 0xff] << 32);
	}
	return at;
}

INLINE size_t expand_bits(const struct pixel_job *job, size_t at, size_t end, unsigned int order)
{
	uint64_t zeros = BOTH(job->colours[0]), change = job->colours[0] ^ job->colours[1];
	const uint8_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 8 <= end; at += 8) {
		uint64_t byte = from[at / 8];
		/* The second pixel of each pair is placed 32 bits above the first. */
		uint64_t pairs = byte | byte << (order ? 33 : 31);

		UNROLLED
		for (unsigned int i = 0; i < 8; i += 2)
			store64(to + at + i, zeros ^ (pairs >> (i ^ order) & BOTH(1)) * change);
	}
	return at;
}

size_t pixel_words_bits(const struct pixel_job *job, size_t at, size_t end)
{
	return job->format->high_bits_first ? expand_bits(job, at, end, 7)
					    : expand_bits(job, at, end, 0);
}

size_t pixel_words_transpose(const struct pixel_job *job, size_t at, size_t end)
{
	ptrdiff_t to_pitch = job->to_pitch_pixels, from_pitch = job->from_pitch_pixels;
	const uint32_t *from = job->from[0];
	uint32_t *to = job->to;

	for (; at + 2 <= end; at += 2) {
		const uint32_t *row = from + (ptrdiff_t)at * from_pitch;

		UNROLLED
		for (ptrdiff_t y = 0; y < TRANSPOSE_ROWS; y += 2) {
			uint64_t upper = load64(row + y), lower = load64(row + from_pitch + y);

			store64(to + y * to_pitch + at, (uint32_t)upper | lower << 32);
			store64(to + (y + 1) * to_pitch + at, upper >> 32 | lower >> 32 << 32);
		}
	}
	return at;
}
