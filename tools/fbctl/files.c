/* Loads and saves image files: chooses the decoder, and calls stb for PNG, JPEG and GIF. */
#include <err.h>
#include <stb_image.h>
#include <stb_image_write.h>
#include <string.h>

#include "tools/fbctl/decode.h"

#define MAX_PIXELS (16384 * 16384)

/* stb pads a truncated file with zeros, so this callback has to detect the truncation. */
static int source_read(void *context, char *data, int size_bytes)
{
	struct reader *in = context;
	int count = 0;

	if (size_bytes > 0 && peek_byte(in) == EOF)
		reader_fail(in, "it is cut short");
	while (count < size_bytes && peek_byte(in) != EOF)
		data[count++] = (char)read_byte(in);
	return count;
}

static void source_skip(void *context, int count)
{
	skip_bytes(context, MAX(count, 0));
}

static int source_ended(void *context)
{
	return peek_byte(context) == EOF;
}

static void decode_with_stb(struct reader *in, struct bitmap *bitmap)
{
	static const stbi_io_callbacks callbacks = { source_read, source_skip, source_ended };

	bitmap->samples = stbi_load_from_callbacks(&callbacks, in, &bitmap->width, &bitmap->height,
						   &bitmap->channels, 0);

	const char *reason = stbi_failure_reason(); /* empty for a GIF without a frame */

	if (!bitmap->samples && reason && *reason)
		reader_fail(in, "%s", reason);
	if (!bitmap->samples || bitmap->width <= 0 || bitmap->height <= 0)
		reader_fail(in, "it has no pixels");
}

static void decode_jpeg(struct reader *in, struct bitmap *bitmap)
{
	bitmap->orientation = jpeg_orientation(in->buffer, in->filled);
	decode_with_stb(in, bitmap);
}

/*
 * stb swaps red and blue in the background around a small first frame. If the background index is
 * 0, it leaves that area transparent instead, so this function sets the index to 0 and fills it.
 */
static void decode_gif(struct reader *in, struct bitmap *bitmap)
{
	const uint8_t *colour = gif_background(in->buffer, in->filled);
	uint8_t background[RGBA_CHANNELS] = { 0 };

	if (colour) {
		memcpy(background, colour, RGB_CHANNELS);
		background[RGB_CHANNELS] = FULL;
	}
	in->buffer[GIF_BACKGROUND_INDEX_AT] = 0;
	decode_with_stb(in, bitmap);
	for (size_t i = 0; !reader_failed(in) && i < (size_t)bitmap->width * bitmap->height; i++) {
		uint8_t *pixel = bitmap->samples + i * RGBA_CHANNELS;

		if (!pixel[RGB_CHANNELS])
			memcpy(pixel, background, sizeof(background));
	}
}

static const struct {
	const char *signature;
	void (*decode)(struct reader *in, struct bitmap *bitmap);
} kinds[] = {
	{ "\x89PNG", decode_with_stb }, { "\xff\xd8", decode_jpeg },
	{ "GIF8", decode_gif },		{ "BM", decode_bmp },
	{ "P", decode_netpbm },		{ "\xef\xbb\xbfP", decode_netpbm },
};

static void decode(struct reader *in, struct bitmap *bitmap)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		size_t bytes = strlen(kinds[i].signature);

		if (in->filled >= bytes && !memcmp(in->buffer, kinds[i].signature, bytes)) {
			kinds[i].decode(in, bitmap);
			return;
		}
	}
	reader_fail(in,
		    in->filled ? "it is not a PNG, JPEG, GIF, BMP or Netpbm file" : "it is empty");
}

struct bitmap bitmap_load(const char *path)
{
	static struct reader in;
	struct bitmap bitmap = { 0 };
	FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;

	if (!file)
		err(1, "%s", path);
	reader_start(&in, file, MAX_PIXELS);
	decode(&in, &bitmap);
	if (reader_failed(&in))
		errx(1, "cannot read %s: %s", path, in.error);
	fclose(file);
	return bitmap;
}

/* stb calls this once with the whole file, so nothing is overwritten if encoding fails. */
static void write_file(void *path, void *data, int size_bytes)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "wb") : stdout;

	if (!file || fwrite(data, size_bytes, 1, file) != 1 || fflush(file))
		err(1, "%s", (char *)path);
	if (file != stdout)
		fclose(file);
}

void bitmap_save_png(const struct bitmap *bitmap, const char *path)
{
	if (!stbi_write_png_to_func(write_file, (char *)path, bitmap->width, bitmap->height,
				    bitmap->channels, bitmap->samples, 0))
		errx(1, "out of memory");
}
