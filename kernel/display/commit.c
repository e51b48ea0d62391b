/* Making a draft the display's state: all of it in one frame, or none of it. */
#include "kernel/display/private.h"

static void swap_states(struct display *display)
{
	struct display_state *state = display->state;

	display->state = display->draft;
	display->draft = state;
}

static bool needs_change(const struct display *display)
{
	const struct display_state *state = display->state, *draft = display->draft;

	return draft->fresh || draft->rotation != state->rotation || !display->fb->memory ||
	       !fb_same_mode(display->fb, &draft->mode, &state->mode);
}

/* Whether it is clear, before the mode is set, that the draft's picture needs a shadow. */
static bool needs_shadow(const struct display *display)
{
	const struct display_state *draft = display->draft;
	const struct fb_mode_info *mode = fb_info_of(display->fb, &draft->mode);

	return !display_mode_matches(mode, &draft->picture) ||
	       draft->picture.bytes > MAX(mode->buffer_size, display->fb->dev->room_bytes);
}

static void back_with_shadow(struct display *display)
{
	if (!display->direct && display->shadow)
		fb_buffer_back(display->buffer, display->shadow, display->state->picture.bytes,
			       NULL);
}

/* Shows the draft in a black buffer of its mode. Its picture is in `shadow`, or is yet to be. */
static int change_to(struct display *display, uint8_t *shadow)
{
	uint8_t *old_shadow = display->shadow;
	bool was_direct = display->direct;
	int error = fb_begin_change(display->fb, &display->draft->mode);

	if (!error) {
		swap_states(display);
		display->direct = display->soft_pan = false;
		display->shadow = shadow;
		display->scene->damage.count = 0;
		back_with_shadow(display);
		scene_damage_all(display);
		error = fb_end_change(display->fb, display_show(display));
		shadow = display->shadow;
		if (error)
			swap_states(display);
	}
	if (error) {
		display->direct = was_direct;
		display->shadow = old_shadow;
		back_with_shadow(display);
	}
	if (shadow != old_shadow)
		port_free_pages(error ? shadow : old_shadow);
	return error;
}

static int change(struct display *display)
{
	uint8_t *shadow = NULL;

	if (!display->draft->fresh) {
		int error = display_to_shadow(display);

		return error ? error : change_to(display, display->shadow);
	}
	if (needs_shadow(display)) {
		shadow = port_alloc_pages(display->draft->picture.bytes);
		if (!shadow)
			return -ENOMEM;
	}
	return change_to(display, shadow);
}

/* A draft starts as a copy of every byte, padding included. */
static bool bytes_differ(const void *a, const void *b, size_t bytes)
{
	return memcmp(a, b, bytes) != 0;
}

#define DIFFER(a, b, field) bytes_differ(&(a)->field, &(b)->field, sizeof((a)->field))

static void damage_differences(struct display *display)
{
	const struct display_state *old = display->state, *new = display->draft;

	/* The video layer decides whether the first window's alpha counts. */
	if (DIFFER(old, new, colour) || DIFFER(old, new, layers[DISPLAY_VIDEO].enabled))
		scene_damage_all(display);
	/* A device that pans and looks colours up by itself needs nothing drawn for that. */
	if (!display->direct &&
	    (DIFFER(old, new, pan_x) || DIFFER(old, new, pan_y) ||
	     (display_uses_palette(&new->picture.format) && DIFFER(old, new, palette))))
		scene_damage_all(display);
	for (size_t i = 0; i < DISPLAY_LAYERS; i++) {
		if (!DIFFER(old, new, layers[i]))
			continue;
		fb_damage_add(&display->scene->damage, display_layer_area(old, i));
		fb_damage_add(&display->scene->damage, display_layer_area(new, i));
	}
}

static int update(struct display *display)
{
	int error;

	damage_differences(display);
	swap_states(display);
	error = display_show(display);
	if (error)
		swap_states(display);
	return error;
}

/* Layers look best in the device's best format, and without them the picture's own is faster. */
static void reconsider_mode(struct display *display)
{
	struct display_state *draft = display->draft;
	const struct display_state *state = display->state;

	if (needs_change(display) ||
	    display_wants_own_format(display, draft) == display_wants_own_format(display, state))
		return;
	if (display_choose_mode(display, draft)) {
		draft->mode = state->mode;
		draft->origin_x = state->origin_x;
		draft->origin_y = state->origin_y;
	}
}

static int provide_scratch(struct display *display)
{
	struct scene *scene = display->scene;

	if (scene->scratch || display_is_plain(display->draft))
		return 0;
	scene->scratch = port_alloc(sizeof(*scene->scratch) +
				    pixel_scaler_bytes(FB_SIZE_LIMIT, FB_SIZE_LIMIT));
	return scene->scratch ? 0 : -ENOMEM;
}

static void free_spares(struct display *display)
{
	if (display->direct) {
		port_free_pages(display->shadow);
		display->shadow = NULL;
	}
	if (display_is_plain(display->state)) {
		port_free(display->scene->scratch);
		display->scene->scratch = NULL;
	}
	display_release_layers(display->draft);
}

int display_commit(struct display *display)
{
	bool fresh = display->draft->fresh;
	int error = provide_scratch(display);

	if (!error) {
		reconsider_mode(display);
		error = needs_change(display) ? change(display) : update(display);
	}
	if (error) {
		/* Some of the draft may have been drawn. If this fails too, the damage stays. */
		scene_damage_all(display);
		display_show(display);
	}
	free_spares(display);
	display->commits++;
	if (!error && fresh)
		display_tell(display, DISPLAY_RESHAPED);
	return error;
}

int display_finish(struct display *display, int error)
{
	if (!error)
		return display_commit(display);
	display_abandon(display);
	return error;
}
