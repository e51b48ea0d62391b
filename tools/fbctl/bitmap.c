/* Creates bitmaps in memory, and draws them scaled and oriented. */
#include "tools/fbctl/bitmap.h"

#include "tools/draw/surface.h"

struct bitmap bitmap_new(int width, int height)
{
	return (struct bitmap){ .width = width,
				.height = height,
				.channels = RGB_CHANNELS,
				.samples = allocate((size_t)width * height, RGB_CHANNELS) };
}

static long shown_width(const struct bitmap *bitmap)
{
	return bitmap->orientation.transposed ? bitmap->height : bitmap->width;
}

static long shown_height(const struct bitmap *bitmap)
{
	return bitmap->orientation.transposed ? bitmap->width : bitmap->height;
}

/* x and y are display coordinates. Orienting each access avoids making a rotated copy. */
static uint8_t *pixel_at(const struct bitmap *bitmap, int x, int y)
{
	struct orientation orientation = bitmap->orientation;
	size_t across = orientation.right_to_left ? shown_width(bitmap) - 1 - x : x;
	size_t down = orientation.bottom_up ? shown_height(bitmap) - 1 - y : y;
	size_t index = orientation.transposed ? across * bitmap->width + down
					      : down * bitmap->width + across;

	return bitmap->samples + index * bitmap->channels;
}

void bitmap_set(struct bitmap *bitmap, int x, int y, uint32_t colour)
{
	uint8_t *pixel = pixel_at(bitmap, x, y);

	pixel[0] = colour >> 16;
	pixel[1] = colour >> 8;
	pixel[2] = colour;
}

/* Returns the mean colour of a rectangle of the bitmap, blended over black. */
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
	long width = MIN(shown_width(bitmap), scan->width);
	long height = MIN(shown_height(bitmap), scan->height);

	if (width * shown_height(bitmap) < height * shown_width(bitmap))
		height = MAX(1, width * shown_height(bitmap) / shown_width(bitmap));
	else
		width = MAX(1, height * shown_width(bitmap) / shown_height(bitmap));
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
		scan->row[box.x + x] = average(bitmap, x * shown_width(bitmap) / box.width,
					       y * shown_height(bitmap) / box.height,
					       (x + 1) * shown_width(bitmap) / box.width,
					       (y + 1) * shown_height(bitmap) / box.height);
}
