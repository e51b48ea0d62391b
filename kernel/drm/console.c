/*
 * The card while no program has set a mode. As on Linux, its CRTC is then on, and its primary plane
 * has the console framebuffer, which is /dev/fbN. So a program can save the CRTC and restore it,
 * put an overlay on the console, or grab the screen.
 */
#include "kernel/drm/private.h"

struct drm_framebuffer *drm_console_framebuffer(struct drm_card *card)
{
	const struct display_default_state *state = display_default_state(card->display);
	const struct drm_format *format = drm_format_of_pixels(&state->framebuffer.format);
	struct drm_framebuffer *console = &card->kms->console;

	*console = (struct drm_framebuffer){ .object.id = DRM_ID_CONSOLE,
					     .fourcc = format ? format->fourcc : 0,
					     .image = state->framebuffer };

	/* Text cannot go on a plane, so it stands for a black image with no buffer. */
	if (state->geometry.text) {
		console->fourcc = 0;
		console->image = (struct display_framebuffer){ .format = pixel_xrgb8888 };
		drm_mode_size(card, 0, &console->image.size);
	}
	return console;
}

static void place_console(const struct drm_card *card, uint64_t *plane)
{
	const struct display_default_state *state = display_default_state(card->display);
	bool pans = !state->wrap && !state->geometry.text;
	struct drm_mode_set_plane place;
	struct fb_size size;

	drm_mode_size(card, 0, &size);
	place = drm_unscaled(DRM_ID_CONSOLE, pans ? state->pan_x : 0, pans ? state->pan_y : 0,
			     size.width, size.height);
	drm_place_plane(plane, &place);
}

bool drm_shows_only_console(struct drm_card *card)
{
	const struct drm_state *state = &card->kms->pending;
	const uint64_t *primary = state->values[DRM_PRIMARY], *crtc = state->values[DRM_CRTC];
	const struct drm_mode_modeinfo *mode;
	uint64_t console[PROP_COUNT];

	if (primary[PROP_FB_ID] != DRM_ID_CONSOLE || !crtc[PROP_ACTIVE] || crtc[PROP_GAMMA_LUT] ||
	    crtc[PROP_CTM] || primary[PROP_ALPHA] != UINT16_MAX ||
	    primary[PROP_ROTATION] != DRM_MODE_ROTATE_0)
		return false;
	for (size_t i = DRM_FIRST_OVERLAY; i < DRM_PLANE_COUNT; i++)
		if (state->values[i][PROP_FB_ID])
			return false;
	memcpy(console, primary, sizeof(console));
	place_console(card, console);
	mode = drm_mode_of(card->kms, state);
	return !memcmp(console, primary, sizeof(console)) &&
	       mode->hdisplay == primary[PROP_CRTC_W] && mode->vdisplay == primary[PROP_CRTC_H];
}

/* The mode needs a blob, and so it is left to the next drm_probe(). */
void drm_restore_console(struct drm_card *card)
{
	struct drm_kms *kms = card->kms;

	display_client_reset(kms->client);
	drm_reset_properties(&kms->state);
	kms->state.values[DRM_CRTC][PROP_ACTIVE] = true;
	kms->on_console = true;
	kms->committer = NULL;
	kms->cursor_x = kms->cursor_y = 0;
}

static int follow_console(struct drm_card *card)
{
	struct drm_state *state = &card->kms->state;
	const struct drm_mode_modeinfo *current = drm_mode_of(card->kms, state);
	uint64_t blob_id = state->values[DRM_CRTC][PROP_MODE_ID];
	struct drm_mode_modeinfo mode;
	struct fb_size size;

	drm_mode_size(card, 0, &size);
	if (!current || current->hdisplay != size.width || current->vdisplay != size.height) {
		drm_describe_mode(card, size, &mode);
		if (drm_replace_blob(card->kms, &blob_id, &mode, sizeof(mode)))
			return -ENOMEM;
	}
	drm_place_mode(state, blob_id);
	place_console(card, state->values[DRM_PRIMARY]);
	return 0;
}

int drm_probe(struct drm_card *card)
{
	struct drm_kms *kms = card->kms;
	const uint8_t *edid;
	size_t bytes = drm_edid(card, &edid);
	int error =
		drm_replace_blob(kms, &kms->state.values[DRM_CONNECTOR][PROP_EDID], edid, bytes);

	for (size_t i = 0; i < DRM_PLANE_COUNT && !error; i++)
		error = drm_update_formats(card, i);
	return error || !kms->on_console ? error : follow_console(card);
}
