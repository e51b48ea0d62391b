/* A display's life: made on top of a device, and started afresh when its mode is set from outside.
 */
#include "kernel/display/private.h"

/* Makes a state describe the driver's mode, and nothing more. */
static int describe_mode(struct fb *fb, struct display_state *state, const struct fb_mode *mode)
{
	display_release_layers(state);
	memset(state, 0, sizeof(*state));
	state->mode = *mode;
	display_picture_of_mode(&state->picture, fb_info_of(fb, mode));
	pixel_initial_palette(&state->picture.format, state->palette);
	display_reset_layers(state);
	display_reset_colour(state);
	return display_lay_out(&state->picture, fb_info_of(fb, mode));
}

static bool same_picture(const struct display_picture *a, const struct display_picture *b)
{
	return pixel_format_equal(&a->format, &b->format) && fb_size_equal(a->size, b->size) &&
	       fb_size_equal(a->virtual_size, b->virtual_size) &&
	       a->pitch_bytes == b->pitch_bytes && a->bytes == b->bytes;
}

static int take_mode(struct fb *fb, const struct fb_mode *mode)
{
	struct display *display = fb->client_context;
	struct display_state *draft = display_edit(display);
	int error = describe_mode(fb, draft, mode);

	draft->fresh = !fb_same_mode(fb, mode, &fb->setting.mode) ||
		       !same_picture(&draft->picture, &display->state->picture);
	return display_finish(display, error);
}

static void notify(struct fb *fb, enum fb_event event)
{
	struct display *display = fb->client_context;

	if (event == FB_EVENT_RELOADED)
		scene_build(display);
	else if (event == FB_EVENT_WRITTEN)
		display_tell(display, DISPLAY_WRITTEN);
	else if (!display_mapped(display))
		display_tell(display, DISPLAY_UNMAPPED);
}

/* The caller holds the lock. */
static void destroy(struct display *display)
{
	if (display->scene) {
		scene_stop(display->scene);
		port_free(display->scene->scratch);
	}
	if (display->buffer)
		fb_buffer_back(display->buffer, NULL, 0, NULL);
	fb_unalias(display->fb);
	fb_attach(display->fb, NULL, NULL, NULL);
	display_release_layers(display->state);
	fb_buffer_put(display->buffer);
	port_free_pages(display->shadow);
	port_free(display->scene);
	port_free(display);
}

static struct display *create(struct fb *fb)
{
	static const struct fb_client_ops ops = { take_mode, display_expose, display_draw, notify };
	struct display *display = port_alloc(sizeof(*display));

	if (!display)
		return NULL;
	display->fb = fb;
	display->state = &display->states[0];
	display->draft = &display->states[1];
	display->buffer = fb_buffer_create();
	display->scene = port_alloc(sizeof(*display->scene));
	fb_attach(fb, &ops, display, display->buffer);
	if (!display->buffer || !display->scene ||
	    describe_mode(fb, display->state, &fb->setting.mode) || display_show(display)) {
		destroy(display);
		return NULL;
	}
	return display;
}

struct display *display_of(struct fb *fb)
{
	struct display *display;

	fb_lock(fb);
	display = fb->client ? fb->client_context : create(fb);
	fb_unlock(fb);
	return display;
}

void display_destroy(struct display *display)
{
	struct fb *fb = display->fb;

	fb_lock(fb);
	destroy(display);
	fb_unlock(fb);
}
