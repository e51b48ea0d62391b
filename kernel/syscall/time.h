/* The Linux ABI's time structures, and conversions to and from nanoseconds. */
#pragma once

#include "kernel/syscall/compat.h"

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

struct compat_timespec {
	int32_t tv_sec, tv_nsec;
};

/* A C library may leave garbage in the padding. */
struct compat_timespec64 {
	int64_t tv_sec;
	int32_t tv_nsec, padding;
};

struct compat_timeval {
	int32_t tv_sec, tv_usec;
};

struct compat_rusage {
	struct compat_timeval ru_utime, ru_stime;
	int32_t padding[14]; /* the counters, which are all zero */
};

COMPAT_LAYOUT(timespec32_layout, timespec, compat_timespec, FIELD(tv_sec), FIELD(tv_nsec))
COMPAT_LAYOUT(timespec64_layout, timespec, compat_timespec64, FIELD(tv_sec), FIELD(tv_nsec))
COMPAT_LAYOUT(timeval_layout, timeval, compat_timeval, FIELD(tv_sec), FIELD(tv_usec))
COMPAT_LAYOUT(rusage_layout, rusage, compat_rusage, FIELD(ru_utime.tv_sec), FIELD(ru_utime.tv_usec),
	      FIELD(ru_stime.tv_sec), FIELD(ru_stime.tv_usec))

static inline const struct compat_layout *timespec_layout(void)
{
	return in_narrow_syscall() ? timespec32_layout() : timespec64_layout();
}

static inline struct timespec timespec_of(uint64_t ns)
{
	return (struct timespec){ (int64_t)(ns / NS_PER_S), (int64_t)(ns % NS_PER_S) };
}

static inline struct timeval timeval_of(uint64_t ns)
{
	return (struct timeval){ (int64_t)(ns / NS_PER_S), (int64_t)(ns % NS_PER_S / NS_PER_US) };
}

/* The two times of an itimerspec or an itimerval. */
struct timer_setting {
	uint64_t interval_ns, value_ns;
};

/* These read a duration, which becomes NEVER if it overflows. They return 0, -EFAULT or -EINVAL. */
int timespec_from_user(const void __user *from, uint64_t *ns);
int timeval_from_user(const void __user *from, uint64_t *ns);
int itimerspec_from_user(const void __user *from, struct timer_setting *setting);
int itimerval_from_user(const void __user *from, struct timer_setting *setting);

/* These return 0 or -EFAULT. */
int timespec_to_user(void __user *to, uint64_t ns);
int timeval_to_user(void __user *to, uint64_t ns);
int itimerspec_to_user(void __user *to, struct timer_setting setting);
int itimerval_to_user(void __user *to, struct timer_setting setting);

/* Like timespec_from_user(), for a time in seconds and a count of smaller units. */
int duration_of(int64_t seconds, int64_t units, uint64_t unit_ns, uint64_t *ns);

/* Returns the current time plus `ns`, saturating at NEVER. */
uint64_t deadline_after(uint64_t ns);

/* Returns 0 if the deadline has passed. */
uint64_t time_until(uint64_t deadline_ns);
