/*
 * The CPU's time counter on arm64 and riscv64. cpu_timestamp() reads it, and it drives the timer.
 */
#pragma once

#include "kernel/lib/base.h"

/* Each architecture defines this. */
uint64_t counter_hz(void);

/* Returns the counter's value after `delay_ns`, which must be at most CLOCKEVENT_MAX_NS. */
uint64_t counter_after(uint64_t delay_ns);

/* Returns the counter's value on the virtual clock, to emulate a program's trapped read. */
uint64_t counter_read_virtual(void);
