/*
 * The page allocator as the rest of kernel/mm sees it.
 *
 * The kernel's own pages come from the bottom of memory. Programs' and files' pages come from the
 * top, are counted, and can be moved, so the top can always be cleared for a contiguous buffer.
 */
#pragma once

#include "kernel/mm/page.h"

/* Takes over the RAM in boot_info that the entry code has mapped, and then the rest. */
void page_frames_init(void);
void page_frames_add_high_memory(void);

/* A movable page with one reference and any contents; 0 if memory is short. */
uintptr_t page_frame_alloc(void);
void page_frame_get(uintptr_t frame);
void page_frame_put(uintptr_t frame);
bool page_frame_is_shared(uintptr_t frame);

/* A reference that also keeps the page where it is, for use across a sleep. */
void page_frame_pin(uintptr_t frame);
void page_frame_unpin(uintptr_t frame);
bool page_frame_is_pinned(uintptr_t frame);

/*
 * After moving pages the allocator calls these two and page_cache_follow_migration(), which replace
 * each movable page that they know by page_frame_follow() of it.
 */
void mm_follow_migration(void);
void shmem_follow_migration(void);
uintptr_t page_frame_follow(uintptr_t frame);
