/*
 * The compositor, which draws what has changed into the frame a cell at a time. A cell with one
 * opaque, unscaled source is converted straight into it; any other is made a row at a time. Others
 * run between strips of rows, but nothing is flushed before the end.
 */
#include "kernel/display/private.h"

#define STRIP_PIXELS 32768 /* a few milliseconds under an emulator, in the slowest format */
#define TURNED_COLUMNS 128 /* each is a row of the frame, and so a page: few enough for the TLB */

#define for_each_source(source, scene, cell)  \
	for (uint32_t rest = (cell)->sources; \
	     rest && ((source) = &(scene)->sources[__builtin_ctz(rest)], true); rest &= rest - 1)

static struct source *lowest_source(struct scene *scene, const struct cell *cell)
{
	return cell->sources ? &scene->sources[__builtin_ctz(cell->sources)] : NULL;
}

static bool has_several_sources(const struct cell *cell)
{
	return cell->sources & (cell->sources - 1);
}

/* Where a part of the screen lies in the frame. */
static struct fb_rect frame_area(const struct scene *scene, struct fb_rect area)
{
	const struct display_setup *setup = scene->setup;
	struct fb_size size = setup->state.picture.size;
	struct fb_rect turned =
		pixel_rotate_rect(area, size.width, size.height, setup->state.rotation);

	turned.x += setup->plan.origin_x;
	turned.y += setup->plan.origin_y;
	return turned;
}

/* The part of an unscaled source that shows in this part of the screen. */
static struct fb_rect source_area(const struct source *source, struct fb_rect area)
{
	area.x += source->crop.x - source->place.x;
	area.y += source->crop.y - source->place.y;
	return area;
}

static void convert(struct scene *scene, struct fb_rect area, const struct pixel_image *from,
		    struct fb_rect from_area)
{
	struct fb_rect to = frame_area(scene, area);

	pixel_convert_using(scene->spare, &scene->frame, to.x, to.y, from, from_area,
			    scene->setup->state.rotation);
}

static void start_scaler(struct source *source, struct fb_rect area)
{
	struct pixel_scaling scaling = { .crop = source->crop,
					 .width = source->place.width,
					 .height = source->place.height,
					 .first_x = area.x - source->place.x,
					 .count = area.width };

	pixel_scaler_init(&source->scaler, &source->image, &scaling, source->scaler_memory);
}

/* Puts a row of an opaque source in `colours`, or blends one of any other over them. */
static void add_row(struct source *source, struct fb_rect row, uint32_t *colours, uint32_t *spare)
{
	struct fb_rect from = source_area(source, row);
	bool opaque = display_is_opaque(&source->blend);
	const uint32_t *above = spare;

	if (source->scaler_memory)
		pixel_scale_row(&source->scaler, row.y - source->place.y, opaque ? colours : spare);
	else if (opaque)
		pixel_read(&source->image, from.x, from.y, row.width, colours);
	else
		above = pixel_view(&source->image, from.x, from.y, row.width, spare);
	if (!opaque)
		pixel_blend(colours, above, row.width, &source->blend);
}

/* The row in the frame, if that holds colours as they are; else NULL. */
static uint32_t *frame_colours(const struct scene *scene, struct fb_rect row)
{
	if (scene->setup->state.rotation != PIXEL_UPRIGHT)
		return NULL;
	row = frame_area(scene, row);
	return pixel_colours_at(&scene->frame, row.x, row.y);
}

/*
 * The last stage writes to the frame itself if it can. Blending cannot: it would read the card's
 * memory, which is slow, and the display might catch the row without its upper layers.
 */
static void compose_row(struct scene *scene, const struct cell *cell, struct fb_rect row)
{
	const struct display_colour *colour = &scene->setup->state.colour;
	struct scratch *scratch = scene->setup->memory.scratch;
	struct source *source = lowest_source(scene, cell);
	bool on_black = !source || !display_is_opaque(&source->blend);
	bool blends = source && (on_black || has_several_sources(cell));
	bool tinted = colour->has_matrix || colour->has_gamma;
	uint32_t *direct = blends && !tinted ? NULL : frame_colours(scene, row);
	uint32_t *last = direct ? direct : scratch->below;
	uint32_t *colours = tinted ? scratch->below : last;

	if (on_black)
		pixel_fill(colours, PIXEL_OPAQUE, row.width);
	for_each_source(source, scene, cell)
		add_row(source, row, colours, scratch->above);
	if (colour->has_matrix)
		pixel_apply_matrix(colour->has_gamma ? colours : last, colours, row.width,
				   &colour->matrix);
	if (colour->has_gamma)
		pixel_apply_gamma(last, colours, row.width, &scratch->gamma);
	if (direct)
		return;
	pixel_image_init(&scene->row, &pixel_xrgb8888, row.width, 1, last);
	convert(scene, row, &scene->row, (struct fb_rect){ 0, 0, row.width, 1 });
}

static void draw_strip(struct scene *scene, const struct cell *cell, struct fb_rect strip)
{
	const struct display_colour *colour = &scene->setup->state.colour;
	const struct source *first = lowest_source(scene, cell);
	bool alone = !colour->has_matrix && !colour->has_gamma && !has_several_sources(cell);

	if (alone && !first)
		pixel_fill_rect_using(scene->spare, &scene->frame, frame_area(scene, strip),
				      PIXEL_OPAQUE);
	else if (alone && !first->scaler_memory && display_is_opaque(&first->blend))
		convert(scene, strip, &first->image, source_area(first, strip));
	else
		for (uint32_t y = strip.y; y < strip.y + strip.height; y++)
			compose_row(scene, cell, (struct fb_rect){ strip.x, y, strip.width, 1 });
}

/* Counts the pixels since others last had a turn, and gives them one if it is time. */
static int spend(uint64_t *spent_pixels, uint64_t pixels)
{
	int error = 0;

	if (*spent_pixels + pixels > STRIP_PIXELS) {
		*spent_pixels = 0;
		error = port_pause();
	}
	*spent_pixels += pixels;
	port_claim_vectors();
	return error;
}

static int draw_cell(struct scene *scene, const struct cell *cell, uint64_t *spent_pixels)
{
	struct fb_rect strip = cell->area;
	uint32_t end = strip.y + strip.height;
	uint64_t row_pixels = 0;
	struct source *source;

	port_claim_vectors();
	for_each_source(source, scene, cell) {
		/* These may read all of a row that is left of the crop's end. */
		bool reads_more = source->scaler_memory || source->image.format.model == PIXEL_HAM;

		row_pixels += strip.width + (reads_more ? source->crop.x + source->crop.width : 0);
		if (source->scaler_memory)
			start_scaler(source, cell->area);
	}
	row_pixels = MAX(row_pixels, strip.width);
	for (; strip.y < end; strip.y += strip.height) {
		strip.height = (uint32_t)CLAMP(STRIP_PIXELS / row_pixels, 1, end - strip.y);
		if (spend(spent_pixels, row_pixels * strip.height))
			return -EINTR;
		draw_strip(scene, cell, strip);
	}
	return 0;
}

/* Blackens the mode round the screen. A palette that has no black gives its darkest colour. */
static void draw_border(struct display *display, uint64_t *spent_pixels)
{
	struct scene *scene = display->scene;
	const struct pixel_image *frame = &scene->frame;
	struct fb_rect screen = frame_area(scene, fb_rect_of(scene->setup->state.picture.size));
	uint32_t right = screen.x + screen.width;

	if (screen.width == frame->width && screen.height == frame->height)
		return;
	for (uint32_t y = 0; y < frame->height; y++) {
		bool beside = y >= screen.y && y < screen.y + screen.height;

		spend(spent_pixels, frame->width);
		pixel_fill_rect_using(scene->spare, frame,
				      (struct fb_rect){ 0, y, beside ? screen.x : right, 1 },
				      PIXEL_OPAQUE);
		pixel_fill_rect_using(scene->spare, frame,
				      (struct fb_rect){ right, y, frame->width - right, 1 },
				      PIXEL_OPAQUE);
	}
	fb_damage(display->fb, FB_EVERYWHERE);
}

/* A screen on its side is drawn a few columns at a time, unless its rows must be read whole. */
static int draw_area(struct display *display, struct fb_rect area, uint64_t *spent_pixels)
{
	const struct display_state *state = &display->scene->setup->state;
	bool by_columns =
		display_is_sideways(state->rotation) && state->picture.format.model != PIXEL_HAM;
	uint32_t step = by_columns ? TURNED_COLUMNS : area.width;
	struct cell cell;

	for (uint32_t x = 0; x < area.width; x += step) {
		struct cell_walk walk = { .rest = { area.x + x, area.y, MIN(step, area.width - x),
						    area.height } };

		while (scene_next_cell(display->scene, &walk, &cell))
			if (draw_cell(display->scene, &cell, spent_pixels))
				return -EINTR;
	}
	display->converted_pixels += (uint64_t)area.width * area.height;
	return 0;
}

int display_draw(struct display *display)
{
	struct scene *scene = display->scene;
	const struct display_plan *plan = &scene->setup->plan;
	struct fb_rect screen = fb_rect_of(scene->setup->state.picture.size);
	const struct fb_damage *damage = &scene->drawing;
	bool composes = plan_composes(plan) && scene->frame.width;
	uint64_t spent_pixels = 0;

	scene->drawing = scene->damage; /* more may come between strips */
	scene->damage.count = 0;
	if (composes && scene->border_damaged)
		draw_border(display, &spent_pixels);
	scene->border_damaged = false;
	for (size_t i = 0; i < damage->count; i++) {
		struct fb_rect area = fb_rect_intersect(damage->bands[i], screen);

		if (composes && draw_area(display, area, &spent_pixels)) {
			fb_damage_merge(&scene->damage, damage);
			port_timer_set(display->fb->timer, 0);
			return -EINTR;
		}
		if (plan_fills_device(plan))
			fb_damage(display->fb, frame_area(scene, area));
	}
	display_merge_tail(display);
	return 0;
}
