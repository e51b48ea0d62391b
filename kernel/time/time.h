/*
 * The guest's clock: the time that programs see, and that wait_on() and timers count. It is the
 * real one of kernel/arch/clock.h, unless the command line says clock=virtual.
 */
#pragma once

#include "kernel/arch/clock.h"
#include "kernel/time/virtual.h"

extern bool time_is_virtual;

/* Nanoseconds since boot. */
static inline uint64_t time_now_ns(void)
{
	return time_is_virtual ? virtual_now_ns : clock_now_ns();
}

/* The date at which time_now_ns() was 0, in nanoseconds since 1970. */
uint64_t time_boot_date_ns(void);

/* Nanoseconds since 1970. */
uint64_t time_wall_ns(void);

/* Converts a time since 1970 to a time since boot. */
uint64_t time_from_wall(uint64_t wall_ns);

/* How much of the time since boot passed with nothing to run and no device to wait for. */
uint64_t time_idle_ns(void);

/* Makes timers_tick() run no later than the deadline. */
void time_tick_by(uint64_t deadline_ns);

/* Call this before giving a program the time, since a reading moves the virtual clock. May sleep.
 */
void time_note_reading(void);
