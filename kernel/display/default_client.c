/* The default client's life, its commits, and who hears of them. */
#include "kernel/display/private.h"

static void (*canvas_listener)(struct display *display, enum display_event event);

void display_listen(void (*listener)(struct display *display, enum display_event event))
{
	canvas_listener = listener;
}

void display_notify(struct display *display, enum display_event event)
{
	display->drawn |= event == DISPLAY_WRITTEN;
	if (canvas_listener)
		canvas_listener(display, event);
}

static void handle_event(void *context, const struct display_client_event *event)
{
	if (event->type == DISPLAY_EVENT_MAPPED)
		display_notify(context, DISPLAY_MAPPED);
	else if (event->type == DISPLAY_EVENT_UNMAPPED)
		display_notify(context, DISPLAY_UNMAPPED);
}

/* After a failure, display_default_destroy() frees what was made. */
int display_default_create(struct display *display)
{
	display->default_extras = port_alloc(sizeof(*display->default_extras));
	display->default_client = display_client_add(display, handle_event, display);
	if (!display->default_extras || !display->default_client)
		return -ENOMEM;
	display->buffer = display->default_client->resizable = display_buffer_create_empty(display);
	return display->buffer ? 0 : -ENOMEM;
}

void display_default_destroy(struct display *display)
{
	if (display->default_client)
		display_client_remove(display->default_client);
	port_free(display->default_extras);
}

struct display_client *display_default_client(const struct display *display)
{
	return display->default_client;
}

const struct display_default_state *display_default_state(const struct display *display)
{
	return &display->default_extras->current;
}

const struct display_default_state *display_default_pending(const struct display *display)
{
	return &display->default_extras->pending;
}

struct display_state *display_pending_state(const struct display *display)
{
	return &display->default_client->pending->state;
}

struct display_buffer *display_default_buffer(const struct display *display)
{
	return display->buffer;
}

struct display_buffer *display_default_scanout(const struct display *display)
{
	return display->default_client->scanout;
}

uint64_t display_default_format_changes(const struct display *display)
{
	return display->default_extras->format_changes;
}

void display_default_observe(struct display *display, display_default_observer *observer,
			     void *context)
{
	display->default_extras->observer = observer;
	display->default_extras->observer_context = context;
}

struct display_state *display_edit(struct display *display)
{
	struct default_extras *extras = display->default_extras;

	extras->pending = extras->current;
	extras->pending.resets = 0;
	return display_duplicate_state(display->default_client);
}

/* A cleared framebuffer is all colour 0, so a change to that colour fills the output. */
static bool recolours_background(const struct display *display)
{
	const struct display_output *old = &display->default_client->current->state.output;

	return display_uses_palette(&old->format) &&
	       display_pending_state(display)->output.palette[0] != old->palette[0];
}

int display_default_commit(struct display *display, unsigned int flags)
{
	struct default_extras *extras = display->default_extras;
	const struct display_default_state *pending = &extras->pending;
	bool is_new = pending->resets & DISPLAY_RESET_FRAMEBUFFER;
	bool draws = !is_new && recolours_background(display);
	const struct display_commit commit = { .flags = flags,
					       .resize_bytes = is_new ? pending->bytes : 0 };
	int error = display_commit(display->default_client, &commit);

	if (error || (flags & DISPLAY_COMMIT_TEST_ONLY))
		return error;
	display->drawn |= draws;
	extras->format_changes +=
		!pixel_format_equal(&pending->geometry.format, &extras->current.geometry.format);
	extras->current = *pending;
	if (extras->observer)
		extras->observer(extras->observer_context, pending->resets);
	if (is_new)
		display_notify(display, DISPLAY_RESHAPED);
	return 0;
}

int display_finish(struct display *display, int error)
{
	if (!error)
		return display_default_commit(display, 0);
	display_abort(display->default_client);
	return error;
}
