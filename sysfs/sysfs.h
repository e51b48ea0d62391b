/*
 * The framebuffer subsystem's nodes. docs/sysfs.md describes the files. Each function that adds
 * returns 0 or an errno, and adds nothing if it fails. Nothing may be open in what is removed.
 */
#pragma once

#include "kernel/fbdev/fbdev.h"

#define SYSFS_PATH_BYTES 48

/* /sys/fbdev/fbN and its children. */
int sysfs_add_fb(struct display *display);
void sysfs_remove_fb(struct display *display);

/* /sys/class/graphics/fbN. */
int sysfs_add_graphics(struct fbdev *fbdev);
void sysfs_remove_graphics(struct fbdev *fbdev);

/* /proc/fb, and the two folders above, so that they exist even with no device. */
int sysfs_add_lists(void);
