/* One finger on the touch screen, in the pixels that a program draws. */
#pragma once

#include "kernel/input/codes.h"
#include "tools/draw/framebuffer.h"

struct finger {
	int x, y;
	bool down, was_down; /* now, and at the report before */

	int fd;
	struct input_absinfo across, along;
};

/* Finds the touch screen, or ends the program with a message. */
void finger_open(struct finger *finger);

/* Takes the next report. False if none comes in time (-1: ever), or a signal does. */
bool finger_read(struct finger *finger, const struct fb_var_screeninfo *var, int timeout_ms);
