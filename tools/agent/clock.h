/* Runs the virtual clock for the launcher. Until the launcher first asks, the clock is left alone.
 */
#pragma once

#include <stdbool.h>

/*
 * Lets the clock run to the limit. If `continues` is given, the clock also stops once that returns
 * false for the job in `slot`. Returns 0 or a negative errno.
 */
int clock_run(const char *limit, bool (*continues)(unsigned slot), unsigned slot);

/* A descriptor that becomes readable when clock_has_stopped() should be called, or -1. */
int clock_to_poll(void);
void clock_has_stopped(void);

/* Call this before every sleep. */
void clock_follow_job(void);
