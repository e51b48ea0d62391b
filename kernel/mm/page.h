/*
 * Physical memory. All of it is mapped at DIRECT_MAP. Nothing here sleeps, but see reservation.h.
 * Files' clean pages count as free, and an allocation takes them back as needed: see page_cache.h.
 */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

static inline void *phys_to_virt(uintptr_t address)
{
	return (void *)(DIRECT_MAP + address);
}

/* For memory from this header, not from kmalloc. */
static inline uintptr_t virt_to_phys(const void *memory)
{
	return (uintptr_t)memory - DIRECT_MAP;
}

/* A zeroed page for the kernel's own use, or NULL. */
void *page_alloc(void);
void page_free(void *page);

/* Zeroed, page-aligned and physically contiguous, or NULL. Moves programs' pages to make room. */
void *contiguous_alloc(size_t bytes);
void contiguous_free(void *memory, size_t bytes);

size_t memory_total_bytes(void);
size_t memory_free_bytes(void);

/*
 * Whether a program may make the kernel spend this much more. The last of memory is kept back,
 * so that the shell can still run and clean up.
 */
bool memory_can_spare(size_t bytes);
