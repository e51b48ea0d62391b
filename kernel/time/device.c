/*
 * /dev/clock, for whoever drives the machine. Write a time to let the virtual clock run that far,
 * poll to wait until it has, and read the facts that tell whether the guest has settled. The real
 * clock can only be read.
 */
#include "kernel/fs/file.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/parse.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/process.h"
#include "kernel/time/time.h"
#include "kernel/time/virtual.h"

#define MISC_MAJOR 10
#define CLOCK_MINOR 240 /* Linux leaves this one for local use */
#define LINE_BYTES 96

static struct poll_source source;

/* Who wrote last, for as long as that file is open. */
static const struct file *keeper_file;
static int keeper_id;

bool clock_is_kept_by(const struct process *process)
{
	return keeper_file && process->pid == keeper_id;
}

void clock_notify_limit(void)
{
	poll_wake(&source, POLLIN);
}

static ssize_t clock_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	uint64_t now_ns = time_now_ns();
	uint64_t next_ns = time_is_virtual ? virtual_next_ns() : now_ns;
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
	if (parse_limit(text, bytes, &limit_ns))
		return -EINVAL;
	keeper_file = file;
	keeper_id = current_process()->pid;
	virtual_set_limit(limit_ns);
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
	if (file == keeper_file)
		keeper_file = NULL;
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
