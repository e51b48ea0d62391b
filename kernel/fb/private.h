/* What the core's files need of each other. The caller holds the lock. */
#pragma once

#include "kernel/fb/fb.h"

/* A driver's return value as 0 or a negative errno. */
static inline int fb_result(int value)
{
	return value > 0 ? -EIO : value;
}

/* load.c: sets the mode, if need be, and leaves the buffer loaded and black. */
int fb_enter(struct fb *fb, const struct fb_mode *mode);
int fb_unload(struct fb *fb);

/* modes.c */
int fb_read_modes(struct fb *fb);
int fb_find_mode(struct fb *fb, const struct fb_mode_request *request, struct fb_mode *mode);
void fb_follow_resize(struct fb *fb);

/* refresh.c */
void fb_root_stored(struct fb_watch *watch, size_t offset, size_t bytes);
void fb_tick(void *context);
int fb_flush(struct fb *fb);

/* registry.c */
void fb_read_edid(struct fb *fb);
