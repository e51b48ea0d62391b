/* Single-touch input for the demos: the position of one finger, in framebuffer pixels. */
#pragma once

#include "kernel/input/codes.h"
#include "tools/draw/framebuffer.h"

struct finger {
	int x, y;
	bool down, was_down; /* in this report, and in the previous one */

	int fd;
	struct input_absinfo x_axis, y_axis;
};

/* Opens the first touch screen, or exits with a message. */
void finger_open(struct finger *finger);

/* Reads the next report. Returns false on a timeout or signal. A timeout of -1 waits forever. */
bool finger_read(struct finger *finger, const struct fb_var_screeninfo *var, int timeout_ms);
