/*
 * The slab allocator behind kmalloc(). A slab is a page that is cut into blocks of one size, and is
 * freed when it is empty. A block too large for a slab gets a whole page, or several from vmap.
 */
#include "kernel/mm/heap.h"

#include "kernel/lib/list.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page.h"
#include "kernel/mm/vmap.h"

struct block {
	struct block *next;
};

/* The header at the start of a slab's page. */
struct slab {
	struct list link; /* in its class's list while it has a free block */
	struct block *free;
	uint32_t used, class;
};

#define CLASS(index, bytes) [index] = { bytes, LIST_INIT(classes[index].partial) }

/* The last three sizes are the largest of which 8, 4 and 2 blocks fit in a slab. */
static struct size_class {
	size_t bytes;
	struct list partial;
} classes[] = {
	CLASS(0, 32),  CLASS(1, 64),  CLASS(2, 96),   CLASS(3, 128),  CLASS(4, 192),
	CLASS(5, 256), CLASS(6, 496), CLASS(7, 1008), CLASS(8, 2032),
};

static size_t spare_bytes; /* the bytes of all slabs that are not allocated */

static void push(struct slab *slab, struct block *block)
{
	if (!slab->free)
		list_append(&classes[slab->class].partial, &slab->link);
	block->next = slab->free;
	slab->free = block;
}

static struct slab *partial_slab(uint32_t class)
{
	size_t bytes = classes[class].bytes;
	struct slab *slab = list_first(&classes[class].partial, struct slab, link);

	if (slab)
		return slab;
	slab = page_alloc();
	if (!slab)
		return NULL;
	slab->class = class;
	spare_bytes += PAGE_BYTES;
	for (size_t offset = sizeof(*slab); offset + bytes <= PAGE_BYTES; offset += bytes)
		push(slab, (void *)slab + offset);
	return slab;
}

static void *slab_alloc(uint32_t class)
{
	struct slab *slab = partial_slab(class);
	struct block *block;

	if (!slab)
		return NULL;
	block = slab->free;
	slab->free = block->next;
	slab->used++;
	spare_bytes -= classes[class].bytes;
	if (!slab->free)
		list_remove(&slab->link);
	return memset(block, 0, classes[class].bytes);
}

static void slab_free(struct block *block)
{
	struct slab *slab = (void *)ROUND_DOWN((uintptr_t)block, PAGE_BYTES);

	push(slab, block);
	spare_bytes += classes[slab->class].bytes;
	if (!--slab->used) {
		spare_bytes -= PAGE_BYTES;
		list_remove(&slab->link);
		page_free(slab);
	}
}

void *kmalloc(size_t bytes)
{
	for (uint32_t class = 0; class < ARRAY_SIZE(classes); class ++)
		if (bytes <= classes[class].bytes)
			return slab_alloc(class);
	return bytes <= PAGE_BYTES ? page_alloc() : vmap_alloc(bytes);
}

void kfree(void *memory)
{
	if (!memory || vmap_contains(memory))
		vmap_free(memory);
	else if ((uintptr_t)memory % PAGE_BYTES)
		slab_free(memory);
	else
		page_free(memory);
}

size_t heap_available_bytes(void)
{
	return memory_free_bytes() + spare_bytes;
}
