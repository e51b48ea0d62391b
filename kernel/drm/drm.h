/*
 * /dev/dri/cardN: Linux's DRM interface for mode setting (KMS), as a client of the display. It
 * needs nothing of a driver beyond fb_dev.h. docs/drm.md describes what programs see.
 *
 * A kernel calls these functions from its file methods, as file.c does for Gauley. All of them may
 * sleep except drm_has_event(). Those that return an int give 0 or an errno.
 */
#pragma once

#include "kernel/display/client.h"

#define DRM_MAJOR 226
#define DRM_DRIVER_NAME "gauley"

struct drm_card;
struct drm_file;

/* Makes a card for a display, or returns NULL. It takes little memory until it is opened. */
struct drm_card *drm_card_create(struct display *display);

/* Frees a card that has no open file. */
void drm_card_destroy(struct drm_card *card);

/* Creates /dev/dri/cardN, which is never removed. A port has its own way to do that. */
int drm_register(struct drm_card *card);

/* Called when a file has got an event to read. It must not sleep. */
typedef void drm_wake_function(void *context);

/* The file becomes the master if the card has none. */
int drm_open(struct drm_card *card, drm_wake_function *wake, void *context, struct drm_file **file);
void drm_close(struct drm_file *file);

int drm_ioctl(struct drm_file *file, uint32_t cmd, void __user *argument);

/* Reads whole events and returns their size. It gives -EAGAIN if there is none, and never waits. */
ssize_t drm_read(struct drm_file *file, void __user *to, size_t bytes);
bool drm_has_event(const struct drm_file *file);

/*
 * Finds the buffer that an mmap offset names. The mapping is to start at the buffer's first byte.
 * The pointer is valid until the caller sleeps.
 */
int drm_buffer_at(struct drm_file *file, uint64_t offset, struct display_buffer **buffer);

/* For sysfs. These never sleep. */

struct display *drm_display(const struct drm_card *card);
bool drm_is_enabled(const struct drm_card *card); /* the CRTC has a mode */
bool drm_is_active(const struct drm_card *card);  /* and it is not switched off by DPMS */

/* Gives the size of one of the connector's modes, or returns false if there are not so many. */
bool drm_mode_size(const struct drm_card *card, size_t index, struct fb_size *size);

/* Gives the connector's EDID and returns its length, which may be 0. */
size_t drm_edid(const struct drm_card *card, const uint8_t **edid);
