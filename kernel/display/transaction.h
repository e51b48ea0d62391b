/*
 * A transaction is one call of display_commit() on its way through check, prepare and commit. It
 * describes both the old and the new side, so that a rollback is a commit of the old side.
 */
#pragma once

#include "kernel/display/backlight.h"
#include "kernel/display/client.h"
#include "kernel/display/config.h"

/* The scanout and resizable buffers of two clients, and the two residents. */
#define MIGRATION_LIMIT 6

enum side {
	OLD,
	NEW,
	SIDE_COUNT,
};

/* A buffer that may change its place or size. Its mappings are suspended meanwhile. */
struct migration {
	struct display_buffer *buffer;
	struct display_storage storage[SIDE_COUNT];
	bool needs_ram[SIDE_COUNT];
	bool has_contents[SIDE_COUNT]; /* the RAM holds the buffer's pixels, once they are saved */
	bool saves;		       /* they are to be copied out of video memory first */
};

struct transaction {
	struct display_client *client;
	const struct display_commit *commit;
	bool on_device; /* the client is the owner, or is to become it */

	/*
	 * The client whose state each side shows, and that state. The old side of a handover is
	 * the previous owner's.
	 */
	struct display_client *clients[SIDE_COUNT];
	struct checked_state *states[SIDE_COUNT];

	/* Offloads that have failed in earlier attempts. The check does without them. */
	unsigned int refused;

	/* From the prepare step. Most commits migrate nothing. */
	struct migration migrations[MIGRATION_LIMIT];
	size_t migration_count;
	bool discards; /* the old contents were given up, because memory does not hold both */
};

#define for_each_migration(item, transaction)                       \
	for (struct migration * (item) = (transaction)->migrations; \
	     (item) < (transaction)->migrations + (transaction)->migration_count; (item)++)

static inline bool transaction_has_flag(const struct transaction *transaction,
					enum display_commit_flag flag)
{
	return transaction->commit->flags & flag;
}

static inline bool transaction_is_handover(const struct transaction *transaction)
{
	return transaction->clients[OLD] != transaction->clients[NEW];
}

/* backlight.c: the backlight after the commit, and whether that or the new state blanks. */
struct display_backlight transaction_backlight(const struct transaction *transaction);
bool transaction_shows_black(const struct transaction *transaction);

/* validate.c: whether the pending state makes sense on any device. */
int display_validate(const struct transaction *transaction);

/* check.c: fills in the pending state's configuration, and changes nothing else. */
int display_check(const struct transaction *transaction);

/* Changes a configuration to that of a client which has lost the output. */
void config_hide(struct config *config);

/* prepare.c */

int display_prepare(struct transaction *transaction);

/* Frees the memory of both sides, and allocates what one of them needs. Contents are lost. */
int display_reallocate(struct transaction *transaction, enum side side);

/* Frees what the side that is now current does not need, and resumes the mappings. */
void display_clean_up(struct transaction *transaction, enum side current);

/* migrate.c */

/* The resident is the buffer that a configuration puts in video memory. NULL if it has none. */
struct display_buffer *display_resident(const struct display_client *client,
					const struct config *config);

/* Lists the migrations that the new side needs, and suspends the mappings of their buffers. */
void display_begin_migrations(struct transaction *transaction);

/* Points each migrating buffer at the side's RAM, or the side's resident at `video_memory`. */
void display_place_buffers(struct transaction *transaction, enum side side, uint8_t *video_memory);

/* Moves the owner's resident out of video memory, without allocating or calling the driver. */
void display_evict(struct display *display);

/* commit.c */

/* Whether the driver's buffer has to be loaded again for this mode. */
bool display_needs_modeset(const struct fb *fb, const struct fb_mode *mode);

/* Sets the side's mode, and moves the buffers to their places. */
int display_commit_memory(struct transaction *transaction, enum side side);

/* Sets the device's controls: blanking, the pan or the memory to scan out, and the palette. */
int display_set_controls(struct display *display, struct checked_state *checked);

/* Draws and shows the side's state, once its buffers are in place. */
int display_commit_state(struct transaction *transaction, enum side side);
