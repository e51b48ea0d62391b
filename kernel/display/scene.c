/*
 * Turns the state into a list of sources, watches their buffers, and works out which part of the
 * screen a store has changed.
 */
#include "kernel/display/private.h"

void scene_damage_all(struct display *display)
{
	fb_damage_add(&display->scene->damage, fb_rect_of(display->state->picture.size));
}

/* The part of the screen that depends on the source's rows from `first` up to `end`. */
static struct fb_rect area_of_rows(const struct source *source, uint32_t first, uint32_t end)
{
	struct fb_rect crop = source->crop, place = source->place;
	uint32_t blur = crop.height != place.height; /* scaling also reads the next row */
	uint64_t top, bottom;

	if (end <= crop.y || first >= crop.y + crop.height)
		return (struct fb_rect){ 0 };
	top = MAX(first, crop.y + blur) - blur - crop.y;
	bottom = MIN(end + blur - crop.y, crop.height);
	if (blur) {
		top = top * place.height / crop.height;
		bottom = DIV_ROUND_UP(bottom * place.height, crop.height);
	}
	return (struct fb_rect){ place.x, place.y + (uint32_t)top, place.width,
				 (uint32_t)(bottom - top) };
}

/* Leaves out what an opaque window hides. */
static void damage_source(struct scene *scene, const struct source *source, struct fb_rect area)
{
	struct cell_walk walk = { .rest = area };
	struct cell cell;

	while (scene_next_cell(scene, &walk, &cell))
		if (cell.below == source || cell.above == source)
			fb_damage_add(&scene->damage, cell.area);
}

static void stored(struct fb_watch *watch, size_t offset, size_t bytes)
{
	struct display *display = watch->fb->client_context;
	struct scene *scene = display->scene;

	for (size_t i = 0; i < scene->source_count; i++) {
		const struct source *source = &scene->sources[i];
		uint32_t first, end;

		for (unsigned int plane = 0; plane < PIXEL_MAX_PLANES && source->buffers[plane];
		     plane++)
			if (source->buffers[plane] == watch->buffer &&
			    pixel_rows_touched(&source->image, plane,
					       watch->buffer->memory + offset, bytes, &first, &end))
				damage_source(scene, source, area_of_rows(source, first, end));
	}
}

static void watch_buffer(struct display *display, struct fb_buffer *buffer)
{
	struct fb_watch *watch = display->scene->watches;

	while (watch->buffer && watch->buffer != buffer)
		watch++;
	watch->fb = display->fb;
	watch->stored = stored;
	fb_watch_start(watch, buffer, display->direct && fb_shows_stores(display->fb));
}

static struct source *new_source(struct display *display, size_t index)
{
	struct source *source = &display->scene->sources[display->scene->source_count++];

	memset(source, 0, sizeof(*source));
	source->blend = index == DISPLAY_VIDEO ? (struct pixel_blend){ .alpha = UINT8_MAX }
					       : display_window_blend(display->state, index);
	return source;
}

/* Adds `height` rows of the picture from row `y` on, `down` rows below the window's top. */
static void add_picture_rows(struct display *display, uint32_t y, uint32_t height, uint32_t down)
{
	const struct display_state *state = display->state;
	struct fb_rect corner = state->layers[DISPLAY_WINDOW].place;
	struct source *source = new_source(display, DISPLAY_WINDOW);

	display_picture_image(&source->image, &state->picture, display->buffer->memory);
	if (display_uses_palette(&state->picture.format))
		source->image.palette = state->palette;
	for (unsigned int i = 0; i < pixel_plane_count(&state->picture.format); i++)
		source->buffers[i] = display->buffer;
	source->crop = (struct fb_rect){ state->pan_x, y, state->picture.size.width, height };
	source->place = (struct fb_rect){ corner.x, corner.y + down, source->crop.width, height };
}

static void add_picture(struct display *display)
{
	const struct display_state *state = display->state;
	uint32_t height = state->picture.size.height;
	uint32_t unwrapped = MIN(height, state->picture.virtual_size.height - state->pan_y);

	add_picture_rows(display, state->pan_y, unwrapped, 0);
	if (unwrapped < height)
		add_picture_rows(display, 0, height - unwrapped, unwrapped);
}

static void add_layer(struct display *display, size_t index)
{
	const struct display_layer *layer = &display->state->layers[index];
	const struct aicfb_disp_prop *properties = &display->state->colour.properties;
	struct source *source = new_source(display, index);

	source->image.format = layer->format;
	source->image.width = layer->size.width;
	source->image.height = layer->size.height;
	source->crop = layer->crop;
	source->place = layer->place;
	for (size_t i = 0; i < AICFB_PLANE_NUM && layer->planes[i].buffer; i++) {
		const struct display_plane *plane = &layer->planes[i];

		source->image.planes[i] =
			(struct pixel_plane){ plane->buffer->memory + plane->offset,
					      plane->pitch_bytes };
		source->buffers[i] = plane->buffer;
		watch_buffer(display, plane->buffer);
	}
	if (layer->format.model != PIXEL_YUV)
		return;
	pixel_yuv_matrix_init(&display->scene->video_matrix, layer->format.space,
			      &(struct pixel_adjustment){ properties->bright, properties->contrast,
							  properties->saturation,
							  properties->hue });
	source->image.yuv_matrix = &display->scene->video_matrix;
}

static void prepare_colour(struct scratch *scratch, const struct display_colour *colour)
{
	if (colour->matrix.enable)
		pixel_matrix_init(&scratch->matrix, colour->matrix.ccm_table);
	if (colour->gamma.enable)
		pixel_gamma_init(&scratch->gamma, (const uint8_t *)colour->gamma.gamma_lut);
}

void scene_stop(struct scene *scene)
{
	for (size_t i = 0; i < WATCH_LIMIT; i++)
		fb_watch_stop(&scene->watches[i]);
	scene->source_count = 0;
}

/* Call it after any change to the state, or to where the picture or the driver's buffer is. */
void scene_build(struct display *display)
{
	const struct display_state *state = display->state;
	struct scene *scene = display->scene;
	struct fb *fb = display->fb;

	scene_stop(scene);
	watch_buffer(display, display->buffer);
	if (!fb->memory || !display->buffer->memory)
		return;
	display_mode_image(&scene->output, fb_current(fb), fb->memory);
	/* Indices are copied as they are between pictures that have the very same palette. */
	if (display_uses_palette(&scene->output.format))
		scene->output.palette =
			memcmp(fb->setting.palette, state->palette, sizeof(state->palette))
				? fb->setting.palette
				: state->palette;
	for (size_t i = 0; i < DISPLAY_LAYERS; i++) {
		if (state->layers[i].enabled && state->layers[i].planes[0].buffer)
			add_layer(display, i);
		else if (state->layers[i].enabled)
			add_picture(display);
	}
	prepare_colour(scene->scratch, &state->colour);
}
