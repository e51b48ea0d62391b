/*
 * The text that people write to sysfs, the command line and fbctl. Numbers are decimal. Blanks, CR,
 * LF and NUL around the text and a byte-order mark before it are fine. Each returns 0, or -EINVAL
 * and leaves its result alone.
 */
#pragma once

#include "kernel/fb/fb.h"
#include "kernel/lib/parse.h"

/* "A,B", which may have blanks round the comma. */
int fb_parse_pair(const char *text, size_t bytes, uint32_t *first, uint32_t *second);

/*
 * WxH[M][R][-BPP][@RATE] as in Linux's video=, in either case. The x may also be a star or a
 * multiplication sign, and may have blanks round it. M, R and the rate are ignored.
 */
int fb_parse_size(const char *text, size_t bytes, struct fb_mode_request *request);

/* An index, or a size whose sides are at most FB_SIZE_LIMIT. */
int fb_parse_mode(const char *text, size_t bytes, struct fb_mode_request *request);
