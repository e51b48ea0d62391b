/*
 * The last step of a commit. It makes the device show one side of a transaction, exactly as the
 * check decided and with the memory that was prepared. A rollback is this step for the old side.
 */
#include "kernel/display/private.h"

/* Records in the state's configuration that the driver has refused an offload. Returns `error`. */
static int refuse(struct config *config, enum offload offload, int error)
{
	config->failed |= offload;
	return error;
}

bool display_needs_modeset(const struct fb *fb, const struct fb_mode *mode)
{
	return !fb->memory || !fb_same_mode(fb, &fb->mode, mode) ||
	       fb->mode.room_bytes != mode->room_bytes;
}

static int set_mode(struct transaction *transaction, enum side side)
{
	struct config *config = &transaction->states[side]->config;
	struct fb *fb = transaction->client->display->fb;
	int error = display_needs_modeset(fb, &config->mode) ? fb_enter(fb, &config->mode) : 0;

	if (error == -ENOMEM && config->mode.room_bytes)
		return refuse(config, OFFLOAD_PAN, error);
	if (error)
		return error;

	/* The check could only guess how much video memory this mode has. */
	if (config->method == METHOD_MIGRATED && config->primary->storage.bytes > fb->room_bytes)
		return refuse(config, OFFLOAD_PAN, -EIO);
	return 0;
}

/* Copies the resident into video memory, or clears that if there is nothing to copy. */
static void fill_video_memory(const struct transaction *transaction, enum side side)
{
	const struct config *config = &transaction->states[side]->config;
	const struct display_buffer *resident =
		display_resident(transaction->clients[side], config);
	struct display *display = transaction->client->display;
	struct fb *fb = display->fb;
	size_t mode_bytes = (size_t)fb_current(fb)->buffer_size;
	size_t bytes = resident ? resident->storage.bytes : mode_bytes;
	size_t filled_bytes = fb->black ? mode_bytes : 0;
	const uint8_t *copy = resident ? resident->storage.ram : NULL;

	/* To clear an image that is about to be composed again would only make it flicker. */
	bool same_image = config->method == METHOD_COMPOSED && !transaction->commit->resize_bytes &&
			  !transaction_is_handover(transaction);

	if (copy)
		fb_copy(fb->memory, copy, bytes);
	if (copy || same_image)
		filled_bytes = bytes;

	/* A mapping shows all of the last page, so clear to the end of that. */
	fb_copy(fb->memory + filled_bytes, NULL,
		MIN(ROUND_UP(bytes, PAGE_BYTES), fb->room_bytes) - filled_bytes);
	if (copy || !fb->black)
		fb_damage(fb, FB_EVERYWHERE);
	fb->black = false;
	memset(display->tail, 0, 2 * PAGE_BYTES);
}

static void damage_emptied_scanouts(struct transaction *transaction, enum side side)
{
	for_each_client(client, transaction->client->display)
		for_each_migration(migration, transaction)
			if (migration->buffer == client->scanout && !migration->has_contents[side])
				scene_damage_all(&client->scene);
}

int display_commit_memory(struct transaction *transaction, enum side side)
{
	struct fb *fb = transaction->client->display->fb;
	int error;

	display_place_buffers(transaction, side, NULL);
	damage_emptied_scanouts(transaction, side);
	if (!transaction->on_device)
		return 0;
	error = set_mode(transaction, side);
	if (error)
		return error;
	if (transaction->states[side]->config.method != METHOD_ATTACHED)
		fill_video_memory(transaction, side);
	display_place_buffers(transaction, side, fb->memory);
	return 0;
}

/* The display holds a reference for as long as the device may read the buffer. NULL detaches. */
static int attach(struct display *display, struct display_buffer *buffer, size_t offset)
{
	int error = fb_set_scanout(display->fb, buffer ? buffer->memory + offset : NULL);

	if (error)
		return error;
	display_buffer_get(buffer);
	display_buffer_put(display->attached);
	display->attached = buffer;
	return 0;
}

/* Points the device at the pixels that it is to scan out. */
static int set_scanout(struct display *display, struct config *config)
{
	bool attaches = config->method == METHOD_ATTACHED;
	int error = display->attached && !attaches ? attach(display, NULL, 0) : 0;

	if (error)
		return error;
	error = fb_pan(display->fb, config->pan);
	if (error && config->method == METHOD_MIGRATED && config->scanout == SCANOUT_NOWHERE)
		return refuse(config, OFFLOAD_PAN, error);
	if (error || !attaches)
		return error;
	error = attach(display, config->primary, config->attach_offset);
	return error ? refuse(config, OFFLOAD_ATTACH, error) : 0;
}

/* Returns false if drawing is left to the timer: in a non-blocking commit, or a killed thread's. */
static bool draw(const struct transaction *transaction, struct display_client *client)
{
	bool mappings_wait = transaction->migration_count || client->scanout->mapped;

	if (transaction_has_flag(transaction, DISPLAY_COMMIT_NONBLOCK) && !mappings_wait)
		return false;
	display_collect(client);
	return display_compose(client) == 0;
}

static int set_blanking(struct fb *fb, struct config *config)
{
	int error = fb_blank(fb, config->device_blanks);

	return error == -EOPNOTSUPP ? refuse(config, OFFLOAD_BLANK, error) : error;
}

int display_set_controls(struct display *display, struct checked_state *checked)
{
	struct config *config = &checked->config;
	bool shows_palette = config->shares_palette && config->method != METHOD_HIDDEN;
	int error = set_blanking(display->fb, config);

	if (!error)
		error = set_scanout(display, config);
	if (!error)
		error = fb_set_palette(display->fb,
				       shows_palette ? checked->state.output.palette
						     : fb_mode_palette(fb_current(display->fb)));
	display->controls_stale = error;
	return error;
}

int display_commit_state(struct transaction *transaction, enum side side)
{
	struct display_client *client = transaction->clients[side];
	bool drawn = draw(transaction, client);
	int error;

	if (!transaction->on_device)
		return 0;
	error = display_set_controls(client->display, transaction->states[side]);
	return error || !drawn ? error : fb_flush(client->display->fb);
}
