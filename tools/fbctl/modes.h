/* The driver's modes, through /sys/fbdev/fbN. Failure ends the program with a message. */
#pragma once

#include "tools/draw/screen.h"
#include "uapi/fb.h"

/* `child` is "/mode" or the like, or "" for the buffer. */
int sysfs_open(const struct screen *screen, const char *child, int flags);

long current_mode(const struct screen *screen);

/* Valid until the next call. */
const struct fb_mode_info *mode_info(const struct screen *screen, long index);

/* Takes an index, or WxH[-BPP]. */
void set_mode(const struct screen *screen, const char *text);

/* Prints the lines of `modes` with a star on the current one, or that one alone. */
void print_modes(const struct screen *screen, bool all);
void print_mode_info(const struct screen *screen, long index);
