/* What the machine gives the clock: a counter, the date, and a timer that interrupts once. */
#pragma once

#include "kernel/arch/scale.h"

/* Within the 8254's 16 bits, and so short that no counter can wrap unseen. */
#define ALARM_LONGEST_NS (54 * NS_PER_MS)

/* Starts clock_now_ns() from 0, and returns the nanoseconds since 1970. */
uint64_t counter_init(void);

/* The machine calls this once, when clock_now_ns() starts to follow cpu_timestamp(), if it does. */
void clock_set_scale(struct counter_scale scale);
extern struct counter_scale clock_scale;

/* Needs clock_now_ns(). Refuses a machine that has no such timer. */
void alarm_init(void (*handler)(void));

/* Replaces the last alarm. It may ring early, so the handler must look at the clock. */
void alarm_set(uint64_t now_ns, uint64_t delay_ns);
