/*
 * A second client of the rig's display, as a DRM front end would be, and a model of what it should
 * show. The model keeps its own copy of the state and of every buffer.
 */
#pragma once

#include "kernel/display/default_client.h"
#include "tests/unit/support/checks.h"

/* Each buffer holds exactly one image of the rig's first mode. The first two can migrate. */
#define CLIENT_BUFFERS 4
#define CLIENT_MIGRATING_BUFFERS 2
#define CLIENT_BUFFER_BYTES ((size_t)RIG_WIDTH * RIG_HEIGHT * 4)

struct test_client {
	struct display *display;
	struct display_client *client;
	struct display_buffer *buffers[CLIENT_BUFFERS];
	uint8_t *mappings[CLIENT_BUFFERS];
	uint8_t contents[CLIENT_BUFFERS][CLIENT_BUFFER_BYTES];

	/* Tests change `next`. client_commit() makes it `state`, or resets it to that. */
	struct display_state state, next;

	unsigned event_counts[DISPLAY_EVENT_UNMAPPED + 1];
	struct display_client_event last_event;
};

extern struct test_client other;

/* Creates the client, with mapped buffers of noise. `next` shows the first on the whole output. */
void client_start(void);
void client_stop(void);

bool client_owns_output(void);

/* An opaque plane that shows a whole XRGB8888 image of this size, at the top left. */
struct display_plane client_plane(size_t buffer, uint32_t width, uint32_t height);

/* These change `next`. The first gives it a random output and planes, of every kind. */
void client_choose_state(void);
void client_choose_flip(void);

int client_commit(unsigned int flags);
int client_commit_with(const struct display_commit *commit);

/* Writes noise through a buffer's mapping. */
void client_draw(size_t buffer, size_t offset, size_t bytes);
void client_draw_somewhere(void);

void assert_client_kept_its_buffers(void);

/* The driver's mode must have 8 bits a channel, or else the plane's own format. */
void assert_screen_shows_client(void);
