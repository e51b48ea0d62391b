/* What the display's files share. The caller holds the device's lock unless a comment says not. */
#pragma once

#include "kernel/display/display.h"
#include "kernel/display/scene.h"
#include "kernel/display/transaction.h"

struct display_client {
	struct display *display;
	struct list link;
	display_event_handler *handler;
	void *context;

	/* The output in the driver's mode. Planes are composed into it. */
	struct display_buffer *scanout;

	/* The buffer that a commit's resize_bytes applies to. Only the default client has one. */
	struct display_buffer *resizable;

	/* A commit swaps these two in one step, so `current` can be read without the lock. */
	struct checked_state *current, *pending;

	int lost; /* an errno if the current state has no memory or is not on the device */

	/* The vertical blanks at which events are due, or NEVER. */
	uint64_t shown_sequence, vblank_sequence;

	struct transaction transaction;
	struct scene scene;
	struct checked_state states[2];
};

/* What the default client has that other clients do not. */
struct default_extras {
	struct display_default_state current, pending;
	display_default_observer *observer;
	void *observer_context;
	uint64_t format_changes;
};

extern struct list displays;

#define for_each_client(client, display) \
	list_for_each(client, &(display)->clients, struct display_client, link)

/* Such a buffer keeps its RAM while it is in video memory, so moving it out cannot fail. */
static inline bool buffer_keeps_ram(const struct display_buffer *buffer)
{
	return buffer->address;
}

/* buffer.c */

/* Makes a buffer that has no memory until a commit gives it some. NULL on failure. */
struct display_buffer *display_buffer_create_empty(struct display *display);

/* Between these two, a program that touches the buffer waits, so that no write is lost. */
void display_buffer_suspend(struct display_buffer *buffer);
void display_buffer_resume(struct display_buffer *buffer);

/* allocate.c: undoes the accounting of display_buffer_create(). */
void display_buffer_unregister(struct display_buffer *buffer);

/* state.c */

void display_clear_planes(struct display_state *state);
bool display_uses_palette(const struct pixel_format *format);
bool display_plane_is_scaled(const struct display_plane *plane);
bool display_plane_is_transformed(const struct display_plane *plane); /* rotated or reflected */

/* How many entries of a framebuffer's `planes` the format uses. */
unsigned int display_format_planes(const struct pixel_format *format);

/* The part of a rectangle that is on an output of this size. */
struct fb_rect display_clip(struct display_rect area, struct fb_size size);

/* The plane's blending, less what has no effect. `on_black` says that no plane is below it. */
struct pixel_blend display_effective_blend(const struct display_plane *plane, bool on_black);

/* The plane whose pixels, as they are, make up the whole output. NULL if there is none. */
const struct display_plane *display_primary_plane(const struct display_state *state);

/* layout.c */

void display_framebuffer_image(struct pixel_image *image,
			       const struct display_framebuffer *framebuffer);
bool display_mode_image(struct pixel_image *image, const struct fb *fb,
			const struct fb_mode_info *mode, void *base);
bool display_same_pixels(const struct pixel_format *a, const struct pixel_format *b);
bool display_mode_has_format(const struct fb *fb, const struct fb_mode_info *mode,
			     const struct pixel_format *format, bool text);
void display_geometry_of_mode(struct display_geometry *geometry, const struct fb *fb,
			      const struct fb_mode_info *mode);

/* Whether the mode has this format, in rows of adjacent pixels from the start of its buffer. */
bool display_mode_is_plain(const struct fb *fb, const struct fb_mode_info *mode,
			   const struct pixel_format *format, bool text);

/* Whether the mode can show a framebuffer's bytes as they are, given the right start and pitch. */
bool display_mode_can_show(const struct fb *fb, const struct fb_mode_info *mode,
			   const struct display_output *output,
			   const struct display_framebuffer *framebuffer);

/* choose.c */

struct mode_criteria display_mode_criteria(const struct display_client *client,
					   const struct display_plane *primary);

/* Fills in the mode and origin for the pending state and `config->criteria`. */
int display_choose_mode(const struct display_client *client, struct config *config);
bool display_can_use_palette(const struct fb *fb, const struct display_output *output);

/* client.c */

/* These two take no lock, and do not hand the output over. */
struct display_client *display_client_add(struct display *display, display_event_handler *handler,
					  void *context);
void display_client_remove(struct display_client *client);

void display_send_event(struct display_client *client, const struct display_client_event *event);
void display_report_handover(struct display_client *from, struct display_client *to);

/* Commits the client's current state again. */
int display_recommit(struct display_client *client, unsigned int flags);

/* Does that if the client is lost, and otherwise returns 0. */
int display_recover(struct display_client *client);

/* Makes the default client the owner. */
void display_restore_default(struct display *display);

/* vblank.c */

uint64_t display_next_vblank_ns(void);

/* Sends DISPLAY_EVENT_SHOWN at the next vertical blank. */
void display_request_shown(struct display_client *client);

/* Sends the events that are due, and sets the timer for the others. */
void display_send_due_events(struct display_client *client, int refresh_error);

/* refresh.c */

/* Whether a program has mapped any of the client's buffers. Needs no lock. */
bool display_client_mapped(const struct display_client *client);

/* Sets the timer if there are mappings to watch, or damage to show. Needs no lock. */
void display_schedule_refresh(struct display_client *client);

void display_collect(struct display_client *client);

/* Collects, composes and flushes. */
int display_refresh(struct display_client *client);

/* The same for the timer, which it sets again if need be. */
int display_refresh_periodically(struct display_client *client);

/* tail.c */

static inline bool display_has_tail(const struct display *display)
{
	return display->fb->room_bytes % PAGE_BYTES && display->fb->memory && !display->owner->lost;
}

void display_merge_tail(struct display *display);

/* default_client.c, default_framebuffer.c and default_mode.c */

int display_default_create(struct display *display);
void display_default_destroy(struct display *display);

/* Resets the pending state: no pan, blanking or colour operation, and no other plane. */
void display_default_reset(struct display *display);

/* Gives the pending state a driver's mode, and a default framebuffer that matches it. */
int display_default_use_mode(struct display *display, const struct fb_mode *mode);

/* Commits that. */
int display_default_commit_mode(struct display *display, const struct fb_mode *mode);

/* Takes the size of the host's window if it can, and otherwise lists it as a mode. */
void display_default_follow_window(struct display *display, const struct fb_mode *mode);
