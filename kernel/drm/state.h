/*
 * A card's state is a table: the value of each property of each object. Legacy and atomic ioctls
 * alike set values in a copy of it, and commit that. Framebuffers and blobs appear in it by id.
 */
#pragma once

#include "kernel/lib/base.h"
#include "uapi/drm.h"

/* The objects that have properties. The planes come first, in their initial order from below. */
enum {
	DRM_PRIMARY,
	DRM_FIRST_OVERLAY,
	DRM_CURSOR = DRM_FIRST_OVERLAY + 3,
	DRM_PLANE_COUNT,
	DRM_CRTC = DRM_PLANE_COUNT,
	DRM_CONNECTOR,
	DRM_STATE_OBJECTS,
};

enum drm_property {
	PROP_EDID,
	PROP_DPMS,
	PROP_LINK_STATUS,
	PROP_NON_DESKTOP,
	PROP_TYPE,
	PROP_FB_ID,
	PROP_IN_FENCE_FD,
	PROP_CRTC_ID,
	PROP_CRTC_X,
	PROP_CRTC_Y,
	PROP_CRTC_W,
	PROP_CRTC_H,
	PROP_SRC_X,
	PROP_SRC_Y,
	PROP_SRC_W,
	PROP_SRC_H,
	PROP_IN_FORMATS,
	PROP_FB_DAMAGE_CLIPS,
	PROP_ZPOS,
	PROP_ALPHA,
	PROP_BLEND_MODE,
	PROP_ROTATION,
	PROP_COLOR_ENCODING,
	PROP_COLOR_RANGE,
	PROP_ACTIVE,
	PROP_MODE_ID,
	PROP_CTM,
	PROP_GAMMA_LUT,
	PROP_GAMMA_LUT_SIZE,
	PROP_COUNT,
};

/* The values of the properties "type" and "pixel blend mode". */
enum {
	DRM_TYPE_OVERLAY,
	DRM_TYPE_PRIMARY,
	DRM_TYPE_CURSOR,
};

enum {
	DRM_BLEND_PREMULTIPLIED,
	DRM_BLEND_COVERAGE,
	DRM_BLEND_NONE,
};

#define DRM_GAMMA_SIZE 256
#define DRM_FRACTION_BITS 16 /* of the SRC properties */

/* The ids that programs see. An object with properties has DRM_ID_FIRST_PLANE plus its index. */
enum {
	DRM_ID_FIRST_PROPERTY = 1,
	DRM_ID_FIRST_PLANE = 32,
	DRM_ID_CRTC = DRM_ID_FIRST_PLANE + DRM_CRTC,
	DRM_ID_CONNECTOR = DRM_ID_FIRST_PLANE + DRM_CONNECTOR,
	DRM_ID_ENCODER,
	DRM_ID_CONSOLE, /* the framebuffer that stands for /dev/fbN */
	DRM_ID_FIRST_FREE,
};

_Static_assert(DRM_ID_FIRST_PROPERTY + PROP_COUNT <= DRM_ID_FIRST_PLANE, "ids overlap");

struct drm_state {
	uint64_t values[DRM_STATE_OBJECTS][PROP_COUNT];
};

/* Puts a framebuffer on a plane, given its row of values. An id of 0 disables the plane. */
static inline void drm_place_plane(uint64_t *plane, const struct drm_mode_set_plane *place)
{
	bool enabled = place->fb_id;

	plane[PROP_FB_ID] = place->fb_id;
	plane[PROP_CRTC_ID] = enabled ? DRM_ID_CRTC : 0;
	plane[PROP_CRTC_X] = enabled ? (uint64_t)(int64_t)place->crtc_x : 0;
	plane[PROP_CRTC_Y] = enabled ? (uint64_t)(int64_t)place->crtc_y : 0;
	plane[PROP_CRTC_W] = enabled ? place->crtc_w : 0;
	plane[PROP_CRTC_H] = enabled ? place->crtc_h : 0;
	plane[PROP_SRC_X] = enabled ? place->src_x : 0;
	plane[PROP_SRC_Y] = enabled ? place->src_y : 0;
	plane[PROP_SRC_W] = enabled ? place->src_w : 0;
	plane[PROP_SRC_H] = enabled ? place->src_h : 0;
}

/* The placement of a rectangle of whole pixels that is shown unscaled at the top left. */
static inline struct drm_mode_set_plane drm_unscaled(uint32_t fb_id, uint32_t x, uint32_t y,
						     uint32_t width, uint32_t height)
{
	return (struct drm_mode_set_plane){ .fb_id = fb_id,
					    .crtc_w = width,
					    .crtc_h = height,
					    .src_x = x << DRM_FRACTION_BITS,
					    .src_y = y << DRM_FRACTION_BITS,
					    .src_w = width << DRM_FRACTION_BITS,
					    .src_h = height << DRM_FRACTION_BITS };
}

/* Turns the CRTC on with the mode that a blob holds, or off if the id is 0. */
static inline void drm_place_mode(struct drm_state *state, uint64_t blob_id)
{
	state->values[DRM_CRTC][PROP_MODE_ID] = blob_id;
	state->values[DRM_CRTC][PROP_ACTIVE] = blob_id != 0;
	state->values[DRM_CONNECTOR][PROP_CRTC_ID] = blob_id ? DRM_ID_CRTC : 0;
}

static inline bool drm_state_is_active(const struct drm_state *state)
{
	return state->values[DRM_CRTC][PROP_ACTIVE];
}
