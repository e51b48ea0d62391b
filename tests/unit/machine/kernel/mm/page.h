/* Stands in for the kernel's page.h. As in the host port, a physical address is just a pointer. */
#pragma once

#include "kernel/lib/base.h"

#define virt_to_phys(memory) ((uintptr_t)(memory))

void *page_alloc(void);
void page_free(void *page);
void *contiguous_alloc(size_t bytes);
void contiguous_free(void *memory, size_t bytes);
