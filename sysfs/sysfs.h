/*
 * Creates the framebuffer subsystem's files in /sys and /proc, which docs/sysfs.md describes. Each
 * function returns 0 or an errno, and the first two leave nothing behind if they fail.
 */
#pragma once

#include "kernel/fbdev/fbdev.h"

#define SYSFS_PATH_BYTES 48

/* /sys/fbdev/fbN and its children. */
int sysfs_add_fb(struct display *display);

/* /sys/class/graphics/fbN. */
int sysfs_add_graphics(struct fbdev *fbdev);

/* /proc/fb, and the parent directories of the above, which exist even if there is no device. */
int sysfs_add_lists(void);
