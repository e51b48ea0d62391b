/*
 * Drawing on a display from inside the kernel, as a console does. The canvas is the visible area of
 * the default framebuffer (/dev/fbN), in the format and rotation that a program last gave it. While
 * another client owns the output, drawing still works, and appears when that client lets go.
 */
#pragma once

#include "kernel/fb/fb.h"
#include "kernel/pixel/image.h"

struct display;

enum display_event {
	DISPLAY_RESHAPED, /* the framebuffer is cleared, and may have a new size or format */
	DISPLAY_WRITTEN,  /* a program has drawn with a system call */
	DISPLAY_UNMAPPED, /* the last mapping is gone */
	DISPLAY_CHOSEN,	  /* a program wants the console on this display */
	DISPLAY_MAPPED,	  /* a buffer of the default client has got its first mapping */
};

struct display_canvas {
	/*
	 * In a text mode, a pixel is a character cell. If format.bits is 16, it holds a code page
	 * 437 character and then a VGA attribute; if 8, an ASCII character. Write cells through
	 * planes[0].
	 */
	struct pixel_image image;
	bool text;
};

/* Returns the device's display, which is made on first use. NULL if that fails or `fb` is NULL. */
struct display *display_of(struct fb *fb);

/* There is one listener for all displays. It may be called with a lock held, and must not sleep. */
void display_listen(void (*listener)(struct display *display, enum display_event event));

/* Whether a program has mapped any buffer of the default client. Never sleeps. */
bool display_mapped(const struct display *display);

/* Where the owner's rotated output lies in the driver's mode, and the mode's size. Never sleeps. */
struct fb_rect display_screen_area(const struct display *display, struct fb_size *mode_size);

/*
 * Takes the lock, undoes any pan and fills in the canvas, ready for the pixel functions. Returns
 * 0, -EBUSY if a program has a mapping, or another errno.
 */
int display_begin_drawing(struct display *display, struct display_canvas *canvas);

/* Reports a part of the canvas as damage, and lets other threads run. Call it often. */
void display_drawn(struct display *display, struct fb_rect area);

/* Shows the damage, and releases the lock. */
int display_end_drawing(struct display *display);

/*
 * Undoes whatever a program may have left that hides or tints the canvas: blanking, other planes,
 * colour operations, the palette and the pan. Format, size and rotation stay. May sleep.
 */
int display_uncover(struct display *display);

/*
 * For a panic. Takes the output from any other client, and makes the functions above ignore the
 * lock and mappings. Returns false if the device is between two modes and cannot be drawn on.
 */
bool display_seize(struct display *display);
