/* display_commit(): takes a pending state through check, prepare and commit, or rolls it back. */
#include "kernel/display/private.h"

struct display_state *display_duplicate_state(struct display_client *client)
{
	struct display_state *state = &client->pending->state;

	memcpy(state, &client->current->state, sizeof(*state));
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		display_framebuffer_get(&state->planes[i].framebuffer);
	return state;
}

void display_abort(struct display_client *client)
{
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		display_framebuffer_put(&client->pending->state.planes[i].framebuffer);
}

static int commit_new_side(struct transaction *transaction)
{
	struct display_client *client = transaction->client;
	int error = transaction->migration_count ? display_commit_memory(transaction, NEW) : 0;

	if (error)
		return error;
	scene_build(client, client->pending);
	scene_damage_changes(&client->scene, client->current, transaction->commit);
	return display_commit_state(transaction, NEW);
}

/* Whether the scanout buffer comes back from a copy, which has what a program drew on it. */
static bool restores_scanout(struct transaction *transaction)
{
	for_each_migration(migration, transaction)
		if (migration->buffer == transaction->client->scanout)
			return migration->has_contents[OLD] &&
			       (migration->storage[OLD].ram != migration->storage[NEW].ram ||
				!migration->needs_ram[NEW]);
	return false;
}

/* If the old side cannot be restored either, its client is lost and its buffers wait in RAM. */
static void roll_back(struct transaction *transaction)
{
	struct display_client *client = transaction->client, *shown = transaction->clients[OLD];

	if (transaction->discards) {
		int error = display_reallocate(transaction, OLD);

		shown->lost = error ? error : shown->lost;
	}
	if (shown->lost)
		display_place_buffers(transaction, OLD, NULL);
	else if (transaction->migration_count)
		shown->lost = display_commit_memory(transaction, OLD);
	scene_build(client, client->current);
	scene_damage_changes(&client->scene, client->pending, NULL);
	if (restores_scanout(transaction))
		scene_damage_restored(&client->scene);
	if (shown != client)
		scene_build(shown, shown->current);
	if (!shown->lost)
		display_commit_state(transaction, OLD);
}

static void swap_states(const struct transaction *transaction)
{
	struct display_client *client = transaction->client;
	struct checked_state *old = client->current;

	client->display->backlight = transaction_backlight(transaction);
	client->current = client->pending;
	client->pending = old;
	client->current->state.output.keeps_scanout = client->current->config.keeps_scanout;
	client->lost = 0;
	if (transaction_is_handover(transaction)) {
		config_hide(&transaction->states[OLD]->config);
		transaction->clients[OLD]->lost = 0;
		client->display->owner = client;
	}
}

static int prepare_and_commit(struct transaction *transaction)
{
	struct display_buffer *scanout = transaction->client->scanout;
	int error = display_prepare(transaction);

	/* A program that has the scanout buffer mapped must not see a frame half composed. */
	bool suspends = !transaction->migration_count && scanout->mapped &&
			config_composes(&transaction->states[NEW]->config);

	if (error && !transaction->discards) {
		display_clean_up(transaction, OLD);
		return error;
	}
	if (suspends)
		display_buffer_suspend(scanout);
	if (!error)
		error = commit_new_side(transaction);
	if (error)
		roll_back(transaction);
	else
		swap_states(transaction);
	display_clean_up(transaction, error ? OLD : NEW);
	if (suspends)
		display_buffer_resume(scanout);
	return error;
}

/* If the driver refuses an offload, the state is checked again with software in its place. */
static int run(struct transaction *transaction)
{
	const struct config *config = &transaction->states[NEW]->config;
	int error;

	do {
		error = display_check(transaction);
		if (error || transaction_has_flag(transaction, DISPLAY_COMMIT_TEST_ONLY))
			return error;
		error = prepare_and_commit(transaction);
		transaction->refused |= config->failed;
	} while (error && (config->failed & ~config->refused));
	return error;
}

static struct transaction *begin(struct display_client *client, const struct display_commit *commit)
{
	struct transaction *transaction = &client->transaction;
	struct display_client *owner = client->display->owner;

	transaction->client = client;
	transaction->commit = commit;
	transaction->on_device = client == owner || (commit->flags & DISPLAY_COMMIT_TAKE_OUTPUT);
	transaction->clients[OLD] = transaction->on_device ? owner : client;
	transaction->clients[NEW] = client;
	transaction->states[OLD] = transaction->clients[OLD]->current;
	transaction->states[NEW] = client->pending;
	transaction->refused = 0;
	transaction->migration_count = 0;
	return transaction;
}

/* A client waits for one DISPLAY_EVENT_SHOWN at a time. */
static int finish_previous_frame(struct display_client *client, unsigned int flags)
{
	if (!(flags & DISPLAY_COMMIT_EVENT) || (flags & DISPLAY_COMMIT_TEST_ONLY) ||
	    client->shown_sequence == NEVER)
		return 0;
	if (flags & DISPLAY_COMMIT_NONBLOCK)
		return -EBUSY;
	display_finish_frame(client);
	return 0;
}

static void report_commit(const struct transaction *transaction)
{
	struct display_client *client = transaction->client;
	struct display *display = client->display;

	/* sysfs lists one custom mode, and it has to be the one that its files are in. */
	if (client == display->default_client)
		fb_keep_mode(display->fb, &client->current->config.mode);
	if (transaction_has_flag(transaction, DISPLAY_COMMIT_EVENT))
		display_request_shown(client);
	if (transaction_is_handover(transaction))
		display_report_handover(transaction->clients[OLD], client);
}

int display_commit(struct display_client *client, const struct display_commit *commit)
{
	struct transaction *transaction = begin(client, commit);
	int error = finish_previous_frame(client, commit->flags);

	if (!error)
		error = run(transaction);

	/* After a swap, this drops the state that was current before. */
	display_abort(client);
	if (commit->flags & DISPLAY_COMMIT_TEST_ONLY)
		return error;
	display_schedule_refresh(client);
	if (transaction_is_handover(transaction))
		display_schedule_refresh(transaction->clients[OLD]);
	if (!error)
		report_commit(transaction);
	return error;
}
