/*
 * Drawing on a display from inside the kernel, as a console does. The canvas is the visible part of
 * the picture, in whatever format and rotation a program last gave that.
 */
#pragma once

#include "kernel/fb/fb.h"
#include "kernel/pixel/image.h"

struct display;

enum display_event {
	DISPLAY_RESHAPED, /* there is a new, cleared picture, perhaps of another size or format */
	DISPLAY_WRITTEN,  /* a program has put something on it with a call */
	DISPLAY_UNMAPPED, /* the last mapping is gone */
	DISPLAY_CHOSEN,	  /* a program wants the console on it */
	DISPLAY_MAPPED,	  /* a buffer that it shows has got its first mapping */
};

struct display_canvas {
	/*
	 * In a text mode a pixel is a cell: with format.bits 16, a code page 437 character and then
	 * a VGA attribute; with 8, an ASCII character. Store those through planes[0].
	 */
	struct pixel_image image;
	bool text;
};

/* The device's display, made on first use. NULL if that fails, or if `fb` is NULL. */
struct display *display_of(struct fb *fb);

/* There is one listener for all displays. It may be called with a lock held, and must not sleep. */
void display_listen(void (*listener)(struct display *display, enum display_event event));

/* Whether a program has mapped anything that the display shows. Never sleeps. */
bool display_mapped(const struct display *display);

/* Where the turned screen lies in the driver's mode, and the size of that. Never sleeps. */
struct fb_rect display_screen_area(const struct display *display, struct fb_size *mode_size);

/*
 * Takes the lock, undoes any pan and lends out the canvas, ready for the pixel functions. Returns
 * 0, -EBUSY if mapped, or another errno.
 */
int display_begin_drawing(struct display *display, struct display_canvas *canvas);

/* Notes a part of the canvas that was drawn on, and lets others run. Call it often. */
void display_drawn(struct display *display, struct fb_rect area);

/* Returns when those parts are on the screen, and gives the lock back. */
int display_end_drawing(struct display *display);

/*
 * Undoes what a program may have left that hides or tints the canvas: blanking, layers, colour
 * operations, palette and pan. Format, size and rotation stay. May sleep.
 */
int display_uncover(struct display *display);

/*
 * For a panic: from now on the functions above ignore the lock and any mapping. False if the device
 * is between two modes and cannot be drawn on.
 */
bool display_seize(struct display *display);
