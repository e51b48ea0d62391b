/* A program that has the rig's /dev/dri/card0 open as its master, with the atomic capability. */
#pragma once

#include "kernel/display/canvas.h"
#include "kernel/drm/drm.h"
#include "kernel/drm/state.h"
#include "tests/unit/support/checks.h"

#define CARD "/dev/dri/card0"
#define POINTER(pointer) ((uint64_t)(uintptr_t)(pointer))
#define PLANE_ID(index) ((uint32_t)(DRM_ID_FIRST_PLANE + (index)))
#define FOURCC(text) PIXEL_FOURCC((text)[0], (text)[1], (text)[2], (text)[3])

#define MODESET DRM_MODE_ATOMIC_ALLOW_MODESET
#define FLIP (DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT)

extern int card;

/* Starts the rig with noise on /dev/fb0, adds the card, and opens it. */
void kms_start(const struct fake_config *config);
int kms_open(void);
int kms_stop(void **unused);

#define KMS_TEST(test) cmocka_unit_test_teardown(test, kms_stop)
#define kms_ioctl(name, ...) program_ioctl(card, DRM_IOCTL_##name, __VA_ARGS__)

/* A mapped dumb buffer of noise, with a framebuffer whose planes follow each other in it. */
struct kms_image {
	uint32_t handle, fb_id;
	uint8_t *mapping;
	size_t bytes;
	struct pixel_image pixels; /* the test's own copy, which lasts until kms_stop() */
};

struct kms_image kms_create_image(uint32_t fourcc, uint32_t width, uint32_t height);

/* Writes more noise through the mapping. */
void kms_draw(const struct kms_image *image, size_t offset, size_t bytes);

uint32_t kms_blob(const void *data, size_t bytes);
struct drm_mode_modeinfo kms_preferred_mode(void);
uint64_t kms_value(uint32_t object, enum drm_property property);

/* These add to the next atomic commit. */
void kms_set(uint32_t object, enum drm_property property, uint64_t value);
void kms_place(size_t plane, const struct kms_image *image, int x, int y);

long kms_commit(uint32_t flags);

/* A SETCRTC in the image's size. */
long kms_set_crtc(const struct kms_image *image);

/* Returns the size of the event that was ready, or an errno. */
ssize_t kms_read(struct drm_event_vblank *event);

/* The screen shows nothing but this XRGB8888 image, which has its size. */
void assert_screen_shows_image(const struct kms_image *image);

/* A hash of every property of every object. */
uint64_t kms_state_hash(void);
