/* Changes to the default framebuffer in a pending state: its geometry, its pan and its plane. */
#include "kernel/display/private.h"

static struct display_default_state *pending_of(const struct display *display)
{
	return &display->default_extras->pending;
}

void display_default_show(struct display *display, bool enabled, int32_t x, int32_t y)
{
	struct display_default_state *pending = pending_of(display);
	struct fb_size size = pending->geometry.size;
	const struct display_plane plane = {
		.enabled = enabled,
		.framebuffer = pending->framebuffer,
		.source = { pending->pan_x, pending->pan_y, size.width, size.height },
		.destination = { x, y, size.width, size.height },
		.wraps = pending->wrap,
		.blend.alpha = UINT8_MAX,
		.blend.pixel_alpha =
			pending->geometry.pixel_alpha && pending->geometry.format.alpha.length,
	};

	display_set_plane(display_pending_state(display), DISPLAY_DEFAULT_PLANE, &plane);
	pending->on_plane = true;
}

void display_default_set_plane(struct display *display, size_t index,
			       const struct display_plane *plane)
{
	display_set_plane(display_pending_state(display), index, plane);
	if (index == DISPLAY_DEFAULT_PLANE)
		pending_of(display)->on_plane = false;
}

/* Carries a change of the pan, or of the format's alpha field, over to the plane. */
static void update_plane(struct display *display)
{
	const struct display_default_state *pending = pending_of(display);
	struct display_plane *plane =
		&display_pending_state(display)->planes[DISPLAY_DEFAULT_PLANE];

	if (!pending->on_plane)
		return;
	plane->framebuffer.format = pending->framebuffer.format;
	plane->source.x = pending->pan_x;
	plane->source.y = pending->pan_y;
	plane->wraps = pending->wrap;
}

int display_set_pan(struct display *display, uint32_t x, uint32_t y, bool wrap)
{
	struct display_default_state *pending = pending_of(display);
	const struct display_geometry *geometry = &pending->geometry;

	if (!range_fits(x, geometry->size.width, geometry->virtual_size.width) ||
	    !range_fits(y, wrap ? 1 : geometry->size.height, geometry->virtual_size.height) ||
	    x % BIT(geometry->format.chroma_shift_x) || y % BIT(geometry->format.chroma_shift_y))
		return -EINVAL;

	/* A pan covers whatever a program has drawn on the scanout buffer. */
	if (x != pending->pan_x || y != pending->pan_y)
		display_pending_state(display)->output.keeps_scanout = false;
	pending->pan_x = x;
	pending->pan_y = y;
	pending->wrap = wrap;
	update_plane(display);
	return 0;
}

/* Leaves the default framebuffer unpanned, in its initial palette and alone on the output. */
static void show_alone(struct display *display)
{
	struct display_default_state *pending = pending_of(display);
	struct display_state *state = display_pending_state(display);

	pending->pan_x = pending->pan_y = 0;
	pending->wrap = false;
	pixel_initial_palette(&pending->geometry.format, state->output.palette);
	display_clear_planes(state);
	display_default_show(display, true, 0, 0);
}

void display_default_reset(struct display *display)
{
	struct display_output *output = &display_pending_state(display)->output;

	show_alone(display);
	output->blank_level = 0;
	output->colour.has_matrix = output->colour.has_gamma = false;
	pending_of(display)->resets |= DISPLAY_RESET_PLANES;
}

/*
 * Works out the framebuffer's pitch and size. Unless the geometry names a pitch, rows are padded
 * only as far as is needed for `mode` to scan them out directly.
 */
static int lay_out(struct display *display, const struct fb_mode_info *mode)
{
	struct display_default_state *pending = pending_of(display);
	const struct display_geometry *geometry = &pending->geometry;
	const struct fb_layer_info *layer = &mode->layer_infos[0];
	struct fb_size size = geometry->virtual_size;
	uint64_t pitch_bytes = pixel_min_pitch(&geometry->format, 0, size.width), bytes;
	bool like_mode =
		!geometry->pitch_bytes && size.width == layer->width &&
		fb_size_equal(fb_mode_size(mode), geometry->size) &&
		display_mode_is_plain(display->fb, mode, &geometry->format, geometry->text);

	if (geometry->pitch_bytes && geometry->pitch_bytes < pitch_bytes)
		return -EINVAL;
	pitch_bytes = MAX(pitch_bytes, geometry->pitch_bytes);
	if (pitch_bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	if (like_mode && pixel_plane_count(&geometry->format) == 1 &&
	    layer->pitch * size.height <= PORT_REGION_MAX_BYTES)
		pitch_bytes = layer->pitch;
	bytes = display_framebuffer_init(&pending->framebuffer, &geometry->format, size,
					 (uint32_t)pitch_bytes, display->buffer);
	bytes = MAX(bytes, (uint64_t)geometry->min_bytes);
	if (bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	pending->bytes = (size_t)(like_mode ? MAX(bytes, mode->buffer_size) : bytes);
	return 0;
}

static bool same_geometry(const struct display_geometry *a, const struct display_geometry *b)
{
	return display_same_pixels(&a->format, &b->format) && fb_size_equal(a->size, b->size) &&
	       fb_size_equal(a->virtual_size, b->virtual_size) &&
	       a->pitch_bytes == b->pitch_bytes && a->text == b->text && a->fixed == b->fixed &&
	       a->manual_refresh == b->manual_refresh && a->min_bytes == b->min_bytes &&
	       a->pixel_alpha == b->pixel_alpha && a->epaper == b->epaper;
}

static void set_geometry(struct display *display, const struct display_geometry *geometry,
			 enum pixel_rotation rotation)
{
	struct display_output *output = &display_pending_state(display)->output;

	pending_of(display)->geometry = *geometry;
	pending_of(display)->framebuffer.format = output->format = geometry->format;
	output->size = geometry->size;
	output->rotation = rotation;
	output->text = geometry->text;
	output->fixed = geometry->fixed;
	output->manual_refresh = geometry->manual_refresh;
}

static void renew_framebuffer(struct display *display)
{
	pending_of(display)->resets |= DISPLAY_RESET_FRAMEBUFFER;
	display_pending_state(display)->output.keeps_scanout = false;
}

int display_set_geometry(struct display *display, const struct display_geometry *geometry,
			 enum pixel_rotation rotation)
{
	struct display_client *client = display->default_client;
	struct display_state *state = display_pending_state(display);
	bool stays = same_geometry(geometry, &pending_of(display)->geometry);
	struct config config;
	int error;

	set_geometry(display, geometry, rotation);
	if (stays) {
		update_plane(display);
		return 0;
	}
	state->output.has_mode = false;
	renew_framebuffer(display);

	/* The pitch depends on the mode that the check will choose, and that on the planes. */
	show_alone(display);
	config.criteria = display_mode_criteria(client, display_primary_plane(state));
	error = display_choose_mode(client, &config);
	if (!error)
		error = lay_out(display, fb_info_of(display->fb, &config.mode));
	display_default_show(display, true, 0, 0);
	return error;
}

/* The framebuffer keeps its contents only if it already matches the mode, and that is set. */
int display_default_use_mode(struct display *display, const struct fb_mode *mode)
{
	const struct display_default_state *old = display_default_state(display);
	struct display_default_state *pending = pending_of(display);
	struct display_output *output = &display_pending_state(display)->output;
	struct display_geometry geometry;
	int error;

	display_geometry_of_mode(&geometry, display->fb, fb_info_of(display->fb, mode));
	set_geometry(display, &geometry, PIXEL_UPRIGHT);
	output->has_mode = true;
	output->mode = *mode;
	error = lay_out(display, fb_info_of(display->fb, mode));
	if (!same_geometry(&geometry, &old->geometry) || pending->bytes != old->bytes ||
	    pending->framebuffer.planes[0].pitch_bytes != old->framebuffer.planes[0].pitch_bytes ||
	    !fb_same_mode(display->fb, mode, display_client_mode(display->default_client)))
		renew_framebuffer(display);
	display_default_reset(display);
	pending->resets |= DISPLAY_RESET_MODE;
	return error;
}
