/*
 * The text that people write to sysfs. Numbers are decimal. Blanks, CR, LF and NUL around the text
 * and a byte-order mark before it are fine. Each returns 0, or -EINVAL and leaves its result alone.
 */
#pragma once

#include "kernel/fb/fb.h"

int fb_parse_number(const char *text, size_t bytes, uint64_t *number);

/* "A,B" */
int fb_parse_pair(const char *text, size_t bytes, uint32_t *first, uint32_t *second);

/* An index, or WxH[-BPP] with the x in either case. */
int fb_parse_mode(const char *text, size_t bytes, struct fb_mode_request *request);
