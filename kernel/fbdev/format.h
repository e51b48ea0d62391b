/*
 * The formats of struct fb_var_screeninfo as kernel/pixel's, and back. Pure: programs can link it.
 */
#pragma once

#include "kernel/pixel/image.h"
#include "uapi/fbdev.h"

/*
 * The format that `var` asks for; false if there is none such. Bit fields that are zero, do not
 * fit or overlap give the depth's default. So do those that are just the default of another depth
 * left over from `previous`, which may be NULL.
 */
bool fbdev_format_of_var(const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous, struct pixel_format *format);

/*
 * Fills in the depth and bit fields. `var` holds the grayscale and nonstd that the format was asked
 * for with, or zeros; what else is needed to name it is added to them.
 */
void fbdev_describe_format(const struct pixel_format *format, struct fb_var_screeninfo *var);

/* Fills in type, type_aux and visual. `var` describes `format`, and line_length is set. */
void fbdev_describe_layout(const struct pixel_format *format, const struct fb_var_screeninfo *var,
			   struct fb_fix_screeninfo *fix);

/* The whole virtual picture of a device that reports this, with the initial palette. */
bool fbdev_image_of_var(struct pixel_image *image, const struct fb_var_screeninfo *var,
			uint32_t line_length, void *base);
