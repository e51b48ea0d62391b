/*
 * A small client of /dev/dri/cardN, for fbctl, the demo, the tests and the benchmark. It works on
 * Linux too. A function that returns no error exits with a message instead.
 */
#pragma once

#include "kernel/lib/base.h"
#include "uapi/drm.h"

#define KMS_PLANE_LIMIT 32
#define KMS_CHANGE_LIMIT 64
#define KMS_POINTER(pointer) ((uint64_t)(uintptr_t)(pointer))

enum kms_plane_type {
	KMS_OVERLAY,
	KMS_PRIMARY,
	KMS_CURSOR,
};

/* A card with the atomic capability, its first connector and CRTC, and the preferred mode. */
struct kms {
	int fd;
	uint32_t connector, crtc;
	struct drm_mode_modeinfo mode;
	uint32_t planes[KMS_PLANE_LIMIT], plane_count;
};

/* A mapped dumb buffer of 32 bits a pixel, with its framebuffer. */
struct kms_buffer {
	uint32_t handle, fb_id, width, height, pitch_bytes;
	uint64_t offset;
	size_t bytes;
	void *pixels;
};

/* One property of an atomic commit. A list of them ends with an object of 0. */
struct kms_change {
	uint32_t object, property;
	uint64_t value;
};

/* Returns 0 or the errno. */
int kms_try(int fd, uint32_t cmd, void *argument);
void kms_call(const struct kms *kms, uint32_t cmd, const char *name, void *argument);
#define KMS_CALL(kms, name, ...) kms_call(kms, DRM_IOCTL_##name, #name, __VA_ARGS__)

void kms_open(struct kms *kms, unsigned int number);

/* Returns the id of an object's property, or 0 if it has none. `value` may be NULL. */
uint32_t kms_property(const struct kms *kms, uint32_t object, const char *name, uint64_t *value);
uint64_t kms_value(const struct kms *kms, uint32_t object, const char *name);

/* Returns the first plane of this type, or 0. */
uint32_t kms_plane(const struct kms *kms, enum kms_plane_type type);

/* The format is ARGB8888 if `alpha` is set, and otherwise XRGB8888. */
struct kms_buffer kms_create_buffer(const struct kms *kms, uint32_t width, uint32_t height,
				    bool alpha);

/* Returns the argument of a SETCRTC that shows this framebuffer in the preferred mode. */
struct drm_mode_crtc kms_crtc(const struct kms *kms, uint32_t fb_id);

/* Returns 0 or the errno. */
int kms_commit(const struct kms *kms, uint32_t flags, const struct kms_change *changes);

/* Waits for the next event. */
struct drm_event_vblank kms_read_event(const struct kms *kms);
