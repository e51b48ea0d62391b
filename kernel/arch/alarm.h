/* The timer that interrupts once, at a time that clock.c chooses. */
#pragma once

#include "kernel/lib/base.h"

/* Within the 8254's 16 bits, and so short that the clock's counter cannot wrap unseen. */
#define ALARM_LONGEST_NS (54 * NS_PER_MS)

/* Needs clock_now_ns(). Refuses a machine that has no such timer. */
void alarm_init(void (*handler)(void));

/* Replaces the last alarm. It may ring early, so the handler must look at the clock. */
void alarm_set(uint64_t now_ns, uint64_t delay_ns);
