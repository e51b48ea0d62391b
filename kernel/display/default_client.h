/*
 * The default client, which sysfs, /dev/fbN and the console share. It owns the output whenever no
 * other client does. It is built on client.h, and adds one framebuffer of its own that can be
 * resized under its mappings and panned: the default framebuffer, which /dev/fbN holds.
 *
 * To change its state, take the device's lock, call display_edit(), make the changes, and call
 * display_finish() or display_default_commit().
 */
#pragma once

#include "kernel/display/canvas.h"
#include "kernel/display/client.h"

/* The plane that shows the default framebuffer. One plane is left free below it, for video. */
#define DISPLAY_DEFAULT_PLANE 1

/* The geometry that is asked of the default framebuffer. */
struct display_geometry {
	struct pixel_format format;
	struct fb_size size;		  /* of the visible area, and so of the output */
	struct fb_size virtual_size;	  /* of the whole framebuffer */
	uint32_t pitch_bytes;		  /* 0 asks for no more padding than direct scanout needs */
	bool text, fixed, manual_refresh; /* as in struct display_output */
	uint32_t width_mm, height_mm;	  /* of an emulated panel, if `fixed` */

	/* More of an emulated panel's properties. */
	uint32_t min_bytes; /* the buffer's size, if that is more than the framebuffer needs */
	bool pixel_alpha;   /* the framebuffer is blended over black by its alpha field */
	bool epaper;	    /* with manual_refresh: the front end updates the latched copy itself */
};

/* What a commit has replaced. A front end forgets its own settings for the same things. */
enum display_reset {
	DISPLAY_RESET_FRAMEBUFFER = 1, /* it is new, cleared and alone on the output */
	DISPLAY_RESET_PLANES = 2,      /* the planes and colour operations have their defaults */
	DISPLAY_RESET_MODE = 4,	       /* a driver's mode was set by name */
};

/* What the default client keeps beside its struct display_state. */
struct display_default_state {
	struct display_geometry geometry;
	struct display_framebuffer framebuffer;
	size_t bytes; /* of its buffer */
	uint32_t pan_x, pan_y;
	bool wrap;	     /* rows below the last one come from the top */
	bool on_plane;	     /* DISPLAY_DEFAULT_PLANE has the visible area, and follows a pan */
	unsigned int resets; /* enum display_reset, since display_edit() */
};

/* Called after each commit of the default client, with the lock held. It must not sleep. */
typedef void display_default_observer(void *context, unsigned int resets);

/* These need no lock and never sleep. */

struct display_client *display_default_client(const struct display *display);
const struct display_default_state *display_default_state(const struct display *display);

/* The memory of /dev/fbN. */
struct display_buffer *display_default_buffer(const struct display *display);

/* The memory of /sys/fbdev/fbN: the default client's output, laid out in the driver's mode. */
struct display_buffer *display_default_scanout(const struct display *display);

/* How many commits have changed the default framebuffer's format. */
uint64_t display_default_format_changes(const struct display *display);

/* A display has one observer. NULL removes it. */
void display_default_observe(struct display *display, display_default_observer *observer,
			     void *context);

/* Passes an event to the listener of canvas.h. */
void display_notify(struct display *display, enum display_event event);

/* These take the lock, and return 0 or an errno. */

/*
 * Sets a driver's mode, with a default framebuffer that matches it and nothing else on the output.
 * Gives -EINVAL if there is no such mode, and -EBUSY if a mapping pins another mode or another
 * client owns the output.
 */
int display_set_mode(struct display *display, const struct fb_mode_request *request);

/*
 * Makes the memory of the default buffer or the scanout buffer valid, and keeps the lock if it
 * succeeds. The caller reports writes to display_buffer_written(). It ends with
 * display_end_drawing() to show them, or with fb_unlock() if there were none.
 */
int display_begin_access(struct display *display, struct display_buffer *buffer, bool writing);

/* For the rest, the caller holds the lock. */

/* Starts a change, and returns the pending state. The next two return its halves again. */
struct display_state *display_edit(struct display *display);
struct display_state *display_pending_state(const struct display *display);
const struct display_default_state *display_default_pending(const struct display *display);

/* Ends the change with display_commit() and these flags. */
int display_default_commit(struct display *display, unsigned int flags);

/* Ends the change with a blocking commit if `error` is 0. Otherwise drops it, and returns that. */
int display_finish(struct display *display, int error);

/*
 * Sets the geometry and the output's rotation. Unless the geometry stays the same, apart from an
 * alpha field, the framebuffer starts anew: cleared, unpanned, with its initial palette and alone
 * on the output. Returns 0, -EINVAL if it is too large, or -EBUSY if a mapping pins the mode.
 */
int display_set_geometry(struct display *display, const struct display_geometry *geometry,
			 enum pixel_rotation rotation);

/* Moves the visible area within the framebuffer, or gives -EINVAL. */
int display_set_pan(struct display *display, uint32_t x, uint32_t y, bool wrap);

/* Puts the visible area on DISPLAY_DEFAULT_PLANE, at this position. */
void display_default_show(struct display *display, bool enabled, int32_t x, int32_t y);

/* As display_set_plane(). A plane that is set in this way does not follow a pan. */
void display_default_set_plane(struct display *display, size_t index,
			       const struct display_plane *plane);
