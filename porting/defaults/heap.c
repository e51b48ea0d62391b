/*
 * An allocator over one range of memory. It keeps a list of the blocks in use, in order of address,
 * and allocates from the gaps between them. Small blocks come from the bottom and whole pages from
 * the top, so that long-lived structures do not fragment the space for framebuffers.
 */
#include "porting/defaults/defaults.h"

#define ALIGNMENT 16

/* The header that lies just before each allocation. */
struct block {
	_Alignas(ALIGNMENT) struct block *next;
	uintptr_t end;
};

static struct block first; /* an empty block, which ends where the range starts */
static uintptr_t heap_end;

void port_heap_init(void *memory, size_t bytes)
{
	first = (struct block){ .end = ROUND_UP((uintptr_t)memory, ALIGNMENT) };
	heap_end = MAX(first.end, (uintptr_t)memory + bytes);
}

/* Returns where an allocation would start in the gap after `block`, or 0 if it does not fit. */
static uintptr_t place_after(const struct block *block, size_t bytes, bool pages)
{
	uintptr_t low = block->end + sizeof(*block);
	uintptr_t high = block->next ? (uintptr_t)block->next : heap_end;
	uintptr_t start = pages ? ROUND_DOWN(high - bytes, PAGE_BYTES) : low;

	return low <= high && bytes <= high - low && start >= low ? start : 0;
}

static void *allocate(size_t bytes, bool pages)
{
	struct block *previous = NULL, *block;
	uintptr_t start = 0;

	if (bytes > heap_end - first.end)
		return NULL;
	bytes = ROUND_UP(MAX(bytes, 1), pages ? PAGE_BYTES : ALIGNMENT);
	for (block = &first; block && (pages || !previous); block = block->next) {
		uintptr_t place = place_after(block, bytes, pages);

		if (place) {
			previous = block;
			start = place;
		}
	}
	if (!previous)
		return NULL;
	block = (struct block *)start - 1;
	*block = (struct block){ previous->next, start + bytes };
	previous->next = block;
	return memset(block + 1, 0, bytes);
}

void *port_alloc(size_t bytes)
{
	return allocate(bytes, false);
}

void *port_alloc_pages(size_t bytes)
{
	return allocate(bytes, true);
}

void *port_alloc_dma(size_t bytes)
{
	return allocate(bytes, true);
}

void port_free(void *memory)
{
	for (struct block *block = &first; memory && block->next; block = block->next) {
		if (block->next + 1 == memory) {
			block->next = block->next->next;
			return;
		}
	}
}

void port_free_pages(void *memory)
{
	port_free(memory);
}

void port_free_dma(void *memory, size_t bytes)
{
	port_free(memory);
}
