/* The kernel's heap, a slab allocator, for the kernel's own data structures. */
#pragma once

#include "kernel/lib/base.h"

/* Returns zeroed, 16-byte aligned memory, or NULL. Never sleeps. For DMA, use page.h instead. */
void *kmalloc(size_t bytes);

/* Accepts NULL. */
void kfree(void *memory);

/* Returns the bytes in free pages, plus those of the slabs that are not allocated. */
size_t heap_available_bytes(void);
