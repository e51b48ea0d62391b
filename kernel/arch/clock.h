/*
 * The real (hardware) clock, for device timeouts and time slices. Programs see the clock in
 * kernel/time/time.h, which may be virtual.
 */
#pragma once

#include "kernel/lib/base.h"

/* Returns nanoseconds since boot. wait_uninterruptible() takes deadlines on this clock. */
uint64_t clock_now_ns(void);

/* Returns the date of the boot, in nanoseconds since 1970. */
uint64_t clock_boot_date_ns(void);

uint64_t clock_resolution_ns(void);

/* Makes sure that a timer interrupt occurs no later than the deadline. */
void clock_wake_by(uint64_t deadline_ns);

void clock_init(void);
