/* Fuzzes the image decoders that fbctl does not take from stb. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "tools/fbctl/decode.h"

#define MAX_PIXELS 4096

static void try_decoder(void (*decode)(struct reader *, struct bitmap *), const uint8_t *data,
			size_t bytes)
{
	static struct reader in;
	struct bitmap bitmap = { 0 };
	FILE *file = fmemopen((void *)data, bytes, "rb");

	HOST_REQUIRE(file, "the host is out of memory");
	reader_start(&in, file, MAX_PIXELS);
	decode(&in, &bitmap);
	HOST_REQUIRE(in.position <= bytes, "a read beyond the end");
	for (const char *letter = in.error; *letter; letter++)
		HOST_REQUIRE(*letter >= ' ' && *letter <= '~', "the cause is not one line of text");
	if (!reader_failed(&in))
		HOST_REQUIRE(bitmap.samples && bitmap.width > 0 && bitmap.height > 0 &&
				     (long)bitmap.width * bitmap.height <= MAX_PIXELS &&
				     bitmap.channels >= 1 && bitmap.channels <= RGBA_CHANNELS,
			     "neither a bitmap nor a cause");
	free(bitmap.samples);
	fclose(file);
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	const uint8_t *background = gif_background(data, bytes);

	HOST_REQUIRE(!background || range_fits(background - data, RGB_CHANNELS, bytes),
		     "a colour outside the file");
	jpeg_orientation(data, bytes);
	if (bytes)
		try_decoder(data[0] == 'B' ? decode_bmp : decode_netpbm, data, bytes);
}

static void seed_bmp(uint8_t header_bytes, uint8_t depth, uint8_t compression)
{
	/* As RLE data: a run of three, three literals, end of row, a delta, and end of bitmap. */
	static const uint8_t pixels[] = { 3, 1, 0, 3, 1, 0, 1, 0, 0, 0, 0, 2, 1, 0, 0, 1 };
	uint8_t file[256] = { 'B',	   'M',		[10] = 160,   [14] = header_bytes,
			      [18] = 6,	   [22] = 2,	[28] = depth, [30] = compression,
			      [55] = 0xf8, [58] = 0xe0, [62] = 0x1f };

	memcpy(file + 160, pixels, sizeof(pixels));
	fuzz_seed(file, sizeof(file));
}

void fuzz_make_seeds(void)
{
	static const char jpeg[] = "\xff\xd8\xff\xe0\0\2\xff\xe1\0\x1e"
				   "Exif\0\0MM\0*\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0\6\0\0";
	static const char gif[] = "GIF89a\1\0\1\0\x80\1\0rgbRGB!\xf9\4\0\0\0\0\0,";

	fuzz_seed(jpeg, sizeof(jpeg));
	fuzz_seed(gif, sizeof(gif));
	seed_bmp(16, 1, 0);
	seed_bmp(40, 8, 1);
	seed_bmp(108, 4, 2);
	seed_bmp(56, 16, 3);
	seed_bmp(124, 32, 0);
	fuzz_seed_text("P1 # comment\n3 1\n01 0");
	fuzz_seed_text("P3\r\n1 1\r\n1000\r\n0 500 1000");
	fuzz_seed_text("P4 9 1\nab");
	fuzz_seed_text("P5 2 1 65535\nabcd");
	fuzz_seed_text(
		"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\nabcd");
	fuzz_seed_text("Pf 1 1 -1.0\nabc?");
}
