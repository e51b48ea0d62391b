/* Helps a driver to choose the size of mode 0, the display's preferred mode. */
#pragma once

#include "kernel/fb/fb_dev.h"

/* The size to use for a display that does not report a preferred one. */
#define FB_FALLBACK_SIZE ((struct fb_size){ 1024, 768 })

/* The size that QEMU's EDID prefers by default, and in which UEFI therefore starts its cards. */
#define FB_QEMU_SIZE ((struct fb_size){ 1280, 800 })

/*
 * Reads the EDID with the device's read_edid method and returns its preferred size. If the EDID is
 * missing, short or corrupt, or the size exceeds FB_SIZE_LIMIT, it logs a line and returns
 * `fallback`. It may be called before the device is registered.
 */
struct fb_size fb_size_from_edid(struct fb_dev *dev, struct fb_size fallback);
