/* Plain names for the pixel formats of /dev/fbN. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernel/pixel/image.h"
#include "uapi/fbdev.h"

/* Prints a line for each: its name, then what it is. */
void list_formats(void);

/* NULL after the last. Valid until the next call. */
const char *nth_format_name(size_t index);

/* Sets the fields of *var that choose a format. False if the name is unknown. Ignores case. */
bool choose_format(const char *name, struct fb_var_screeninfo *var);
bool choose_colorspace(const char *name, struct fb_var_screeninfo *var);

/* The format that choose_format() has set. */
struct pixel_format pixel_format_of(const struct fb_var_screeninfo *var);

/* "custom" if it has none. Valid until the next call. */
const char *format_name(const struct fb_var_screeninfo *var);
