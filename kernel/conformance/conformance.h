/*
 * The driver conformance checks. They call a driver's methods directly, as the core would, and
 * verify the contract in fb_dev.h. They depend only on port.h, so they also run in host tests.
 * What the display shows is checked by porting/kit on the host, and by
 * tests/vm/support/conformance.py in QEMU.
 */
#pragma once

#include "kernel/fb/fb_dev.h"

struct conformance_options {
	/* Called once per check with "ok NAME", "FAIL NAME: what is wrong" or "skip NAME: why". */
	void (*report)(void *context, const char *line);
	void *context;
	/*
	 * Returns the bytes in use, over all memory that the driver might allocate. If it counts
	 * whole pages, a small leak is found only in the smallest mode, where the checks repeat
	 * most often. An exact count finds a leak in any mode.
	 */
	size_t (*used_bytes)(void);
	/* Optional. Returns how many of the wanted bytes at a buffer's base belong to it. */
	size_t (*buffer_bytes)(void __phys *base, size_t wanted_bytes);
};

/*
 * Runs all checks and returns how many failed. The device's buffer must be unloaded, and nothing
 * else may call the driver: either it is not registered yet, or the caller holds fb_lock(). The
 * device is left unloaded, in an arbitrary mode.
 */
unsigned int conformance_check(struct fb_dev *dev, const struct conformance_options *options);

/*
 * Inverts a rectangle of the driver's buffer, and flushes exactly that. An empty rectangle inverts
 * the whole buffer and calls flush_buffer. Ordinary drawing cannot test this, because the display
 * widens a write to whole rows and always prefers flush_rect.
 */
int conformance_invert(struct fb *fb, struct fb_rect area);

/* Gauley only: checks every registered device. Call it before any display is attached. */
void conformance_check_all(void);
