/* Declarations that are private to the framebuffer core. Callers hold the device's lock. */
#pragma once

#include "kernel/fb/fb.h"

/* Normalises a driver's return value to 0 or a negative errno. */
static inline int fb_result(int value)
{
	return value > 0 ? -EIO : value;
}

/* modes.c */
int fb_read_modes(struct fb *fb);
void fb_read_edid(struct fb *fb);

/* video.c: returns the mode that video= asks fbN to start in, or NULL. */
const struct fb_mode_request *fb_preferred_mode(unsigned int number);
