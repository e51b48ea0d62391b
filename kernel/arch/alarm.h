/* What the machine gives the clock: a counter, the date, and a timer that interrupts once. */
#pragma once

#include "kernel/lib/base.h"

/* Within the 8254's 16 bits, and so short that no counter can wrap unseen. */
#define ALARM_LONGEST_NS (54 * NS_PER_MS)

/* Starts clock_now_ns() from 0, and returns the nanoseconds since 1970. */
uint64_t counter_init(void);

/* Needs clock_now_ns(). Refuses a machine that has no such timer. */
void alarm_init(void (*handler)(void));

/* Replaces the last alarm. It may ring early, so the handler must look at the clock. */
void alarm_set(uint64_t now_ns, uint64_t delay_ns);
