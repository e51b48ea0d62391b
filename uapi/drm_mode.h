/*
 * The structures of DRM's mode setting (KMS), under Linux's names. A pointer is stored in 64 bits.
 * Where an ioctl returns a list, the program gives the count that it has room for, and gets back
 * the real count.
 */
#pragma once

#include <stdint.h>

#define DRM_MODE_OBJECT_ANY 0
#define DRM_MODE_OBJECT_CRTC 0xcccccccc
#define DRM_MODE_OBJECT_CONNECTOR 0xc0c0c0c0
#define DRM_MODE_OBJECT_ENCODER 0xe0e0e0e0
#define DRM_MODE_OBJECT_PROPERTY 0xb0b0b0b0
#define DRM_MODE_OBJECT_FB 0xfbfbfbfb
#define DRM_MODE_OBJECT_BLOB 0xbbbbbbbb
#define DRM_MODE_OBJECT_PLANE 0xeeeeeeee

#define DRM_MODE_TYPE_PREFERRED 0x8
#define DRM_MODE_TYPE_DRIVER 0x40
#define DRM_MODE_FLAG_PHSYNC 0x1
#define DRM_MODE_FLAG_NVSYNC 0x8
#define DRM_MODE_FLAG_3D_MASK 0x7c000
#define DRM_MODE_FLAG_3D_SIDE_BY_SIDE_HALF 0x20000
#define DRM_MODE_FLAG_PIC_AR_MASK 0x780000
#define DRM_MODE_FLAG_PIC_AR_256_135 0x200000
#define DRM_MODE_FLAG_ALL 0x7f3ff

struct drm_mode_modeinfo {
	uint32_t clock; /* in kHz */
	uint16_t hdisplay, hsync_start, hsync_end, htotal, hskew;
	uint16_t vdisplay, vsync_start, vsync_end, vtotal, vscan;
	uint32_t vrefresh, flags, type;
	char name[32];
};

struct drm_mode_card_res {
	uint64_t fb_id_ptr, crtc_id_ptr, connector_id_ptr, encoder_id_ptr;
	uint32_t count_fbs, count_crtcs, count_connectors, count_encoders;
	uint32_t min_width, max_width, min_height, max_height;
};

struct drm_mode_crtc {
	uint64_t set_connectors_ptr;
	uint32_t count_connectors, crtc_id, fb_id;
	uint32_t x, y; /* in the framebuffer */
	uint32_t gamma_size, mode_valid;
	struct drm_mode_modeinfo mode;
};

#define DRM_MODE_ENCODER_VIRTUAL 5

struct drm_mode_get_encoder {
	uint32_t encoder_id, encoder_type, crtc_id, possible_crtcs, possible_clones;
};

#define DRM_MODE_CONNECTOR_VIRTUAL 15

struct drm_mode_get_connector {
	uint64_t encoders_ptr, modes_ptr, props_ptr, prop_values_ptr;
	uint32_t count_modes, count_props, count_encoders;
	uint32_t encoder_id, connector_id, connector_type, connector_type_id;
	uint32_t connection, mm_width, mm_height, subpixel, pad;
};

struct drm_mode_get_plane_res {
	uint64_t plane_id_ptr;
	uint32_t count_planes;
};

struct drm_mode_get_plane {
	uint32_t plane_id, crtc_id, fb_id, possible_crtcs, gamma_size, count_format_types;
	uint64_t format_type_ptr;
};

struct drm_mode_set_plane {
	uint32_t plane_id, crtc_id, fb_id, flags;
	int32_t crtc_x, crtc_y;
	uint32_t crtc_w, crtc_h;
	uint32_t src_x, src_y, src_h, src_w; /* in 16.16 fixed point */
};

#define DRM_MODE_PROP_RANGE 0x2
#define DRM_MODE_PROP_IMMUTABLE 0x4
#define DRM_MODE_PROP_ENUM 0x8
#define DRM_MODE_PROP_BLOB 0x10
#define DRM_MODE_PROP_BITMASK 0x20
#define DRM_MODE_PROP_OBJECT 0x40
#define DRM_MODE_PROP_SIGNED_RANGE 0x80
#define DRM_MODE_PROP_ATOMIC 0x80000000

#define DRM_MODE_DPMS_ON 0
#define DRM_MODE_DPMS_OFF 3

/* Rotations are counter-clockwise, and come after the reflections. */
#define DRM_MODE_ROTATE_0 0x1
#define DRM_MODE_ROTATE_90 0x2
#define DRM_MODE_ROTATE_180 0x4
#define DRM_MODE_ROTATE_270 0x8
#define DRM_MODE_ROTATE_MASK 0xf
#define DRM_MODE_REFLECT_X 0x10
#define DRM_MODE_REFLECT_Y 0x20

struct drm_mode_property_enum {
	uint64_t value;
	char name[32];
};

struct drm_mode_get_property {
	uint64_t values_ptr, enum_blob_ptr;
	uint32_t prop_id, flags;
	char name[32];
	uint32_t count_values, count_enum_blobs;
};

struct drm_mode_connector_set_property {
	uint64_t value;
	uint32_t prop_id, connector_id;
};

struct drm_mode_obj_get_properties {
	uint64_t props_ptr, prop_values_ptr;
	uint32_t count_props, obj_id, obj_type;
};

struct drm_mode_obj_set_property {
	uint64_t value;
	uint32_t prop_id, obj_id, obj_type;
};

struct drm_mode_get_blob {
	uint32_t blob_id, length;
	uint64_t data;
};

struct drm_mode_create_blob {
	uint64_t data;
	uint32_t length, blob_id;
};

struct drm_mode_destroy_blob {
	uint32_t blob_id;
};

/* The blob of GAMMA_LUT is an array of these. */
struct drm_color_lut {
	uint16_t red, green, blue, reserved;
};

/* The blob of CTM, row by row. An entry has a sign bit and a magnitude in 31.32 fixed point. */
struct drm_color_ctm {
	uint64_t matrix[9];
};

/* The blob of FB_DAMAGE_CLIPS is an array of these. The second corner is outside. */
struct drm_mode_rect {
	int32_t x1, y1, x2, y2;
};

/* The blob of IN_FORMATS starts with this. The offsets lead to format codes and to modifiers. */
#define FORMAT_BLOB_CURRENT 1

struct drm_format_modifier_blob {
	uint32_t version, flags, count_formats, formats_offset, count_modifiers, modifiers_offset;
};

/* Bit i of `formats` says that format number `offset` + i can have this modifier. */
struct drm_format_modifier {
	uint64_t formats;
	uint32_t offset, pad;
	uint64_t modifier;
};

struct drm_mode_fb_cmd {
	uint32_t fb_id, width, height, pitch, bpp, depth, handle;
};

#define DRM_MODE_FB_INTERLACED 0x1
#define DRM_MODE_FB_MODIFIERS 0x2

struct drm_mode_fb_cmd2 {
	uint32_t fb_id, width, height, pixel_format, flags;
	uint32_t handles[4], pitches[4], offsets[4];
	uint64_t modifier[4];
};

struct drm_mode_closefb {
	uint32_t fb_id, pad;
};

#define DRM_MODE_FB_DIRTY_ANNOTATE_COPY 0x1 /* the clips are pairs: destination, then source */
#define DRM_MODE_FB_DIRTY_MAX_CLIPS 256

struct drm_clip_rect {
	uint16_t x1, y1, x2, y2;
};

struct drm_mode_fb_dirty_cmd {
	uint32_t fb_id, flags, color, num_clips;
	uint64_t clips_ptr;
};

#define DRM_MODE_CURSOR_BO 0x1
#define DRM_MODE_CURSOR_MOVE 0x2

struct drm_mode_cursor {
	uint32_t flags, crtc_id;
	int32_t x, y;
	uint32_t width, height, handle;
};

struct drm_mode_cursor2 {
	uint32_t flags, crtc_id;
	int32_t x, y;
	uint32_t width, height, handle;
	int32_t hot_x, hot_y;
};

struct drm_mode_crtc_lut {
	uint32_t crtc_id, gamma_size;
	uint64_t red, green, blue; /* each points to 16-bit levels */
};

#define DRM_MODE_PAGE_FLIP_EVENT 0x1
#define DRM_MODE_ATOMIC_TEST_ONLY 0x100
#define DRM_MODE_ATOMIC_NONBLOCK 0x200
#define DRM_MODE_ATOMIC_ALLOW_MODESET 0x400

struct drm_mode_crtc_page_flip {
	uint32_t crtc_id, fb_id, flags, reserved;
	uint64_t user_data;
};

/* For each object there is a count of properties. Their ids and values follow in two flat lists. */
struct drm_mode_atomic {
	uint32_t flags, count_objs;
	uint64_t objs_ptr, count_props_ptr, props_ptr, prop_values_ptr, reserved, user_data;
};

struct drm_mode_create_dumb {
	uint32_t height, width, bpp, flags;
	uint32_t handle, pitch;
	uint64_t size;
};

struct drm_mode_map_dumb {
	uint32_t handle, pad;
	uint64_t offset; /* for mmap on the card's descriptor */
};

struct drm_mode_destroy_dumb {
	uint32_t handle;
};
