/* eventfd: a counter that one side adds to and the other waits for. */
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

#define EFD_SEMAPHORE 1
#define MAX_COUNT (UINT64_MAX - 1)

struct counter {
	uint64_t count;
	bool semaphore; /* a read subtracts one and not the whole count */
	struct poll_source source;
};

static ssize_t counter_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct counter *counter = file->context;
	int error = bytes < sizeof(uint64_t) ? -EINVAL : 0;

	while (!error && !counter->count)
		error = poll_wait_for(file, NEVER);
	if (error)
		return error;

	uint64_t taken = counter->semaphore ? 1 : counter->count;

	counter->count -= taken;
	poll_wake(&counter->source, POLLOUT);
	return copy_to_user(to, &taken, sizeof(taken)) ? -EFAULT : (ssize_t)sizeof(taken);
}

static ssize_t counter_write(struct file *file, const void __user *from, size_t bytes,
			     uint64_t offset)
{
	struct counter *counter = file->context;
	uint64_t added = 0;
	int error = bytes < sizeof(added) ? -EINVAL : copy_from_user(&added, from, sizeof(added));

	if (!error && added > MAX_COUNT)
		error = -EINVAL;
	while (!error && added > MAX_COUNT - counter->count)
		error = poll_wait_for(file, NEVER);
	if (error)
		return error;
	counter->count += added;
	poll_wake(&counter->source, POLLIN);
	return sizeof(added);
}

static unsigned counter_poll(struct file *file)
{
	const struct counter *counter = file->context;

	return (counter->count ? POLLIN : 0) | (counter->count < MAX_COUNT ? POLLOUT : 0);
}

static const struct file_ops counter_ops = {
	.release = file_free_context,
	.read = counter_read,
	.write = counter_write,
	.poll = counter_poll,
	.stream = true,
};

SYSCALL(eventfd2, unsigned count, unsigned flags)
{
	if (flags & ~(EFD_SEMAPHORE | O_CLOEXEC | O_NONBLOCK))
		return -EINVAL;

	struct counter *counter = kmalloc(sizeof(*counter));

	if (!counter)
		return -ENOMEM;
	counter->count = count;
	counter->semaphore = flags & EFD_SEMAPHORE;
	return fd_create(&counter_ops, counter, &counter->source,
			 O_RDWR | (flags & ~EFD_SEMAPHORE));
}

SYSCALL(eventfd, unsigned count)
{
	return sys_eventfd2(count, 0);
}
