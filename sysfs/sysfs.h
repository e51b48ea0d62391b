/*
 * Creates the framebuffer subsystem's files in /sys and /proc, which docs/sysfs.md describes. Each
 * function returns 0 or an errno, and the first two leave nothing behind if they fail.
 */
#pragma once

#include "kernel/drm/drm.h"
#include "kernel/fbdev/fbdev.h"

#define SYSFS_PATH_BYTES 48

/* /sys/fbdev/fbN and its children. */
int sysfs_add_fb(struct display *display);

/* /sys/class/graphics/fbN. */
int sysfs_add_graphics(struct fbdev *fbdev);

/* /sys/class/drm/cardN, with its platform device and its connector. */
int sysfs_add_drm(struct drm_card *card);

/* Stands in for that when DRM is turned off. */
int sysfs_add_no_drm(void);

/* /proc/fb, and the parent directories of the above, which exist even if there is no device. */
int sysfs_add_lists(void);

/* /sys/kernel/backlight, which in turn creates /sys/class/backlight/backlight. */
int sysfs_add_backlight_settings(void);

/* Adds a relative link to `target`. Both paths are absolute. */
PRINTF_LIKE(2) int sysfs_link(const char *target, const char *format, ...);

/* Lets libudev find the device in `dir` by its number. */
int sysfs_add_char_device(const char *dir, unsigned int major, unsigned int minor);
