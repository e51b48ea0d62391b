/* Builds a client's scene from a state. */
#include "kernel/display/private.h"

static void add_buffer(struct display_client *client, struct display_buffer *buffer,
		       bool manual_refresh)
{
	struct scene *scene = &client->scene;
	size_t index = scene_find_buffer(scene, buffer);

	if (index == scene->buffer_count)
		scene->buffers[scene->buffer_count++] = (struct scene_buffer){ buffer, true };
	scene->buffers[index].manual_refresh &= manual_refresh;
	client->display->drawn |= buffer->written;
}

/* Cuts a source that passes the bottom of its framebuffer in two. The second starts at the top. */
static void split_wrapped_source(struct scene *scene, struct source *upper)
{
	struct fb_size output_size = scene->checked->state.output.size;
	uint32_t rows = upper->image.height - upper->crop.y;
	struct source *lower;

	if (rows >= upper->crop.height)
		return;
	lower = &scene->sources[scene->source_count++];
	*lower = *upper;
	lower->crop.y = 0;
	lower->destination.y += (int32_t)rows;
	lower->crop.height -= rows;
	upper->crop.height = rows;
	for (struct source *part = upper; part <= lower; part++) {
		part->scaled_size.height = part->destination.height = part->crop.height;
		part->visible = display_clip(part->destination, output_size);
	}
}

static void add_source(struct scene *scene, size_t index, bool manual_refresh, uint8_t *scratch)
{
	const struct display_state *state = &scene->checked->state;
	const struct display_plane *plane = &state->planes[index];
	bool on_black = !scene->source_count;
	struct source *source = &scene->sources[scene->source_count++];

	source_init(source, plane, state->output.size, scratch);
	source->plane = index;
	source->manual_refresh = manual_refresh;
	source->blend = display_effective_blend(plane, on_black);
	if (display_uses_palette(&source->image.format))
		source->image.palette = state->output.palette;
	if (plane->wraps)
		split_wrapped_source(scene, source);
}

static void add_planes(struct display_client *client)
{
	struct scene *scene = &client->scene;
	const struct display_state *state = &scene->checked->state;
	uint8_t *scratch = scene->checked->scratch ? scene->checked->scratch->for_sources : NULL;

	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++) {
		const struct display_plane *plane = &state->planes[i];
		bool manual_refresh = state->output.manual_refresh && !plane->auto_refresh;

		if (!plane->enabled)
			continue;
		for (unsigned int j = 0; j < display_format_planes(&plane->framebuffer.format); j++)
			add_buffer(client, plane->framebuffer.planes[j].buffer, manual_refresh);
		if (fb_rect_empty(display_plane_area(state, i)))
			continue;
		add_source(scene, i, manual_refresh, scratch);
		if (scratch)
			scratch += source_scratch_bytes(plane, state->output.size);
	}
}

static void set_target(struct display_client *client)
{
	struct scene *scene = &client->scene;
	const struct fb *fb = client->display->fb;
	const struct fb_mode_info *mode = fb_info_of(fb, &scene->checked->config.mode);
	struct pixel_image *target = &scene->target;

	display_mode_image(target, fb, mode, client->scanout->memory);
	if (scene->checked->config.shares_palette) {
		/* Indexed pixels are copied as they are between images with the same palette. */
		target->palette = scene->checked->state.output.palette;
	} else if (fb_mode_has_grey_planes(mode)) {
		/* A device with a palette gets fb_mode_palette(), and so is grey too. */
		target->format.model = PIXEL_GREY;
		target->dithered = true;
	}
}

void scene_build(struct display_client *client, const struct checked_state *checked)
{
	const struct config *config = &checked->config;
	struct scene *scene = &client->scene;

	scene->checked = checked;
	scene->source_count = scene->buffer_count = 0;
	if (client->resizable)
		add_buffer(client, client->resizable, checked->state.output.manual_refresh);
	add_buffer(client, client->scanout, false);
	add_planes(client);
	if (config_composes(config))
		set_target(client);
}
