/*
 * The compositor, which draws what has changed a cell at a time. A cell with one opaque, unscaled
 * source is converted straight into the driver's buffer; any other is made a row at a time. Nothing
 * here sleeps, so no flush carries half a frame.
 */
#include "kernel/display/private.h"

static struct pixel_rect pixel_rect_of(struct fb_rect area)
{
	return (struct pixel_rect){ area.x, area.y, area.width, area.height };
}

/* Where a part of the program's screen lies in the driver's mode. */
static struct pixel_rect output_area(const struct display_state *state, struct fb_rect area)
{
	struct pixel_rect turned = pixel_rotate_rect(pixel_rect_of(area), state->picture.size.width,
						     state->picture.size.height, state->rotation);

	turned.x += state->origin_x;
	turned.y += state->origin_y;
	return turned;
}

/* Converts the part of `from` at (x, y) to `area` of the screen. */
static void put(const struct display *display, struct fb_rect area, const struct pixel_image *from,
		uint32_t x, uint32_t y)
{
	struct pixel_rect to = output_area(display->state, area);

	pixel_convert(&display->scene->output, to.x, to.y, from,
		      (struct pixel_rect){ x, y, area.width, area.height },
		      display->state->rotation);
}

static bool is_scaled(const struct source *source)
{
	return source->crop.width != source->place.width ||
	       source->crop.height != source->place.height;
}

static uint32_t source_x(const struct source *source, uint32_t x)
{
	return source->crop.x + x - source->place.x;
}

static uint32_t source_y(const struct source *source, uint32_t y)
{
	return source->crop.y + y - source->place.y;
}

static void start_scaler(struct pixel_scaler *scaler, const struct cell *cell, void *scratch)
{
	const struct source *source = cell->below;
	struct pixel_scaling scaling = { .crop = pixel_rect_of(source->crop),
					 .width = source->place.width,
					 .height = source->place.height,
					 .first_x = cell->area.x - source->place.x,
					 .count = cell->area.width };

	pixel_scaler_init(scaler, &source->image, &scaling, scratch);
}

static void read_below(const struct source *below, struct pixel_scaler *scaler, struct fb_rect row,
		       uint32_t *colours)
{
	if (!below)
		pixel_fill(colours, PIXEL_OPAQUE, row.width);
	else if (is_scaled(below))
		pixel_scale_row(scaler, row.y - below->place.y, colours);
	else
		pixel_read(&below->image, source_x(below, row.x), source_y(below, row.y), row.width,
			   colours);
}

/* The row in the driver's buffer, if that holds colours as they are; else NULL. */
static uint32_t *output_colours(const struct display *display, struct fb_rect row)
{
	const struct display_state *state = display->state;

	if (state->rotation != PIXEL_UPRIGHT)
		return NULL;
	return pixel_colours_at(&display->scene->output, state->origin_x + row.x,
				state->origin_y + row.y);
}

/*
 * The last stage writes to the driver's buffer itself if it can. Blending cannot: it would read the
 * card's memory, which is slow, and the display might catch the row without its window.
 */
static void compose_row(const struct display *display, const struct cell *cell,
			struct pixel_scaler *scaler, struct fb_rect row)
{
	const struct source *above = cell->above;
	struct scratch *scratch = display->scene->scratch;
	bool matrix = display->state->colour.matrix.enable;
	bool gamma = display->state->colour.gamma.enable;
	uint32_t *colours = scratch->below;
	uint32_t *output = above && !matrix && !gamma ? NULL : output_colours(display, row);
	uint32_t *last = output ? output : colours;
	struct pixel_image result;

	read_below(cell->below, scaler, row, matrix || gamma ? colours : last);
	if (above)
		pixel_blend(colours,
			    pixel_view(&above->image, source_x(above, row.x),
				       source_y(above, row.y), row.width, scratch->above),
			    row.width, &above->blend);
	if (matrix)
		pixel_apply_matrix(gamma ? colours : last, colours, row.width, &scratch->matrix);
	if (gamma)
		pixel_apply_gamma(last, colours, row.width, &scratch->gamma);
	if (output)
		return;
	pixel_image_init(&result, &pixel_xrgb8888, row.width, 1, colours);
	put(display, row, &result, 0, 0);
}

static void compose_rows(const struct display *display, const struct cell *cell)
{
	struct fb_rect row = { cell->area.x, cell->area.y, cell->area.width, 1 };
	struct pixel_scaler scaler;

	if (cell->below && is_scaled(cell->below))
		start_scaler(&scaler, cell, display->scene->scratch->scaler);
	for (; row.y < cell->area.y + cell->area.height; row.y++)
		compose_row(display, cell, &scaler, row);
}

static void fill_black(const struct display *display, struct fb_rect area)
{
	pixel_fill_rect(&display->scene->output, output_area(display->state, area), PIXEL_OPAQUE);
}

static void draw_cell(const struct display *display, const struct cell *cell)
{
	const struct display_colour *colour = &display->state->colour;
	const struct source *below = cell->below;

	if (cell->above || colour->matrix.enable || colour->gamma.enable ||
	    (below && is_scaled(below)))
		compose_rows(display, cell);
	else if (below)
		put(display, cell->area, &below->image, source_x(below, cell->area.x),
		    source_y(below, cell->area.y));
	else
		fill_black(display, cell->area);
}

static void redraw(struct display *display, struct fb_rect area)
{
	struct cell_walk walk = { .rest = area };
	struct cell cell;

	port_claim_vectors();
	if (display->soft_blank)
		fill_black(display, area);
	else
		while (scene_next_cell(display->scene, &walk, &cell))
			draw_cell(display, &cell);
	display->converted_pixels += (uint64_t)area.width * area.height;
}

void display_draw(struct fb *fb)
{
	struct display *display = fb->client_context;
	struct fb_damage *damage = &display->scene->damage;
	struct fb_rect screen = fb_rect_of(display->state->picture.size);

	for (size_t i = 0; i < damage->count && display->scene->output.width; i++) {
		struct fb_rect area = fb_rect_intersect(damage->bands[i], screen);
		struct pixel_rect output;

		if (fb_rect_empty(area))
			continue;
		if (!display->direct)
			redraw(display, area);
		output = output_area(display->state, area);
		fb_damage(fb, (struct fb_rect){ output.x, output.y, output.width, output.height });
	}
	damage->count = 0;
}
