/* Loads, saves and draws bitmaps. */
#include "tools/fbctl/bitmap.h"

#include <ctype.h>
#include <err.h>
#include <stb_image.h>
#include <stb_image_write.h>
#include <string.h>

#include "tools/draw/surface.h"

#define MAX_SIDE 16384
#define PNM_MAX_LEVEL 65535
#define RGB_CHANNELS 3

/* A number of a PPM or PGM file, and the one blank after it. */
static int pnm_number(FILE *file, const char *path, int limit)
{
	int number = 0, c = getc(file);

	for (bool comment = false; c != EOF && (comment || c == '#' || isspace(c)); c = getc(file))
		comment = c == '#' || (comment && c != '\n');
	if (!isdigit(c))
		errx(1, "%s is cut short or corrupt", path);
	for (; isdigit(c); c = getc(file)) {
		number = number * 10 + c - '0';
		if (number > limit)
			errx(1, "%s has a number above %d", path, limit);
	}
	return number;
}

static int pnm_binary_sample(FILE *file, const char *path, int max_level)
{
	int high = max_level > FULL ? getc(file) : 0, low = getc(file);

	if (low == EOF)
		errx(1, "%s is cut short", path);
	return MIN(high << 8 | low, max_level);
}

/* stb reads neither the text forms, nor any range but 0 to 255, and misses a short file. */
static struct bitmap load_pnm(FILE *file, const char *path)
{
	int kind = getc(file);

	if (kind != '2' && kind != '3' && kind != '5' && kind != '6')
		errx(1, "%s is not a PNG, JPEG, BMP or PPM file", path);

	struct bitmap bitmap = { .channels = kind == '3' || kind == '6' ? RGB_CHANNELS : 1 };

	bitmap.width = pnm_number(file, path, MAX_SIDE);
	bitmap.height = pnm_number(file, path, MAX_SIDE);

	int max_level = pnm_number(file, path, PNM_MAX_LEVEL);
	size_t count = (size_t)bitmap.width * bitmap.height * bitmap.channels;

	if (!count || !max_level)
		errx(1, "%s is empty", path);
	bitmap.samples = allocate(count, 1);
	for (size_t i = 0; i < count; i++) {
		int level = kind <= '3' ? pnm_number(file, path, max_level)
					: pnm_binary_sample(file, path, max_level);

		bitmap.samples[i] = (level * FULL + max_level / 2) / max_level;
	}
	return bitmap;
}

/* Our own reading, to notice a short file: stb would take zeros for the rest of a BMP or JPEG. */
struct source {
	FILE *file;
	bool ran_out;
};

static int source_read(void *context, char *data, int size_bytes)
{
	struct source *source = context;
	size_t count = fread(data, 1, size_bytes, source->file);

	source->ran_out |= !count;
	return (int)count;
}

static void source_skip(void *context, int count)
{
	for (char byte; count > 0 && source_read(context, &byte, 1);)
		count--;
}

static int source_ended(void *context)
{
	return feof(((struct source *)context)->file);
}

static struct bitmap load_with_stb(FILE *file, const char *path)
{
	static const stbi_io_callbacks callbacks = { source_read, source_skip, source_ended };
	struct source source = { .file = file };
	struct bitmap bitmap;

	bitmap.samples = stbi_load_from_callbacks(&callbacks, &source, &bitmap.width,
						  &bitmap.height, &bitmap.channels, 0);
	if (!bitmap.samples)
		errx(1, "cannot read %s as PNG, JPEG, BMP or PPM: %s", path, stbi_failure_reason());
	if (source.ran_out)
		errx(1, "%s is cut short", path);
	if (bitmap.width <= 0 || bitmap.height <= 0)
		errx(1, "%s is empty", path);
	return bitmap;
}

struct bitmap bitmap_load(const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;
	int first = file ? getc(file) : EOF;

	if (!file || ferror(file))
		err(1, "%s", path);
	if (first != 'P')
		ungetc(first, file);

	struct bitmap bitmap = first == 'P' ? load_pnm(file, path) : load_with_stb(file, path);

	fclose(file);
	return bitmap;
}

/* Called once, with the whole file, so nothing is overwritten unless encoding succeeded. */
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

struct bitmap bitmap_new(int width, int height)
{
	return (struct bitmap){ width, height, RGB_CHANNELS,
				allocate((size_t)width * height, RGB_CHANNELS) };
}

static uint8_t *pixel_at(const struct bitmap *bitmap, int x, int y)
{
	return bitmap->samples + ((size_t)y * bitmap->width + x) * bitmap->channels;
}

void bitmap_set(struct bitmap *bitmap, int x, int y, uint32_t colour)
{
	uint8_t *pixel = pixel_at(bitmap, x, y);

	pixel[0] = colour >> 16;
	pixel[1] = colour >> 8;
	pixel[2] = colour;
}

/* The mean colour of a part of the bitmap, laid over black. */
static uint32_t average(const struct bitmap *bitmap, int left, int top, int right, int bottom)
{
	bool has_colour = bitmap->channels >= RGB_CHANNELS, has_alpha = bitmap->channels % 2 == 0;
	uint64_t sums[RGB_CHANNELS] = { 0 },
		 total = (uint64_t)(right - left) * (bottom - top) * FULL;
	uint32_t colour = FULL;

	for (int y = top; y < bottom; y++) {
		for (int x = left; x < right; x++) {
			const uint8_t *pixel = pixel_at(bitmap, x, y);
			uint64_t alpha = has_alpha ? pixel[bitmap->channels - 1] : FULL;

			for (int c = 0; c < RGB_CHANNELS; c++)
				sums[c] += pixel[has_colour ? c : 0] * alpha;
		}
	}
	for (int c = 0; c < RGB_CHANNELS; c++)
		colour = colour << 8 | (sums[c] + total / 2) / total;
	return colour;
}

static struct box place(const struct bitmap *bitmap, const struct scanline *scan)
{
	long width = MIN(bitmap->width, scan->width);
	long height = MIN(bitmap->height, scan->height);

	if (width * bitmap->height < height * bitmap->width)
		height = MAX(1, width * bitmap->height / bitmap->width);
	else
		width = MAX(1, height * bitmap->width / bitmap->height);
	return (struct box){ (scan->width - width) / 2, (scan->height - height) / 2, width,
			     height };
}

void draw_bitmap(const struct scanline *scan, const void *context)
{
	const struct bitmap *bitmap = context;
	struct box box = place(bitmap, scan);
	long y = scan->y - box.y;

	pixel_fill(scan->row, BLACK, scan->width);
	for (long x = 0; scanline_crosses(scan, box) && x < box.width; x++)
		scan->row[box.x + x] = average(
			bitmap, x * bitmap->width / box.width, y * bitmap->height / box.height,
			(x + 1) * bitmap->width / box.width, (y + 1) * bitmap->height / box.height);
}
