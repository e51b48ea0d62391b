/*
 * Image rotation. A rotation by 90 degrees is a transposition in which one of the two images is
 * flipped vertically. Formats other than ARGB8888 and XRGB8888 are converted one tile at a time in
 * scratch memory.
 */
#include "kernel/pixel/internal.h"

#define TILE_SIDE HAM_ROWS /* 16 colours fill a cache line or a write-combining buffer */
#define TILE_PIXELS (TILE_SIDE * TILE_SIDE)
/* How many pixels are rotated at a time when they cannot be written straight to the destination. */
#define BAND_PIXELS (TILE_SIDE * TRANSPOSE_ROWS)
_Static_assert(TILE_PIXELS + BAND_PIXELS <= PIXEL_SPARE_PIXELS, "both fit the spare memory");
/* Source rows that are transposed together: few enough for their pages to stay in the TLB. */
#define BLOCK_WIDTH 128

/* A rectangle of colours in memory. */
struct grid {
	uint32_t *start;
	ptrdiff_t pitch_pixels;
};

struct fb_rect pixel_rotate_rect(struct fb_rect area, uint32_t width, uint32_t height,
				 enum pixel_rotation rotation)
{
	uint32_t right = width - area.x - area.width, below = height - area.y - area.height;

	switch (rotation) {
	case PIXEL_CLOCKWISE:
		return (struct fb_rect){ below, area.x, area.height, area.width };
	case PIXEL_UPSIDE_DOWN:
		return (struct fb_rect){ right, below, area.width, area.height };
	case PIXEL_COUNTER_CLOCKWISE:
		return (struct fb_rect){ area.y, right, area.height, area.width };
	default:
		return area;
	}
}

static struct grid bottom_up(struct grid grid, ptrdiff_t height)
{
	return (struct grid){ grid.start + (height - 1) * grid.pitch_pixels, -grid.pitch_pixels };
}

/* In this function and the next three, `width` and `height` are those of the destination. */
static void transpose_block(struct grid to, struct grid from, ptrdiff_t width, ptrdiff_t height)
{
	struct pixel_job job = { .to_pitch_pixels = to.pitch_pixels,
				 .from_pitch_pixels = from.pitch_pixels };

	for (ptrdiff_t top = 0; top < height; top += TRANSPOSE_ROWS) {
		ptrdiff_t rows = (ptrdiff_t)min_size(height - top, TRANSPOSE_ROWS), done = 0;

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
			(ptrdiff_t)min_size(width - x, BLOCK_WIDTH), height);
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

static void rotate_grid(struct grid to, struct grid from, uint32_t width, uint32_t height,
			enum pixel_rotation rotation)
{
	if (rotation == PIXEL_CLOCKWISE)
		transpose(to, bottom_up(from, width), width, height);
	else if (rotation == PIXEL_COUNTER_CLOCKWISE)
		transpose(bottom_up(to, height), from, width, height);
	else
		mirror(to, bottom_up(from, height), width, height);
}

/* The grid's `start` is NULL if pixel_colours_at() cannot access the image directly. */
static struct grid grid_at(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	return (struct grid){ pixel_colours_at(image, x, y),
			      (ptrdiff_t)(image->planes[0].pitch_bytes / sizeof(uint32_t)) };
}

/* Rotates the rectangle `source` of the reader's image into the rectangle `tile` of `to`. */
static void rotate_tile(uint32_t *scratch, const struct pixel_image *to, struct fb_rect tile,
			struct pixel_reader *reader, struct fb_rect source,
			enum pixel_rotation rotation)
{
	uint32_t *unrotated = scratch, *rotated = scratch + (size_t)TILE_PIXELS;
	struct grid from = { unrotated, source.width }, direct = grid_at(to, tile.x, tile.y);
	bool raw_copy = !direct.start && pixel_same_encoding(to, reader->image);

	for (size_t row = 0; row < source.height; row++) {
		uint32_t *pixels = unrotated + row * source.width;

		if (raw_copy)
			pixel_fetch(reader->image, source.x, source.y + row, source.width, pixels);
		else
			pixel_reader_read(reader, source.x, source.y + row, source.width, pixels);
	}
	if (direct.start) {
		rotate_grid(direct, from, tile.width, tile.height, rotation);
		return;
	}
	for (uint32_t top = 0; top < tile.height; top += TRANSPOSE_ROWS) {
		uint32_t rows = min_size(tile.height - top, TRANSPOSE_ROWS);
		struct fb_rect band =
			pixel_rotate_rect((struct fb_rect){ 0, top, tile.width, rows }, tile.width,
					  tile.height, 4 - rotation);

		from.start = unrotated + (size_t)band.y * source.width + band.x;
		rotate_grid((struct grid){ rotated, tile.width }, from, tile.width, rows, rotation);
		for (size_t row = 0; row < rows; row++)
			if (raw_copy)
				pixel_store(to, tile.x, tile.y + top + row, tile.width,
					    rotated + row * tile.width);
			else
				pixel_write_clobbering(to, tile.x, tile.y + top + row, tile.width,
						       rotated + row * tile.width);
	}
}

void pixel_convert_rotated(uint32_t *scratch, const struct pixel_image *to, uint32_t x, uint32_t y,
			   const struct pixel_image *from, struct fb_rect area,
			   enum pixel_rotation rotation)
{
	struct fb_rect size = pixel_rotate_rect(area, from->width, from->height, rotation);
	struct grid to_grid = grid_at(to, x, y), from_grid = grid_at(from, area.x, area.y);

	/* The pixels only have to be moved, unless XRGB becomes ARGB and alpha must be set. */
	if (to_grid.start && from_grid.start &&
	    to->format.alpha.length <= from->format.alpha.length) {
		rotate_grid(to_grid, from_grid, size.width, size.height, rotation);
		return;
	}

	/*
	 * Tiles are normally visited in the destination's order, which writing YUV and HAM
	 * requires. But HAM can be read quickly only from left to right, so a HAM source sets the
	 * order if the destination allows it.
	 */
	bool by_source = from->format.model == PIXEL_HAM && to->format.model != PIXEL_HAM &&
			 to->format.model != PIXEL_YUV;
	struct fb_rect whole = by_source ? area : size;
	enum pixel_rotation to_other = by_source ? rotation : 4 - rotation;
	uint32_t row_pixels = to_grid.start ? TILE_PIXELS : BAND_PIXELS;
	uint32_t tile_width = rotation == PIXEL_UPSIDE_DOWN ? row_pixels : TILE_SIDE;
	uint32_t tile_height = rotation == PIXEL_UPSIDE_DOWN ? 1 : TILE_SIDE;
	struct pixel_reader reader;

	pixel_reader_init(&reader, from);
	for (struct fb_rect tile = { 0 }; tile.y < whole.height; tile.y += tile.height) {
		tile.height = min_size(whole.height - tile.y, tile_height);
		for (tile.x = 0; tile.x < whole.width; tile.x += tile.width) {
			/* End on an even column, so that no chroma pair is split. */
			tile.width = min_size(whole.width - tile.x, tile_width - (x + tile.x) % 2);

			struct fb_rect other =
				pixel_rotate_rect(tile, whole.width, whole.height, to_other);
			struct fb_rect source = by_source ? tile : other;
			struct fb_rect target = by_source ? other : tile;

			source.x += area.x;
			source.y += area.y;
			target.x += x;
			target.y += y;
			rotate_tile(scratch, to, target, &reader, source, rotation);
		}
	}
}
