/*
 * Checks a driver against fb_dev.h by calling it directly, as the core would. It needs only the
 * port, so it runs on the host too. Whether the right picture appears can only be seen from
 * outside: that half of the kit is tests/vm/support/conformance.py.
 */
#pragma once

#include "kernel/fb/fb_dev.h"

struct conformance_options {
	/* Gets "ok NAME", "FAIL NAME: what is wrong" or "skip NAME: why" for each check. */
	void (*report)(void *context, const char *line);
	void *context;
	/*
	 * How much is allocated, of any memory that the driver might use. A count of whole pages
	 * finds a small leak only in the smallest mode; an exact one finds it in any.
	 */
	size_t (*used_bytes)(void);
};

/*
 * The device must be unloaded and have no other caller: not registered yet, or locked by fb_lock().
 * It is left unloaded, in any mode. Returns how many checks failed.
 */
unsigned int conformance_check(struct fb_dev *dev, const struct conformance_options *options);

/* On this kernel: checks every registered device, none of which may have a display yet. */
void conformance_check_all(void);
