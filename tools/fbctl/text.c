/* Turns a drawing into character cells, and character cells into a bitmap. */
#include "tools/fbctl/text.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "kernel/font/font.h"
#include "tools/fbctl/modes.h"

#define UPPER_HALF_BLOCK 0xdf
#define WHITE_ON_BLACK 0x0f
#define CELL_WIDTH 8
#define MAX_ROWS_OF_TALL_CELLS 30 /* modes with more rows use the 8x8 font */

struct cell {
	uint8_t character;
	uint8_t attribute; /* background in the high four bits, foreground in the low */
};

struct text {
	struct cell *cells;
	int columns, rows;
	const struct font *font;
};

static struct text map_text(const struct framebuffer *fb)
{
	const struct fb_mode_info *mode = mode_info(fb, current_mode(fb));
	const struct fb_layer_info *layer = &mode->layer_infos[0];

	if (layer->format != FB_FORMAT_VGA_CHAR ||
	    layer->pitch != layer->width * sizeof(struct cell))
		errx(1, "this text mode cannot show images; choose another with `fbctl mode`");

	struct cell *cells = mmap(NULL, mode->buffer_size, PROT_READ | PROT_WRITE, MAP_SHARED,
				  sysfs_open(fb, "", O_RDWR), 0);

	if (cells == MAP_FAILED)
		err(1, "cannot map %s", fb->name);
	return (struct text){ cells, layer->width, layer->height,
			      layer->height > MAX_ROWS_OF_TALL_CELLS ? &font_8x8 : &font_8x16 };
}

static void write_caption(const struct text *text, const char *caption)
{
	int length = MIN((int)strlen(caption), text->columns);
	struct cell *cells =
		&text->cells[text->rows / 2 * text->columns + (text->columns - length) / 2];

	for (int i = 0; i < length; i++)
		cells[i] = (struct cell){ caption[i], WHITE_ON_BLACK };
}

void text_paint(const struct framebuffer *fb, drawing_fn *drawing, const void *context,
		const char *caption)
{
	static const struct pixel_format sixteen_colours = { .model = PIXEL_INDEXED, .bits = 4 };
	struct text text = map_text(fb);
	int tall = text.font->height / CELL_WIDTH; /* how many square pixels high a cell is */
	struct surface surface = { .box = { 0, 0, text.columns, text.rows * tall } };
	uint8_t *indices = allocate(surface.box.height, text.columns);

	pixel_image_init(&surface.image, &sixteen_colours, text.columns, surface.box.height,
			 indices);
	surface_paint(&surface, drawing, context);

	size_t pitch_bytes = surface.image.planes[0].pitch_bytes;

	for (int y = 0; y < text.rows; y++) {
		const uint8_t *upper = indices + y * tall * pitch_bytes;
		const uint8_t *lower = upper + (tall - 1) * pitch_bytes;

		for (int x = 0; x < text.columns; x++) {
			int shift = x % 2 * 4;

			text.cells[y * text.columns + x] =
				(struct cell){ UPPER_HALF_BLOCK,
					       lower[x / 2] >> shift << 4 |
						       (upper[x / 2] >> shift & 15) };
		}
	}
	write_caption(&text, caption);
	free(indices);
}

struct bitmap text_grab(const struct framebuffer *fb)
{
	struct text text = map_text(fb);
	const struct font *font = text.font;
	struct bitmap bitmap = bitmap_new(text.columns * CELL_WIDTH, text.rows * font->height);

	for (int y = 0; y < bitmap.height; y++) {
		for (int x = 0; x < bitmap.width; x += CELL_WIDTH) {
			struct cell cell =
				text.cells[y / font->height * text.columns + x / CELL_WIDTH];
			uint8_t bits =
				font_glyph(font, font_cp437[cell.character])[y % font->height];

			for (int i = 0; i < CELL_WIDTH; i++) {
				int index = bits & 0x80 >> i ? cell.attribute & 15
							     : cell.attribute >> 4;

				bitmap_set(&bitmap, x + i, y, pixel_default_palette[index]);
			}
		}
	}
	return bitmap;
}
