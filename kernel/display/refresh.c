/*
 * A refresh shows what has been drawn: it collects dirty pages as damage, composes the damage and
 * flushes it. It runs at a system call such as fsync, and from the timer while there are mappings
 * to watch.
 */
#include "kernel/display/private.h"

#define RETRY_NS (100 * NS_PER_MS) /* for a client that is lost for lack of memory */

/* How writes through a buffer's mappings reach the output. */
enum mapping_kind {
	MAPPING_WATCHED = 1, /* a refresh has to look for dirty pages */
	MAPPING_LIVE = 2,    /* the device shows them with no help */
	MAPPING_MANUAL = 4,  /* they wait for a commit's damage, or for the buffer's latch */
};

static enum mapping_kind kind_of(const struct display_client *client,
				 const struct scene_buffer *entry)
{
	const struct display *display = client->display;
	const struct display_buffer *buffer = entry->buffer;

	if (entry->manual_refresh)
		return MAPPING_MANUAL;
	if (!display->fb->dev->shows_stores || client != display->owner)
		return MAPPING_WATCHED;
	if (buffer->memory == display->fb->memory)
		return display_has_tail(display) ? MAPPING_WATCHED : MAPPING_LIVE;
	return buffer == display->attached ? MAPPING_LIVE : MAPPING_WATCHED;
}

/* The kinds of all the client's mapped buffers, ORed together. */
static inline unsigned int mapping_kinds(const struct display_client *client)
{
	const struct scene *scene = &client->scene;
	unsigned int kinds = 0;

	for (size_t i = 0; i < scene->buffer_count; i++)
		if (scene->buffers[i].buffer->mapped)
			kinds |= kind_of(client, &scene->buffers[i]);
	return kinds;
}

bool display_client_mapped(const struct display_client *client)
{
	return mapping_kinds(client);
}

/* Whether anybody can see the client's output, on the device or in its scanout buffer. */
static bool is_seen(const struct display_client *client)
{
	const struct config *config = &client->scene.checked->config;

	return config->method != METHOD_HIDDEN || config_composes(config);
}

void display_schedule_refresh(struct display_client *client)
{
	struct fb *fb = client->display->fb;
	bool to_draw = is_seen(client) &&
		       (client->scene.damage.count || (mapping_kinds(client) & MAPPING_WATCHED));
	bool to_flush = display_client_is_owner(client) && fb->damage.count;

	if (client->lost == -ENOMEM)
		port_timer_set(fb->timer, port_now_ns() + RETRY_NS);
	else if (to_draw || to_flush)
		port_timer_set(fb->timer, display_next_vblank_ns());
}

static void collect(struct display_client *client, enum mapping_kind kind)
{
	const struct scene *scene = &client->scene;

	for (size_t i = 0; i < scene->buffer_count; i++)
		if (scene->buffers[i].buffer->mapped && kind_of(client, &scene->buffers[i]) == kind)
			display_buffer_collect(scene->buffers[i].buffer);
}

void display_collect(struct display_client *client)
{
	collect(client, MAPPING_WATCHED);
}

int display_refresh(struct display_client *client)
{
	struct display *display = client->display;
	int error;

	if (client->lost)
		return -EIO;
	display_collect(client);
	error = display_compose(client);
	if (error || client != display->owner)
		return error;
	if (display->controls_stale)
		error = display_set_controls(display, client->current);
	return error ? error : fb_flush(display->fb);
}

int display_refresh_periodically(struct display_client *client)
{
	struct fb *fb = client->display->fb;
	uint64_t flushes = fb->stats.flushes;
	int error = client->lost == -ENOMEM ? display_recover(client) : 0;

	if (!is_seen(client) && !display_client_is_owner(client))
		return error;
	if (!error)
		error = display_refresh(client);

	/* A failed flush keeps its damage for the next fsync, which can report the error. */
	if (!error || display_client_mapped(client))
		display_schedule_refresh(client);

	/* After a quiet spell, such as before a tap, writes need not wait for a vertical blank. */
	if (fb->stats.flushes == flushes && (mapping_kinds(client) & MAPPING_WATCHED))
		port_timer_hurry(fb->timer);
	return error;
}

/* Whether a refresh would find nothing to do, given that there is no mapping to watch. */
static bool is_up_to_date(const struct display_client *client)
{
	const struct display *display = client->display;

	return !client->lost && !client->scene.damage.count && !display->fb->damage.count &&
	       !display->controls_stale && !display_has_tail(display);
}

static int sync_client(struct display_client *client, struct display_buffer *buffer)
{
	struct fb *fb = client->display->fb;
	uint64_t flushes;
	int error;

	/* A small update in direct scanout is cheap enough for the calls below to matter. */
	if (mapping_kinds(client) == MAPPING_LIVE && !buffer->storage.latch_offset &&
	    is_up_to_date(client))
		return fb_drain(fb);
	error = display_recover(client);
	if (error)
		return error;
	flushes = fb->stats.flushes;
	display_buffer_latch(buffer);
	error = display_refresh(client);

	/* Writes that the device shows by itself may still be on their way to it. */
	if (!error && fb->stats.flushes == flushes && (mapping_kinds(client) & MAPPING_LIVE))
		error = fb_drain(fb);
	return error;
}

static int sync_display(struct display *display, struct display_buffer *buffer)
{
	int error = fb_lock_killable(display->fb);

	if (error)
		return error;
	for_each_client(client, display)
		if (!error && scene_has_buffer(&client->scene, buffer))
			error = sync_client(client, buffer);
	fb_unlock(display->fb);
	return error;
}

static bool any_client_has(struct display *display, const struct display_buffer *buffer)
{
	for_each_client(client, display)
		if (scene_has_buffer(&client->scene, buffer))
			return true;
	return false;
}

/* The list can be followed across a sleep, since no display is destroyed while programs run. */
static __attribute__((noinline)) int sync_all_displays(struct display_buffer *buffer)
{
	int error = 0;

	list_for_each(display, &displays, struct display, link) {
		int result = any_client_has(display, buffer) ? sync_display(display, buffer) : 0;

		error = error ? error : result;
	}
	return error;
}

int display_buffer_sync(struct display_buffer *buffer)
{
	return buffer->display ? sync_display(buffer->display, buffer) : sync_all_displays(buffer);
}

uint64_t display_count_updates(struct display *display)
{
	collect(display->owner, MAPPING_LIVE);
	/* After a failure, the count still describes what the device shows. */
	display_buffer_sync(display->default_client->scanout);
	return display->fb->stats.updates;
}
