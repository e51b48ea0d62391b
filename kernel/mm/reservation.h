/*
 * Memory reservations. A thread reserves memory so that its later large allocations succeed even if
 * it sleeps in between, as a mode change does. vmap_alloc() and contiguous_alloc() draw on the
 * caller's reservation, even when memory is otherwise short. What the thread frees with vmap_free()
 * and contiguous_free() goes back into its reservation.
 */
#pragma once

#include "kernel/lib/base.h"

/* Starts the caller's reservation or adds to it. Returns false if that much cannot be spared. */
bool reservation_add(size_t bytes);
void reservation_end(void);

/* For the allocators. */

size_t reservation_total_bytes(void);

/* Whether the caller's reservation, if any, and the memory that can be spared add up to `bytes`. */
bool reservation_covers(size_t bytes);

/* These do nothing if the thread has no reservation. */
void reservation_spend(size_t bytes);
void reservation_refund(size_t bytes);

/*
 * Lets other threads run during a large allocation, but only if the caller has a reservation. Other
 * callers do not expect to sleep.
 */
void reservation_pause(void);

#define RESERVATION_PAUSE_BYTES (256 * KIB) /* how much is cleared between two pauses */
