/* The size of a display's mode 0. */
#pragma once

#include "kernel/fb/fb_dev.h"

/* For a display that does not say what it prefers. */
#define FB_FALLBACK_SIZE ((struct fb_size){ 1024, 768 })

/* What QEMU's EDID prefers, and so what UEFI starts its cards in. */
#define FB_QEMU_SIZE ((struct fb_size){ 1280, 800 })

/*
 * The size that the device's read_edid method prefers. If the EDID is missing, short or corrupt,
 * or its size is beyond FB_SIZE_LIMIT, it is `fallback`, after a log line. Works before the device
 * is registered.
 */
struct fb_size fb_size_from_edid(struct fb_dev *dev, struct fb_size fallback);
