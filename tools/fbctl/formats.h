/* fbctl's names for the pixel formats of /dev/fbN. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernel/pixel/image.h"
#include "uapi/fbdev.h"

/* Prints one line per format, with its name, depth and description. */
void list_formats(void);

/*
 * Returns a format's name, or NULL past the last format. The result is valid until the next call.
 */
const char *nth_format_name(size_t index);

/* Sets the format fields of *var. Case is ignored. Returns false if the name is unknown. */
bool choose_format(const char *name, struct fb_var_screeninfo *var);
bool choose_colorspace(const char *name, struct fb_var_screeninfo *var);

/* Returns the pixel format that choose_format() has set in *var. */
struct pixel_format pixel_format_of(const struct fb_var_screeninfo *var);

/* Returns the name of the format in *var, or "custom". The result is valid until the next call. */
const char *format_name(const struct fb_var_screeninfo *var);
