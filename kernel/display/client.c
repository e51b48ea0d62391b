/* A client's life, its events, and handing the output back to the default client. */
#include "kernel/display/private.h"

struct display_client *display_client_add(struct display *display, display_event_handler *handler,
					  void *context)
{
	struct display_client *client = port_alloc(sizeof(*client));

	if (!client)
		return NULL;
	client->scanout = display_buffer_create_empty(display);
	if (!client->scanout) {
		port_free(client);
		return NULL;
	}
	client->display = display;
	client->handler = handler;
	client->context = context;
	client->current = &client->states[0];
	client->pending = &client->states[1];
	client->current->config.mode = display->fb->mode;
	client->current->config.pan = display->fb->pan;
	client->shown_sequence = client->vblank_sequence = NEVER;
	config_hide(&client->current->config);
	scene_build(client, client->current);
	list_append(&display->clients, &client->link);
	return client;
}

void display_client_remove(struct display_client *client)
{
	list_remove(&client->link);
	display_clear_planes(&client->current->state);
	port_free(client->current->scratch);
	display_buffer_put(client->scanout);
	display_buffer_put(client->resizable);
	port_free(client);
}

struct display_client *display_client_create(struct display *display,
					     display_event_handler *handler, void *context)
{
	struct display_client *client;

	fb_lock(display->fb);
	client = display_client_add(display, handler, context);
	fb_unlock(display->fb);
	return client;
}

void display_client_destroy(struct display_client *client)
{
	struct display *display = client->display;

	fb_lock(display->fb);
	client->handler = NULL;
	if (display_client_is_owner(client))
		display_restore_default(display);
	display_client_remove(client);
	fb_unlock(display->fb);
}

bool display_client_is_owner(const struct display_client *client)
{
	return client->display->owner == client;
}

bool display_client_is_lost(const struct display_client *client)
{
	return client->lost;
}

const struct display_state *display_client_state(const struct display_client *client)
{
	return &client->current->state;
}

const struct fb_mode *display_client_mode(const struct display_client *client)
{
	return &client->current->config.mode;
}

void display_send_event(struct display_client *client, const struct display_client_event *event)
{
	if (client->handler)
		client->handler(client->context, event);
}

void display_report_handover(struct display_client *from, struct display_client *to)
{
	static const struct display_client_event lost = { .type = DISPLAY_EVENT_OUTPUT_LOST };
	static const struct display_client_event gained = { .type = DISPLAY_EVENT_OUTPUT_GAINED };

	display_send_event(from, &lost);
	display_send_event(to, &gained);
}

int display_recommit(struct display_client *client, unsigned int flags)
{
	display_duplicate_state(client);
	return display_commit(client, &(struct display_commit){ .flags = flags });
}

int display_recover(struct display_client *client)
{
	if (client->lost)
		client->lost = display_recommit(client, 0);
	return client->lost;
}

/*
 * The previous owner may be about to go away, so it loses the output even if the commit fails. The
 * default client is then lost. No caller hears of that, and a program that only writes to its
 * mapping makes no call that would recover it, so the commit is tried again at once.
 */
void display_restore_default(struct display *display)
{
	struct display_client *owner = display->owner, *fallback = display->default_client;
	int error = owner == fallback ? 0 : display_recommit(fallback, DISPLAY_COMMIT_TAKE_OUTPUT);

	if (!error)
		return;
	display_evict(display);
	config_hide(&owner->current->config);
	owner->lost = 0;
	fallback->lost = error;
	display->owner = fallback;
	scene_build(owner, owner->current);
	display_recover(fallback);
	display_schedule_refresh(fallback);
	display_report_handover(owner, fallback);
}

void display_release_output(struct display_client *client)
{
	struct display *display = client->display;

	fb_lock(display->fb);
	if (display_client_is_owner(client))
		display_restore_default(display);
	fb_unlock(display->fb);
}

void display_client_reset(struct display_client *client)
{
	struct checked_state *current;

	display_release_output(client);
	fb_lock(client->display->fb);
	current = client->current;
	display_clear_planes(&current->state);
	memset(&current->state.output, 0, sizeof(current->state.output));
	current->config.primary = NULL;
	scene_build(client, current);
	fb_unlock(client->display->fb);
}
