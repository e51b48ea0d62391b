/* The virtual clock, for the scheduler and the rest of this folder. Others use time.h. */
#pragma once

#include "kernel/lib/base.h"

/* A century: the clock never jumps further, so a sleep "for ever" cannot make it overflow. */
#define VIRTUAL_END_NS (NS_PER_S * 60 * 60 * 24 * 36525)

struct process;

/* virtual.c */

/* As in time.h. */
uint64_t virtual_now_ns(void);
uint64_t virtual_idle_ns(void);
void virtual_tick_by(uint64_t deadline_ns);
void virtual_spend_reading(void);

/* For the current thread, as it falls asleep or ends. */
void virtual_note_stop(void);

/* Where the clock would jump next, were there no limit. */
uint64_t virtual_next_ns(void);

/* The clock runs no further than this. At first it is NEVER. */
void virtual_set_limit(uint64_t until_ns);

/* Whether the clock has come to the limit that was last set, and done all that was due. */
bool virtual_at_limit(void);

/* For when all threads sleep and none waits for a device. False if there is nothing left to do. */
bool virtual_advance(void);

/* For the real clock's interrupt. */
void virtual_watch_readers(uint64_t real_ns);

/* device.c */

/* Whether this is the process that sets the limit, and so must never wait for the clock. */
bool clock_is_kept_by(const struct process *process);
void clock_notify_limit(void);
