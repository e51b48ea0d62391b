/*
 * The virtual clock cannot move while the agent runs. So when the agent holds it at a job's end, it
 * stands at the very time of that end, however long the launcher takes to hear of it.
 */
#include "tools/agent/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/lib/base.h"
#include "tools/agent/port.h"

/* A program that keeps reading the clock is never idle, so its turn ends after this long. */
#define LONGEST_TURN_NS (20 * NS_PER_MS)
/* An exchange without a pause would stop the clock for good, so its later turns take time. */
#define FREE_TURNS 256
#define SLOW_TURN_NS (5 * NS_PER_MS)

static int device = -1; /* stays -1 under the real clock */
static bool (*job_continues)(unsigned slot);
static unsigned followed_slot;
static bool running; /* as the launcher sees it */
static uint64_t limit_ns, loan_end_ns;

static enum {
	NO_TURN,
	GUESTS_TURN,
	HOSTS_TURN
} turn;
static uint64_t turn_end_ns, turns_in_a_row;
static bool has_traffic, has_forwarded_traffic; /* since the host's last turn began */
static bool awaits_stop, was_set_since_poll;

static uint64_t now_ns(void)
{
	char line[128] = { 0 };

	read(device, line, sizeof(line) - 1);
	return strtoull(line + strlen("now_ns="), NULL, 10);
}

/* Tells the kernel how far the clock may run. Returns 0 or a negative errno. */
static int set_device(void)
{
	uint64_t until_ns = turn == HOSTS_TURN ? 0 : MAX(limit_ns, loan_end_ns);
	bool stops_when_idle = turn == GUESTS_TURN && turns_in_a_row < FREE_TURNS;
	char text[32] = "never";

	if (turn == GUESTS_TURN)
		until_ns = has_forwarded_traffic ? turn_end_ns : MIN(until_ns, turn_end_ns);
	if (until_ns != UINT64_MAX)
		snprintf(text, sizeof(text), "%s%" PRIu64, stops_when_idle ? "idle " : "",
			 until_ns);
	awaits_stop = turn != HOSTS_TURN;
	was_set_since_poll = true;
	return write(device, text, strlen(text)) < 0 ? -errno : 0;
}

static void set_running(bool now)
{
	if (now || running)
		port_send(EVENT_CLOCK, 0, &now, sizeof(now));
	running = now;
}

int clock_run(const char *limit, bool (*continues)(unsigned slot), unsigned slot)
{
	if (device < 0)
		device = open("/dev/clock", O_RDWR | O_CLOEXEC);
	limit_ns = strcmp(limit, "never") ? strtoull(limit, NULL, 10) : UINT64_MAX;

	int error = device < 0 ? -errno : set_device();

	if (error)
		return error;
	job_continues = continues;
	followed_slot = slot;
	set_running(true);
	return 0;
}

int clock_to_poll(void)
{
	was_set_since_poll = false;
	return awaits_stop ? device : -1;
}

/* A guest's turn that the limit has cut short goes on when the clock next runs. */
void clock_has_stopped(void)
{
	if (was_set_since_poll)
		return;
	awaits_stop = false;
	if (turn != GUESTS_TURN ||
	    (!has_forwarded_traffic && now_ns() >= MAX(limit_ns, loan_end_ns))) {
		set_running(false);
		return;
	}
	turn = HOSTS_TURN;
	has_traffic = has_forwarded_traffic = false;
	port_send(EVENT_HOSTS_TURN, 0, NULL, 0);
}

void clock_follow_job(void)
{
	if (!job_continues || job_continues(followed_slot))
		return;
	job_continues = NULL;
	limit_ns = loan_end_ns = 0;
	set_device();
}

static void begin_guests_turn(void)
{
	turn = GUESTS_TURN;
	turn_end_ns = now_ns() + (turns_in_a_row < FREE_TURNS ? LONGEST_TURN_NS : SLOW_TURN_NS);
}

void clock_note_traffic(bool is_forwarded)
{
	if (device < 0)
		return;
	has_traffic = true;
	has_forwarded_traffic |= is_forwarded;
	if (is_forwarded)
		loan_end_ns = 0;
	if (turn == NO_TURN)
		begin_guests_turn();
	if (turn == GUESTS_TURN)
		set_device();
}

/* Traffic may never end, so the launcher is told here that the clock has passed its limit. */
void clock_resume(void)
{
	turn = NO_TURN;
	turns_in_a_row = has_traffic ? turns_in_a_row + 1 : 0;
	if (has_traffic) {
		begin_guests_turn();
		if (now_ns() > limit_ns + LONGEST_TURN_NS && limit_ns != UINT64_MAX)
			set_running(false);
	}
	set_device();
}

void clock_lend(uint32_t duration_ns)
{
	if (turn == HOSTS_TURN || has_forwarded_traffic)
		return;
	loan_end_ns = now_ns() + duration_ns;
	set_device();
}
