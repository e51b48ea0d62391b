/* The system calls poll and select, in all their forms. */
#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal.h"
#include "kernel/syscall/syscall.h"

#define SET_COUNT 3
#define WORD_BITS 64

struct pollfd {
	int fd;
	uint16_t events, revents;
};

struct poll_request {
	struct pollfd *fds;
	size_t count;
};

struct select_request {
	int count;
	uint64_t wanted[SET_COUNT][FD_LIMIT / WORD_BITS], found[SET_COUNT][FD_LIMIT / WORD_BITS];
};

struct signal_mask_argument {
	const uint64_t __user *mask;
	size_t bytes;
};

struct compat_signal_mask_argument {
	uint32_t mask, bytes;
};

COMPAT_LAYOUT(signal_mask_layout, signal_mask_argument, compat_signal_mask_argument, FIELD(mask),
	      FIELD(bytes))

/* What makes a descriptor ready in select's sets for reading, writing and exceptions. */
static const unsigned set_events[SET_COUNT] = { POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR,
						POLLPRI };

static unsigned events_of(int fd)
{
	struct file *file = fd_peek(current_fs(), fd);

	return file && !(file->flags & O_PATH) ? poll_events(file) : POLLNVAL;
}

static int scan_poll(void *context)
{
	const struct poll_request *request = context;
	int ready = 0;

	for (size_t i = 0; i < request->count; i++) {
		struct pollfd *pollfd = &request->fds[i];
		unsigned reported = pollfd->events | POLLERR | POLLHUP | POLLNVAL;

		pollfd->revents = pollfd->fd < 0 ? 0 : events_of(pollfd->fd) & reported;
		ready += pollfd->revents != 0;
	}
	return ready;
}

static int poll(struct pollfd __user *fds, unsigned count, uint64_t deadline_ns)
{
	struct poll_request request = { .count = count };
	size_t bytes = count * sizeof(struct pollfd);

	if (count > FD_LIMIT)
		return -EINVAL;
	request.fds = kmalloc(bytes);

	int result = request.fds ? copy_from_user(request.fds, fds, bytes) : -ENOMEM;

	if (!result)
		result = poll_until_ready(scan_poll, &request, deadline_ns);
	if (result >= 0 && copy_to_user(fds, request.fds, bytes))
		result = -EFAULT;
	kfree(request.fds);
	return result;
}

SYSCALL(poll, struct pollfd __user *fds, unsigned count, int timeout_ms)
{
	return poll(fds, count, poll_deadline_of_ms(timeout_ms));
}

SYSCALL(ppoll, struct pollfd __user *fds, unsigned count, const struct timespec __user *timeout,
	const uint64_t __user *mask, size_t mask_bytes)
{
	uint64_t deadline_ns;
	int error = poll_deadline_from_user(timeout, &deadline_ns);

	if (!error)
		error = signal_mask_during_syscall(mask, mask_bytes);
	return error ? error : poll(fds, count, deadline_ns);
}

static int scan_select(void *context)
{
	struct select_request *request = context;
	int ready = 0;

	for (int set = 0; set < SET_COUNT; set++) {
		for (int fd = 0; fd < request->count; fd++) {
			uint64_t bit = BIT(fd % WORD_BITS);
			unsigned events =
				request->wanted[set][fd / WORD_BITS] & bit ? events_of(fd) : 0;

			if (events & POLLNVAL)
				return -EBADF;
			if (events & set_events[set]) {
				request->found[set][fd / WORD_BITS] |= bit;
				ready++;
			}
		}
	}
	return ready;
}

static int select(int count, uint64_t __user *const sets[SET_COUNT], uint64_t deadline_ns)
{
	if (count < 0)
		return -EINVAL;

	struct select_request request = { .count = MIN(count, FD_LIMIT) };
	size_t bytes = ROUND_UP(DIV_ROUND_UP((size_t)request.count, 8), user_word_bytes());

	for (int set = 0; set < SET_COUNT; set++)
		if (sets[set] && copy_from_user(request.wanted[set], sets[set], bytes))
			return -EFAULT;

	int ready = poll_until_ready(scan_select, &request, deadline_ns);

	for (int set = 0; set < SET_COUNT && ready >= 0; set++)
		if (sets[set] && copy_to_user(sets[set], request.found[set], bytes))
			return -EFAULT;
	return ready;
}

/* select and pselect6 write back the time left. As on Linux, a read-only timeout is no error. */
SYSCALL(select, int count, uint64_t __user *readable, uint64_t __user *writable,
	uint64_t __user *exceptional, struct timeval __user *timeout)
{
	uint64_t __user *const sets[] = { readable, writable, exceptional };
	uint64_t ns = NEVER;
	int result = timeout ? timeval_from_user(timeout, &ns) : 0;

	if (result)
		return result;

	uint64_t deadline_ns = deadline_after(ns);

	result = select(count, sets, deadline_ns);
	if (timeout)
		timeval_to_user(timeout, time_until(deadline_ns));
	return result;
}

SYSCALL(pselect6, int count, uint64_t __user *readable, uint64_t __user *writable,
	uint64_t __user *exceptional, struct timespec __user *timeout,
	const struct signal_mask_argument __user *user_mask)
{
	uint64_t __user *const sets[] = { readable, writable, exceptional };
	struct signal_mask_argument mask = { NULL, 0 };
	uint64_t deadline_ns;
	int result = poll_deadline_from_user(timeout, &deadline_ns);

	if (!result && user_mask)
		result = struct_from_user(&mask, user_mask, signal_mask_layout());
	if (!result)
		result = signal_mask_during_syscall(mask.mask, mask.bytes);
	if (result)
		return result;
	result = select(count, sets, deadline_ns);
	if (timeout)
		timespec_to_user(timeout, time_until(deadline_ns));
	return result;
}
