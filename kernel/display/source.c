/*
 * Reads a plane's pixels as they appear on the output: cropped, scaled, reflected and rotated.
 *
 * Three coordinate systems are in use. The framebuffer's is cropped and scaled into the "scaled
 * image", which is still upright. That is mirrored, transposed and moved onto the output.
 */
#include "kernel/display/private.h"

/* A row on the output is a column of a transposed source, so several are read together. */
#define BAND_ROWS 16U

static uint32_t most_visible_columns(const struct display_plane *plane, struct fb_size output_size)
{
	return MIN(plane->destination.width, output_size.width);
}

static size_t band_bytes(const struct display_plane *plane, struct fb_size output_size)
{
	if (!rotation_is_sideways(plane->rotation))
		return 0;
	return (size_t)BAND_ROWS * most_visible_columns(plane, output_size) * sizeof(uint32_t);
}

size_t source_scratch_bytes(const struct display_plane *plane, struct fb_size output_size)
{
	uint32_t columns = MAX(most_visible_columns(plane, output_size), BAND_ROWS);

	return band_bytes(plane, output_size) +
	       (display_plane_is_scaled(plane) ? pixel_scaler_bytes(plane->source.width, columns)
					       : 0);
}

void source_init(struct source *source, const struct display_plane *plane,
		 struct fb_size output_size, uint8_t *scratch)
{
	const struct display_framebuffer *framebuffer = &plane->framebuffer;
	struct display_rect destination = plane->destination;
	enum pixel_rotation rotation = plane->rotation;
	bool upside_down = rotation == PIXEL_UPSIDE_DOWN;

	display_framebuffer_image(&source->image, framebuffer);
	source->framebuffer = framebuffer;
	source->crop = plane->source;
	source->destination = destination;
	source->visible = display_clip(destination, output_size);
	source->transposed = rotation_is_sideways(rotation);
	source->mirrors_x =
		plane->reflect_x != (upside_down || rotation == PIXEL_COUNTER_CLOCKWISE);
	source->mirrors_y = plane->reflect_y != (upside_down || rotation == PIXEL_CLOCKWISE);
	source->scaled_size = source->transposed
				      ? (struct fb_size){ destination.height, destination.width }
				      : (struct fb_size){ destination.width, destination.height };
	source->band = (uint32_t *)scratch;
	source->scaler_memory =
		display_plane_is_scaled(plane) ? scratch + band_bytes(plane, output_size) : NULL;
	if (framebuffer->format.model == PIXEL_YUV) {
		pixel_yuv_matrix_init(&source->yuv_matrix, framebuffer->format.space,
				      plane->has_adjustment ? &plane->adjustment : NULL);
		source->image.yuv_matrix = &source->yuv_matrix;
	}
}

static struct fb_rect transpose(struct fb_rect area)
{
	return (struct fb_rect){ area.y, area.x, area.height, area.width };
}

static struct fb_rect mirror(const struct source *source, struct fb_rect area)
{
	if (source->mirrors_x)
		area.x = source->scaled_size.width - area.x - area.width;
	if (source->mirrors_y)
		area.y = source->scaled_size.height - area.y - area.height;
	return area;
}

/* The part of the scaled image that appears in this part of the output. */
static struct fb_rect area_in_scaled_image(const struct source *source, struct fb_rect area)
{
	area.x -= (uint32_t)source->destination.x;
	area.y -= (uint32_t)source->destination.y;
	return mirror(source, source->transposed ? transpose(area) : area);
}

/* Scales a span of the crop. Bilinear filtering spreads a pixel as far as its neighbours. */
static void scale_span(uint32_t *start, uint32_t *length, uint32_t cropped, uint32_t scaled)
{
	uint64_t first = MAX(*start, 1U) - 1, end = MIN(*start + *length + 1, cropped);

	if (cropped == scaled)
		return;
	*start = (uint32_t)(first * scaled / cropped);
	*length = (uint32_t)DIV_ROUND_UP(end * scaled, cropped) - *start;
}

struct fb_rect source_area_on_output(const struct source *source, struct fb_rect area)
{
	struct fb_rect visible = source->visible;

	area = fb_rect_intersect(area, source->crop);
	if (fb_rect_empty(area))
		return area;
	area.x -= source->crop.x;
	area.y -= source->crop.y;
	if (source->scaler_memory) {
		scale_span(&area.x, &area.width, source->crop.width, source->scaled_size.width);
		scale_span(&area.y, &area.height, source->crop.height, source->scaled_size.height);
	}
	area = mirror(source, area);
	if (source->transposed)
		area = transpose(area);
	return display_clip(
		(struct display_rect){ source->destination.x + (int32_t)area.x,
				       source->destination.y + (int32_t)area.y, area.width,
				       area.height },
		(struct fb_size){ visible.x + visible.width, visible.y + visible.height });
}

bool source_is_only_rotated(const struct source *source, struct fb_rect area,
			    struct fb_rect *image_area, enum pixel_rotation *rotation)
{
	/* A rotation mirrors one axis if it transposes, and otherwise both or neither. */
	if (source->scaler_memory || source->transposed == (source->mirrors_x == source->mirrors_y))
		return false;
	*image_area = area_in_scaled_image(source, area);
	image_area->x += source->crop.x;
	image_area->y += source->crop.y;
	if (source->transposed)
		*rotation = source->mirrors_y ? PIXEL_CLOCKWISE : PIXEL_COUNTER_CLOCKWISE;
	else
		*rotation = source->mirrors_y ? PIXEL_UPSIDE_DOWN : PIXEL_UPRIGHT;
	return true;
}

/* Prepares to read the columns of `area`, which is in the scaled image. */
static void start_scaler(struct source *source, struct fb_rect area)
{
	struct pixel_scaling scaling = { .crop = source->crop,
					 .width = source->scaled_size.width,
					 .height = source->scaled_size.height,
					 .first_x = area.x,
					 .count = area.width };

	if (source->scaler_memory)
		pixel_scaler_init(&source->scaler, &source->image, &scaling, source->scaler_memory);
}

/* Reads one row of the scaled image, in the columns that start_scaler() was given. */
static void read_scaled_row(struct source *source, struct fb_rect area, uint32_t y,
			    uint32_t *colours)
{
	if (source->scaler_memory)
		pixel_scale_row(&source->scaler, y, colours);
	else
		pixel_read(&source->image, source->crop.x + area.x, source->crop.y + y, area.width,
			   colours);
}

void source_start_cell(struct source *source, struct fb_rect cell)
{
	source->band_area.height = 0;
	if (source->scaler_memory && !source->transposed)
		start_scaler(source, area_in_scaled_image(source, cell));
}

/* Fills the band with these rows of the output. */
static void read_band(struct source *source, struct fb_rect rows)
{
	struct fb_rect area = area_in_scaled_image(source, rows);
	uint32_t column[BAND_ROWS];

	source->band_area = rows;
	start_scaler(source, area);
	for (uint32_t i = 0; i < area.height; i++) {
		uint32_t x = source->mirrors_y ? area.height - 1 - i : i;

		read_scaled_row(source, area, area.y + i, column);
		for (uint32_t y = 0; y < rows.height; y++)
			source->band[y * rows.width + x] =
				column[source->mirrors_x ? rows.height - 1 - y : y];
	}
}

static void reverse(uint32_t *colours, uint32_t count)
{
	for (uint32_t *left = colours, *right = colours + count - 1; left < right;
	     left++, right--) {
		uint32_t colour = *left;

		*left = *right;
		*right = colour;
	}
}

const uint32_t *source_read_row(struct source *source, struct fb_rect cell, uint32_t y,
				uint32_t *colours)
{
	struct fb_rect row = { cell.x, y, cell.width, 1 }, area;

	if (source->transposed) {
		if (y - source->band_area.y >= source->band_area.height) {
			row.height = MIN(BAND_ROWS, cell.y + cell.height - y);
			read_band(source, row);
		}
		return source->band + (size_t)(y - source->band_area.y) * cell.width;
	}
	area = area_in_scaled_image(source, row);
	if (!source->scaler_memory && !source->mirrors_x)
		return pixel_view(&source->image, source->crop.x + area.x, source->crop.y + area.y,
				  area.width, colours);
	read_scaled_row(source, area, area.y, colours);
	if (source->mirrors_x)
		reverse(colours, area.width);
	return colours;
}
