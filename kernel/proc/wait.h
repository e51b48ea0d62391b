/*
 * Sleeping and waking.
 *
 * There is one CPU, and kernel code runs with interrupts off until it sleeps, calls cond_resched()
 * or returns to a program. It therefore needs a lock only for data that it uses across a sleep,
 * and no wake-up can be lost in
 *
 *	while (!ready)
 *		if ((error = wait_on(&queue, deadline_ns)))
 *			return error;
 */
#pragma once

#include "kernel/lib/base.h"

/* All zero is an empty queue, and an unlocked mutex. */
struct wait_queue {
	struct thread *first;
};

struct mutex {
	struct thread *owner;
	struct wait_queue waiters;
};

/*
 * Returns 0 when woken, -ETIMEDOUT, or -ERESTARTSYS for a signal. A NULL queue just sleeps. The
 * deadline is on the guest's clock, time_now_ns().
 */
int wait_on(struct wait_queue *queue, uint64_t deadline_ns);

/* A time on the guest's clock, or a date, which comes sooner or later if the date is set. */
struct deadline {
	uint64_t ns;
	bool is_date;
};

int wait_until(struct wait_queue *queue, struct deadline deadline);

/*
 * Like wait_on() for drivers, with a deadline on the real clock, clock_now_ns(). Meanwhile the
 * guest is not idle, and a virtual clock stands still. The second ignores signals, and with no
 * deadline is taken to wait for another thread.
 */
int wait_for_device(struct wait_queue *queue, uint64_t deadline_ns);
int wait_uninterruptible(struct wait_queue *queue, uint64_t deadline_ns);

/*
 * Whether the current thread has a signal that ends it: SIGKILL, or one that is fatal as it has no
 * handler. Only such a signal interrupts wait_killable().
 */
bool thread_is_killed(void);
int wait_killable(struct wait_queue *queue, uint64_t deadline_ns);

/* Never sleeps; fine in an interrupt handler. */
void wake_all(struct wait_queue *queue);

/* First come, first served. Not recursive. */
void mutex_lock(struct mutex *mutex);
int mutex_lock_killable(struct mutex *mutex); /* 0, or -EINTR without the mutex */
void mutex_unlock(struct mutex *mutex);

/* In a long loop: takes pending interrupts, and lets others run if it is their turn. */
void cond_resched(void);

/* Starts a kernel thread, which ends when the function returns. Returns 0 or -ENOMEM. */
int kernel_thread_start(void (*function)(void *context), void *context);
