/* Loads, saves and draws pictures. */
#include "tools/fbctl/picture.h"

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
static struct picture load_pnm(FILE *file, const char *path)
{
	int kind = getc(file);

	if (kind != '2' && kind != '3' && kind != '5' && kind != '6')
		errx(1, "%s is not a PNG, JPEG, BMP or PPM file", path);

	struct picture picture = { .channels = kind == '3' || kind == '6' ? RGB_CHANNELS : 1 };

	picture.width = pnm_number(file, path, MAX_SIDE);
	picture.height = pnm_number(file, path, MAX_SIDE);

	int max_level = pnm_number(file, path, PNM_MAX_LEVEL);
	size_t count = (size_t)picture.width * picture.height * picture.channels;

	if (!count || !max_level)
		errx(1, "%s is empty", path);
	picture.samples = allocate(count, 1);
	for (size_t i = 0; i < count; i++) {
		int level = kind <= '3' ? pnm_number(file, path, max_level)
					: pnm_binary_sample(file, path, max_level);

		picture.samples[i] = (level * FULL + max_level / 2) / max_level;
	}
	return picture;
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

static struct picture load_with_stb(FILE *file, const char *path)
{
	static const stbi_io_callbacks callbacks = { source_read, source_skip, source_ended };
	struct source source = { .file = file };
	struct picture picture;

	picture.samples = stbi_load_from_callbacks(&callbacks, &source, &picture.width,
						   &picture.height, &picture.channels, 0);
	if (!picture.samples)
		errx(1, "cannot read %s as PNG, JPEG, BMP or PPM: %s", path, stbi_failure_reason());
	if (source.ran_out)
		errx(1, "%s is cut short", path);
	if (picture.width <= 0 || picture.height <= 0)
		errx(1, "%s is empty", path);
	return picture;
}

struct picture picture_load(const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;
	int first = file ? getc(file) : EOF;

	if (!file || ferror(file))
		err(1, "%s", path);
	if (first != 'P')
		ungetc(first, file);

	struct picture picture = first == 'P' ? load_pnm(file, path) : load_with_stb(file, path);

	fclose(file);
	return picture;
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

void picture_save_png(const struct picture *picture, const char *path)
{
	if (!stbi_write_png_to_func(write_file, (char *)path, picture->width, picture->height,
				    picture->channels, picture->samples, 0))
		errx(1, "out of memory");
}

struct picture picture_new(int width, int height)
{
	return (struct picture){ width, height, RGB_CHANNELS,
				 allocate((size_t)width * height, RGB_CHANNELS) };
}

static uint8_t *pixel_at(const struct picture *picture, int x, int y)
{
	return picture->samples + ((size_t)y * picture->width + x) * picture->channels;
}

void picture_set(struct picture *picture, int x, int y, uint32_t colour)
{
	uint8_t *pixel = pixel_at(picture, x, y);

	pixel[0] = colour >> 16;
	pixel[1] = colour >> 8;
	pixel[2] = colour;
}

/* The mean colour of a part of the picture, laid over black. */
static uint32_t average(const struct picture *picture, int left, int top, int right, int bottom)
{
	bool has_colour = picture->channels >= RGB_CHANNELS, has_alpha = picture->channels % 2 == 0;
	uint64_t sums[RGB_CHANNELS] = { 0 },
		 total = (uint64_t)(right - left) * (bottom - top) * FULL;
	uint32_t colour = FULL;

	for (int y = top; y < bottom; y++) {
		for (int x = left; x < right; x++) {
			const uint8_t *pixel = pixel_at(picture, x, y);
			uint64_t alpha = has_alpha ? pixel[picture->channels - 1] : FULL;

			for (int c = 0; c < RGB_CHANNELS; c++)
				sums[c] += pixel[has_colour ? c : 0] * alpha;
		}
	}
	for (int c = 0; c < RGB_CHANNELS; c++)
		colour = colour << 8 | (sums[c] + total / 2) / total;
	return colour;
}

static struct box place(const struct picture *picture, const struct canvas *canvas)
{
	long width = MIN(picture->width, canvas->width);
	long height = MIN(picture->height, canvas->height);

	if (width * picture->height < height * picture->width)
		height = MAX(1, width * picture->height / picture->width);
	else
		width = MAX(1, height * picture->width / picture->height);
	return (struct box){ (canvas->width - width) / 2, (canvas->height - height) / 2, width,
			     height };
}

void draw_picture(const struct canvas *canvas, const void *context)
{
	const struct picture *picture = context;
	struct box box = place(picture, canvas);
	long y = canvas->y - box.y;

	pixel_fill(canvas->row, BLACK, canvas->width);
	for (long x = 0; canvas_crosses(canvas, box) && x < box.width; x++)
		canvas->row[box.x + x] = average(picture, x * picture->width / box.width,
						 y * picture->height / box.height,
						 (x + 1) * picture->width / box.width,
						 (y + 1) * picture->height / box.height);
}
