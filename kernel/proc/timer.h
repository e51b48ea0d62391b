/* Timers that send signals: POSIX timers (timer_create), and each process's three itimers. */
#pragma once

#include "kernel/proc/signal.h"

#define TIMER_LIMIT 256 /* POSIX timers in all processes together */
#define INTERVAL_TIMERS 3

struct timer {
	struct process *process;
	int id;
	struct list link; /* in its process's list; empty for an itimer */

	int clock;
	uint64_t next_ns, interval_ns; /* in the time of `clock` */
	bool is_dated; /* `next_ns` is a date; otherwise CLOCK_REALTIME counts from boot here */
	struct list running_link; /* empty while it is disarmed */

	int signal;    /* 0 for none */
	int thread_id; /* 0 for any thread */
	uint64_t value;
	struct queued_signal queued;
	/* The overruns of the pending signal, and of the last delivered one. */
	uint32_t missed, overruns;
};

void timers_init(struct process *process);

/* timers_delete() deletes the POSIX timers, for exec. timers_end() also stops the itimers. */
void timers_delete(struct process *process);
void timers_end(struct process *process);

/* Sends the signals that are due, and returns the time at which to call it again. */
uint64_t timers_tick(uint64_t now_ns);
