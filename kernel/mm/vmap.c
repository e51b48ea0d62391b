/* Kernel mappings. Their addresses are allocated first-fit between VMAP_START and VMAP_END. */
#include "kernel/mm/vmap.h"

#include "kernel/lib/log.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/reservation.h"

#define GUARD_BYTES PAGE_BYTES

struct mapping {
	uintptr_t start, end;
	bool owns_pages;
	struct list link;
};

static struct list mappings = LIST_INIT(mappings); /* in order of address */

bool vmap_contains(const void *memory)
{
	return (uintptr_t)memory >= VMAP_START && (uintptr_t)memory < VMAP_END;
}

static struct mapping *reserve(size_t bytes)
{
	struct list *before = &mappings;
	uintptr_t start = VMAP_START + GUARD_BYTES;
	struct mapping *mapping;

	if (!bytes || bytes > VMAP_END - VMAP_START)
		return NULL;
	bytes = ROUND_UP(bytes, PAGE_BYTES);
	list_for_each(other, &mappings, struct mapping, link) {
		if (start + bytes + GUARD_BYTES <= other->start) {
			before = &other->link;
			break;
		}
		start = other->end + GUARD_BYTES;
	}
	if (start + bytes > VMAP_END)
		return NULL;
	mapping = kmalloc(sizeof(*mapping));
	if (mapping) {
		mapping->start = start;
		mapping->end = start + bytes;
		list_append(before, &mapping->link);
	}
	return mapping;
}

static void release(struct mapping *mapping)
{
	uintptr_t at = mapping->start;
	size_t freed_bytes = 0;

	for_each_pte(pte, kernel_root, at, mapping->end) {
		if (mapping->owns_pages) {
			page_free(table_of(*pte));
			freed_bytes += PAGE_BYTES;
		}
		*pte = 0;
	}
	reservation_refund(freed_bytes);
	page_table_prune(kernel_root, mapping->start, mapping->end);
	tlb_flush(mapping->start, mapping->end);
	list_remove(&mapping->link);
	kfree(mapping);
}

static void *map_physical(uintptr_t address, size_t bytes, enum caching caching)
{
	size_t offset = address % PAGE_BYTES;
	struct mapping *mapping = reserve(offset + bytes);
	uint64_t *pte = NULL;

	if (!mapping)
		return NULL;
	address -= offset;
	for (uintptr_t at = mapping->start; at < mapping->end; at += PAGE_BYTES) {
		pte = pte && at % TABLE_SPAN ? pte + 1 : page_table_pte(kernel_root, at);
		if (!pte) {
			release(mapping);
			return NULL;
		}
		*pte = kernel_pte_for(address + at - mapping->start, caching, PAGE_WRITE);
	}
	tlb_note_new_entries();
	return (void *)(mapping->start + offset);
}

void __iomem *vmap_registers(uintptr_t address, size_t bytes)
{
	return (void __force __iomem *)map_physical(address, bytes, CACHING_NONE);
}

bool vmap_is_ram(uintptr_t address)
{
	return address < VMAP_START - DIRECT_MAP && kernel_pte(DIRECT_MAP + address);
}

void *vmap_memory(uintptr_t address, size_t bytes)
{
	return map_physical(address, bytes,
			    vmap_is_ram(address) ? CACHING_NORMAL : CACHING_WRITE_COMBINED);
}

void *vmap_alloc(size_t bytes)
{
	struct mapping *mapping = reservation_covers(bytes) ? reserve(bytes) : NULL;

	if (!mapping)
		return NULL;
	mapping->owns_pages = true;
	for (uintptr_t at = mapping->start; at < mapping->end; at += PAGE_BYTES) {
		uint64_t *pte = page_table_pte(kernel_root, at);
		void *page = pte ? page_alloc() : NULL;

		if (!page) {
			release(mapping);
			return NULL;
		}
		*pte = kernel_pte_for(virt_to_phys(page), CACHING_NORMAL, PAGE_WRITE);
		reservation_spend(PAGE_BYTES);
		if (at % RESERVATION_PAUSE_BYTES == 0)
			reservation_pause();
	}
	tlb_note_new_entries();
	return (void *)mapping->start;
}

void vmap_free(void *memory)
{
	if (!memory)
		return;
	list_for_each(mapping, &mappings, struct mapping, link) {
		if (mapping->start == ROUND_DOWN((uintptr_t)memory, PAGE_BYTES)) {
			release(mapping);
			return;
		}
	}
	panic("vmap_free: %p is not mapped", memory);
}
