/* Timers that send signals: those of timer_create, and each process's three interval timers. */
#pragma once

#include "kernel/proc/signal.h"

#define TIMER_LIMIT 256 /* of timer_create's, in all processes together */
#define INTERVAL_TIMERS 3

struct timer {
	struct process *process;
	int id;
	struct list link; /* in its process, unless it is an interval timer */

	int clock;
	uint64_t next_ns, interval_ns; /* on that clock */
	struct list running_link;      /* empty while it is stopped */

	int signal;    /* 0 for none */
	int thread_id; /* 0 for any thread */
	uint64_t value;
	struct queued_signal queued;
	uint32_t missed, overruns; /* expiries while its signal waits, and while the last one did */
};

void timers_init(struct process *process);

/* Deletes those of timer_create, as exec does. The second also stops the interval timers. */
void timers_delete(struct process *process);
void timers_end(struct process *process);

/* Sends the signals that are due, and returns when to look again. */
uint64_t timers_tick(uint64_t now_ns);
