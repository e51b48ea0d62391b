/* What the files of the host's conformance kit share. */
#pragma once

#include "kernel/conformance/conformance.h"
#include "kernel/fb/fb.h"

/* main.c: prints "ok NAME", "FAIL NAME: why" or "skip NAME: why". */
void report(void *context, const char *line);

/* machine.c */
void machine_start(void);
size_t machine_buffer_bytes(void __phys *base, size_t wanted_bytes);

/* symbols.c: returns the bytes from `address` to the end of its static variable, or SIZE_MAX. */
size_t static_bytes_at(const void *address);

/* picture.c: shows a picture in every mode of a registered device. */
void check_pictures(struct fb *fb);

/* decode.c */

/* Whether the mode shows grey levels, and how many; 0 if it shows colours or text. */
unsigned int grey_levels(const struct fb *fb);

/* Returns the pixel that the driver's buffer holds, in the form of fb_dev_ops.read_pixel. */
uint32_t decode_pixel(const struct fb *fb, uint32_t x, uint32_t y);

/* Returns how many layers of the current mode have this format. */
unsigned int count_layers(const struct fb *fb, uint32_t format);
