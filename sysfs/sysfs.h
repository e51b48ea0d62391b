/*
 * The framebuffer subsystem's nodes. docs/sysfs.md describes the files. Each function returns 0
 * or an errno, and the first two add nothing if they fail.
 */
#pragma once

#include "kernel/fbdev/fbdev.h"

#define SYSFS_PATH_BYTES 48

/* /sys/fbdev/fbN and its children. */
int sysfs_add_fb(struct display *display);

/* /sys/class/graphics/fbN. */
int sysfs_add_graphics(struct fbdev *fbdev);

/* /proc/fb, and the two folders above, so that they exist even with no device. */
int sysfs_add_lists(void);
