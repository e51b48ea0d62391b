/* Turns the card's pending state into a state of the display, with its damage. */
#include "kernel/drm/private.h"

#define GREY_STEP 0x010101

static const struct drm_mode_rect everything = { 0, 0, FB_SIZE_LIMIT, FB_SIZE_LIMIT };

/* A plane's place in the display's stack. Of two with the same zpos, the later one is above. */
static size_t slot_of(const struct drm_state *state, size_t plane)
{
	uint64_t zpos = state->values[plane][PROP_ZPOS];
	size_t slot = 0;

	for (size_t i = 0; i < DRM_PLANE_COUNT; i++)
		slot += state->values[i][PROP_ZPOS] < zpos ||
			(state->values[i][PROP_ZPOS] == zpos && i < plane);
	return slot;
}

/* Beyond the limit, there is room for one more rectangle for each plane, which covers all of it. */
void drm_add_damage(struct drm_kms *kms, size_t plane, struct drm_mode_rect clip)
{
	size_t slot = slot_of(&kms->pending, plane);

	if (clip.x1 >= clip.x2 || clip.y1 >= clip.y2)
		return;
	for (size_t i = DRM_DAMAGE_LIMIT; i < kms->damage_count; i++)
		if (kms->damage[i].plane == slot)
			return;
	if (kms->damage_count >= DRM_DAMAGE_LIMIT)
		clip = everything;
	kms->damage[kms->damage_count++] =
		(struct display_damage){ slot,
					 { (uint32_t)clip.x1, (uint32_t)clip.y1,
					   (uint32_t)(clip.x2 - clip.x1),
					   (uint32_t)(clip.y2 - clip.y1) } };
}

/*
 * With no clips, a commit damages all of each plane that it names. The display notices a new
 * framebuffer, and writes to the same one, by itself, unless a panel is refreshed manually.
 */
static void add_plane_damage(struct drm_kms *kms, size_t plane, bool manual_refresh)
{
	const struct drm_blob *blob =
		drm_find_blob(kms, kms->pending.values[plane][PROP_FB_DAMAGE_CLIPS]);

	/* Clips say how a plane differs from what it showed, and the display compares by slot. */
	if (blob && slot_of(&kms->pending, plane) == slot_of(&kms->state, plane)) {
		const struct drm_mode_rect *clips = (const void *)blob->data;

		for (size_t i = 0; i < blob->bytes / sizeof(*clips); i++)
			drm_add_damage(kms, plane, clips[i]);
	} else if (manual_refresh && (kms->touched & BIT(plane))) {
		drm_add_damage(kms, plane, everything);
	}
}

static enum pixel_rotation rotation_of(uint64_t rotation)
{
	if (rotation & DRM_MODE_ROTATE_90)
		return PIXEL_COUNTER_CLOCKWISE;
	if (rotation & DRM_MODE_ROTATE_180)
		return PIXEL_UPSIDE_DOWN;
	return rotation & DRM_MODE_ROTATE_270 ? PIXEL_CLOCKWISE : PIXEL_UPRIGHT;
}

static uint8_t space_of(const uint64_t *values)
{
	static const uint8_t spaces[][2] = { { PIXEL_BT601, PIXEL_BT601_FULL },
					     { PIXEL_BT709, PIXEL_BT709_FULL },
					     { PIXEL_BT2020, PIXEL_BT2020_FULL } };

	return spaces[values[PROP_COLOR_ENCODING]][values[PROP_COLOR_RANGE]];
}

/* Fractions of a pixel are dropped, as much hardware drops them. */
static struct fb_rect source_of(const uint64_t *values)
{
	uint32_t width = (uint32_t)(values[PROP_SRC_W] >> DRM_FRACTION_BITS);
	uint32_t height = (uint32_t)(values[PROP_SRC_H] >> DRM_FRACTION_BITS);

	return (struct fb_rect){ (uint32_t)(values[PROP_SRC_X] >> DRM_FRACTION_BITS),
				 (uint32_t)(values[PROP_SRC_Y] >> DRM_FRACTION_BITS),
				 MAX(width, 1U), MAX(height, 1U) };
}

static void translate_plane(struct drm_card *card, size_t index, struct display_state *to)
{
	const uint64_t *values = card->kms->pending.values[index];
	size_t slot = slot_of(&card->kms->pending, index);
	struct display_plane plane;

	if (!values[PROP_FB_ID] || !card->kms->pending.values[DRM_CRTC][PROP_MODE_ID]) {
		display_set_plane(to, slot, NULL);
		return;
	}
	plane = (struct display_plane){
		.enabled = true,
		.framebuffer = drm_find_framebuffer(card, values[PROP_FB_ID])->image,
		.source = source_of(values),
		.destination = { (int32_t)values[PROP_CRTC_X], (int32_t)values[PROP_CRTC_Y],
				 (uint32_t)values[PROP_CRTC_W], (uint32_t)values[PROP_CRTC_H] },
		.rotation = rotation_of(values[PROP_ROTATION]),
		.reflect_x = values[PROP_ROTATION] & DRM_MODE_REFLECT_X,
		.reflect_y = values[PROP_ROTATION] & DRM_MODE_REFLECT_Y,
		.blend = { .pixel_alpha = values[PROP_BLEND_MODE] != DRM_BLEND_NONE,
			   .premultiplied = values[PROP_BLEND_MODE] == DRM_BLEND_PREMULTIPLIED,
			   .alpha = (uint8_t)(values[PROP_ALPHA] >> 8) },
	};
	if (plane.framebuffer.format.model == PIXEL_YUV && values[PROP_FB_ID] != DRM_ID_CONSOLE)
		plane.framebuffer.format.space = space_of(values);
	display_set_plane(to, slot, &plane);

	/* A console framebuffer has no pixels in a text mode, or if memory for it has run out. */
	if (fb_rect_empty(display_plane_area(to, slot)) || !plane.framebuffer.planes[0].buffer ||
	    !plane.framebuffer.planes[0].buffer->memory)
		display_set_plane(to, slot, NULL);
}

/* The device gets the primary plane's format if it has that, so that nothing is converted. */
static void translate_format(struct drm_card *card, struct display_output *output)
{
	const struct display_state *console =
		display_client_state(display_default_client(card->display));
	uint64_t id = card->kms->pending.values[DRM_PRIMARY][PROP_FB_ID];
	const struct pixel_format *format =
		id ? &drm_find_framebuffer(card, id)->image.format : &pixel_xrgb8888;

	output->format = format->model == PIXEL_RGB ? *format : pixel_xrgb8888;

	/* An index becomes the grey level of that number, which the gamma table then colours. */
	if (id == DRM_ID_CONSOLE)
		memcpy(output->palette, console->output.palette, sizeof(output->palette));
	else if (output->palette[1] != (PIXEL_OPAQUE | GREY_STEP) ||
		 card->kms->state.values[DRM_PRIMARY][PROP_FB_ID] == DRM_ID_CONSOLE)
		for (uint32_t i = 0; i < PIXEL_PALETTE_SIZE; i++)
			output->palette[i] = PIXEL_OPAQUE | i * GREY_STEP;
}

static void translate_output(struct drm_card *card, struct display_output *output)
{
	const struct drm_mode_modeinfo *mode = drm_mode_of(card->kms, &card->kms->pending);
	const struct display_geometry *panel = drm_panel(card);
	const struct display_state *console =
		display_client_state(display_default_client(card->display));

	/* A CRTC with no mode shows black, at the size that it had. */
	if (mode)
		output->size = (struct fb_size){ mode->hdisplay, mode->vdisplay };
	else if (!output->size.width)
		drm_mode_size(card, 0, &output->size);
	output->blank_level = !drm_state_is_active(&card->kms->pending);
	output->fixed = panel;
	output->manual_refresh = panel && panel->manual_refresh;
	output->rotation = panel ? console->output.rotation : PIXEL_UPRIGHT;
	translate_format(card, output);
	drm_translate_colour(card->kms, &output->colour);
}

void drm_translate(struct drm_card *card, struct display_state *to)
{
	translate_output(card, &to->output);
	for (size_t i = 0; i < DRM_PLANE_COUNT; i++) {
		translate_plane(card, i, to);
		if (card->kms->pending.values[i][PROP_FB_ID])
			add_plane_damage(card->kms, i, to->output.manual_refresh);
	}
}
