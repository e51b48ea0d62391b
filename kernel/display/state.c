/* Editing a draft of the display's state, and questions about what a state shows. */
#include "kernel/display/private.h"

static void hold_buffers(const struct display_layer *layer)
{
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT && layer->planes[i].buffer; i++)
		display_buffer_get(layer->planes[i].buffer);
}

static void put_buffers(const struct display_layer *layer)
{
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT && layer->planes[i].buffer; i++)
		display_buffer_put(layer->planes[i].buffer);
}

void display_release_layers(struct display_state *state)
{
	for (size_t i = 0; i < DISPLAY_LAYER_LIMIT; i++)
		put_buffers(&state->layers[i]);
	memset(state->layers, 0, sizeof(state->layers));
}

struct display_state *display_edit(struct display *display)
{
	struct display_state *draft = &display->draft->state;

	memcpy(draft, &display->current->state, sizeof(*draft));
	display->draft->declined = display->current->declined;
	display->can_wait = false;
	if (draft->frame_use == FRAME_READ)
		draft->frame_use = FRAME_UNUSED;
	for (size_t i = 0; i < DISPLAY_LAYER_LIMIT; i++)
		hold_buffers(&draft->layers[i]);
	return draft;
}

uint32_t *display_edit_palette(struct display *display)
{
	display->can_wait = true;
	return display->draft->state.palette;
}

void display_set_layer(struct display *display, size_t index, const struct display_layer *layer)
{
	struct display_layer *slot = &display->draft->state.layers[index];

	hold_buffers(layer);
	put_buffers(slot);
	memcpy(slot, layer, sizeof(*layer));
}

/* Leaves the draft's picture unpanned, in its first palette and alone on the screen. */
static void bare_picture(struct display_state *draft)
{
	draft->pan_x = draft->pan_y = 0;
	draft->wrap = false;
	pixel_initial_palette(&draft->picture.format, draft->palette);
	display_release_layers(draft);
	draft->layers[DISPLAY_PICTURE_LAYER].enabled = true;
	draft->layers[DISPLAY_PICTURE_LAYER].blend.alpha = UINT8_MAX;
}

/* The same, and neither blank nor tinted. */
void display_reset(struct display *display)
{
	struct display_state *draft = &display->draft->state;

	bare_picture(draft);
	draft->blank_level = 0;
	memset(&draft->colour, 0, sizeof(draft->colour));
	draft->uncovered++;
}

static bool same_picture(const struct display_picture *a, const struct display_picture *b)
{
	return display_same_pixels(&a->format, &b->format) && fb_size_equal(a->size, b->size) &&
	       fb_size_equal(a->virtual_size, b->virtual_size) &&
	       a->pitch_bytes == b->pitch_bytes && a->text == b->text && a->fixed == b->fixed &&
	       a->manual_refresh == b->manual_refresh;
}

int display_set_picture(struct display *display, const struct display_picture *picture,
			enum pixel_rotation rotation)
{
	struct display_state *draft = &display->draft->state;
	bool stays = same_picture(picture, &draft->picture);

	draft->rotation = rotation;
	draft->picture = *picture;
	if (stays)
		return 0;
	draft->has_mode = false;
	draft->pictures++;
	bare_picture(draft);
	return 0;
}

int display_set_pan(struct display *display, uint32_t x, uint32_t y, bool wrap)
{
	struct display_state *draft = &display->draft->state;
	const struct display_picture *picture = &draft->picture;

	if (!range_fits(x, picture->size.width, picture->virtual_size.width) ||
	    !range_fits(y, wrap ? 1 : picture->size.height, picture->virtual_size.height) ||
	    x % BIT(picture->format.chroma_shift_x) || y % BIT(picture->format.chroma_shift_y))
		return -EINVAL;
	if (x != draft->pan_x || y != draft->pan_y)
		draft->frame_use = FRAME_UNUSED;
	draft->pan_x = x;
	draft->pan_y = y;
	draft->wrap = wrap;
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

bool display_is_plain(const struct display_state *state)
{
	const struct display_layer *layer = &state->layers[DISPLAY_PICTURE_LAYER];

	for (size_t i = 0; i < DISPLAY_LAYER_LIMIT; i++)
		if (state->layers[i].enabled != (i == DISPLAY_PICTURE_LAYER))
			return false;
	return !layer->planes[0].buffer && !layer->place.x && !layer->place.y &&
	       display_is_opaque(&layer->blend) && !state->colour.has_matrix &&
	       !state->colour.has_gamma;
}
