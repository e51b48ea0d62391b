/* Runs the virtual clock for the launcher. Until the launcher first asks, the clock is left alone.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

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

/*
 * Call this after any traffic on a tunnel. The clock then stops as soon as the guest is idle, and
 * gives the host its turn, which clock_resume() ends. The client of a forwarded port may be a test
 * that holds the clock while it waits, so that traffic may take the clock past its limit.
 */
void clock_note_traffic(bool is_forwarded);
void clock_resume(void);

/* Lets the clock run for this long, even past its limit. */
void clock_lend(uint32_t duration_ns);
