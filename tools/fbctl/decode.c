/* What the decoders share, and the parts of JPEG and GIF headers that stb does not handle. */
#include "tools/fbctl/decode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define JPEG_MARKER 0xff
#define JPEG_START_OF_SCAN 0xda
#define JPEG_APP1 0xe1
#define EXIF_SIGNATURE "Exif\0"
#define TIFF_ENTRY_BYTES 12
#define TIFF_ORIENTATION 0x112
#define TIFF_LONG 4

#define GIF_FLAGS_AT 10
#define GIF_PALETTE_AT 13
#define GIF_HAS_PALETTE 0x80
#define GIF_PALETTE_BITS 0x07
#define GIF_EXTENSION 0x21
#define GIF_GRAPHIC_CONTROL 0xf9
#define GIF_HAS_TRANSPARENCY 0x01

bool start_bitmap(struct reader *in, struct bitmap *bitmap, int64_t width, int64_t height,
		  int channels)
{
	if (width <= 0 || height <= 0 || (uint64_t)width > in->max_pixels / height)
		reader_fail(in, "its size is %" PRId64 "x%" PRId64 ", not 1 to %" PRIu64 " pixels",
			    width, height, in->max_pixels);
	if (reader_failed(in))
		return false;
	*bitmap = (struct bitmap){ .width = (int)width,
				   .height = (int)height,
				   .channels = channels,
				   .samples = calloc(width * height, channels) };
	if (!bitmap->samples)
		reader_fail(in, "there is not enough memory");
	return bitmap->samples;
}

struct span {
	const uint8_t *data;
	size_t bytes;
	bool big_endian;
};

/* Reads an integer, or returns zero if it extends past the span. */
static uint32_t number_at(struct span span, uint64_t offset, int bytes)
{
	uint32_t value = 0;

	for (int i = 0; i < bytes && range_fits(offset, bytes, span.bytes); i++)
		value = value << 8 | span.data[offset + (span.big_endian ? i : bytes - 1 - i)];
	return value;
}

/*
 * EXIF data are a TIFF file. Its header points to a directory, which is a count followed by
 * entries. Each entry has a tag, a type, a count and a value.
 */
static uint32_t exif_orientation(const uint8_t *data, size_t bytes)
{
	struct span tiff = { data, bytes, bytes && data[0] == 'M' };
	uint64_t directory = number_at(tiff, 4, 4);

	for (uint32_t i = 0; i < number_at(tiff, directory, 2); i++) {
		uint64_t entry = directory + 2 + i * TIFF_ENTRY_BYTES;
		bool is_long = number_at(tiff, entry + 2, 2) == TIFF_LONG;

		if (number_at(tiff, entry, 2) == TIFF_ORIENTATION)
			return number_at(tiff, entry + 8, is_long ? 4 : 2);
	}
	return 0;
}

/* A JPEG segment is 0xff, a type byte, a length that includes itself, and the contents. */
static struct span find_exif(struct span jpeg)
{
	for (size_t at = 2; number_at(jpeg, at, 1) == JPEG_MARKER;) {
		uint32_t kind = number_at(jpeg, at + 1, 1);
		size_t contents = at + 4, tiff = contents + sizeof(EXIF_SIGNATURE);
		size_t end = at + 2 + number_at(jpeg, at + 2, 2);

		if (kind == JPEG_START_OF_SCAN)
			break;
		if (kind == JPEG_APP1 && tiff <= end && end <= jpeg.bytes &&
		    !memcmp(jpeg.data + contents, EXIF_SIGNATURE, sizeof(EXIF_SIGNATURE)))
			return (struct span){ .data = jpeg.data + tiff, .bytes = end - tiff };
		at = kind == JPEG_MARKER ? at + 1 : end; /* a marker may be padded with 0xff */
	}
	return (struct span){ 0 };
}

struct orientation jpeg_orientation(const uint8_t *data, size_t bytes)
{
	static const struct orientation orientations[] = {
		[2] = { .right_to_left = true },
		[3] = { .right_to_left = true, .bottom_up = true },
		[4] = { .bottom_up = true },
		[5] = { .transposed = true },
		[6] = { .transposed = true, .right_to_left = true },
		[7] = { .transposed = true, .right_to_left = true, .bottom_up = true },
		[8] = { .transposed = true, .bottom_up = true },
	};
	struct span exif = find_exif((struct span){ data, bytes, true });
	uint32_t value = exif_orientation(exif.data, exif.bytes);

	return orientations[value < ARRAY_SIZE(orientations) ? value : 0];
}

const uint8_t *gif_background(const uint8_t *data, size_t bytes)
{
	struct span gif = { .data = data, .bytes = bytes };
	uint32_t flags = number_at(gif, GIF_FLAGS_AT, 1);
	uint32_t index = number_at(gif, GIF_BACKGROUND_INDEX_AT, 1);
	uint32_t colours = flags & GIF_HAS_PALETTE ? 2U << (flags & GIF_PALETTE_BITS) : 0;
	size_t at = GIF_PALETTE_AT + colours * RGB_CHANNELS;

	/*
	 * An extension is 0x21, a type byte, and length-prefixed blocks ending with an empty one.
	 */
	for (; number_at(gif, at, 1) == GIF_EXTENSION; at++) {
		if (number_at(gif, at + 1, 1) == GIF_GRAPHIC_CONTROL &&
		    number_at(gif, at + 3, 1) & GIF_HAS_TRANSPARENCY)
			return NULL;
		for (at += 2; number_at(gif, at, 1);)
			at += 1 + number_at(gif, at, 1);
	}
	return index < colours && at < bytes ? data + GIF_PALETTE_AT + index * RGB_CHANNELS : NULL;
}
