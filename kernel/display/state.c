/* Editing a draft of the display's state, and questions about what a state shows. */
#include "kernel/display/private.h"

#define NEUTRAL_PROPERTY 50

static void hold_buffers(const struct display_layer *layer)
{
	for (size_t i = 0; i < AICFB_PLANE_NUM; i++)
		fb_buffer_get(layer->planes[i].buffer);
}

static void clear_layer(struct display_layer *layer)
{
	for (size_t i = 0; i < AICFB_PLANE_NUM; i++)
		fb_buffer_put(layer->planes[i].buffer);
	memset(layer, 0, sizeof(*layer));
}

void display_release_layers(struct display_state *state)
{
	for (size_t i = 0; i < DISPLAY_LAYERS; i++)
		clear_layer(&state->layers[i]);
}

void display_reset_layers(struct display_state *state)
{
	display_release_layers(state);
	state->layers[DISPLAY_WINDOW].enabled = true;
}

void display_reset_colour(struct display_state *state)
{
	memset(&state->colour, 0, sizeof(state->colour));
	state->colour.alpha = (struct aicfb_alpha_config){ AICFB_LAYER_TYPE_UI, true,
							   AICFB_PIXEL_ALPHA_MODE, UINT8_MAX };
	state->colour.key.layer_id = AICFB_LAYER_TYPE_UI;
	state->colour.properties = (struct aicfb_disp_prop){ NEUTRAL_PROPERTY, NEUTRAL_PROPERTY,
							     NEUTRAL_PROPERTY, NEUTRAL_PROPERTY };
}

struct display_state *display_edit(struct display *display)
{
	memcpy(display->draft, display->state, sizeof(*display->draft));
	display->draft->fresh = false;
	for (size_t i = 0; i < DISPLAY_LAYERS; i++)
		hold_buffers(&display->draft->layers[i]);
	return display->draft;
}

void display_abandon(struct display *display)
{
	display_release_layers(display->draft);
}

void display_set_layer(struct display *display, size_t index, const struct display_layer *layer)
{
	hold_buffers(layer);
	clear_layer(&display->draft->layers[index]);
	memcpy(&display->draft->layers[index], layer, sizeof(*layer));
}

int display_set_picture(struct display *display, const struct display_picture *picture,
			enum pixel_rotation rotation)
{
	struct display_state *draft = display->draft;
	struct display_picture *old = &draft->picture;
	int error;

	draft->fresh = !pixel_format_equal(&picture->format, &old->format) ||
		       !fb_size_equal(picture->size, old->size) ||
		       !fb_size_equal(picture->virtual_size, old->virtual_size) ||
		       picture->text != old->text;
	if (!draft->fresh && rotation == draft->rotation)
		return 0;
	draft->rotation = rotation;
	if (!draft->fresh)
		return display_choose_mode(display, draft);

	draft->picture = *picture;
	draft->pan_x = draft->pan_y = 0;
	draft->wrap = false;
	pixel_initial_palette(&picture->format, draft->palette);
	display_reset_layers(draft);
	error = display_choose_mode(display, draft);
	return error ? error
		     : display_lay_out(&draft->picture, fb_info_of(display->fb, &draft->mode));
}

/* Whether a window shows a screenful of the picture that a program picked by its address. */
static bool shows_screenful(const struct display *display, const struct display_layer *layer)
{
	const struct display_picture *picture = &display->draft->picture;
	struct fb_rect whole = fb_rect_of(picture->size);

	return layer->planes[0].buffer == display->buffer && !layer->premultiplied &&
	       layer->planes[0].pitch_bytes == picture->pitch_bytes &&
	       pixel_format_equal(&layer->format, &picture->format) &&
	       !memcmp(&layer->crop, &whole, sizeof(whole));
}

int display_set_pan(struct display *display, uint32_t x, uint32_t y, bool wrap)
{
	struct display_state *draft = display->draft;
	const struct display_picture *picture = &draft->picture;
	const struct display_layer *window = &draft->layers[DISPLAY_WINDOW];

	if (!range_fits(x, picture->size.width, picture->virtual_size.width) ||
	    !range_fits(y, wrap ? 1 : picture->size.height, picture->virtual_size.height) ||
	    x % BIT(picture->format.chroma_shift_x) || y % BIT(picture->format.chroma_shift_y))
		return -EINVAL;
	draft->pan_x = x;
	draft->pan_y = y;
	draft->wrap = wrap;
	if (shows_screenful(display, window))
		display_set_layer(display, DISPLAY_WINDOW,
				  &(struct display_layer){ .enabled = window->enabled,
							   .place = window->place });
	return 0;
}

struct fb_rect display_layer_area(const struct display_state *state, size_t index)
{
	const struct display_layer *layer = &state->layers[index];
	struct fb_rect screen = fb_rect_of(state->picture.size), place = layer->place;

	if (!layer->enabled)
		return (struct fb_rect){ 0 };
	if (!layer->planes[0].buffer)
		place = (struct fb_rect){ place.x, place.y, screen.width, screen.height };
	return fb_rect_intersect(place, screen);
}

bool display_uses_palette(const struct pixel_format *format)
{
	return format->model == PIXEL_INDEXED || format->model == PIXEL_HAM ||
	       format->model == PIXEL_DIRECT;
}

struct pixel_blend display_window_blend(const struct display_state *state, size_t index)
{
	const struct display_colour *colour = &state->colour;
	const struct display_layer *layer = &state->layers[index];
	const struct pixel_format *format =
		layer->planes[0].buffer ? &layer->format : &state->picture.format;
	/* Plain fbdev programs leave their alpha zero, and must not vanish for it. */
	bool alpha_meant = index != DISPLAY_WINDOW || colour->alpha_asked ||
			   state->layers[DISPLAY_VIDEO].enabled;
	struct pixel_blend blend = { .alpha = UINT8_MAX,
				     .keyed = colour->key.enable,
				     .key = colour->key.value };

	if (!colour->alpha.enable)
		return blend;
	if (colour->alpha.mode != AICFB_PIXEL_ALPHA_MODE)
		blend.alpha = (uint8_t)colour->alpha.value;
	blend.pixel_alpha = colour->alpha.mode != AICFB_GLOBAL_ALPHA_MODE && format->alpha.length &&
			    alpha_meant;
	blend.premultiplied = blend.pixel_alpha && layer->premultiplied;
	return blend;
}

bool display_is_plain(const struct display_state *state)
{
	const struct display_layer *window = &state->layers[DISPLAY_WINDOW];
	struct pixel_blend blend = display_window_blend(state, DISPLAY_WINDOW);

	for (size_t i = 0; i < DISPLAY_LAYERS; i++)
		if (state->layers[i].enabled != (i == DISPLAY_WINDOW))
			return false;
	return !window->planes[0].buffer && !window->place.x && !window->place.y &&
	       display_is_opaque(&blend) && !state->colour.matrix.enable &&
	       !state->colour.gamma.enable;
}
