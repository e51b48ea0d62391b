/*
 * Converts between the formats of struct fb_var_screeninfo and those of kernel/pixel. It uses
 * nothing of the kernel, so programs can link it too.
 */
#pragma once

#include "kernel/pixel/image.h"
#include "uapi/fbdev.h"

/*
 * Decodes the format that `var` asks for, or returns false if it is invalid. The depth's default
 * format is used if the bit fields are zero, do not fit or overlap. It is also used if they are
 * another depth's default, left unchanged from `previous`, which may be NULL.
 */
bool fbdev_format_of_var(const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous, struct pixel_format *format);

/*
 * Fills in the depth and the bit fields. On entry, var->grayscale and var->nonstd are what the
 * program asked with, or zero. Any other flag that the format needs is added to them.
 */
void fbdev_describe_format(const struct pixel_format *format, struct fb_var_screeninfo *var);

/* Fills in type, type_aux and visual. `var` describes `format`, and line_length is set. */
void fbdev_describe_layout(const struct pixel_format *format, const struct fb_var_screeninfo *var,
			   struct fb_fix_screeninfo *fix);

/* Describes the whole framebuffer of a device that reports `var`, with the initial palette. */
bool fbdev_image_of_var(struct pixel_image *image, const struct fb_var_screeninfo *var,
			uint32_t line_length, void *base);
