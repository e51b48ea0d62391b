/* Time: since boot, since 1970, and an interrupt when a deadline comes. */
#pragma once

#include "kernel/lib/base.h"

/* Nanoseconds since boot. All deadlines are on this clock. */
uint64_t clock_now_ns(void);

/* Nanoseconds since 1970. */
uint64_t clock_wall_ns(void);

/* The deadline for a time since 1970. */
uint64_t clock_from_wall(uint64_t wall_ns);

/* Sees to it that an interrupt comes no later than the deadline. */
void clock_wake_by(uint64_t deadline_ns);

void clock_init(void);
