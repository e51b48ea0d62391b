/*
 * Reads and writes raw pixel values in memory. This is one half of the general path; colour.c is
 * the other.
 */
#include "kernel/pixel/internal.h"

/* One row of one bit plane. It consists of 16-pixel words that are `word_step_bytes` apart. */
struct bit_line {
	uint8_t *start;
	size_t word_step_bytes;
};

static struct bit_line bit_line(const struct pixel_image *image, unsigned int bit, uint32_t y)
{
	size_t bits = image->format.bits;

	switch (image->format.layout) {
	case PIXEL_PLANES:
		return (struct bit_line){ row_start(image, bit, y), 2 };
	case PIXEL_PLANES_BY_LINE:
		return (struct bit_line){
			row_start(image, 0, y) + bit * (image->planes[0].pitch_bytes / bits), 2
		};
	default:
		return (struct bit_line){ row_start(image, 0, y) + 2 * (size_t)bit, 2 * bits };
	}
}

static uint8_t *bit_line_byte(struct bit_line line, size_t x)
{
	return line.start + x / 16 * line.word_step_bytes + x / 8 % 2;
}

/* Moves bit 7 - i of a byte to the low bit of byte i of a word. */
static uint64_t spread_bits(uint8_t byte)
{
	return byte * 0x8040201008040201ULL >> 7 & 0x0101010101010101ULL;
}

static uint8_t gather_bits(uint64_t word)
{
	return (uint8_t)((word & 0x0101010101010101ULL) * 0x8040201008040201ULL >> 56);
}

/* This and store_planes() handle eight pixels, one byte of each plane, as one 64-bit word. */
static void fetch_planes(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			 uint32_t *values)
{
	struct bit_line lines[PIXEL_MAX_PLANES];
	unsigned int bits = image->format.bits;

	for (unsigned int bit = 0; bit < bits; bit++)
		lines[bit] = bit_line(image, bit, y);
	for (size_t end = x + count; x < end;) {
		uint64_t eight = 0;

		for (unsigned int bit = 0; bit < bits; bit++)
			eight |= spread_bits(*bit_line_byte(lines[bit], x)) << bit;
		do
			*values++ = (uint8_t)(eight >> x % 8 * 8);
		while (++x < end && x % 8);
	}
}

static void store_planes(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			 const uint32_t *values)
{
	struct bit_line lines[PIXEL_MAX_PLANES];
	unsigned int bits = image->format.bits;

	for (unsigned int bit = 0; bit < bits; bit++)
		lines[bit] = bit_line(image, bit, y);
	for (size_t end = x + count; x < end;) {
		uint64_t eight = 0;
		uint8_t kept = 0xff;

		do {
			eight |= (uint64_t)*values++ << x % 8 * 8;
			kept ^= 0x80 >> x % 8;
		} while (++x < end && x % 8);
		for (unsigned int bit = 0; bit < bits; bit++) {
			uint8_t *byte = bit_line_byte(lines[bit], x - 1);

			/* Reading video memory is slow, so read only for a partial byte. */
			*byte = (kept ? *byte & kept : 0) | gather_bits(eight >> bit);
		}
	}
}

/* XORing a pixel's bit position with this gives its shift within the byte. */
static unsigned int bit_order(const struct pixel_format *format)
{
	return format->high_bits_first ? 8 - format->bits : 0;
}

static void fetch_bits(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
		       uint32_t *values)
{
	const uint8_t *row = row_start(image, 0, y);
	unsigned int bits = image->format.bits, order = bit_order(&image->format);

	for (size_t i = 0, bit = x * bits; i < count; i++, bit += bits)
		values[i] = row[bit / 8] >> (bit % 8 ^ order) & low_bits(bits);
}

static void store_bits(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
		       const uint32_t *values)
{
	uint8_t *row = row_start(image, 0, y);
	unsigned int bits = image->format.bits, order = bit_order(&image->format);

	for (size_t i = 0, bit = x * bits; i < count; i++, bit += bits) {
		unsigned int shift = bit % 8 ^ order;

		row[bit / 8] = (row[bit / 8] & ~(low_bits(bits) << shift)) | values[i] << shift;
	}
}

static size_t step_bytes(const struct pixel_image *image)
{
	return image->step_bytes ? image->step_bytes : stored_bits(&image->format) / 8;
}

static uint32_t swap_bytes(uint32_t value, unsigned int bits)
{
	return __builtin_bswap32(value) >> (32 - bits);
}

/*
 * This and store_bytes() are inlined for each pixel size, so a value takes one access, not a call.
 */
INLINE void fetch_bytes(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			uint32_t *values, size_t size_bytes)
{
	size_t step = step_bytes(image);
	const uint8_t *from = row_start(image, 0, y) + x * step;
	uint32_t mask = low_bits(min_size(image->format.bits, 32));

	for (size_t i = 0; i < count; i++) {
		uint64_t value = 0;

		UNROLLED
		for (size_t byte = 0; byte < size_bytes; byte++)
			value |= (uint64_t)from[i * step + byte] << 8 * byte;
		values[i] = (uint32_t)(size_bytes == 8 ? value >> 32 : value) & mask;
	}
	if (image->format.big_endian)
		for (size_t i = 0; i < count; i++)
			values[i] = swap_bytes(values[i], image->format.bits);
}

INLINE void store_bytes(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			const uint32_t *values, size_t size_bytes)
{
	size_t step = step_bytes(image);
	uint8_t *to = row_start(image, 0, y) + x * step;
	unsigned int swapped_bits = image->format.big_endian ? image->format.bits : 0;

	for (size_t i = 0; i < count; i++) {
		uint64_t value = swapped_bits ? swap_bytes(values[i], swapped_bits) : values[i];

		value |= value << 32;
		__builtin_memcpy(to + i * step, &value, size_bytes);
	}
}

/* The next five serve the layouts of unusual devices, a pixel at a time. */

static uint8_t *plane_byte(const struct pixel_image *image, unsigned int bit, size_t x, size_t y,
			   uint8_t *mask)
{
	bool by_column = image->column_planes >> bit & 1;
	size_t along = by_column ? y : x;

	*mask = 0x80 >> along % 8;
	return row_start(image, bit, by_column ? x : y) + along / 8;
}

static void fetch_column_planes(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
				uint32_t *values)
{
	uint8_t mask;

	for (size_t i = 0; i < count; i++) {
		values[i] = 0;
		for (unsigned int bit = 0; bit < image->format.bits; bit++) {
			const uint8_t *byte = plane_byte(image, bit, x + i, y, &mask);

			values[i] |= *byte & mask ? 1U << bit : 0;
		}
	}
}

static void store_column_planes(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
				const uint32_t *values)
{
	uint8_t mask;

	for (size_t i = 0; i < count; i++) {
		for (unsigned int bit = 0; bit < image->format.bits; bit++) {
			uint8_t *byte = plane_byte(image, bit, x + i, y, &mask);

			*byte = values[i] >> bit & 1 ? *byte | mask : *byte & ~mask;
		}
	}
}

static void fetch_split(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			uint32_t *values)
{
	for (size_t i = 0; i < count; i++)
		values[i] = row_start(image, 0, y)[(x + i) * image->step_bytes] |
			    row_start(image, 1, y)[(x + i) * image->high_step_bytes] << 8;
}

static void store_split(const struct pixel_image *image, size_t x, uint32_t y, size_t count,
			const uint32_t *values)
{
	for (size_t i = 0; i < count; i++) {
		row_start(image, 0, y)[(x + i) * image->step_bytes] = (uint8_t)values[i];
		row_start(image, 1, y)[(x + i) * image->high_step_bytes] =
			(uint8_t)(values[i] >> 8);
	}
}

void pixel_fetch(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
		 uint32_t *values)
{
	unsigned int bits = stored_bits(&image->format);

	if (image->column_planes)
		fetch_column_planes(image, x, y, count, values);
	else if (image->high_step_bytes)
		fetch_split(image, x, y, count, values);
	else if (image->format.layout != PIXEL_PACKED)
		fetch_planes(image, x, y, count, values);
	else if (bits < 8)
		fetch_bits(image, x, y, count, values);
	else if (bits == 8)
		fetch_bytes(image, x, y, count, values, 1);
	else if (bits == 16)
		fetch_bytes(image, x, y, count, values, 2);
	else if (bits == 24)
		fetch_bytes(image, x, y, count, values, 3);
	else if (bits == 32)
		fetch_bytes(image, x, y, count, values, 4);
	else
		fetch_bytes(image, x, y, count, values, 8);
}

void pixel_store(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
		 const uint32_t *values)
{
	unsigned int bits = stored_bits(&image->format);

	if (image->column_planes)
		store_column_planes(image, x, y, count, values);
	else if (image->high_step_bytes)
		store_split(image, x, y, count, values);
	else if (image->format.layout != PIXEL_PACKED)
		store_planes(image, x, y, count, values);
	else if (bits < 8)
		store_bits(image, x, y, count, values);
	else if (bits == 8)
		store_bytes(image, x, y, count, values, 1);
	else if (bits == 16)
		store_bytes(image, x, y, count, values, 2);
	else if (bits == 24)
		store_bytes(image, x, y, count, values, 3);
	else if (bits == 32)
		store_bytes(image, x, y, count, values, 4);
	else
		store_bytes(image, x, y, count, values, 8);
}
