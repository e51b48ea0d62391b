/*
 * A display owns all that is shown on a device: a picture in any format, with pan, rotation and
 * palette, the layers around it, and the frame that they make in the driver's mode.
 *
 * To change what it shows, take the device's lock, call display_edit(), change the draft, and
 * finish. That plans, provides and applies: the draft is on the screen when the call returns, or
 * else nothing has changed. docs/display.md follows a request and a pixel through it.
 */
#pragma once

#include "kernel/display/canvas.h"
#include "kernel/display/plan.h"
#include "kernel/lib/list.h"

/* The RAM that a plan needs. During a move, it also has copies of what is in the device. */
struct display_memory {
	uint8_t *blocks[PART_COUNT];
	bool frame_drawn; /* blocks[FRAME] is up to date but for the scene's damage */
	struct scratch *scratch;
	size_t scratch_bytes;
};

struct display_setup {
	struct display_state state;
	unsigned int declined; /* enum display_declined */
	struct display_plan plan;
	struct display_memory memory;
};

/* Only kernel/display writes it. */
struct display {
	struct fb *fb;
	struct display_buffer *buffer, *frame; /* the picture and the frame, as programs map them */
	struct list link;

	/* These may be read without the lock, until the reader sleeps. */
	struct display_setup *current; /* the last that was committed */
	uint64_t commits;
	bool lost;  /* the device could neither change nor go back; each request tries again */
	bool drawn; /* a program or the console has put something on it, ever */
	uint64_t converted_pixels, format_changes;

	/* Under the lock. */
	struct display_setup *draft;
	bool can_wait; /* the draft need not be drawn before the next refresh */
	bool moving;   /* the buffers are between two places */
	struct scene *scene;
	uint8_t *tail; /* see display_merge_tail() */
	struct display_setup setups[2];
};

/* Frees the display, which nothing may be using. */
void display_destroy(struct display *display);

/* These take the lock. Each returns 0 or an errno. */

/*
 * Starts afresh with a picture that describes the mode. -EINVAL if there is no such mode, -EBUSY if
 * a mapping pins another.
 */
int display_set_mode(struct display *display, const struct fb_mode_request *request);

/* Returns at the next refresh, with all that was drawn on the screen. */
int display_wait_vsync(struct display *display);

/*
 * Lets the kernel at the memory of the display's picture or frame, for a program or for itself.
 * After success the caller has the lock. It reports its changes to display_buffer_written(), and
 * ends with display_end_drawing() to show them, or with fb_unlock() if there were none.
 */
int display_begin_access(struct display *display, struct display_buffer *buffer, bool drawing);

/* For the rest, the caller holds the lock. */

/* Starts a draft, as a copy of the state. */
struct display_state *display_edit(struct display *display);

/* Commits the draft if `error` is 0, and else abandons it and returns the error. */
int display_finish(struct display *display, int error);

/* Plans the draft and abandons it: gives the error that committing would, memory apart. */
int display_try(struct display *display);

/*
 * Gives the draft this picture and rotation. Any picture but the present one starts anew: cleared,
 * unpanned, with its first palette and alone on the screen. An alpha field makes no other picture.
 * Returns 0.
 */
int display_set_picture(struct display *display, const struct display_picture *picture,
			enum pixel_rotation rotation);

/* The draft's palette, to change. Programs set a colour at a time, so it shows at a refresh. */
uint32_t *display_edit_palette(struct display *display);

/* Pans the draft, or gives -EINVAL. */
int display_set_pan(struct display *display, uint32_t x, uint32_t y, bool wrap);

/* Replaces one of the draft's layers, and takes references to its buffers. */
void display_set_layer(struct display *display, size_t index, const struct display_layer *layer);

/* All of a setup's picture, as it would lie at `base`. */
void display_picture_image(struct pixel_image *image, const struct display_setup *setup,
			   void *base);

/* Tells the listener. */
void display_tell(struct display *display, enum display_event event);
