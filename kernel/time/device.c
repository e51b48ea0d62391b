/*
 * /dev/clock, through which the launcher controls the virtual clock.
 *
 * A write sets how far the clock may run, in nanoseconds since boot, or "never" for no limit. A
 * time in the past, such as 0, holds the clock. With "idle " before the number, the clock also
 * stops once all threads sleep and none is reading it. From its first write on, a process runs
 * ahead of all others, and its readings do not advance the clock.
 *
 * poll gives POLLIN once the clock has reached that limit and all threads sleep.
 *
 * A read gives one line: now_ns= is the time, idle_ns= is how much of it the guest was idle, and
 * next_ns= is the next deadline. The real clock can be read too, but a write to it gives EPERM.
 */
#include "kernel/fs/file.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/parse.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"
#include "kernel/time/virtual.h"

#define MISC_MAJOR 10
#define CLOCK_MINOR 240 /* Linux leaves this one for local use */
#define LINE_BYTES 96
#define IDLE_PREFIX "idle "

static struct poll_source source;

/* The last process that wrote is the controller, for as long as that file stays open. */
static const struct file *controller_file;
static int controller_pid;

bool clock_is_controlled_by(const struct process *process)
{
	return controller_file && process->pid == controller_pid;
}

void clock_notify_limit(void)
{
	poll_wake_own_pollers(&source, POLLIN);
}

/*
 * Nothing will happen before this time. It is NEVER if only the caller can make a program run
 * again. The real clock gives the present in every other case.
 */
static uint64_t next_event_ns(uint64_t now_ns)
{
	if (time_is_virtual)
		return virtual_next_ns();
	if (timers_tick(now_ns) != NEVER)
		return now_ns;
	list_for_each(thread, &threads, struct thread, link) {
		bool waits_for_ever =
			thread->sleeping && !thread->awaits_device && thread->deadline_ns == NEVER;

		if (thread != current && !thread->makes_rounds && !waits_for_ever)
			return now_ns;
	}
	return NEVER;
}

static ssize_t clock_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	uint64_t now_ns = time_now_ns();
	uint64_t next_ns = next_event_ns(now_ns);
	char line[LINE_BYTES];
	size_t length = snprintf(line, sizeof(line), "now_ns=%lu idle_ns=%lu next_ns=%lu\n", now_ns,
				 time_idle_ns(), next_ns);

	if (bytes < length)
		return -EINVAL;
	return copy_to_user(to, line, length) ? -EFAULT : (ssize_t)length;
}

static int parse_limit(const char *text, size_t bytes, uint64_t *limit_ns)
{
	*limit_ns = NEVER;
	if (!strcmp(text, "never") || !strcmp(text, "never\n"))
		return 0;
	return parse_u64(text, bytes, limit_ns) || *limit_ns > VIRTUAL_END_NS ? -EINVAL : 0;
}

static ssize_t clock_write(struct file *file, const void __user *from, size_t bytes,
			   uint64_t offset)
{
	char text[LINE_BYTES] = { 0 };
	uint64_t limit_ns;

	if (!time_is_virtual)
		return -EPERM;
	if (bytes >= sizeof(text))
		return -EINVAL;
	if (copy_from_user(text, from, bytes))
		return -EFAULT;

	size_t prefix_bytes =
		strncmp(text, IDLE_PREFIX, strlen(IDLE_PREFIX)) ? 0 : strlen(IDLE_PREFIX);

	if (parse_limit(text + prefix_bytes, bytes - prefix_bytes, &limit_ns))
		return -EINVAL;
	controller_file = file;
	controller_pid = current_process()->pid;
	virtual_set_limit(limit_ns);
	virtual_stop_when_idle(prefix_bytes);
	return (ssize_t)bytes;
}

static unsigned clock_poll(struct file *file)
{
	return POLLOUT | (virtual_at_limit() ? POLLIN : 0);
}

static int clock_open(struct file *file)
{
	file->source = &source;
	return 0;
}

static void clock_release(struct file *file)
{
	if (file == controller_file)
		controller_file = NULL;
}

static void clock_add_device(void)
{
	static const struct file_ops ops = {
		.open = clock_open,
		.release = clock_release,
		.read = clock_read,
		.write = clock_write,
		.poll = clock_poll,
		.stream = true,
	};

	ASSERT(!dev_register("clock", MISC_MAJOR, CLOCK_MINOR, &ops, NULL));
}
INITCALL(INIT_SUBSYSTEM, clock_add_device);
