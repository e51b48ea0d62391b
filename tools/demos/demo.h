/* What the demos share: the command line `[-d DEVICE] [FRAMES]`, and a tidy end. */
#pragma once

#include "tools/draw/framebuffer.h"

/* Opens the framebuffer. `summary` is for --help. */
void demo_start(struct framebuffer *fb, const char *summary, int argc, char **argv);

/* Changes the format or size, or ends the program with a message. */
void demo_put(struct framebuffer *fb, const struct fb_var_screeninfo *var);

/*
 * Whether to draw this frame. After FRAMES frames the last one stays on the screen, for a
 * screenshot. After Ctrl-C the screen gets back the format that it had.
 */
bool demo_wants(struct framebuffer *fb, long frame);

/* Runs from 0 up to `range` and back, again and again, as `time` grows. */
int to_and_fro(long time, int range);
