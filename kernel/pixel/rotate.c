/*
 * Turning a picture. A quarter turn is a transposition with one of the two pictures taken bottom
 * up. A picture that is not made of colours already goes through a tile on the stack.
 */
#include "kernel/pixel/internal.h"

#define TILE_PIXELS 256
/* Source rows that are transposed together: few enough for their pages to stay in the TLB. */
#define BLOCK_WIDTH 128

/* A rectangle of colours in memory. */
struct grid {
	uint32_t *start;
	ptrdiff_t pitch_pixels;
};

struct pixel_rect pixel_rotate_rect(struct pixel_rect area, uint32_t width, uint32_t height,
				    enum pixel_rotation rotation)
{
	uint32_t right = width - area.x - area.width, below = height - area.y - area.height;

	switch (rotation) {
	case PIXEL_CLOCKWISE:
		return (struct pixel_rect){ below, area.x, area.height, area.width };
	case PIXEL_UPSIDE_DOWN:
		return (struct pixel_rect){ right, below, area.width, area.height };
	case PIXEL_COUNTER_CLOCKWISE:
		return (struct pixel_rect){ area.y, right, area.height, area.width };
	default:
		return area;
	}
}

static struct grid bottom_up(struct grid grid, ptrdiff_t height)
{
	return (struct grid){ grid.start + (height - 1) * grid.pitch_pixels, -grid.pitch_pixels };
}

/* In this and the next three, the size is the destination's. */
static void transpose_block(struct grid to, struct grid from, ptrdiff_t width, ptrdiff_t height)
{
	struct pixel_job job = { .to_pitch_pixels = to.pitch_pixels,
				 .from_pitch_pixels = from.pitch_pixels };

	for (ptrdiff_t top = 0; top < height; top += TRANSPOSE_ROWS) {
		ptrdiff_t rows = (ptrdiff_t)smaller(height - top, TRANSPOSE_ROWS), done = 0;

		job.to = to.start + top * to.pitch_pixels;
		job.from[0] = from.start + top;
		if (rows == TRANSPOSE_ROWS)
			done = (ptrdiff_t)pixel_run_fast(PIXEL_OP_TRANSPOSE, &job, width);
		for (ptrdiff_t x = done; x < width; x++)
			for (ptrdiff_t y = top; y < top + rows; y++)
				to.start[y * to.pitch_pixels + x] =
					from.start[x * from.pitch_pixels + y];
	}
}

static void transpose(struct grid to, struct grid from, ptrdiff_t width, ptrdiff_t height)
{
	for (ptrdiff_t x = 0; x < width; x += BLOCK_WIDTH)
		transpose_block(
			(struct grid){ to.start + x, to.pitch_pixels },
			(struct grid){ from.start + x * from.pitch_pixels, from.pitch_pixels },
			(ptrdiff_t)smaller(width - x, BLOCK_WIDTH), height);
}

static void mirror(struct grid to, struct grid from, ptrdiff_t width, ptrdiff_t height)
{
	for (ptrdiff_t y = 0; y < height; y++) {
		uint32_t *row = to.start + y * to.pitch_pixels;
		const uint32_t *last = from.start + y * from.pitch_pixels + width - 1;

		for (ptrdiff_t x = 0; x < width; x++)
			row[x] = last[-x];
	}
}

static void turn(struct grid to, struct grid from, uint32_t width, uint32_t height,
		 enum pixel_rotation rotation)
{
	if (rotation == PIXEL_CLOCKWISE)
		transpose(to, bottom_up(from, width), width, height);
	else if (rotation == PIXEL_COUNTER_CLOCKWISE)
		transpose(bottom_up(to, height), from, width, height);
	else
		mirror(to, bottom_up(from, height), width, height);
}

/* Its start is NULL if the picture is not made of colours. */
static struct grid grid_at(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	return (struct grid){ pixel_colours_at(image, x, y),
			      (ptrdiff_t)(image->planes[0].pitch_bytes / sizeof(uint32_t)) };
}

/* `source` of the reader's picture becomes `tile` of `to`. */
static void turn_tile(const struct pixel_image *to, struct pixel_rect tile,
		      struct pixel_reader *reader, struct pixel_rect source,
		      enum pixel_rotation rotation)
{
	uint32_t upright[TILE_PIXELS], turned[TILE_PIXELS];
	struct grid from = { upright, source.width }, direct = grid_at(to, tile.x, tile.y);

	for (size_t row = 0; row < source.height; row++)
		pixel_reader_read(reader, source.x, source.y + row, source.width,
				  upright + row * source.width);
	if (direct.start) {
		turn(direct, from, tile.width, tile.height, rotation);
		return;
	}
	turn((struct grid){ turned, tile.width }, from, tile.width, tile.height, rotation);
	for (size_t row = 0; row < tile.height; row++)
		pixel_write(to, tile.x, tile.y + row, tile.width, turned + row * tile.width);
}

/* In the destination. Even, so as not to split chroma. */
static uint32_t best_tile_width(const struct pixel_format *from, enum pixel_rotation rotation)
{
	if (rotation == PIXEL_UPSIDE_DOWN)
		return TILE_PIXELS;
	/* Each run of HAM may have to look back to the start of its row, so read long ones. */
	if (from->model == PIXEL_HAM)
		return 2;
	return 16; /* a cache line, or a write-combining buffer */
}

void pixel_convert_turned(const struct pixel_image *to, uint32_t x, uint32_t y,
			  const struct pixel_image *from, struct pixel_rect area,
			  enum pixel_rotation rotation)
{
	struct pixel_rect size = pixel_rotate_rect(area, from->width, from->height, rotation);
	struct grid to_grid = grid_at(to, x, y), from_grid = grid_at(from, area.x, area.y);

	/* Unless XRGB becomes ARGB, whose alpha must be set, colours need only be moved. */
	if (to_grid.start && from_grid.start &&
	    to->format.alpha.length <= from->format.alpha.length) {
		turn(to_grid, from_grid, size.width, size.height, rotation);
		return;
	}

	uint32_t tile_width = best_tile_width(&from->format, rotation);
	uint32_t tile_height = TILE_PIXELS / tile_width;
	enum pixel_rotation back = 4 - rotation;
	struct pixel_reader reader;

	pixel_reader_init(&reader, from);
	for (struct pixel_rect tile = { 0 }; tile.y < size.height; tile.y += tile.height) {
		tile.height = smaller(size.height - tile.y, tile_height);
		for (tile.x = 0; tile.x < size.width; tile.x += tile.width) {
			tile.width = smaller(size.width - tile.x, tile_width - (x + tile.x) % 2);

			struct pixel_rect source =
				pixel_rotate_rect(tile, size.width, size.height, back);
			struct pixel_rect target = { x + tile.x, y + tile.y, tile.width,
						     tile.height };

			source.x += area.x;
			source.y += area.y;
			turn_tile(to, target, &reader, source, rotation);
		}
	}
}
