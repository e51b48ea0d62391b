/*
 * The compositor. It draws the damage into the scanout buffer, one cell at a time. A cell with one
 * opaque, unscaled source is converted straight into it, and any other is blended row by row. Other
 * threads run between strips of rows, but nothing is flushed until the frame is complete.
 */
#include "kernel/display/private.h"

#define STRIP_PIXELS 32768  /* a few milliseconds under an emulator, in the slowest format */
#define ROTATED_COLUMNS 128 /* each becomes a row of the target, so this many pages fit the TLB */
#define ROTATION_COUNT 4

#define for_each_source(source, scene, cell)  \
	for (uint32_t rest = (cell)->sources; \
	     rest && ((source) = &(scene)->sources[__builtin_ctz(rest)], true); rest &= rest - 1)

static const struct display_output *output_of(const struct scene *scene)
{
	return &scene->checked->state.output;
}

static struct source *lowest_source(struct scene *scene, const struct cell *cell)
{
	return cell->sources ? &scene->sources[__builtin_ctz(cell->sources)] : NULL;
}

static bool has_several_sources(const struct cell *cell)
{
	return cell->sources & (cell->sources - 1);
}

/* Where a part of the output lies in the driver's mode. */
static struct fb_rect target_area(const struct scene *scene, struct fb_rect area)
{
	const struct display_output *output = output_of(scene);

	if (output->rotation != PIXEL_UPRIGHT)
		area = pixel_rotate_rect(area, output->size.width, output->size.height,
					 output->rotation);
	area.x += scene->checked->config.origin_x;
	area.y += scene->checked->config.origin_y;
	return area;
}

/* Converts `from_area` into `area` of the output, rotated by `rotation` and by the output's. */
static void convert(struct scene *scene, struct fb_rect area, const struct pixel_image *from,
		    struct fb_rect from_area, enum pixel_rotation rotation)
{
	struct fb_rect to = target_area(scene, area);

	pixel_convert_using(scene->spare, &scene->target, to.x, to.y, from, from_area,
			    (rotation + output_of(scene)->rotation) % ROTATION_COUNT);
}

/* Puts a row of an opaque source in `colours`, or blends a row of any other over them. */
static void add_row(struct source *source, struct fb_rect cell, uint32_t y, uint32_t *colours,
		    uint32_t *spare)
{
	bool opaque = blend_is_opaque(&source->blend);
	const uint32_t *row = source_read_row(source, cell, y, opaque ? colours : spare);

	if (!opaque)
		pixel_blend(colours, row, cell.width, &source->blend);
	else if (row != colours)
		pixel_copy(colours, row, cell.width * sizeof(*colours));
}

/* The row in the target, if that is an array of 0xAARRGGBB colours. Otherwise NULL. */
static uint32_t *target_colours(const struct scene *scene, struct fb_rect row)
{
	if (output_of(scene)->rotation != PIXEL_UPRIGHT)
		return NULL;
	row = target_area(scene, row);
	return pixel_colours_at(&scene->target, row.x, row.y);
}

/*
 * The last stage writes straight to the target if it can. Blending and mirroring cannot: they would
 * read video memory, which is slow, and the device might show the row before it is finished.
 */
static void compose_row(struct scene *scene, const struct cell *cell, uint32_t y)
{
	const struct display_colour *colour = &output_of(scene)->colour;
	struct fb_rect row = { cell->area.x, y, cell->area.width, 1 };
	struct scratch *scratch = scene->checked->scratch;
	struct source *source = lowest_source(scene, cell);
	bool on_black = !source || !blend_is_opaque(&source->blend);
	bool reads_back = source && (on_black || has_several_sources(cell) || source->mirrors_x);
	bool tinted = colour->has_matrix || colour->has_gamma;
	uint32_t *direct = reads_back && !tinted ? NULL : target_colours(scene, row);
	uint32_t *last = direct ? direct : scratch->below;
	uint32_t *colours = tinted ? scratch->below : last;

	if (on_black)
		pixel_fill(colours, PIXEL_OPAQUE, row.width);
	for_each_source(source, scene, cell)
		add_row(source, cell->area, y, colours, scratch->above);
	if (colour->has_matrix)
		pixel_apply_matrix(colour->has_gamma ? colours : last, colours, row.width,
				   &colour->matrix);
	if (colour->has_gamma)
		pixel_apply_gamma(last, colours, row.width, &scratch->gamma);
	if (direct)
		return;
	pixel_image_init(&scene->row, &pixel_xrgb8888, row.width, 1, last);
	convert(scene, row, &scene->row, (struct fb_rect){ 0, 0, row.width, 1 }, PIXEL_UPRIGHT);
}

static void draw_strip(struct scene *scene, const struct cell *cell, struct fb_rect strip)
{
	const struct display_colour *colour = &output_of(scene)->colour;
	const struct source *first = lowest_source(scene, cell);
	bool alone = !colour->has_matrix && !colour->has_gamma && !has_several_sources(cell);
	enum pixel_rotation rotation;
	struct fb_rect image_area;

	if (alone && !first)
		pixel_fill_rect_using(scene->spare, &scene->target, target_area(scene, strip),
				      PIXEL_OPAQUE);
	else if (alone && blend_is_opaque(&first->blend) &&
		 source_is_only_rotated(first, strip, &image_area, &rotation))
		convert(scene, strip, &first->image, image_area, rotation);
	else
		for (uint32_t y = strip.y; y < strip.y + strip.height; y++)
			compose_row(scene, cell, y);
}

/* Counts the pixels drawn since other threads last ran, and lets them run if it is time. */
static int pace(uint64_t *drawn_pixels, uint64_t pixels)
{
	int error = 0;

	if (*drawn_pixels + pixels > STRIP_PIXELS) {
		*drawn_pixels = 0;
		error = port_pause();
	}
	*drawn_pixels += pixels;
	port_claim_vectors();
	return error;
}

static int draw_cell(struct scene *scene, const struct cell *cell, uint64_t *drawn_pixels)
{
	struct fb_rect strip = cell->area;
	uint32_t end = strip.y + strip.height;
	uint64_t row_pixels = 0;
	struct source *source;

	port_claim_vectors();
	for_each_source(source, scene, cell) {
		/* These may read all of a row that is left of the crop's right edge. */
		bool reads_more = source->scaler_memory || source->image.format.model == PIXEL_HAM;

		row_pixels += strip.width + (reads_more ? source->crop.x + source->crop.width : 0);
		source_start_cell(source, cell->area);
	}
	row_pixels = MAX(row_pixels, strip.width);
	for (; strip.y < end; strip.y += strip.height) {
		strip.height = (uint32_t)CLAMP(STRIP_PIXELS / row_pixels, 1, end - strip.y);
		if (pace(drawn_pixels, row_pixels * strip.height))
			return -EINTR;
		draw_strip(scene, cell, strip);
	}
	return 0;
}

/* Fills the mode around the output with black, or with a palette's darkest colour. */
static void draw_border(struct display_client *client, uint64_t *drawn_pixels)
{
	struct scene *scene = &client->scene;
	const struct pixel_image *target = &scene->target;
	struct fb_rect inside = target_area(scene, fb_rect_of(output_of(scene)->size));
	uint32_t right = inside.x + inside.width;

	if (inside.width == target->width && inside.height == target->height)
		return;
	for (uint32_t y = 0; y < target->height; y++) {
		bool beside = y >= inside.y && y < inside.y + inside.height;

		pace(drawn_pixels, target->width);
		pixel_fill_rect_using(scene->spare, target,
				      (struct fb_rect){ 0, y, beside ? inside.x : right, 1 },
				      PIXEL_OPAQUE);
		pixel_fill_rect_using(scene->spare, target,
				      (struct fb_rect){ right, y, target->width - right, 1 },
				      PIXEL_OPAQUE);
	}
	if (scene->checked->config.method != METHOD_HIDDEN)
		fb_damage(client->display->fb, FB_EVERYWHERE);
}

/* A sideways output is drawn a few columns at a time, unless its format reads whole rows. */
static int draw_area(struct display_client *client, struct fb_rect area, uint64_t *drawn_pixels)
{
	struct scene *scene = &client->scene;
	const struct display_output *output = output_of(scene);
	bool by_columns =
		rotation_is_sideways(output->rotation) && output->format.model != PIXEL_HAM;
	uint32_t step = by_columns ? ROTATED_COLUMNS : area.width;
	struct cell cell;

	for (uint32_t x = 0; x < area.width; x += step) {
		struct cell_walk walk = { .rest = { area.x + x, area.y, MIN(step, area.width - x),
						    area.height } };

		while (scene_next_cell(scene, &walk, &cell))
			if (draw_cell(scene, &cell, drawn_pixels))
				return -EINTR;
	}
	client->display->converted_pixels += (uint64_t)area.width * area.height;
	return 0;
}

static void prepare_gamma(const struct checked_state *checked)
{
	const struct display_colour *colour = &checked->state.output.colour;

	if (!colour->has_gamma || checked->scratch->gamma_ready)
		return;
	pixel_gamma_init_levels(&checked->scratch->gamma, &colour->gamma[0][0]);
	checked->scratch->gamma_ready = true;
}

/* In direct scanout there is nothing to draw, and the damage is only passed on to be flushed. */
static int draw_damage(struct display_client *client)
{
	struct scene *scene = &client->scene;
	struct fb *fb = client->display->fb;
	const struct config *config = &scene->checked->config;
	struct fb_rect whole = fb_rect_of(output_of(scene)->size);
	const struct fb_damage *damage = &scene->drawing;
	bool composes = config_composes(config);
	uint64_t drawn_pixels = 0;

	scene->drawing = scene->damage; /* more damage may come between strips */
	scene->damage.count = 0;
	if (composes)
		prepare_gamma(scene->checked);
	if (composes && scene->border_damaged)
		draw_border(client, &drawn_pixels);
	scene->border_damaged = false;
	for (size_t i = 0; i < damage->count; i++) {
		struct fb_rect area = fb_rect_intersect(damage->bands[i], whole);

		if (composes && draw_area(client, area, &drawn_pixels)) {
			fb_damage_merge(&scene->damage, damage);
			port_timer_set(fb->timer, 0);
			return -EINTR;
		}
		if (config->method != METHOD_HIDDEN)
			fb_damage(fb, target_area(scene, area));
	}
	return 0;
}

int display_compose(struct display_client *client)
{
	int error = client->scene.damage.count ? draw_damage(client) : 0;

	if (!error)
		display_merge_tail(client->display);
	return error;
}
