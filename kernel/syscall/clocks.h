/* The clock IDs of clock_gettime and related system calls. */
#pragma once

#include "kernel/lib/base.h"

/* The unlisted IDs up to CLOCK_BOOTTIME also count from boot. */
enum {
	CLOCK_REALTIME = 0,
	CLOCK_MONOTONIC = 1,
	CLOCK_PROCESS_CPUTIME_ID = 2,
	CLOCK_THREAD_CPUTIME_ID = 3,
	CLOCK_REALTIME_COARSE = 5,
	CLOCK_BOOTTIME = 7,
};

#define TIMER_ABSTIME 1

/* A negative ID names the CPU-time clock of one process or thread. */
#define CPU_CLOCK_KIND 3 /* if both of these bits are set, the ID names a device's clock */
#define CPU_CLOCK_OF_THREAD 4
#define CPU_CLOCK_ID_STEP 8

static inline int process_clock(int id)
{
	return ~id * CPU_CLOCK_ID_STEP;
}

/* Whether the ID is valid and is not that of a CPU-time clock. */
static inline bool clock_counts_time(int clock)
{
	return (unsigned)clock <= CLOCK_BOOTTIME && clock != CLOCK_PROCESS_CPUTIME_ID &&
	       clock != CLOCK_THREAD_CPUTIME_ID;
}

/* Validates a clock ID, and replaces "the caller's CPU clock" by an explicit one. 0 or -EINVAL. */
int clock_resolve(int *clock);

/* These take an ID from clock_resolve(). */

static inline bool clock_is_cpu(int clock)
{
	return clock < 0;
}

static inline bool clock_is_wall(int clock)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
}

/* Reads a CPU clock as of the last sched_account(). Returns 0, or -EINVAL if its owner is gone. */
int cpu_clock_read(int clock, uint64_t *ns);
