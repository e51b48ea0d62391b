/*
 * What the demos share: parsing the command line `[-d DEVICE] [FRAMES]`, and cleaning up at exit.
 */
#pragma once

#include "tools/draw/framebuffer.h"

/* Parses the command line and opens the framebuffer. --help prints `summary`. */
void demo_start(struct framebuffer *fb, const char *summary, int argc, char **argv);

/* Changes the format or size with FBIOPUT_VSCREENINFO, or exits with a message. */
void demo_put(struct framebuffer *fb, const struct fb_var_screeninfo *var);

/*
 * Returns true if the demo should draw this frame. After FRAMES frames it returns false and leaves
 * the last one on screen, for a screenshot. After Ctrl-C it also restores the original format.
 */
bool demo_should_draw(struct framebuffer *fb, long frame);

/* A triangle wave: as `time` grows, the result runs from 0 to `range` and back repeatedly. */
int triangle_wave(long time, int range);
