/*
 * The real clock, for devices' timeouts and the scheduler's turns. What programs see is the one in
 * kernel/time/time.h, which may be virtual.
 */
#pragma once

#include "kernel/lib/base.h"

/* Nanoseconds since boot. The deadlines of wait_uninterruptible() are on this clock. */
uint64_t clock_now_ns(void);

/* The time of the boot, in nanoseconds since 1970. */
uint64_t clock_boot_date_ns(void);

uint64_t clock_resolution_ns(void);

/* Sees to it that an interrupt comes no later than the deadline. */
void clock_wake_by(uint64_t deadline_ns);

void clock_init(void);
