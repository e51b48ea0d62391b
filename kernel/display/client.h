/*
 * The interface between a display and its front ends. A display drives one device. Each of its
 * clients has a state of its own, and the device shows the state of one of them, the owner. The
 * others keep their memory and mappings, and can go on committing.
 *
 * To change a state: take the device's lock, call display_duplicate_state(), change the copy, and
 * call display_commit() or display_abort(). docs/display.md has an example.
 */
#pragma once

#include "kernel/display/state.h"

struct display_client;

/* Vertical blanks come FB_REFRESH_HZ times a second, and are counted from the clock's zero. */
struct display_vblank {
	uint64_t sequence;
	uint64_t time_ns; /* on port_now_ns()'s clock */
};

enum display_client_event_type {
	DISPLAY_EVENT_SHOWN,	     /* the frame of a commit with DISPLAY_COMMIT_EVENT is shown */
	DISPLAY_EVENT_VBLANK,	     /* the one that display_request_vblank() asked for */
	DISPLAY_EVENT_OUTPUT_GAINED, /* the client has become the owner */
	DISPLAY_EVENT_OUTPUT_LOST,   /* another client has become the owner */
	DISPLAY_EVENT_HOTPLUG,	     /* the host's window has a new size, and perhaps a new EDID */
	DISPLAY_EVENT_MAPPED,	     /* one of the client's buffers has got its first mapping */
	DISPLAY_EVENT_UNMAPPED,	     /* none of the client's buffers is mapped any more */
};

struct display_client_event {
	enum display_client_event_type type;
	struct display_vblank vblank; /* for SHOWN and VBLANK: the latest */
	int error;		      /* for SHOWN: not 0 if the device failed to show the frame */
	struct fb_size size;	      /* for HOTPLUG */
};

/* It may be called with the lock held, so it must not sleep or commit. */
typedef void display_event_handler(void *context, const struct display_client_event *event);

enum display_commit_flag {
	/* Only checks. The result is what a real commit would give, if memory and device hold. */
	DISPLAY_COMMIT_TEST_ONLY = 1,

	/*
	 * Leaves composing and flushing to the next vertical blank. A commit that changes the
	 * driver's mode or migrates a buffer is still finished when the call returns.
	 */
	DISPLAY_COMMIT_NONBLOCK = 2,

	/*
	 * Sends DISPLAY_EVENT_SHOWN at the next vertical blank. If an earlier commit's event is
	 * still due, a blocking commit sends that first, and a non-blocking one gives -EBUSY.
	 */
	DISPLAY_COMMIT_EVENT = 4,

	/* Also makes the client the owner. */
	DISPLAY_COMMIT_TAKE_OUTPUT = 8,

	/* Only for the default client: gives its scanout buffer memory until the next commit. */
	DISPLAY_COMMIT_READ_SCANOUT = 16,
};

/* A part of a plane's framebuffer that differs from what the plane showed before. */
struct display_damage {
	size_t plane;
	struct fb_rect area;
};

struct display_commit {
	unsigned int flags;

	/* A plane that gets another framebuffer is redrawn whole, unless it has damage here. */
	const struct display_damage *damage;
	size_t damage_count;

	/* Only for the default client: if not 0, its buffer is cleared and gets this size. */
	size_t resize_bytes;
};

struct display_stats {
	bool direct; /* the device scans out a framebuffer, and nothing is composed */
	bool drawn;  /* a program or the console has put something on the display, ever */
	uint64_t converted_pixels;
};

/* These need no lock and never sleep. A pointer that they return is valid until the next sleep. */

struct fb *display_device(const struct display *display);
struct display_stats display_stats(struct display *display);

bool display_client_is_owner(const struct display_client *client);

/* The state that was last committed, and the driver's mode that was chosen for it. */
const struct display_state *display_client_state(const struct display_client *client);
const struct fb_mode *display_client_mode(const struct display_client *client);

/* True if the device failed so that no state could be restored. Each commit tries again. */
bool display_client_is_lost(const struct display_client *client);

/* The latest vertical blank, and the time of any one. */
struct display_vblank display_last_vblank(void);
uint64_t display_vblank_time_ns(uint64_t sequence);

/* Sends DISPLAY_EVENT_VBLANK once, at the earliest sequence that the client has asked for. */
void display_request_vblank(struct display_client *client, uint64_t sequence);

/* These take the lock. */

/* A new client has an empty state, and does not own the output. Returns NULL without memory. */
struct display_client *display_client_create(struct display *display,
					     display_event_handler *handler, void *context);

/* Releases the output and frees the client. Events that were due are not sent. */
void display_client_destroy(struct display_client *client);

/*
 * Hands the output back to the default client, if this one owns it. That cannot fail. If there is
 * no memory to show the default client's state, the display keeps trying.
 */
void display_release_output(struct display_client *client);

/* Releases the output and empties the state, which drops its buffers. That cannot fail either. */
void display_client_reset(struct display_client *client);

/* Shows all that the client has drawn, and returns at the next vertical blank: 0 or an errno. */
int display_wait_vblank(struct display_client *client);

/*
 * Shows what has been drawn, and returns a number that is the same as at the last call only if the
 * image on the device is too. Writes to a mapping of the device's own memory also count.
 */
uint64_t display_count_updates(struct display *display);

/* For the rest, the caller holds the lock. */

/* Returns the pending state, which starts as a copy of the committed one. */
struct display_state *display_duplicate_state(struct display_client *client);

/* If DISPLAY_EVENT_SHOWN is due, shows the frame and sends it without waiting for the timer. */
void display_finish_frame(struct display_client *client);

/* Drops the pending state. */
void display_abort(struct display_client *client);

/*
 * Checks, prepares and commits the pending state, and drops it in any case. A commit that fails
 * changes nothing. It returns 0, an errno from the driver, or one of these:
 *
 *   -EINVAL  A value is invalid, or the device has no mode that holds the output.
 *   -ENOSPC  A plane's source is not inside its framebuffer.
 *   -ERANGE  A plane's source or destination is too large.
 *   -EBUSY   A mapping pins the mode, another client shows the resized buffer, or an event is due.
 *   -ENOMEM  There is too little memory. The device has not been touched.
 */
int display_commit(struct display_client *client, const struct display_commit *commit);
