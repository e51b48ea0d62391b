/*
 * The second step of a commit. It obtains all the memory that the new state needs, and all that a
 * rollback would need, so that -ENOMEM comes before the device is touched.
 */
#include "kernel/display/private.h"

static size_t ram_bytes(const struct display_storage *storage)
{
	return ROUND_UP(storage->bytes, PAGE_BYTES) + storage->latch_offset;
}

static int allocate(struct display_storage *storage)
{
	if (!storage->ram)
		storage->ram = port_alloc_pages(ram_bytes(storage));
	return storage->ram ? 0 : -ENOMEM;
}

/* How much RAM the driver has for its buffer now, and how much it will have. */
static size_t old_driver_bytes(const struct transaction *transaction)
{
	const struct fb *fb = transaction->client->display->fb;

	return transaction->on_device && fb->loaded ? fb_ram_bytes(fb, &fb->mode) : 0;
}

static size_t new_driver_bytes(const struct transaction *transaction)
{
	const struct fb *fb = transaction->client->display->fb;

	return transaction->on_device ? fb_ram_bytes(fb, &transaction->states[NEW]->config.mode)
				      : 0;
}

/* How much more memory it takes to hold both sides at once. */
static size_t extra_bytes(struct transaction *transaction)
{
	size_t old_bytes = old_driver_bytes(transaction), new_bytes = new_driver_bytes(transaction);
	size_t bytes = MAX(new_bytes, old_bytes) - old_bytes;

	for_each_migration(migration, transaction) {
		if (migration->saves && !migration->storage[OLD].ram)
			bytes += ram_bytes(&migration->storage[OLD]);
		if (migration->needs_ram[NEW] && !migration->has_contents[NEW])
			bytes += ram_bytes(&migration->storage[NEW]);
	}
	return bytes;
}

static int allocate_both_sides(struct transaction *transaction)
{
	if (!port_reserve(extra_bytes(transaction)))
		return -ENOMEM;
	for_each_migration(migration, transaction) {
		if (migration->saves && allocate(&migration->storage[OLD]))
			return -ENOMEM;
		if (migration->has_contents[NEW])
			migration->storage[NEW].ram = migration->storage[OLD].ram;
		else if (migration->needs_ram[NEW] && allocate(&migration->storage[NEW]))
			return -ENOMEM;
	}
	return 0;
}

static void save_resident(struct transaction *transaction)
{
	for_each_migration(migration, transaction)
		if (migration->saves)
			fb_copy(migration->storage[OLD].ram, migration->buffer->memory,
				migration->buffer->bytes);
}

/*
 * A resize clears the buffer anyway. So if the new side needs no more memory than the old one has,
 * it can take that memory, and only a failure of the device then loses anything. If the driver may
 * refuse to blank or pan, the resident must also fit in RAM, where software would need it.
 */
static bool can_discard(struct transaction *transaction)
{
	const struct display_client *client = transaction->client;
	const struct config *config = &client->pending->config;
	struct fb_pan no_pan = fb_no_pan(fb_info_of(client->display->fb, &config->mode));
	bool may_refuse =
		config->device_blanks || memcmp(&config->pan, &no_pan, sizeof(no_pan)) != 0;
	bool may_hide_scanout = config->device_blanks && config->keeps_scanout;
	size_t old_bytes = old_driver_bytes(transaction), new_bytes = new_driver_bytes(transaction);

	for_each_migration(migration, transaction) {
		const struct display_buffer *buffer = migration->buffer;

		if (buffer != client->resizable && buffer != client->scanout)
			return false;
		if (buffer->storage.ram)
			old_bytes += ram_bytes(&buffer->storage);
		if (migration->needs_ram[NEW] ||
		    (buffer == client->resizable ? may_refuse : may_hide_scanout))
			new_bytes += ram_bytes(&migration->storage[NEW]);
	}
	return transaction->commit->resize_bytes && new_bytes <= old_bytes;
}

/* Frees the RAM of one side, unless the other side shares it. */
static void free_side(struct migration *migration, enum side side)
{
	if (migration->storage[OLD].ram != migration->storage[NEW].ram)
		port_free_pages(migration->storage[side].ram);
	migration->storage[side].ram = NULL;
}

int display_reallocate(struct transaction *transaction, enum side side)
{
	struct fb *fb = transaction->client->display->fb;
	int error = 0;

	/* With a reservation, what is freed here is kept for this thread and the driver. */
	port_reserve(0);
	if (transaction->on_device &&
	    display_needs_modeset(fb, &transaction->states[side]->config.mode))
		error = fb_unload(fb);
	if (error)
		return error;
	transaction->discards = true;
	for_each_migration(migration, transaction) {
		free_side(migration, OLD);
		free_side(migration, NEW);
		migration->has_contents[OLD] = migration->has_contents[NEW] = false;
	}
	for_each_migration(migration, transaction)
		if (migration->needs_ram[side] && allocate(&migration->storage[side]))
			return -ENOMEM;
	return 0;
}

static int prepare_migrations(struct transaction *transaction)
{
	struct display *display = transaction->client->display;
	int error;

	/* A scanout buffer that is saved will not be composed again, so it must be up to date. */
	for_each_client(client, display) {
		if (!client->current->config.keeps_scanout || client->lost)
			continue;
		display_collect(client);
		display_compose(client);
		client->scene.copy_is_stale = client->scene.damage.count;
	}
	display->migrating = true;
	error = allocate_both_sides(transaction);
	if (!error) {
		save_resident(transaction);
		return 0;
	}
	if (can_discard(transaction))
		return display_reallocate(transaction, NEW);

	/* A buffer that is in RAM already can stay there, and be panned in software. */
	if (!transaction->commit->resize_bytes && transaction->states[NEW]->config.mode.room_bytes)
		transaction->states[NEW]->config.failed |= OFFLOAD_PAN;
	return error;
}

static int prepare_scratch(struct display_client *client)
{
	struct scratch *scratch = client->current->scratch;
	size_t bytes = client->pending->config.scratch_bytes;

	if (!bytes)
		return 0;
	if (!scratch || scratch->bytes < bytes) {
		scratch = port_alloc(bytes);
		if (!scratch)
			return -ENOMEM;
		scratch->bytes = bytes;
	}
	client->pending->scratch = scratch;
	return 0;
}

int display_prepare(struct transaction *transaction)
{
	int error = prepare_scratch(transaction->client);

	if (error)
		return error;
	display_begin_migrations(transaction);
	return transaction->migration_count ? prepare_migrations(transaction) : 0;
}

static void end_migrations(struct transaction *transaction, enum side current)
{
	struct display *display = transaction->client->display;

	for_each_migration(migration, transaction) {
		struct display_buffer *buffer = migration->buffer;
		bool in_device = buffer->memory && buffer->memory == display->fb->memory;

		free_side(migration, current == NEW ? OLD : NEW);
		if (in_device && !buffer_keeps_ram(buffer))
			free_side(migration, current);
		buffer->storage = migration->storage[current];
	}
	port_unreserve();

	/* Any client may have a plane on a buffer that has moved. */
	for_each_client(client, display)
		scene_build(client, client->current);
	display->migrating = false;
	for_each_migration(migration, transaction)
		display_buffer_resume(migration->buffer);
}

void display_clean_up(struct transaction *transaction, enum side current)
{
	struct display_client *client = transaction->client;

	if (client->pending->scratch != client->current->scratch)
		port_free(client->pending->scratch);
	client->pending->scratch = NULL;
	if (transaction->migration_count)
		end_migrations(transaction, current);
	transaction->migration_count = 0;
	transaction->discards = false;
}
