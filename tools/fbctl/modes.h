/* Access to the driver's modes through /sys/fbdev/fbN. On failure, these exit with a message. */
#pragma once

#include "tools/draw/framebuffer.h"
#include "uapi/fb.h"

/* `child` is a suffix such as "/mode", or "" for the buffer itself. */
int sysfs_open(const struct framebuffer *fb, const char *child, int flags);

long current_mode(const struct framebuffer *fb);

/* The result is valid until the next call. */
const struct fb_mode_info *mode_info(const struct framebuffer *fb, long index);

/* Takes an index, or a size as fb_parse_mode() reads it. */
void set_mode(const struct framebuffer *fb, const char *text);

/* Prints all lines of `modes` with a star on the current mode, or only the current mode's line. */
void print_modes(const struct framebuffer *fb, bool all);
void print_mode_info(const struct framebuffer *fb, long index);
