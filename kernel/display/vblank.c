/*
 * Vertical blanks, and the events that wait for them. The sequence is worked out from the clock, so
 * no timer runs unless an event is due.
 */
#include "kernel/display/private.h"

#define VBLANK_PERIOD_NS (NS_PER_S / FB_REFRESH_HZ)

uint64_t display_vblank_time_ns(uint64_t sequence)
{
	return sequence < NEVER / VBLANK_PERIOD_NS ? sequence * VBLANK_PERIOD_NS : NEVER;
}

struct display_vblank display_last_vblank(void)
{
	uint64_t sequence = port_now_ns() / VBLANK_PERIOD_NS;

	return (struct display_vblank){ sequence, sequence * VBLANK_PERIOD_NS };
}

uint64_t display_next_vblank_ns(void)
{
	return display_last_vblank().time_ns + VBLANK_PERIOD_NS;
}

static void set_timer(const struct display_client *client)
{
	uint64_t sequence = MIN(client->shown_sequence, client->vblank_sequence);

	port_timer_set(client->display->fb->timer, display_vblank_time_ns(sequence));
}

void display_request_vblank(struct display_client *client, uint64_t sequence)
{
	client->vblank_sequence = MIN(client->vblank_sequence, sequence);
	set_timer(client);
}

void display_request_shown(struct display_client *client)
{
	client->shown_sequence = display_last_vblank().sequence + 1;
	set_timer(client);
}

static void send(struct display_client *client, enum display_client_event_type type, int error)
{
	const struct display_client_event event = { .type = type,
						    .vblank = display_last_vblank(),
						    .error = error };

	display_send_event(client, &event);
}

static void send_shown(struct display_client *client, int error)
{
	client->shown_sequence = NEVER;
	send(client, DISPLAY_EVENT_SHOWN, error);
}

void display_finish_frame(struct display_client *client)
{
	if (client->shown_sequence != NEVER)
		send_shown(client, display_refresh(client));
}

void display_send_due_events(struct display_client *client, int refresh_error)
{
	uint64_t sequence;

	if (client->shown_sequence == NEVER && client->vblank_sequence == NEVER)
		return;
	sequence = display_last_vblank().sequence;
	if (client->shown_sequence <= sequence)
		send_shown(client, refresh_error);
	if (client->vblank_sequence <= sequence) {
		client->vblank_sequence = NEVER;
		send(client, DISPLAY_EVENT_VBLANK, 0);
	}
	set_timer(client);
}

int display_wait_vblank(struct display_client *client)
{
	uint64_t deadline_ns = display_next_vblank_ns();
	struct fb *fb = client->display->fb;
	int error = fb_lock_killable(fb);

	if (error)
		return error;
	error = display_recover(client);
	if (!error)
		error = display_refresh(client);

	/* A device that has a vertical blank of its own knows better than the clock. */
	if (!error)
		error = display_client_is_owner(client) ? fb_wait_vsync(fb) : -EOPNOTSUPP;
	fb_unlock(fb);
	return error == -EOPNOTSUPP ? port_sleep_until(deadline_ns) : error;
}
