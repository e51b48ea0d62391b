/* The BMP decoder. stb's is not used, as it lacks run-length encoding and some header sizes. */
#include <stdlib.h>

#include "tools/fbctl/decode.h"

#define FILE_HEADER_BYTES 14
#define CORE_HEADER_BYTES 12 /* BITMAPCOREHEADER: 16-bit sizes and 3-byte palette entries */
#define SHORTEST_HEADER_BYTES 16
#define ALPHA_HEADER_BYTES 56 /* headers of at least this size have an alpha mask */
#define LONGEST_HEADER_BYTES 124
#define MAX_COLOURS 256
#define ROW_ALIGNMENT_BYTES 4

enum compression {
	BI_RGB,
	BI_RLE8,
	BI_RLE4,
	BI_BITFIELDS,
	BI_JPEG,
	BI_PNG,
	BI_ALPHABITFIELDS
};

/* In run-length data, a zero count is followed by one of these or by a count of literal pixels. */
enum escape {
	END_OF_ROW,
	END_OF_BITMAP,
	DELTA
};

struct bmp {
	uint32_t pixels_offset, header_bytes;
	int64_t width, height; /* the height is negative if the top row comes first */
	uint32_t depth, compression, colour_count;
	uint32_t masks[RGBA_CHANNELS];
	uint8_t palette[MAX_COLOURS][RGB_CHANNELS];
};

/* Reads a header field. A short header lacks the later fields, which count as zero. */
static uint32_t read_field(struct reader *in, const struct bmp *bmp)
{
	return in->position + 4 <= FILE_HEADER_BYTES + bmp->header_bytes ? read_little_endian(in, 4)
									 : 0;
}

static void read_masks(struct reader *in, struct bmp *bmp)
{
	static const uint32_t masks_16[] = { 0x7c00, 0x03e0, 0x001f, 0 };
	static const uint32_t masks_32[] = { 0x00ff0000, 0x0000ff00, 0x000000ff, 0xff000000 };
	bool given = bmp->compression == BI_BITFIELDS || bmp->compression == BI_ALPHABITFIELDS;
	bool has_alpha = given ? bmp->compression == BI_ALPHABITFIELDS ||
					 bmp->header_bytes >= ALPHA_HEADER_BYTES
			       : bmp->depth == 32;

	/* The masks are at the same offset whether they are part of the header or follow it. */
	for (int c = 0; c < (has_alpha ? RGBA_CHANNELS : RGB_CHANNELS); c++) {
		if (given)
			bmp->masks[c] = read_little_endian(in, 4);
		else
			bmp->masks[c] = bmp->depth == 16 ? masks_16[c] : masks_32[c];
	}
	if (!(bmp->masks[0] | bmp->masks[1] | bmp->masks[2]))
		reader_fail(in, "its BMP colour masks are empty");
}

static bool is_supported(const struct bmp *bmp)
{
	uint32_t depth = bmp->depth;

	switch (bmp->compression) {
	case BI_RGB:
		return depth == 24 || (depth && 32 % depth == 0);
	case BI_RLE8:
		return depth == 8;
	case BI_RLE4:
		return depth == 4;
	case BI_BITFIELDS:
	case BI_ALPHABITFIELDS:
		return depth == 16 || depth == 32;
	default:
		return false;
	}
}

static void read_header(struct reader *in, struct bmp *bmp)
{
	skip_bytes(in, FILE_HEADER_BYTES - 4);
	bmp->pixels_offset = read_little_endian(in, 4);
	bmp->header_bytes = read_little_endian(in, 4);

	bool core = bmp->header_bytes == CORE_HEADER_BYTES;

	if (!core &&
	    (bmp->header_bytes < SHORTEST_HEADER_BYTES || bmp->header_bytes > LONGEST_HEADER_BYTES))
		reader_fail(in, "no BMP header has %u bytes", bmp->header_bytes);
	bmp->width = (int32_t)read_little_endian(in, core ? 2 : 4);
	bmp->height = (int32_t)read_little_endian(in, core ? 2 : 4);
	skip_bytes(in, 2); /* planes */
	bmp->depth = read_little_endian(in, 2);
	bmp->compression = read_field(in, bmp);
	for (int i = 0; i < 3; i++)
		read_field(in, bmp); /* the size of the data, and two resolutions */
	bmp->colour_count = read_field(in, bmp);
	read_field(in, bmp); /* how many colours are important */

	if (!is_supported(bmp))
		reader_fail(in, "BMP compression %u at %u bits a pixel is not supported",
			    bmp->compression, bmp->depth);
	read_masks(in, bmp);
	if (in->position < FILE_HEADER_BYTES + bmp->header_bytes)
		skip_bytes(in, FILE_HEADER_BYTES + bmp->header_bytes - in->position);
	if (in->position > bmp->pixels_offset)
		reader_fail(in, "its BMP pixels start inside its header");
}

/* A palette may be shorter than the header says. It then ends where the pixels start. */
static void read_palette(struct reader *in, struct bmp *bmp)
{
	uint32_t entry_bytes = bmp->header_bytes == CORE_HEADER_BYTES ? 3 : 4;
	uint64_t capacity = (bmp->pixels_offset - in->position) / entry_bytes;
	uint64_t count = MIN(MIN(bmp->colour_count ?: MAX_COLOURS, MAX_COLOURS), capacity);

	if (!count)
		reader_fail(in, "its BMP palette is missing");
	for (uint64_t i = 0; i < count; i++) {
		uint32_t colour = read_little_endian(in, entry_bytes);

		for (int c = 0; c < RGB_CHANNELS; c++)
			bmp->palette[i][c] = colour >> 8 * (RGB_CHANNELS - 1 - c);
	}
}

/* Extracts the masked bits, and scales them to 8 bits by bit replication. */
static uint8_t level_of(uint32_t value, uint32_t mask)
{
	if (!mask)
		return 0;

	uint32_t level = (value & mask) << __builtin_clz(mask);

	for (int bits = 32 - __builtin_clz(mask) - __builtin_ctz(mask); bits < 8; bits *= 2)
		level |= level >> bits;
	return level >> 24;
}

/* Ignores pixels outside the bitmap, because some programs encode a row's padding too. */
static void put(const struct bmp *bmp, struct bitmap *bitmap, int64_t x, int64_t y, uint32_t value)
{
	if (x >= bitmap->width || y >= bitmap->height)
		return;

	uint8_t *pixel = bitmap->samples + (y * bitmap->width + x) * bitmap->channels;

	for (int c = 0; c < bitmap->channels; c++)
		pixel[c] =
			bmp->depth <= 8 ? bmp->palette[value][c] : level_of(value, bmp->masks[c]);
}

/* Reads pixels that are not compressed, and returns how many bytes they took. */
static uint64_t read_pixels(struct reader *in, const struct bmp *bmp, struct bitmap *bitmap,
			    int64_t x, int64_t y, int64_t count)
{
	uint32_t depth = bmp->depth, unit_bits = MAX(depth, 8), unit = 0, bits_left = 0;

	for (int64_t i = 0; i < count && !reader_failed(in); i++) {
		if (!bits_left) {
			unit = read_little_endian(in, unit_bits / 8);
			bits_left = unit_bits;
		}
		bits_left -= depth;
		put(bmp, bitmap, x + i, y, unit >> bits_left & (BIT(depth) - 1));
	}
	return DIV_ROUND_UP(count * depth, 8);
}

static void read_rows(struct reader *in, const struct bmp *bmp, struct bitmap *bitmap)
{
	uint64_t row_bytes = 0;

	/* Some files leave out the last row's padding. */
	for (int y = 0; y < bitmap->height && !reader_failed(in); y++) {
		skip_bytes(in, -row_bytes % ROW_ALIGNMENT_BYTES);
		row_bytes = read_pixels(in, bmp, bitmap, 0, y, bitmap->width);
	}
}

static void put_run(const struct bmp *bmp, struct bitmap *bitmap, int64_t x, int64_t y, int count,
		    uint8_t value)
{
	/* At 4 bits, a run alternates between the two halves of its byte. */
	for (int i = 0; i < count; i++)
		put(bmp, bitmap, x + i, y, bmp->depth == 8 ? value : value >> (i % 2 ? 0 : 4) & 15);
}

static void read_runs(struct reader *in, const struct bmp *bmp, struct bitmap *bitmap)
{
	int64_t x = 0, y = 0;

	/* Pixels that the data skip get palette entry 0. */
	for (int64_t i = 0; i < (int64_t)bitmap->width * bitmap->height; i++)
		put(bmp, bitmap, i % bitmap->width, i / bitmap->width, 0);

	/* The end-of-row and end-of-bitmap escapes after the last pixel may be missing. */
	while (!reader_failed(in) && y + (x >= bitmap->width) < bitmap->height) {
		uint8_t count = read_byte(in), value = read_byte(in);

		if (count) {
			put_run(bmp, bitmap, x, y, count, value);
			x += count;
		} else if (value == END_OF_ROW) {
			x = 0;
			y++;
		} else if (value == END_OF_BITMAP) {
			return;
		} else if (value == DELTA) {
			x += read_byte(in);
			y += read_byte(in);
		} else {
			skip_bytes(in, read_pixels(in, bmp, bitmap, x, y, value) % 2);
			x += value;
		}
	}
}

/* If every alpha byte is zero, makes the image opaque. Many programs leave that byte unset. */
static void ignore_empty_alpha(struct bitmap *bitmap)
{
	size_t bytes = (size_t)bitmap->width * bitmap->height * RGBA_CHANNELS;

	for (size_t i = RGB_CHANNELS; i < bytes; i += RGBA_CHANNELS)
		if (bitmap->samples[i])
			return;
	for (size_t i = RGB_CHANNELS; i < bytes; i += RGBA_CHANNELS)
		bitmap->samples[i] = FULL;
}

void decode_bmp(struct reader *in, struct bitmap *bitmap)
{
	struct bmp bmp = { 0 };

	read_header(in, &bmp);
	if (bmp.depth <= 8 && !reader_failed(in))
		read_palette(in, &bmp);
	skip_bytes(in, bmp.pixels_offset - in->position);
	if (!start_bitmap(in, bitmap, bmp.width, llabs(bmp.height),
			  bmp.masks[RGB_CHANNELS] ? RGBA_CHANNELS : RGB_CHANNELS))
		return;
	bitmap->orientation.bottom_up = bmp.height > 0;
	if (bmp.compression == BI_RLE8 || bmp.compression == BI_RLE4)
		read_runs(in, &bmp, bitmap);
	else
		read_rows(in, &bmp, bitmap);
	if (bitmap->channels == RGBA_CHANNELS && !reader_failed(in))
		ignore_empty_alpha(bitmap);
}
