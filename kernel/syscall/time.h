/* Linux's time structures. */
#pragma once

#include "kernel/lib/base.h"

#define CLOCK_TICK_NS (10 * NS_PER_MS) /* the unit of times() and of /proc */

struct timespec {
	int64_t tv_sec, tv_nsec;
};

struct timeval {
	int64_t tv_sec, tv_usec;
};

/* All processor time counts as the program's. */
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

/* Read a duration; one too long for 64 bits is NEVER. They return 0, -EFAULT or -EINVAL. */
int timespec_from_user(const struct timespec __user *from, uint64_t *ns);
int timeval_from_user(const struct timeval __user *from, uint64_t *ns);

/* Now plus the duration, at most NEVER. */
uint64_t deadline_after(uint64_t ns);

/* 0 once the deadline has passed. */
uint64_t time_until(uint64_t deadline_ns);
