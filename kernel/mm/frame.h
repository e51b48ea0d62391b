/*
 * The page allocator as the rest of kernel/mm sees it.
 *
 * The kernel's own pages come from the bottom of memory. Programs' and files' pages come from the
 * top, are counted, and can be moved, so the top can always be cleared for a contiguous buffer.
 */
#pragma once

#include "kernel/mm/page.h"

/* Takes over the RAM in boot_info that the entry code has mapped, and then the rest. */
void frames_init(void);
void frames_add_high_memory(void);

/* A movable page with one reference and any contents; 0 if memory is short. */
uintptr_t frame_alloc(void);
void frame_get(uintptr_t frame);
void frame_put(uintptr_t frame);
bool frame_is_shared(uintptr_t frame);

/* A reference that also keeps the page where it is, for use across a sleep. */
void frame_pin(uintptr_t frame);
void frame_unpin(uintptr_t frame);
bool frame_is_pinned(uintptr_t frame);

/*
 * After moving pages the allocator calls these two and caches_follow_frames(), which replace each
 * movable page that they know by frame_follow() of it.
 */
void spaces_follow_frames(void);
void stores_follow_frames(void);
uintptr_t frame_follow(uintptr_t frame);
