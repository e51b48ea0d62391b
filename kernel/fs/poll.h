/*
 * File readiness, for poll, select and epoll. A file's poll method reports what is ready now, and
 * the code that makes a file ready calls poll_wake(). All threads that wait for a set of files
 * sleep on one queue, and scan their files again whenever it is woken.
 */
#pragma once

#include "kernel/fs/file.h"
#include "kernel/proc/wait.h"

struct timespec;

#define SEVERAL_POLLERS (-1)

/* Something that can become ready, such as a pipe. It starts zeroed, and its files point to it. */
struct poll_source {
	struct wait_queue waiters; /* threads blocked in a read or write of it */
	/* The sequence number of the last wake-up of each kind, for edge-triggered epoll. */
	uint64_t input, output, hang_up;
	int poller; /* the ID of the only thread that has ever polled it, or 0 or SEVERAL_POLLERS */
};

/* Reports that these POLL events have happened, and wakes all waiters. Never sleeps. */
void poll_wake(struct poll_source *source, unsigned events);

/*
 * The same, but threads that poll only other files stay asleep. The launcher's devices use this, so
 * that its requests do not change the order in which programs run.
 */
void poll_wake_own_pollers(struct poll_source *source, unsigned events);

/* Records the events without waking anyone, for a poll method that discovers them itself. */
void poll_note(struct poll_source *source, unsigned events);

/* Requests another scan at this time, for a poll method whose answer changes with no wake-up. */
void poll_again_at(uint64_t deadline_ns);

/* Waits for the next wake-up of the file's source. A non-blocking file gives -EAGAIN. */
int poll_wait_for(const struct file *file, uint64_t deadline_ns);

/* The rest is for implementing poll, select and epoll. */

/* Returns the POLL bits that are true now. */
unsigned poll_events(struct file *file);

/* Returns the sequence number of the file's last wake-up that concerns the wanted events. */
uint64_t poll_last_wakeup(const struct file *file, unsigned wanted);

/* Returns a number that identifies the current scan. Nothing else runs during a scan. */
uint64_t poll_scan_number(void);

/*
 * Calls `scan` after each wake-up until it returns non-zero, and returns that. Returns 0 at the
 * deadline, and -EINTR after a signal, because these system calls are never restarted.
 */
int poll_until_ready(int (*scan)(void *request), void *request, uint64_t deadline_ns);

/*
 * These convert a timeout to a deadline. A negative or NULL timeout gives NEVER. The second returns
 * 0, -EFAULT or -EINVAL.
 */
uint64_t poll_deadline_of_ms(int timeout_ms);
int poll_deadline_from_user(const struct timespec __user *timeout, uint64_t *deadline_ns);
