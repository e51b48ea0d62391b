/*
 * Kernel mappings outside the direct map, like Linux's ioremap() and vmalloc(). Each has an
 * unmapped guard page on both sides.
 */
#pragma once

#include "kernel/lib/base.h"

/* Maps device registers uncached, at any address and alignment. Returns NULL if memory is short. */
void __iomem *vmap_registers(uintptr_t address, size_t bytes);

/* Maps a framebuffer or firmware table: cached if it is in RAM, and write-combining otherwise. */
void *vmap_memory(uintptr_t address, size_t bytes);
bool vmap_is_ram(uintptr_t address);

/* Returns zeroed pages that need not be physically contiguous, or NULL. */
void *vmap_alloc(size_t bytes);

/* Undoes vmap_memory() or vmap_alloc(). Accepts NULL. */
void vmap_free(void *memory);

static inline void vmap_free_registers(void __iomem *registers)
{
	vmap_free((void __force *)registers);
}

bool vmap_contains(const void *memory);
