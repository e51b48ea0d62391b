/*
 * An emulated backlight. While it is off the display shows black, whichever client owns the output.
 * Any other brightness leaves the pixels as they are.
 */
#pragma once

#include "kernel/fb/fb.h"

/* Linux's values for `power`. Every value but 0 means off. */
#define BACKLIGHT_POWER_ON 0
#define BACKLIGHT_POWER_OFF 4

struct display;

struct display_backlight {
	uint32_t max_brightness; /* 0 if the display has no backlight */
	uint32_t brightness;
	int power;

	/* As with a DRM panel on Linux, blanking and unblanking the output also set `power`. */
	bool follows_output;
};

/* Needs no lock and never sleeps. */
struct display_backlight display_get_backlight(const struct display *display);

/* The caller holds the lock. Returns 0, or an errno and then changes nothing. */
int display_set_backlight(struct display *display, struct display_backlight backlight);
