/* The clocks that programs can name. */
#pragma once

#include "kernel/lib/base.h"

/* The others up to CLOCK_BOOTTIME count from boot too. */
enum {
	CLOCK_REALTIME = 0,
	CLOCK_MONOTONIC = 1,
	CLOCK_PROCESS_CPUTIME_ID = 2,
	CLOCK_THREAD_CPUTIME_ID = 3,
	CLOCK_REALTIME_COARSE = 5,
	CLOCK_BOOTTIME = 7,
};

#define TIMER_ABSTIME 1

/* A negative number names the processor time of one process or thread. */
#define CPU_CLOCK_KIND 3 /* with both of these bits, it is a device's clock instead */
#define CPU_CLOCK_OF_THREAD 4
#define CPU_CLOCK_ID_STEP 8

static inline int process_clock(int id)
{
	return ~id * CPU_CLOCK_ID_STEP;
}

/* Has a clock of the caller's processor time name the caller by id. Returns 0 or -EINVAL. */
int clock_resolve(int *clock);

/* These take a resolved clock. */

static inline bool clock_is_cpu(int clock)
{
	return clock < 0;
}

static inline bool clock_is_wall(int clock)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
}

/* As of the last sched_account(). Returns 0, or -EINVAL if its owner is gone. */
int cpu_clock_read(int clock, uint64_t *ns);
