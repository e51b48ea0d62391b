/* Finds the cells that have changed, and draws them as pixels or as VGA text. */
#include "kernel/console/painter.h"

#include "kernel/console/colour.h"
#include "kernel/fb/port.h"

#define RUN_CELLS 16 /* cells that are drawn together, to call the pixel code less often */
#define WIDEST_GLYPH 16
#define WHITE 0xffffffffU
#define VGA_CELL_BITS 16

struct job {
	const struct painter *painter;
	const struct terminal *terminal;
	const struct pixel_image *image;
	void (*drawn)(void *context, struct fb_rect area);
	void *context;
};

/* A cell's background and foreground. */
struct colour_pair {
	uint32_t colours[2];
};

static const struct cell empty_cell = { .character = ' ' };

/* Returns the largest font that gives enough columns and rows. */
static const struct font *choose_font(const struct pixel_image *image)
{
	static const struct {
		const struct font *font;
		unsigned min_columns, min_rows;
	} choices[] = { { &font_16x32, 128, 40 },
			{ &font_12x24, 128, 40 },
			{ &font_8x16, 60, 20 } };

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++)
		if (image->width / choices[i].font->width >= choices[i].min_columns &&
		    image->height / choices[i].font->height >= choices[i].min_rows)
			return choices[i].font;
	return &font_5x8;
}

int painter_fit(struct painter *painter, struct terminal *terminal,
		const struct display_canvas *canvas)
{
	const struct font *font = canvas->text ? NULL : choose_font(&canvas->image);
	unsigned columns = canvas->image.width / (font ? font->width : 1);
	unsigned rows = canvas->image.height / (font ? font->height : 1);
	struct cell *shown;
	int error;

	if (!columns || !rows)
		return -EINVAL;
	if (font == painter->font && columns == painter->columns && rows == painter->rows)
		return 0;
	shown = port_alloc((size_t)columns * rows * sizeof(*shown));
	error = shown ? terminal_resize(terminal, columns, rows) : -ENOMEM;
	if (error) {
		port_free(shown);
		return error;
	}
	painter_destroy(painter);
	*painter =
		(struct painter){ .font = font, .columns = columns, .rows = rows, .shown = shown };
	return 0;
}

void painter_destroy(struct painter *painter)
{
	port_free(painter->shown);
}

static uint8_t vga_colour(uint8_t index)
{
	if (index < TERMINAL_BASIC_COLOURS)
		return index;
	return colour_nearest(pixel_default_palette[index], TERMINAL_BASIC_COLOURS);
}

static void draw_text(const struct pixel_image *image, unsigned column, unsigned row,
		      const struct cell *cells, unsigned count)
{
	size_t step_bytes = image->step_bytes ? image->step_bytes : image->format.bits / 8U;
	uint8_t *to =
		image->planes[0].base + row * image->planes[0].pitch_bytes + column * step_bytes;

	for (const struct cell *cell = cells; cell < cells + count; cell++, to += step_bytes) {
		if (image->format.bits == VGA_CELL_BITS) {
			to[0] = font_to_cp437(cell->character);
			to[1] = vga_colour(cell->background) << 4 | vga_colour(cell->foreground);
		} else {
			to[0] = cell->character <= '~' ? cell->character : '?';
		}
	}
}

/* In a format with few colours, both may map to one value. The text is then white or black. */
static struct colour_pair colours_of(const struct job *job, const struct cell *cell)
{
	uint32_t background = terminal_colour(job->terminal, cell->background);
	uint32_t foreground = terminal_colour(job->terminal, cell->foreground);
	const struct pixel_image *image = job->image;

	if (image->format.bits <= 8 && image->format.model != PIXEL_HAM &&
	    foreground != background) {
		uint32_t background_value = pixel_quantise(image, background);

		if (pixel_quantise(image, foreground) == background_value)
			foreground = pixel_quantise(image, WHITE) == background_value ? PIXEL_OPAQUE
										      : WHITE;
	}
	return (struct colour_pair){ { background, foreground } };
}

static bool same_colours(const struct cell *a, const struct cell *b)
{
	return a->foreground == b->foreground && a->background == b->background;
}

/* Returns row `y` of a glyph, with its rightmost pixel in the lowest bit. */
static uint32_t glyph_row(const struct font *font, const uint8_t *glyph, unsigned y)
{
	const uint8_t *row = glyph + (size_t)y * font->row_bytes;
	uint32_t bits = font->row_bytes == 1 ? row[0] : row[0] << 8 | row[1];

	return bits >> (font->row_bytes * 8 - font->width);
}

static void draw_run(const struct job *job, unsigned column, unsigned row, const struct cell *cells,
		     unsigned count)
{
	const struct font *font = job->painter->font;
	unsigned width = font->width;
	static uint32_t pixels[RUN_CELLS * WIDEST_GLYPH]; /* off the stack; nothing here sleeps */
	const uint8_t *glyphs[RUN_CELLS];
	struct colour_pair pairs[RUN_CELLS];

	for (unsigned i = 0; i < count; i++) {
		glyphs[i] = font_glyph(font, cells[i].character);
		pairs[i] = i && same_colours(&cells[i], &cells[i - 1]) ? pairs[i - 1]
								       : colours_of(job, &cells[i]);
	}
	for (unsigned y = 0; y < font->height; y++) {
		for (unsigned i = 0; i < count; i++) {
			bool underline = y + 1 == font->height && (cells[i].flags & CELL_UNDERLINE);
			uint32_t bits = underline ? UINT32_MAX : glyph_row(font, glyphs[i], y);

			for (unsigned x = width; x--; bits >>= 1)
				pixels[i * width + x] = pairs[i].colours[bits & 1];
		}
		pixel_write(job->image, column * width, row * font->height + y, count * width,
			    pixels);
	}
}

/* Normalises a cell so that cells which look alike compare equal. Blanks are then rarely drawn. */
static struct cell appearance(struct cell cell, bool reversed)
{
	if (reversed)
		cell = (struct cell){ cell.character, cell.background, cell.foreground,
				      cell.flags };
	if (cell.character == ' ' && !cell.flags)
		cell.foreground = cell.background;
	return cell;
}

/* Brings a row of `shown` up to date. Returns the span of cells that changed, which may be empty.
 */
static struct fb_rect update_row(struct painter *painter, const struct terminal *terminal,
				 unsigned row)
{
	bool has_cursor = row == terminal->cursor.row && !terminal->modes.cursor_hidden;
	struct cell *shown = painter->shown + (size_t)row * painter->columns;
	const struct cell *cells = grid_row(&terminal->grid, row);
	struct fb_rect changed = { .y = row, .height = 1 };

	for (unsigned column = 0; column < painter->columns; column++) {
		bool cursor = has_cursor && column == terminal->cursor.column;
		struct cell cell =
			appearance(cells[column], cursor != terminal->modes.reverse_screen);

		if (cell.character == shown[column].character &&
		    cell.flags == shown[column].flags && same_colours(&cell, &shown[column]))
			continue;
		shown[column] = cell;
		if (!changed.width)
			changed.x = column;
		changed.width = column + 1 - changed.x;
	}
	return changed;
}

static void draw_cells(const struct job *job, struct fb_rect area)
{
	const struct painter *painter = job->painter;
	const struct cell *cells = painter->shown + (size_t)area.y * painter->columns;
	const struct font *font = painter->font;

	if (!font) {
		draw_text(job->image, area.x, area.y, cells + area.x, area.width);
		job->drawn(job->context, area);
		return;
	}
	/* In hold-and-modify, a pixel's colour depends on those to its left. */
	if (job->image->format.model == PIXEL_HAM)
		area.width = painter->columns - area.x;
	for (unsigned x = area.x, end = area.x + area.width; x < end; x += RUN_CELLS) {
		unsigned count = MIN(end - x, RUN_CELLS);

		draw_run(job, x, area.y, cells + x, count);
		job->drawn(job->context, (struct fb_rect){ x * font->width, area.y * font->height,
							   count * font->width, font->height });
	}
}

static void clear(struct painter *painter, const struct job *job)
{
	const struct pixel_image *image = job->image;

	for (size_t i = 0; i < (size_t)painter->columns * painter->rows; i++)
		painter->shown[i] = empty_cell;
	memcpy(painter->palette, job->terminal->palette, sizeof(painter->palette));
	painter->valid = true;
	for (struct fb_rect row = { 0, 0, image->width, 1 }; row.y < image->height; row.y++) {
		if (painter->font)
			pixel_fill_rect(image, row, painter->palette[empty_cell.background]);
		else
			draw_text(image, 0, row.y, painter->shown, painter->columns);
		job->drawn(job->context, row);
	}
}

void painter_draw(struct painter *painter, const struct terminal *terminal,
		  const struct display_canvas *canvas,
		  void (*drawn)(void *context, struct fb_rect area), void *context)
{
	const struct job job = { painter, terminal, &canvas->image, drawn, context };

	if (!painter->valid ||
	    memcmp(painter->palette, terminal->palette, sizeof(painter->palette)) != 0)
		clear(painter, &job);
	for (unsigned row = 0; row < painter->rows; row++) {
		struct fb_rect changed = update_row(painter, terminal, row);

		if (changed.width)
			draw_cells(&job, changed);
	}
}
