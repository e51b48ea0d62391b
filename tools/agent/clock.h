/* Runs the virtual clock for the launcher. Until that first asks, the clock is left alone. */
#pragma once

#define NO_JOB (-1)

/* Lets it run to the limit, or until the job in that slot ends. Returns 0 or a negative errno. */
int clock_run(const char *limit, int slot);

/* A descriptor that turns readable when clock_has_stopped() is due, or -1. */
int clock_to_poll(void);
void clock_has_stopped(void);

/* Call this before every sleep. */
void clock_follow_job(void);
