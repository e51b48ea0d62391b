/*
 * The page allocator, for physical memory. All RAM is mapped at DIRECT_MAP. Nothing here sleeps,
 * unless the caller has a reservation (reservation.h). Clean pages of the page cache count as free,
 * and an allocation reclaims them as needed.
 */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

static inline void *phys_to_virt(uintptr_t address)
{
	return (void *)(DIRECT_MAP + address);
}

/* Valid only for memory from this header's allocators, and not for kmalloc(). */
static inline uintptr_t virt_to_phys(const void *memory)
{
	return (uintptr_t)memory - DIRECT_MAP;
}

/* Returns a zeroed page for the kernel's own use, or NULL. */
void *page_alloc(void);
void page_free(void *page);

/*
 * Returns zeroed, page-aligned, physically contiguous memory, or NULL. Programs' pages are migrated
 * if they are in the way.
 */
void *contiguous_alloc(size_t bytes);
void contiguous_free(void *memory, size_t bytes);

size_t memory_total_bytes(void);
size_t memory_free_bytes(void);

/*
 * Whether the kernel may allocate this much more on a program's behalf. A last reserve of memory is
 * kept back, so that a shell can still run and clean up.
 */
bool memory_can_spare(size_t bytes);
