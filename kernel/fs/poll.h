/*
 * Readiness, as poll, select and epoll share it. A file's poll method says what holds now, and
 * whoever makes a file ready announces that. All who wait for several files share one queue, and
 * look at their files again when it wakes.
 */
#pragma once

#include "kernel/fs/file.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/time.h"

/* Something that becomes ready, such as a pipe. All zero at first. Files point to theirs. */
struct poll_source {
	struct wait_queue waiters; /* in a read or write of this one thing */
	/* The numbers of its last announcements, for edge-triggered epoll. */
	uint64_t input, output, hang_up;
};

/* Says that these POLL bits have come to hold, or hold anew, and wakes all. Never sleeps. */
void poll_wake(struct poll_source *source, unsigned events);

/* The same without waking, for a poll method that finds out by itself. */
void poll_note(struct poll_source *source, unsigned events);

/* For a poll method whose answer will change at that time, with nobody to announce it. */
void poll_again_at(uint64_t deadline_ns);

/* Waits for the next announcement of the file's source, unless the file is non-blocking. */
int poll_wait_for(const struct file *file, uint64_t deadline_ns);

/* The rest is for those who wait. */

/* The POLL bits that hold now. */
unsigned poll_events(struct file *file);

/* The number of the last announcement that matters to one who wants these events of the file. */
uint64_t poll_last_wakeup(const struct file *file, unsigned wanted);

/* Changes with each look at a set of files, during which nothing else happens. */
uint64_t poll_scan_number(void);

/* Returns what `scan` finds, 0 at the deadline, or -EINTR: these calls never start again. */
int poll_until_ready(int (*scan)(void *request), void *request, uint64_t deadline_ns);

/* A negative or NULL timeout never ends. The second returns 0, -EFAULT or -EINVAL. */
uint64_t poll_deadline_of_ms(int timeout_ms);
int poll_deadline_from_user(const struct timespec __user *timeout, uint64_t *deadline_ns);
