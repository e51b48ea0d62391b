/*
 * All that kernel/fb and kernel/display need of the kernel around them: memory, locks, time and a
 * log. kernel/port is Gauley's implementation, and the host tests have another.
 *
 * Callers assume that they lose the processor only where a function here says that it may sleep.
 * A port may leave out the functions marked optional: defaults.c stands in for them.
 */
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

/* Memory. Allocations are zeroed and give NULL on failure; freeing NULL is fine. */

void *port_alloc(size_t bytes);
void port_free(void *memory);

/* Whole pages, fit to back a region. */
void *port_alloc_pages(size_t bytes);
void port_free_pages(void *memory);

/* Makes a driver's buffer addressable, fit to back a region; NULL on failure. */
void *port_map_buffer(void __phys *base, size_t bytes);
void port_unmap_buffer(void *memory);

/*
 * Optional. Sets memory aside for the calling thread; false if there is not that much. Until
 * port_unreserve(), that and all the pages that the thread frees serve only its own allocations, a
 * driver's included. Those allocations may sleep.
 */
bool port_reserve(size_t bytes);
void port_unreserve(void);

/* Optional. Whether a driver's buffer is in the machine's memory and not in a card's. */
bool port_is_ram(void __phys *address);

/*
 * Regions. A region is what programs map. The memory behind it can be exchanged under their
 * mappings, and it knows which pages they have stored to.
 */

struct port_region;

/* All optional. Only `sync` may sleep. */
struct port_region_ops {
	/* The first mapping was made, or the last is gone. */
	void (*mapped)(void *context, bool mapped);
	int (*sync)(void *context);	/* msync */
	void (*release)(void *context); /* the last reference is gone */

	/* Whether a shared mapping of the first `bytes` is to leave room for growth. */
	bool (*may_grow)(void *context, size_t bytes);
};

#define PORT_REGION_MAX_BYTES (256 * MIB)

/* The creator has one reference, and each mapping one. It starts suspended. */
struct port_region *port_region_create(const struct port_region_ops *ops, void *context);
void port_region_get(struct port_region *region);
void port_region_put(struct port_region *region);

/*
 * Shows programs the `bytes` at `memory` from now on, and forgets which pages were dirty. If `tail`
 * is not NULL, that page stands in for the last, partial one. A mapping that reached further
 * before finds a page of scrap there. Cannot fail.
 */
void port_region_back(struct port_region *region, void *memory, size_t bytes, void *tail);

/*
 * Takes the memory away, keeping what is known to be dirty. An access by a program, or by
 * copy_from_user, sleeps until port_region_back().
 */
void port_region_suspend(struct port_region *region);

/* Calls `dirty` for each run of pages that programs have stored to since the last call. */
void port_region_take_dirty(struct port_region *region,
			    void (*dirty)(void *context, size_t offset, size_t bytes),
			    void *context);

/* Locks. */

struct port_lock;

struct port_lock *port_lock_create(void);
void port_lock_destroy(struct port_lock *lock);
void port_lock(struct port_lock *lock); /* may sleep; not recursive */
void port_unlock(struct port_lock *lock);

/* Optional. As port_lock(), but gives up with -EINTR if the caller is being killed. */
int port_lock_killable(struct port_lock *lock);

/* Optional; may sleep. Lets others run in a long job. -EINTR if the caller is being killed. */
int port_pause(void);

/* Call before using vector registers, and again after anything that may sleep. */
void port_claim_vectors(void);

/* Time. */

uint64_t port_now_ns(void);

/* May sleep. Returns 0, or an errno to pass on if the caller was interrupted. */
int port_sleep_until(uint64_t deadline_ns);

/* A timer's function runs in a thread of its own, and may sleep. */
struct port_timer;

struct port_timer *port_timer_create(void (*function)(void *context), void *context);
void port_timer_destroy(struct port_timer *timer); /* may sleep, until the function has returned */

/* Runs the function once, by the earliest deadline that was set. Fine in an interrupt. */
void port_timer_set(struct port_timer *timer, uint64_t deadline_ns);

/* Optional, for the timer's function. Its next run may come early, when programs go to sleep. */
void port_timer_hurry(struct port_timer *timer);

/* Log. One line, without its newline. */

PRINTF_LIKE(1) void port_log(const char *format, ...);
