/* Waking the threads that wait for a file to become ready, and the loop in which they wait. */
#include "kernel/fs/poll.h"

#include "kernel/lib/errno.h"
#include "kernel/proc/signal.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/time.h"
#include "kernel/time/time.h"

static struct wait_queue pollers;
static uint64_t wakeups;

/* A scan never sleeps, so only one is in progress at a time. */
static uint64_t scan_number, scan_again_ns;

void poll_note(struct poll_source *source, unsigned events)
{
	wakeups++;
	if (events & POLLIN)
		source->input = wakeups;
	if (events & POLLOUT)
		source->output = wakeups;
	if (events & (POLLHUP | POLLERR))
		source->hang_up = wakeups;
}

void poll_wake(struct poll_source *source, unsigned events)
{
	poll_note(source, events);
	wake_all(&source->waiters);
	wake_all(&pollers);
}

void poll_wake_own_pollers(struct poll_source *source, unsigned events)
{
	struct thread *poller = source->poller > 0 ? thread_find(source->poller) : NULL;

	poll_note(source, events);
	wake_all(&source->waiters);
	if (source->poller == SEVERAL_POLLERS)
		wake_all(&pollers);
	else if (poller && poller->sleeping && poller->queue == &pollers)
		sched_wake(poller, 0);
}

void poll_again_at(uint64_t deadline_ns)
{
	scan_again_ns = MIN(scan_again_ns, deadline_ns);
}

int poll_wait_for(const struct file *file, uint64_t deadline_ns)
{
	return file->flags & O_NONBLOCK ? -EAGAIN : wait_on(&file->source->waiters, deadline_ns);
}

unsigned poll_events(struct file *file)
{
	unsigned events = file->ops->poll ? file->ops->poll(file) : POLLIN | POLLOUT;
	struct poll_source *source = file->source;

	if (source && source->poller != current->tid)
		source->poller = source->poller ? SEVERAL_POLLERS : current->tid;
	return events | (events & POLLIN ? POLLRDNORM : 0) | (events & POLLOUT ? POLLWRNORM : 0);
}

uint64_t poll_last_wakeup(const struct file *file, unsigned wanted)
{
	const struct poll_source *source = file->source;
	uint64_t input = wanted & (POLLIN | POLLRDNORM) ? source->input : 0;
	uint64_t output = wanted & (POLLOUT | POLLWRNORM) ? source->output : 0;

	return MAX(source->hang_up, MAX(input, output));
}

uint64_t poll_scan_number(void)
{
	return scan_number;
}

int poll_until_ready(int (*scan)(void *request), void *request, uint64_t deadline_ns)
{
	for (;;) {
		scan_number++;
		scan_again_ns = deadline_ns;

		int ready = scan(request);

		if (ready || !deadline_ns || (deadline_ns != NEVER && time_now_ns() >= deadline_ns))
			return ready;
		if (wait_on(&pollers, scan_again_ns) == -ERESTARTSYS) {
			/*
			 * A file that has become ready takes priority over a signal that came
			 * meanwhile.
			 */
			scan_number++;
			ready = scan(request);
			if (ready || signal_ends_syscall())
				return ready ? ready : -EINTR;
		}
	}
}

uint64_t poll_deadline_of_ms(int timeout_ms)
{
	if (timeout_ms <= 0)
		return timeout_ms ? NEVER : 0;
	return deadline_after(timeout_ms * NS_PER_MS);
}

int poll_deadline_from_user(const struct timespec __user *timeout, uint64_t *deadline_ns)
{
	uint64_t ns = NEVER;
	int error = timeout ? timespec_from_user(timeout, &ns) : 0;

	*deadline_ns = deadline_after(ns);
	return error;
}
