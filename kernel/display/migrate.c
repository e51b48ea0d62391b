/*
 * Migration moves buffers between RAM and video memory. Video memory is the driver's buffer, and
 * holds one of ours at a time, the resident. Whenever that changes, the old resident is first saved
 * to RAM. The one copy serves both the new state and a rollback.
 */
#include "kernel/display/private.h"

struct display_buffer *display_resident(const struct display_client *client,
					const struct config *config)
{
	if (config->method == METHOD_COMPOSED)
		return client->scanout;
	return config->method == METHOD_MIGRATED ? config->primary : NULL;
}

static struct display_buffer *resident_on(const struct transaction *transaction, enum side side)
{
	return display_resident(transaction->clients[side], &transaction->states[side]->config);
}

static bool needs_migration(const struct transaction *transaction)
{
	const struct config *old = &transaction->states[OLD]->config;
	const struct config *new = &transaction->states[NEW]->config;

	return transaction->commit->resize_bytes || transaction_is_handover(transaction) ||
	       transaction->client->lost || old->method != new->method ||
	       old->scanout != new->scanout ||
	       resident_on(transaction, OLD) != resident_on(transaction, NEW) ||
	       old->mode.room_bytes != new->mode.room_bytes ||
	       !fb_same_mode(transaction->client->display->fb, &old->mode, &new->mode);
}

/* Adds a buffer that keeps its size and contents. Returns NULL if it is NULL or already listed. */
static struct migration *add_buffer(struct transaction *transaction, struct display_buffer *buffer)
{
	struct migration *migration;
	bool in_device;

	if (!buffer)
		return NULL;
	for_each_migration(listed, transaction)
		if (listed->buffer == buffer)
			return NULL;
	migration = &transaction->migrations[transaction->migration_count++];
	display_buffer_suspend(buffer);
	in_device = buffer == resident_on(transaction, OLD) && !transaction->clients[OLD]->lost;
	*migration = (struct migration){ .buffer = buffer, .saves = in_device };
	for (enum side side = OLD; side < SIDE_COUNT; side++) {
		migration->storage[side] = buffer->storage;
		migration->needs_ram[side] = buffer != resident_on(transaction, side);
		migration->has_contents[side] = in_device || buffer->storage.ram;
	}
	return migration;
}

/* Gives the new side a cleared buffer of this size in place of the old one. */
static void replace_storage(struct migration *migration, size_t bytes, bool latched)
{
	migration->has_contents[NEW] = false;
	migration->storage[NEW] = (struct display_storage){
		.bytes = bytes, .latch_offset = latched ? ROUND_UP(bytes, PAGE_BYTES) : 0
	};
}

static bool is_black(const uint8_t *memory, size_t bytes)
{
	const uint64_t *words = (const uint64_t *)memory;

	for (size_t i = 0; i < bytes / sizeof(*words); i++) {
		if (words[i])
			return false;
		if ((i + 1) % (FB_STRIP_BYTES / sizeof(*words)) == 0)
			port_pause();
	}
	for (size_t i = ROUND_DOWN(bytes, sizeof(*words)); i < bytes; i++)
		if (memory[i])
			return false;
	return true;
}

static void add_resizable(struct transaction *transaction)
{
	struct display_buffer *buffer = transaction->client->resizable;
	struct migration *migration = add_buffer(transaction, buffer);
	size_t bytes = transaction->commit->resize_bytes;

	if (!bytes)
		return;
	replace_storage(migration, bytes, transaction->states[NEW]->state.output.manual_refresh);

	/* Only a rollback would need the old contents, and it can clear the buffer instead. */
	if (migration->saves && is_black(buffer->memory, buffer->bytes))
		migration->saves = migration->has_contents[OLD] = false;
}

/* A scanout buffer is composed again, unless a program has drawn on it. */
static void add_scanout(struct transaction *transaction, const struct display_client *client,
			const struct config *new)
{
	const struct fb *fb = client->display->fb;
	const struct config *old = &client->current->config;
	struct migration *migration = add_buffer(transaction, client->scanout);

	migration->needs_ram[OLD] = old->scanout == SCANOUT_IN_RAM;
	migration->needs_ram[NEW] = new->scanout == SCANOUT_IN_RAM;
	migration->saves &= old->keeps_scanout;
	migration->has_contents[OLD] &= old->keeps_scanout;
	if (!migration->has_contents[OLD] || !config_composes(new) ||
	    transaction->commit->resize_bytes || !fb_same_mode(fb, &old->mode, &new->mode))
		replace_storage(migration, (size_t)fb_info_of(fb, &new->mode)->buffer_size, false);
}

static void add_previous_owner(struct transaction *transaction)
{
	struct display_client *owner = transaction->clients[OLD];
	struct config hidden = owner->current->config;

	config_hide(&hidden);
	add_scanout(transaction, owner, &hidden);
	add_buffer(transaction, owner->resizable);
}

void display_begin_migrations(struct transaction *transaction)
{
	struct display_client *client = transaction->client;

	if (!needs_migration(transaction))
		return;
	add_scanout(transaction, client, &client->pending->config);
	add_resizable(transaction);
	if (transaction_is_handover(transaction))
		add_previous_owner(transaction);
	add_buffer(transaction, resident_on(transaction, OLD));
	add_buffer(transaction, resident_on(transaction, NEW));
}

static void place(struct display_buffer *buffer, uint8_t *memory)
{
	buffer->memory = memory;
	buffer->bytes = memory ? buffer->storage.bytes : 0;
}

static void place_client_buffers(const struct display_client *client,
				 const struct checked_state *checked)
{
	if (checked->config.scanout == SCANOUT_ALIASED)
		place(client->scanout, client->resizable->memory);
	if (client->resizable)
		client->resizable->may_grow = !checked->state.output.fixed;
}

void display_place_buffers(struct transaction *transaction, enum side side, uint8_t *video_memory)
{
	const struct display_client *client = transaction->client;
	struct display_buffer *resident = resident_on(transaction, side);

	for_each_migration(migration, transaction) {
		migration->buffer->storage = migration->storage[side];
		place(migration->buffer, migration->storage[side].ram);
	}
	if (resident && video_memory)
		place(resident, video_memory);
	place_client_buffers(client, side == NEW ? client->pending : client->current);
	if (transaction_is_handover(transaction))
		place_client_buffers(transaction->clients[OLD], transaction->states[OLD]);
}

/* The owner is not the default client, so the resident has RAM unless it is the scanout buffer. */
void display_evict(struct display *display)
{
	struct display_client *owner = display->owner;
	struct display_buffer *resident = display_resident(owner, &owner->current->config);

	if (!resident || owner->lost)
		return;
	display_buffer_suspend(resident);
	if (resident->storage.ram)
		fb_copy(resident->storage.ram, resident->memory, resident->bytes);
	place(resident, resident->storage.ram);
	display_buffer_resume(resident);
}
