/* What the core's files need of each other. The caller holds the lock. */
#pragma once

#include "kernel/fb/fb.h"

/* A driver's return value as 0 or a negative errno. */
static inline int fb_result(int value)
{
	return value > 0 ? -EIO : value;
}

/* modes.c */
int fb_read_modes(struct fb *fb);
void fb_read_edid(struct fb *fb);
