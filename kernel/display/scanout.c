/*
 * Making the device show the state in its present mode. The picture lives in the driver's buffer
 * if the device can show it as it is, and else in a shadow. It moves between them under programs'
 * mappings with no sleep between the copy and the switch, so no store is lost.
 */
#include "kernel/display/private.h"

static struct fb_pan pan_of(const struct display_state *state)
{
	return (struct fb_pan){ state->pan_x, state->pan_y, state->picture.pitch_bytes };
}

/* Whether the picture is the mode's buffer and no more, so that the device need not pan. */
static bool is_mode_buffer(const struct display *display)
{
	const struct display_state *state = display->state;
	const struct fb_mode_info *mode = fb_current(display->fb);

	return !state->pan_x && !state->pan_y && state->picture.bytes == mode->buffer_size &&
	       state->picture.pitch_bytes == mode->layer_infos[0].pitch;
}

/* Whether the picture fills the mode and its values can go to the device as they are. */
static bool needs_no_conversion(const struct display *display)
{
	const struct display_state *state = display->state;
	const struct fb_mode_info *mode = fb_current(display->fb);

	return !display->soft_blank && display_wants_own_format(display, state) &&
	       display_mode_matches(mode, &state->picture) &&
	       fb_size_equal(fb_mode_size(mode), state->picture.size);
}

static bool planes_coincide(const struct display *display)
{
	struct fb *fb = display->fb;
	struct pixel_image mode, picture;

	display_mode_image(&mode, fb_current(fb), fb->memory);
	display_picture_image(&picture, &display->state->picture, fb->memory);
	for (unsigned int i = 0; i < pixel_plane_count(&picture.format); i++)
		if (mode.planes[i].base != picture.planes[i].base ||
		    (i && mode.planes[i].pitch_bytes != picture.planes[i].pitch_bytes))
			return false;
	return !mode.step_bytes;
}

/* Pans the device to the picture, if the driver's buffer can hold it. */
static bool aim_device(struct display *display)
{
	const struct display_state *state = display->state;
	const struct display_picture *picture = &state->picture;
	struct fb *fb = display->fb;

	if (!needs_no_conversion(display) || !planes_coincide(display))
		return false;
	if (is_mode_buffer(display))
		return !fb_unpan(fb);
	if (display->soft_pan || !fb->dev->ops->pan || fb->root->mapped || fb->tail ||
	    picture->bytes < fb_current(fb)->buffer_size || picture->bytes > fb->room_bytes)
		return false;
	/* Moving the picture to and fro as the device can and cannot pan would be the slowest. */
	display->soft_pan = state->pan_y + picture->size.height > picture->virtual_size.height ||
			    fb_pan(fb, pan_of(state));
	return !display->soft_pan;
}

/* A shadow that is no longer needed stays until the commit ends, in case it has to go back. */
static void to_direct(struct display *display)
{
	struct fb *fb = display->fb;
	size_t bytes = display->state->picture.bytes;
	size_t shown_bytes = MIN(ROUND_UP(bytes, PAGE_BYTES), fb->room_bytes);
	size_t black_bytes = fb_current(fb)->buffer_size;

	fb_merge_tail(fb);
	if (display->shadow) {
		memcpy(fb->memory, display->shadow, shown_bytes);
		scene_damage_all(display);
	} else {
		memset(fb->memory + black_bytes, 0, shown_bytes - black_bytes);
	}
	fb_merge_tail(fb);
	fb_alias(fb, bytes);
	display->direct = true;
}

int display_to_shadow(struct display *display)
{
	struct fb *fb = display->fb;
	size_t bytes = display->state->picture.bytes;

	if (display->shadow && !display->direct)
		return 0;
	if (!display->shadow)
		display->shadow = port_alloc_pages(bytes);
	if (!display->shadow)
		return -ENOMEM;
	fb_merge_tail(fb);
	if (display->direct && fb->memory)
		memcpy(display->shadow, fb->memory, bytes);
	fb_unalias(fb);
	fb_buffer_back(display->buffer, display->shadow, bytes, NULL);
	display->direct = false;
	scene_damage_all(display);
	scene_build(display);
	return 0;
}

static int place_picture(struct display *display)
{
	int error;

	if (aim_device(display)) {
		if (!display->direct)
			to_direct(display);
		return 0;
	}
	error = display_to_shadow(display);
	return error ? error : fb_unpan(display->fb);
}

static int blank_device(struct display *display)
{
	int error = fb_blank(display->fb, display->state->blank_level);
	bool soft_blank = error == -EOPNOTSUPP && display->state->blank_level;

	if (soft_blank != display->soft_blank)
		scene_damage_all(display);
	display->soft_blank = soft_blank;
	return soft_blank ? 0 : error;
}

/* Whatever has to be converted looks best in the default palette. */
static int load_palette(struct display *display)
{
	int error =
		fb_set_palette(display->fb, needs_no_conversion(display) ? display->state->palette
									 : pixel_default_palette);

	return error == -EOPNOTSUPP ? 0 : error;
}

int display_show(struct display *display)
{
	int error = display->fb->memory ? blank_device(display) : -EIO;

	if (!error)
		error = place_picture(display);
	if (!error)
		error = load_palette(display);
	scene_build(display);
	return error ? error : fb_refresh(display->fb);
}

int display_expose(struct fb *fb)
{
	struct display *display = fb->client_context;

	if (!display->direct || is_mode_buffer(display))
		return 0;
	display->soft_pan = true;
	return display_show(display);
}
