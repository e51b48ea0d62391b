/* The Linux ABI's time structures, and conversions to and from nanoseconds. */
#pragma once

#include "kernel/lib/base.h"

#define CLOCK_TICK_NS (10 * NS_PER_MS) /* the unit of times() and of /proc */

struct timespec {
	int64_t tv_sec, tv_nsec;
};

struct timeval {
	int64_t tv_sec, tv_usec;
};

/* All CPU time counts as user time. */
struct rusage {
	struct timeval ru_utime, ru_stime;
	int64_t counters[14];
};

static inline struct timespec timespec_of(uint64_t ns)
{
	return (struct timespec){ (int64_t)(ns / NS_PER_S), (int64_t)(ns % NS_PER_S) };
}

static inline struct timeval timeval_of(uint64_t ns)
{
	return (struct timeval){ (int64_t)(ns / NS_PER_S), (int64_t)(ns % NS_PER_S / NS_PER_US) };
}

/* These read a duration, which becomes NEVER if it overflows. They return 0, -EFAULT or -EINVAL. */
int timespec_from_user(const struct timespec __user *from, uint64_t *ns);
int timeval_from_user(const struct timeval __user *from, uint64_t *ns);

/* Returns the current time plus `ns`, saturating at NEVER. */
uint64_t deadline_after(uint64_t ns);

/* Returns 0 if the deadline has passed. */
uint64_t time_until(uint64_t deadline_ns);
