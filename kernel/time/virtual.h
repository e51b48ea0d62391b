/* The virtual clock, for the scheduler and the rest of this directory. Other code uses time.h. */
#pragma once

#include "kernel/lib/base.h"

/* A century. The clock never jumps further, so a sleep "for ever" cannot make it overflow. */
#define VIRTUAL_END_NS (NS_PER_S * 60 * 60 * 24 * 36525)

struct process;

/* virtual.c */

/* These implement the functions of the same names in time.h. */
extern uint64_t virtual_now_ns;
uint64_t virtual_idle_ns(void);
void virtual_tick_by(uint64_t deadline_ns);
void virtual_spend_reading(void);

/* Call this when the current thread falls asleep or exits. */
void virtual_note_stop(void);

/* Call this when a thread becomes ready to run. */
void virtual_note_ready(void);

/* If nothing else would happen before the deadline, moves the clock there and returns true. */
bool virtual_skip_sleep(uint64_t deadline_ns);

/*
 * The first lets the vDSO read the clock, and is the last step before user mode. The second counts
 * those readings, and is the first step after it. See kernel/vdso/data.h.
 */
void virtual_grant_readings(void);
void virtual_collect_readings(void);

/* The time to which the clock would jump next, if it had no limit. */
uint64_t virtual_next_ns(void);

/* The clock runs no further than this limit. At boot the limit is NEVER. */
void virtual_set_limit(uint64_t until_ns);

/* If this is on, the limit also counts as reached once all threads sleep and none reads the clock.
 */
void virtual_stop_when_idle(bool on);

/* Whether the clock has reached its limit, and everything that was due by then has run. */
bool virtual_at_limit(void);

/*
 * Wakes the next thread that is due, or moves the clock to the next deadline. Call it when all
 * threads sleep and none waits for a device. Returns false if there is nothing left to do.
 */
bool virtual_advance(void);

/* Whether a thread is waiting for all others to sleep, so that it can finish reading the clock. */
bool virtual_reader_waits(void);

/* Called from the timer interrupt once ties may be broken. Lets readers that wait too long go on.
 */
void virtual_release_readers(uint64_t real_ns);

/* tie.c */

/* Called from the timer interrupt while a thread is kept waiting. Returns when to call it again. */
uint64_t tie_watch(uint64_t real_ns);

/* Call this when all threads sleep. */
void tie_note_idle(void);

/* Whether the guest has stalled, so that real time may now decide which thread goes first. */
bool tie_may_be_broken(void);

/* Call this when real time has made such a decision against the current thread. */
void tie_note_broken(void);

/* device.c */

/*
 * Whether this process is the clock's controller, which is the one that sets its limit. Under the
 * launcher that is the agent. The controller never waits for the clock or for a busy thread.
 */
bool clock_is_controlled_by(const struct process *process);

/* Wakes whoever polls /dev/clock. */
void clock_notify_limit(void);
