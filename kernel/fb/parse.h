/*
 * Parsers for the text that users write to sysfs, the kernel command line and fbctl. Numbers are
 * decimal. The text may be surrounded by blanks, CR, LF and NUL, and may start with a byte-order
 * mark. Each function returns 0, or returns -EINVAL and leaves its output unchanged.
 */
#pragma once

#include "kernel/fb/fb.h"
#include "kernel/lib/parse.h"

/* Parses "A,B". Blanks around the comma are allowed. */
int fb_parse_pair(const char *text, size_t bytes, uint32_t *first, uint32_t *second);

/*
 * Parses WxH[M][R][-BPP][@RATE], as in Linux's video=, ignoring case. The x may also be a star or a
 * multiplication sign, with optional blanks around it. M, R and the rate are ignored.
 */
int fb_parse_size(const char *text, size_t bytes, struct fb_mode_request *request);

/* Parses a mode index, or a size whose sides are at most FB_SIZE_LIMIT. */
int fb_parse_mode(const char *text, size_t bytes, struct fb_mode_request *request);

/* A size as fb_parse_size() takes it, with the parts of the text that have no effect. */
struct fb_mode_name {
	struct fb_mode_request request;
	struct scanner timing; /* M and R, which in Linux choose how timings are calculated */
	struct scanner rate;
};

/* Consumes such a size from the start of a longer text. Returns false if there is none. */
bool fb_scan_mode_name(struct scanner *in, struct fb_mode_name *name);
