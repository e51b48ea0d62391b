/*
 * The porting interface: everything that kernel/fb and kernel/display need from the kernel around
 * them, namely memory, locks, time and a log. kernel/port implements it for Gauley, and the host
 * tests have their own implementation.
 *
 * Callers assume that they are not preempted: another thread runs only during a function that is
 * documented here as one that may sleep. A port may omit the functions marked optional, for which
 * defaults.c has weak definitions.
 */
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

/* Memory. Allocations are zeroed and return NULL on failure. Freeing NULL does nothing. */

void *port_alloc(size_t bytes);
void port_free(void *memory);

/* Allocates whole pages, which may be passed to port_region_back(). */
void *port_alloc_pages(size_t bytes);
void port_free_pages(void *memory);

/*
 * Maps a driver's buffer into the kernel, or returns NULL. port_region_back() accepts the result.
 */
void *port_map_buffer(void __phys *base, size_t bytes);
void port_unmap_buffer(void *memory);

/*
 * Optional. Reserves memory for the calling thread, or returns false if there is not enough. Until
 * port_unreserve(), the reserved memory and all pages that the thread frees are available only to
 * that thread, including the drivers that it calls. Its allocations may sleep meanwhile.
 */
bool port_reserve(size_t bytes);
void port_unreserve(void);

/* Optional. Returns true if a driver's buffer is in RAM, and false if it is in video memory. */
bool port_is_ram(void __phys *address);

/*
 * Optional. Returns the physical address of a byte from port_alloc_pages(), for a driver's
 * set_scanout method. The default returns 0, which means that devices cannot read such memory.
 */
uint64_t port_page_address(const void *memory);

/*
 * Regions. A region is a memory object that programs can mmap. Its backing memory can be replaced
 * while it is mapped, and it tracks which pages programs have written (dirty pages).
 */

struct port_region;

/* A region's callbacks. All are optional, and only `sync` may sleep. */
struct port_region_ops {
	/* Called when the first mapping is made, and when the last one is removed. */
	void (*mapped)(void *context, bool mapped);
	int (*sync)(void *context);	/* called by msync */
	void (*release)(void *context); /* called when the last reference is dropped */

	/*
	 * Returns true if a shared mapping of the first `bytes` should keep the addresses after it
	 * free, so that the region can grow into them.
	 */
	bool (*may_grow)(void *context, size_t bytes);
};

#define PORT_REGION_MAX_BYTES (256 * MIB)

/* Creates a suspended region. The caller holds one reference, and each mapping will hold one. */
struct port_region *port_region_create(const struct port_region_ops *ops, void *context);
void port_region_get(struct port_region *region);
void port_region_put(struct port_region *region);

/*
 * Sets the region's backing memory to the `bytes` at `memory`, and marks all pages clean. If `tail`
 * is not NULL, programs map that page in place of the last, partial page. An existing mapping that
 * extends past the new end gets a scratch page there. This function cannot fail.
 */
void port_region_back(struct port_region *region, void *memory, size_t bytes, void *tail);

/*
 * Removes the backing memory, but keeps the record of dirty pages. An access by a program, or by
 * copy_from_user, then sleeps until the next port_region_back().
 */
void port_region_suspend(struct port_region *region);

/* Calls `dirty` for each run of pages that programs have written since the last call. */
void port_region_take_dirty(struct port_region *region,
			    void (*dirty)(void *context, size_t offset, size_t bytes),
			    void *context);

/* Locks. */

struct port_lock;

struct port_lock *port_lock_create(void);
void port_lock_destroy(struct port_lock *lock);
void port_lock(struct port_lock *lock); /* may sleep; not recursive */
void port_unlock(struct port_lock *lock);

/* Optional. Like port_lock(), but fails with -EINTR if the caller is being killed. */
int port_lock_killable(struct port_lock *lock);

/*
 * Optional; may sleep. A preemption point in a long job, like Linux's cond_resched(). Returns
 * -EINTR if the caller is being killed.
 */
int port_pause(void);

/* Optional. The id that gettid() would give the caller. The default returns 0. */
int port_thread_id(void);

/* Call this before using SIMD registers, and again after anything that may sleep. */
void port_claim_vectors(void);

/* Time. */

uint64_t port_now_ns(void);

/* May sleep. Returns 0, or a negative errno to pass on if the sleep was interrupted. */
int port_sleep_until(uint64_t deadline_ns);

/* Timers. A timer's function runs in its own thread, and may sleep. */
struct port_timer;

struct port_timer *port_timer_create(void (*function)(void *context), void *context);
void port_timer_destroy(struct port_timer *timer); /* may sleep until the function returns */

/*
 * Schedules one run of the function. If a run is already scheduled, the earlier deadline applies.
 * It may be called from an interrupt handler.
 */
void port_timer_set(struct port_timer *timer, uint64_t deadline_ns);

/*
 * Optional, and called by the timer's function. Allows the next run to start before its deadline,
 * as soon as programs go to sleep.
 */
void port_timer_hurry(struct port_timer *timer);

/* The log. Each call writes one line; `format` has no trailing newline. */

PRINTF_LIKE(1) void port_log(const char *format, ...);
