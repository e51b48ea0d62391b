/*
 * Declarations that are private to kernel/pixel. The general path has two halves: values.c reads
 * and writes raw values in any layout, and colour.c converts between raw values and colours in any
 * colour model. YUV and HAM pixels depend on their neighbours, so each has its own file.
 */
#pragma once

#include "kernel/pixel/fast/fast.h"

/* How many pixels are processed at a time. It is even, so that no chroma pair is split. */
#define CHUNK_PIXELS 256
_Static_assert(CHUNK_PIXELS <= PIXEL_SPARE_PIXELS, "a chunk fits the spare memory");

#define RGB_MASK 0x00ffffffU

static inline size_t min_size(size_t a, size_t b)
{
	return a < b ? a : b;
}

/* Returns a mask of the low `count` bits, where `count` is at most 32. */
static inline uint32_t low_bits(unsigned int count)
{
	return (uint32_t)((1ULL << count) - 1);
}

/* Channel 0 is red, 1 green and 2 blue. */
static inline unsigned int channel_shift(unsigned int channel)
{
	return 16 - 8 * channel;
}

static inline int channel_of(uint32_t colour, unsigned int channel)
{
	return (int)(colour >> channel_shift(channel) & 0xff);
}

static inline uint32_t clamp_level(int level)
{
	level = level < 0 ? 0 : level;
	return level > 255 ? 255 : (uint32_t)level;
}

/* Returns product / 255, rounded to the nearest integer. `product` is at most 255 * 255. */
static inline uint32_t divide_by_255(uint32_t product)
{
	return (product + 128) * 257 >> 16;
}

/* Multiplying a value of `bits` bits (0 to 8) by this replicates it from bit 23 downwards. */
static inline uint32_t bit_repeater(unsigned int bits)
{
	static const uint32_t repeaters[] = {
		0,
		RGB_MASK / 1,
		RGB_MASK / 3,
		RGB_MASK / 7,
		RGB_MASK / 15,
		RGB_MASK / 31,
		RGB_MASK / 63,
		RGB_MASK / 127,
		RGB_MASK / 255,
	};

	return repeaters[bits];
}

static inline uint32_t widen(uint32_t value, unsigned int bits)
{
	return value * bit_repeater(bits) >> 16;
}

/* Scales an 8-bit level to `bits` bits (0 to 32), with rounding. */
static inline uint32_t narrow(uint32_t level, unsigned int bits)
{
	return (uint32_t)(((uint64_t)level * low_bits(bits) + 127) / 255);
}

/* Returns the bits that a packed pixel occupies. Depths of 3, 5, 6 and 7 are padded to a byte. */
static inline unsigned int stored_bits(const struct pixel_format *format)
{
	return format->bits < 8 && 8 % format->bits ? 8 : format->bits;
}

static inline uint8_t *row_start(const struct pixel_image *image, unsigned int plane, uint32_t y)
{
	return image->planes[plane].base + y * image->planes[plane].pitch_bytes;
}

static inline const uint32_t *palette_of(const struct pixel_image *image)
{
	return image->palette ? image->palette : pixel_default_palette;
}

/* Whether a row is an array of pixels, with nothing between them. */
static inline bool is_contiguous(const struct pixel_image *image)
{
	return image->format.layout == PIXEL_PACKED && !image->step_bytes;
}

/* layout.c */
unsigned int pixel_tile_height(const struct pixel_format *format);

/* format.c: finds the bytes that hold blue, green, red and alpha, if each is a whole byte. */
bool pixel_byte_order(const struct pixel_format *format, struct pixel_shuffle *order);

/* values.c. The value of a 64-bit pixel is its high 32 bits. */
void pixel_fetch(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
		 uint32_t *values);
void pixel_store(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
		 const uint32_t *values);

/* colour.c: these work in place. The last is for a run that starts at (x, y). */
void pixel_decode(const struct pixel_image *image, uint32_t *values, size_t count);
void pixel_encode(const struct pixel_image *image, uint32_t *colours, size_t count);
void pixel_encode_dithered(const struct pixel_image *image, uint32_t x, uint32_t y,
			   uint32_t *colours, size_t count);

/* palette.c */
uint32_t pixel_nearest(const uint32_t *palette, unsigned int size, uint32_t colour);
void pixel_match_palette(const uint32_t *palette, unsigned int size, uint32_t *colours,
			 size_t count);

/* convert.c: returns true if raw values can be copied from one image to the other unchanged. */
bool pixel_same_encoding(const struct pixel_image *a, const struct pixel_image *b);

/*
 * ham.c: like pixel_decode() and pixel_encode(), for a run that starts at (x, y). `ends` remembers
 * where the last run ended in each of HAM_ROWS consecutive rows. A run that continues from there
 * does not have to scan back.
 */
#define HAM_ROWS 16

struct ham_end {
	uint32_t x, y, colour; /* x is 0 in an unused entry */
};

void pixel_decode_ham(const struct pixel_image *image, struct ham_end ends[HAM_ROWS], uint32_t x,
		      uint32_t y, uint32_t *values, size_t count);
void pixel_encode_ham(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t *colours,
		      size_t count);

/*
 * read.c: a reader chooses its fast path once for many rows. It points into itself, so it must not
 * be copied.
 */
struct pixel_reader {
	const struct pixel_image *image;
	enum pixel_op op;
	struct pixel_job job;
	union {
		struct pixel_yuv_matrix yuv_matrix;
		struct ham_end ham_ends[HAM_ROWS];
	};
};

void pixel_reader_init(struct pixel_reader *reader, const struct pixel_image *image);
void pixel_reader_read(struct pixel_reader *reader, uint32_t x, uint32_t y, size_t count,
		       uint32_t *colours);

/* write.c: like pixel_write(), but it may overwrite `colours`, which saves a copy. */
void pixel_write_clobbering(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
			    uint32_t *colours);

/* yuv.c */
void pixel_read_yuv(struct pixel_reader *reader, uint32_t x, uint32_t y, size_t count,
		    uint32_t *colours);
void pixel_write_yuv(const struct pixel_image *image, uint32_t x, uint32_t y, size_t count,
		     const uint32_t *colours);

/* space.c */
struct pixel_yuv {
	uint8_t y, u, v;
};

struct pixel_yuv pixel_to_yuv(enum pixel_space space, uint32_t colour);

/* rotate.c: pixel_convert_using() for any rotation but upright. */
void pixel_convert_rotated(uint32_t *scratch, const struct pixel_image *to, uint32_t x, uint32_t y,
			   const struct pixel_image *from, struct fb_rect area,
			   enum pixel_rotation rotation);
