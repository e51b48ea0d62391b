/* The kernel's heap. */
#pragma once

#include "kernel/lib/base.h"

/* Zeroed memory of any size, 16-byte aligned, or NULL. Never sleeps. Not for DMA: see page.h. */
void *kmalloc(size_t bytes);

/* NULL is fine. */
void kfree(void *memory);

/* How much of the pages that the heap holds is not handed out. */
size_t heap_spare_bytes(void);
