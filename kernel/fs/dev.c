/* The memory devices (/dev/null, zero, full, random and urandom), and the links in /dev. */
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/random.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal.h"
#include "kernel/proc/wait.h"

#define BLOCK_BYTES 512
#define PAUSE_EVERY_BYTES (64 * KIB)

static ssize_t generate(void __user *to, size_t bytes, bool random)
{
	char block[BLOCK_BYTES] = { 0 };
	size_t done = 0;

	while (done < bytes) {
		size_t count = MIN(bytes - done, sizeof(block));

		if (random)
			random_fill(block, count);
		if (copy_to_user((char __user *)to + done, block, count))
			return done ? (ssize_t)done : -EFAULT;
		done += count;
		if (done % PAUSE_EVERY_BYTES == 0) {
			cond_resched();
			if (signal_pending())
				break;
		}
	}
	return (ssize_t)done;
}

static ssize_t read_nothing(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	return 0;
}

static ssize_t read_zeros(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	return generate(to, bytes, false);
}

static ssize_t read_random(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	return generate(to, bytes, true);
}

static ssize_t discard(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	return (ssize_t)bytes;
}

static ssize_t refuse(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	return -ENOSPC;
}

/* A NULL object makes mmap give anonymous memory. */
static int map_zeros(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	*object = NULL;
	return 0;
}

static const struct {
	const char *name;
	unsigned minor;
	struct file_ops ops;
} devices[] = {
	{ "null", 3, { .read = read_nothing, .write = discard } },
	{ "zero", 5, { .read = read_zeros, .write = discard, .mmap = map_zeros } },
	{ "full", 7, { .read = read_zeros, .write = refuse } },
	{ "random", 8, { .read = read_random, .write = discard } },
	{ "urandom", 9, { .read = read_random, .write = discard } },
};

static const struct {
	const char *path, *target;
} links[] = {
	{ "/dev/fd", "/proc/self/fd" },
	{ "/dev/stdin", "/proc/self/fd/0" },
	{ "/dev/stdout", "/proc/self/fd/1" },
	{ "/dev/stderr", "/proc/self/fd/2" },
};

void dev_init(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++)
		ASSERT(!dev_register(devices[i].name, MEMORY_MAJOR, devices[i].minor,
				     &devices[i].ops, NULL));
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		ASSERT(!kernfs_add_link(links[i].path, links[i].target));
	ASSERT(!kernfs_add_dir("/dev/shm"));
}
