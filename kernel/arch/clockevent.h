/*
 * The timer hardware that each machine provides to clock.c: a free-running counter (the clock
 * source), the date, and a one-shot timer (the clock event device).
 */
#pragma once

#include "kernel/arch/scale.h"

/* The longest delay. It fits the 8254's 16 bits, and no counter can wrap unnoticed within it. */
#define CLOCKEVENT_MAX_NS (54 * NS_PER_MS)

/* Starts clock_now_ns() at 0, and returns the date in nanoseconds since 1970. */
uint64_t counter_init(void);

/* A machine calls this once, if and when clock_now_ns() starts to use cpu_timestamp(). */
void clock_set_scale(struct counter_scale scale);
extern struct counter_scale clock_scale;

/* Sets up the one-shot timer, or stops the boot if there is none. clock_now_ns() must work. */
void clockevent_init(void (*handler)(void));

/*
 * Arms the timer, replacing any earlier setting. It may fire early, so the handler checks the time.
 */
void clockevent_set(uint64_t now_ns, uint64_t delay_ns);
