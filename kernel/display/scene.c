/*
 * Turns a setup into a list of sources and the buffers that they lie in, and works out which part
 * of the screen a change to a buffer touches.
 */
#include "kernel/display/private.h"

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

/* Leaves out what an opaque layer hides. */
static void damage_source(struct scene *scene, size_t index, struct fb_rect area)
{
	struct cell_walk walk = { .rest = area };
	struct cell cell;

	while (scene_next_cell(scene, &walk, &cell))
		if (cell.sources & BIT(index))
			fb_damage_add(&scene->damage, cell.area);
}

static uint8_t *shown_memory(const struct display_buffer *buffer, size_t offset)
{
	return (uint8_t *)((uintptr_t)buffer->memory + buffer->shown_offset + offset);
}

void scene_damage_bytes(struct scene *scene, const struct display_buffer *buffer, size_t offset,
			size_t bytes)
{
	for (size_t i = 0; i < scene->source_count; i++) {
		const struct source *source = &scene->sources[i];
		uint32_t first, end;

		for (unsigned int plane = 0; plane < PIXEL_MAX_PLANES && source->buffers[plane];
		     plane++)
			if (source->buffers[plane] == buffer &&
			    pixel_rows_touched(&source->image, plane, shown_memory(buffer, offset),
					       bytes, &first, &end))
				damage_source(scene, i, area_of_rows(source, first, end));
	}
}

bool scene_shows(const struct scene *scene, const struct display_buffer *buffer)
{
	for (size_t i = 0; i < scene->buffer_count; i++)
		if (scene->buffers[i] == buffer)
			return true;
	return false;
}

static void add_buffer(struct scene *scene, struct display_buffer *buffer)
{
	if (!scene_shows(scene, buffer))
		scene->buffers[scene->buffer_count++] = buffer;
}

static struct source *new_source(struct scene *scene, const struct display_layer *layer)
{
	struct source *source = &scene->sources[scene->source_count++];

	memset(source, 0, sizeof(*source));
	source->blend = layer->blend;
	return source;
}

/* Adds `height` rows of the picture from row `y` on, `down` rows below the layer's top. */
static void add_picture_rows(struct display *display, const struct display_layer *layer, uint32_t y,
			     uint32_t height, uint32_t down)
{
	const struct display_state *state = &display->scene->setup->state;
	struct source *source = new_source(display->scene, layer);
	uint32_t width = state->picture.size.width;

	display_picture_image(&source->image, display->scene->setup,
			      shown_memory(display->buffer, 0));
	for (unsigned int i = 0; i < pixel_plane_count(&state->picture.format); i++)
		source->buffers[i] = display->buffer;
	source->crop = (struct fb_rect){ state->pan_x, y, width, height };
	source->place = (struct fb_rect){ layer->place.x, layer->place.y + down, width, height };
}

static void add_picture(struct display *display, const struct display_layer *layer)
{
	const struct display_state *state = &display->scene->setup->state;
	uint32_t height = state->picture.size.height;
	uint32_t unwrapped = MIN(height, state->picture.virtual_size.height - state->pan_y);

	add_picture_rows(display, layer, state->pan_y, unwrapped, 0);
	if (unwrapped < height)
		add_picture_rows(display, layer, 0, height - unwrapped, unwrapped);
}

static void add_layer(struct scene *scene, const struct display_layer *layer, void *scaler_memory)
{
	struct source *source = new_source(scene, layer);

	source->image.format = layer->format;
	source->image.width = layer->size.width;
	source->image.height = layer->size.height;
	source->image.palette = scene->setup->state.palette;
	source->crop = layer->crop;
	source->place = layer->place;
	source->scaler_memory = display_scaler_bytes(layer) ? scaler_memory : NULL;
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT && layer->planes[i].buffer; i++) {
		const struct display_plane *plane = &layer->planes[i];

		source->image.planes[i] =
			(struct pixel_plane){ shown_memory(plane->buffer, plane->offset),
					      plane->pitch_bytes };
		source->buffers[i] = plane->buffer;
		add_buffer(scene, plane->buffer);
	}
	if (layer->format.model != PIXEL_YUV)
		return;
	pixel_yuv_matrix_init(&source->yuv_matrix, layer->format.space,
			      layer->has_adjustment ? &layer->adjustment : NULL);
	source->image.yuv_matrix = &source->yuv_matrix;
}

/* Call it after any change to the setup, or to where the picture or the frame is. */
void scene_build(struct display *display, const struct display_setup *setup)
{
	const struct display_state *state = &setup->state;
	struct scratch *scratch = setup->memory.scratch;
	struct scene *scene = display->scene;
	size_t scaler_bytes = 0;

	scene->setup = setup;
	scene->source_count = scene->buffer_count = 0;
	add_buffer(scene, display->buffer);
	add_buffer(scene, display->frame);
	for (const struct display_layer *layer = state->layers;
	     layer < state->layers + DISPLAY_LAYER_LIMIT; layer++) {
		if (layer->enabled && layer->planes[0].buffer)
			add_layer(scene, layer, scratch->scaler_memory + scaler_bytes);
		else if (layer->enabled)
			add_picture(display, layer);
		scaler_bytes += display_scaler_bytes(layer);
	}
	if (!plan_composes(&setup->plan))
		return;
	display_mode_image(&scene->frame, fb_info_of(display->fb, &setup->plan.mode),
			   display->frame->memory);
	/* Between images that point to the same palette, indices are copied as they are. */
	if (setup->plan.shares_palette)
		scene->frame.palette = state->palette;
	if (state->colour.has_gamma)
		pixel_gamma_init(&scratch->gamma, (const uint8_t *)state->colour.gamma);
}
