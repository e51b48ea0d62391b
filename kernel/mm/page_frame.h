/*
 * Page frames for programs and files: the page allocator's interface to the rest of kernel/mm.
 *
 * The kernel's own pages come from the bottom of memory. Programs' and files' pages come from the
 * top, have reference counts and can be migrated, so the top can always be cleared for a contiguous
 * buffer.
 */
#pragma once

#include "kernel/mm/page.h"

/*
 * The first takes over the RAM that the boot code has mapped. The second adds the rest, once the
 * kernel's page tables map it.
 */
void page_frames_init(void);
void page_frames_add_high_memory(void);

/* Returns a movable, uninitialised page frame with one reference, or 0 if memory is short. */
uintptr_t page_frame_alloc(void);
void page_frame_get(uintptr_t frame);
void page_frame_put(uintptr_t frame);
bool page_frame_is_shared(uintptr_t frame);

/* A pin is a reference that also prevents migration, for using a page across a sleep. */
void page_frame_pin(uintptr_t frame);
void page_frame_unpin(uintptr_t frame);
bool page_frame_is_pinned(uintptr_t frame);

/*
 * After migrating pages, the allocator calls the first two and page_cache_follow_migration(). They
 * replace each page frame that they refer to by its new address, which page_frame_follow() returns.
 */
void mm_follow_migration(void);
void shmem_follow_migration(void);
uintptr_t page_frame_follow(uintptr_t frame);
