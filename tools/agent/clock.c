/*
 * The virtual clock cannot move while the agent runs. So when the agent holds it at a job's end, it
 * stands at the very time of that end, however long the launcher takes to hear of it.
 */
#include "tools/agent/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "tools/agent/port.h"

#define HOLD "0" /* a limit in the past */

static int device = -1;
static bool (*job_continues)(unsigned slot);
static unsigned followed_slot;
static bool running;

static void set_running(bool now)
{
	running = now;
	port_send(EVENT_CLOCK, 0, &running, sizeof(running));
}

int clock_run(const char *limit, bool (*continues)(unsigned slot), unsigned slot)
{
	if (device < 0)
		device = open("/dev/clock", O_RDWR | O_CLOEXEC);
	if (device < 0 || write(device, limit, strlen(limit)) < 0)
		return -errno;
	job_continues = continues;
	followed_slot = slot;
	set_running(true);
	return 0;
}

int clock_to_poll(void)
{
	return running ? device : -1;
}

void clock_has_stopped(void)
{
	set_running(false);
}

void clock_follow_job(void)
{
	if (!job_continues || job_continues(followed_slot))
		return;
	job_continues = NULL;
	write(device, HOLD, strlen(HOLD));
}
