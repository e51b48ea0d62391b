/*
 * Memory that is set aside for one thread, so that it can count on large allocations across a
 * sleep. vmap_alloc() and contiguous_alloc() draw on the caller's allowance, even out of the
 * reserve, and what it frees through their opposites goes back to it.
 */
#pragma once

#include "kernel/lib/base.h"

/* Starts the caller's allowance or adds to it. False if memory cannot spare that much. */
bool reservation_add(size_t bytes);
void reservation_end(void);

/* For the allocators. */

size_t reservation_total_bytes(void);

/* Whether the caller's allowance, if it has one, and what memory can spare come to so much. */
bool reservation_covers(size_t bytes);

/* These do nothing for a thread that has none. */
void reservation_spend(size_t bytes);
void reservation_refund(size_t bytes);

/* Lets others run during a large allocation, which only a thread with an allowance expects. */
void reservation_pause(void);

#define RESERVATION_PAUSE_BYTES (256 * KIB) /* cleared between two of those */
