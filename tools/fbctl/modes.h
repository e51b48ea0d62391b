/* The driver's modes, through /sys/fbdev/fbN. Failure ends the program with a message. */
#pragma once

#include "tools/draw/framebuffer.h"
#include "uapi/fb.h"

/* `child` is "/mode" or the like, or "" for the buffer. */
int sysfs_open(const struct framebuffer *fb, const char *child, int flags);

long current_mode(const struct framebuffer *fb);

/* Valid until the next call. */
const struct fb_mode_info *mode_info(const struct framebuffer *fb, long index);

/* Takes an index, or a size as fb_parse_mode() reads it. */
void set_mode(const struct framebuffer *fb, const char *text);

/* Prints the lines of `modes` with a star on the current one, or that one alone. */
void print_modes(const struct framebuffer *fb, bool all);
void print_mode_info(const struct framebuffer *fb, long index);
