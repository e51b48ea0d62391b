/*
 * DRM's rules for a whole state, with Linux's errno for each and in Linux's order. The display then
 * checks whether the device can show it.
 */
#include "kernel/drm/private.h"

#define PS_PER_MS 1000000000U
#define TIMINGS_START offsetof(struct drm_mode_modeinfo, hdisplay)
#define TIMINGS_BYTES (offsetof(struct drm_mode_modeinfo, vrefresh) - TIMINGS_START)

const struct drm_mode_modeinfo *drm_mode_of(struct drm_kms *kms, const struct drm_state *state)
{
	const struct drm_blob *blob = drm_find_blob(kms, state->values[DRM_CRTC][PROP_MODE_ID]);

	return blob ? (const void *)blob->data : NULL;
}

/* Linux compares whole pixels with the size in fixed point, so it accepts clips that overhang. */
static bool has_valid_clips(const struct drm_blob *blob, struct fb_size size)
{
	const struct drm_mode_rect *clips = (const void *)blob->data;
	int64_t right = (int64_t)size.width << DRM_FRACTION_BITS;
	int64_t bottom = (int64_t)size.height << DRM_FRACTION_BITS;

	for (size_t i = 0; i < blob->bytes / sizeof(*clips); i++)
		if (clips[i].x1 < 0 || clips[i].x1 >= clips[i].x2 || clips[i].x2 > right ||
		    clips[i].y1 < 0 || clips[i].y1 >= clips[i].y2 || clips[i].y2 > bottom)
			return false;
	return true;
}

static bool overflows(uint64_t position, uint64_t length)
{
	return length > INT32_MAX || (int64_t)position > INT32_MAX - (int64_t)length;
}

static int check_plane(struct drm_card *card, size_t index)
{
	const uint64_t *plane = card->kms->pending.values[index];
	const struct drm_framebuffer *framebuffer;
	const struct drm_blob *clips;
	struct fb_size size;

	if (!plane[PROP_FB_ID] || !plane[PROP_CRTC_ID])
		return plane[PROP_FB_ID] || plane[PROP_CRTC_ID] ? -EINVAL : 0;
	framebuffer = drm_find_framebuffer(card, plane[PROP_FB_ID]);
	size = framebuffer->image.size;
	if (plane[PROP_FB_ID] != DRM_ID_CONSOLE &&
	    !drm_plane_has_format(card, index, framebuffer->fourcc))
		return -EINVAL;
	if (overflows(plane[PROP_CRTC_X], plane[PROP_CRTC_W]) ||
	    overflows(plane[PROP_CRTC_Y], plane[PROP_CRTC_H]))
		return -ERANGE;
	if (plane[PROP_SRC_X] + plane[PROP_SRC_W] > (uint64_t)size.width << DRM_FRACTION_BITS ||
	    plane[PROP_SRC_Y] + plane[PROP_SRC_H] > (uint64_t)size.height << DRM_FRACTION_BITS)
		return -ENOSPC;
	clips = drm_find_blob(card->kms, plane[PROP_FB_DAMAGE_CLIPS]);
	if (clips && !has_valid_clips(clips, size))
		return -EINVAL;

	/* Nothing can be scaled up from an empty source. */
	if (plane[PROP_CRTC_W] && plane[PROP_CRTC_H] && (!plane[PROP_SRC_W] || !plane[PROP_SRC_H]))
		return -ERANGE;
	return 0;
}

/* The name, type and stated refresh rate are only labels. Linux compares clocks in picoseconds. */
static bool same_mode(const struct drm_mode_modeinfo *a, const struct drm_mode_modeinfo *b)
{
	if (!a || !b || a == b)
		return a == b;
	return PS_PER_MS / a->clock == PS_PER_MS / b->clock && a->flags == b->flags &&
	       !memcmp((const char *)a + TIMINGS_START, (const char *)b + TIMINGS_START,
		       TIMINGS_BYTES);
}

/* Whether the commit concerns the CRTC: itself, or an object that is or was attached to it. */
static bool involves_crtc(const struct drm_kms *kms)
{
	for (size_t i = 0; i < DRM_STATE_OBJECTS; i++)
		if ((kms->touched & BIT(i)) &&
		    (i == DRM_CRTC || kms->state.values[i][PROP_CRTC_ID] ||
		     kms->pending.values[i][PROP_CRTC_ID]))
			return true;
	return false;
}

static int check_crtc(struct drm_card *card, uint32_t flags)
{
	struct drm_kms *kms = card->kms;
	const struct drm_mode_modeinfo *mode = drm_mode_of(kms, &kms->pending);
	const struct display_geometry *panel = drm_panel(card);
	bool active = drm_state_is_active(&kms->pending);
	bool was_active = drm_state_is_active(&kms->state);
	bool connected = kms->pending.values[DRM_CONNECTOR][PROP_CRTC_ID];

	if ((active && !mode) || connected != (mode != NULL))
		return -EINVAL;
	if ((flags & DRM_MODE_PAGE_FLIP_EVENT) && (!involves_crtc(kms) || (!active && !was_active)))
		return -EINVAL;
	if (mode && panel &&
	    !fb_size_equal(panel->size, (struct fb_size){ mode->hdisplay, mode->vdisplay }))
		return -EINVAL;
	if (flags & DRM_MODE_ATOMIC_ALLOW_MODESET)
		return 0;
	return active == was_active && same_mode(mode, drm_mode_of(kms, &kms->state)) ? 0 : -EINVAL;
}

int drm_check(struct drm_card *card, uint32_t flags)
{
	int error = 0;

	for (size_t i = 0; i < DRM_PLANE_COUNT && !error; i++)
		error = check_plane(card, i);
	return error ? error : check_crtc(card, flags);
}
