/*
 * epoll: a persistent set of watched files. A wait polls every file in the set, as poll does.
 * Wake-ups are numbered in order, and for EPOLLET an edge is a wake-up that is newer than the last
 * one reported.
 */
#include "kernel/event/epoll.h"

#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal.h"
#include "kernel/syscall/syscall.h"

#define WATCH_LIMIT 8192 /* in all sets together */
#define NESTING_LIMIT 4	 /* the deepest nesting of sets */
#define MIN_BATCH 32	 /* leaves space for files that are added during a wait */

#define EPOLLEXCLUSIVE BIT(28) /* only allows waking fewer waiters, so it is ignored */
#define EPOLLONESHOT BIT(30)
#define EPOLLET BIT(31)

enum {
	EPOLL_CTL_ADD = 1,
	EPOLL_CTL_DEL,
	EPOLL_CTL_MOD,
};

struct epoll_event {
	uint32_t events;
	uint64_t data;
} EPOLL_EVENT_PACKING;

struct epoll {
	struct list watches; /* the least recently reported comes first */
	size_t count;
	struct poll_source source;
	unsigned height; /* for nests_too_deep() */

	/* The last scan's result, cached so that a set reached by several paths is scanned once. */
	uint64_t scan_number;
	bool ready;
};

struct watch {
	struct epoll *epoll;
	struct file *file;
	int fd;
	struct epoll_event wanted; /* its events are 0 after a one-shot has been reported */
	uint64_t changed;	   /* the wake-up number of its last addition or change */
	uint64_t reported;	   /* the number of the last wake-up that was reported */
	struct list in_epoll, in_file, in_nested;
};

struct wait_request {
	struct epoll *epoll;
	struct epoll_event *events;
	int max_events;
};

static const struct file_ops epoll_ops;
static struct list nested = LIST_INIT(nested); /* the watches whose file is itself an epoll set */
static size_t watch_count;

static void remove_watch(struct watch *watch)
{
	list_remove(&watch->in_epoll);
	list_remove(&watch->in_file);
	list_remove(&watch->in_nested);
	watch->epoll->count--;
	watch_count--;
	kfree(watch);
}

void epoll_forget(struct file *file)
{
	list_for_each_safe(watch, &file->watches, struct watch, in_file)
		remove_watch(watch);
}

static uint64_t last_edge(const struct watch *watch)
{
	uint64_t wakeup = poll_last_wakeup(watch->file, watch->wanted.events);

	return MAX(wakeup, watch->changed);
}

static unsigned events_to_report(const struct watch *watch)
{
	unsigned events = poll_events(watch->file) & watch->wanted.events;

	return watch->wanted.events & EPOLLET && last_edge(watch) <= watch->reported ? 0 : events;
}

static unsigned epoll_poll(struct file *file)
{
	struct epoll *epoll = file->context;

	if (epoll->scan_number != poll_scan_number()) {
		epoll->scan_number = poll_scan_number();
		epoll->ready = false;
		list_for_each(watch, &epoll->watches, struct watch, in_epoll) {
			if (!events_to_report(watch))
				continue;
			epoll->ready = true;
			epoll->source.input = MAX(epoll->source.input, last_edge(watch));
		}
	}
	return epoll->ready ? POLLIN : 0;
}

static void epoll_release(struct file *file)
{
	struct epoll *epoll = file->context;

	list_for_each_safe(watch, &epoll->watches, struct watch, in_epoll)
		remove_watch(watch);
	kfree(epoll);
}

static const struct file_ops epoll_ops = {
	.release = epoll_release,
	.poll = epoll_poll,
	.stream = true,
};

SYSCALL(epoll_create1, unsigned flags)
{
	if (flags & ~O_CLOEXEC)
		return -EINVAL;

	struct epoll *epoll = kmalloc(sizeof(*epoll));

	if (!epoll)
		return -ENOMEM;
	list_init(&epoll->watches);
	return fd_create(&epoll_ops, epoll, &epoll->source, O_RDWR | flags);
}

SYSCALL(epoll_create, int size)
{
	return size > 0 ? sys_epoll_create1(0) : -EINVAL;
}

/*
 * Each round raises every set's height above those of the sets in it. In a cycle, it never stops.
 */
static bool nests_too_deep(void)
{
	list_for_each(watch, &nested, struct watch, in_nested) {
		struct epoll *inner = watch->file->context;

		inner->height = watch->epoll->height = 0;
	}
	for (int round = 0; round <= NESTING_LIMIT; round++) {
		list_for_each(watch, &nested, struct watch, in_nested) {
			const struct epoll *inner = watch->file->context;

			if (inner->height == NESTING_LIMIT)
				return true;
			watch->epoll->height = MAX(watch->epoll->height, inner->height + 1);
		}
	}
	return false;
}

static void arm(struct watch *watch, struct epoll_event wanted)
{
	struct poll_source change = { 0 };

	poll_wake(&change, POLLIN);
	watch->changed = change.input;
	watch->wanted = wanted;
	watch->wanted.events |= POLLERR | POLLHUP;
}

static int add_watch(struct epoll *epoll, struct file *file, int fd, struct epoll_event wanted)
{
	if (watch_count == WATCH_LIMIT)
		return -ENOSPC;

	struct watch *watch = memory_can_spare(sizeof(*watch)) ? kmalloc(sizeof(*watch)) : NULL;

	if (!watch)
		return -ENOMEM;
	*watch = (struct watch){ .epoll = epoll, .file = file, .fd = fd };
	list_append(&epoll->watches, &watch->in_epoll);
	list_append(&file->watches, &watch->in_file);
	list_init(&watch->in_nested);
	epoll->count++;
	watch_count++;
	if (file->ops == &epoll_ops) {
		list_append(&nested, &watch->in_nested);
		if (nests_too_deep()) {
			remove_watch(watch);
			return -ELOOP;
		}
	}
	arm(watch, wanted);
	return 0;
}

static struct watch *find_watch(const struct epoll *epoll, const struct file *file, int fd)
{
	list_for_each(watch, &file->watches, struct watch, in_file)
		if (watch->epoll == epoll && watch->fd == fd)
			return watch;
	return NULL;
}

SYSCALL(epoll_ctl, int set_fd, int operation, int fd, const struct epoll_event __user *from)
{
	struct epoll_event wanted = { 0 };

	if (operation != EPOLL_CTL_DEL && copy_from_user(&wanted, from, sizeof(wanted)))
		return -EFAULT;

	struct file *set = fd_peek(current_fs(), set_fd), *file = fd_peek(current_fs(), fd);

	if (!set || !file || file->flags & O_PATH)
		return -EBADF;
	if (!file->ops->poll)
		return -EPERM;
	if (set->ops != &epoll_ops || set == file || operation < EPOLL_CTL_ADD ||
	    operation > EPOLL_CTL_MOD ||
	    (operation == EPOLL_CTL_MOD && wanted.events & EPOLLEXCLUSIVE))
		return -EINVAL;

	struct watch *watch = find_watch(set->context, file, fd);

	if (operation == EPOLL_CTL_ADD)
		return watch ? -EEXIST : add_watch(set->context, file, fd, wanted);
	if (!watch)
		return -ENOENT;
	if (operation == EPOLL_CTL_MOD)
		arm(watch, wanted);
	else
		remove_watch(watch);
	return 0;
}

/* A reported watch moves to the end of the list, so that a small buffer starves no file. */
static int collect(void *context)
{
	const struct wait_request *request = context;
	struct list *watches = &request->epoll->watches;
	size_t unseen = request->epoll->count;
	int found = 0;

	list_for_each_safe(watch, watches, struct watch, in_epoll) {
		if (!unseen || found == request->max_events)
			break;
		unseen--;

		unsigned events = events_to_report(watch);

		if (!events)
			continue;
		/* Assigning the whole structure could copy stack contents into its padding. */
		request->events[found].events = events;
		request->events[found++].data = watch->wanted.data;
		watch->reported = last_edge(watch);
		if (watch->wanted.events & EPOLLONESHOT)
			watch->wanted.events = 0;
		list_remove(&watch->in_epoll);
		list_append(watches, &watch->in_epoll);
	}
	return found;
}

static int wait_for_events(struct epoll *epoll, struct epoll_event __user *to, int max_events,
			   uint64_t deadline_ns)
{
	struct wait_request request = { .epoll = epoll };

	request.max_events = MIN(max_events, MAX((int)epoll->count, MIN_BATCH));
	request.events = kmalloc(request.max_events * sizeof(*to));

	int found = request.events ? poll_until_ready(collect, &request, deadline_ns) : -ENOMEM;

	if (found > 0 && copy_to_user(to, request.events, found * sizeof(*to)))
		found = -EFAULT;
	kfree(request.events);
	return found;
}

static int wait_with_mask(int fd, struct epoll_event __user *to, int max_events,
			  uint64_t deadline_ns, const uint64_t __user *mask, size_t mask_bytes)
{
	int result = signal_mask_during_syscall(mask, mask_bytes);

	if (result)
		return result;

	struct file *set = fd_get(fd);

	if (!set)
		return -EBADF;
	if (set->ops == &epoll_ops && max_events > 0)
		result = wait_for_events(set->context, to, max_events, deadline_ns);
	else
		result = -EINVAL;
	file_put(set);
	return result;
}

SYSCALL(epoll_wait, int fd, struct epoll_event __user *to, int max_events, int timeout_ms)
{
	return wait_with_mask(fd, to, max_events, poll_deadline_of_ms(timeout_ms), NULL, 0);
}

SYSCALL(epoll_pwait, int fd, struct epoll_event __user *to, int max_events, int timeout_ms,
	const uint64_t __user *mask, size_t mask_bytes)
{
	return wait_with_mask(fd, to, max_events, poll_deadline_of_ms(timeout_ms), mask,
			      mask_bytes);
}

SYSCALL(epoll_pwait2, int fd, struct epoll_event __user *to, int max_events,
	const struct timespec __user *timeout, const uint64_t __user *mask, size_t mask_bytes)
{
	uint64_t deadline_ns;
	int error = poll_deadline_from_user(timeout, &deadline_ns);

	return error ? error : wait_with_mask(fd, to, max_events, deadline_ns, mask, mask_bytes);
}
