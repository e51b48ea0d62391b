/* VM objects: operations on all mappings of an object, such as unmapping and dirty tracking. */
#include "kernel/mm/address_space.h"
#include "kernel/mm/page_table.h"

#define CLOSE_EVERY_SCANS 32
#define GROUP_PTES 32
#define GROUP_BYTES (GROUP_PTES * PAGE_BYTES)

void vm_object_init(struct vm_object *object, const struct vm_object_ops *ops)
{
	object->ops = ops;
	object->references = 1;
	object->scans = 0;
	list_init(&object->vmas);
}

struct vm_object *vm_object_get(struct vm_object *object)
{
	object->references++;
	return object;
}

void vm_object_put(struct vm_object *object)
{
	if (!--object->references)
		object->ops->release(object);
}

static void drop_pages(struct vm_object *object, size_t first, bool keep_private)
{
	list_for_each(vma, &object->vmas, struct vma, object_link) {
		size_t kept = first - MIN(first, vma->backing.first_index);

		if (first < vma_index(vma, vma->end))
			vma_drop_pages(vma, vma->start + kept * PAGE_BYTES, vma->end, keep_private);
	}
}

void vm_object_revoke(struct vm_object *object, size_t first)
{
	drop_pages(object, first, true);
}

void vm_object_truncate(struct vm_object *object, size_t first)
{
	drop_pages(object, first, false);
}

/* The range of addresses whose page-table entries a scan has changed, for the TLB flush. */
struct changed {
	uintptr_t start, end;
};

static void note(struct changed *changed, uintptr_t address)
{
	if (!changed->end)
		changed->start = address;
	changed->end = address + PAGE_BYTES;
}

/* Most page-table entries are clean, so they are tested a group at a time. */
static bool group_is_clean(const uint64_t *ptes)
{
	uint64_t any = 0;

#pragma GCC unroll 32
	for (size_t i = 0; i < GROUP_PTES; i++)
		any |= ptes[i];
	return !(any & PTE_DIRTY);
}

static void scan_group(struct vma *vma, uint64_t *ptes, uintptr_t start, struct changed *changed)
{
	struct vm_object *object = vma->backing.object;
	uintptr_t end = MIN(start + GROUP_BYTES, vma->end);

	for (uintptr_t at = MAX(start, vma->start); at < end; at += PAGE_BYTES) {
		uint64_t *pte = &ptes[(at - start) / PAGE_BYTES];

		if (*pte & PTE_DIRTY) {
			*pte = pte_with_dirty(*pte, false);
			object->ops->dirtied(object, vma_index(vma, at));
			note(changed, at);
		}
	}
}

static bool table_is_clean(const uint64_t *table)
{
	for (size_t i = 0; i < TABLE_ENTRIES; i += GROUP_PTES)
		if (!group_is_clean(table + i))
			return false;
	return true;
}

/*
 * Every so often, a scan closes the page tables that have no dirty page: it marks their directory
 * entries as not present. Only a page fault opens a table again, so later scans can skip closed
 * ones. Finding a small change then takes as little time on a large screen as on a small one.
 */
static void scan_vma(struct vma *vma, bool may_close)
{
	struct changed changed = { 0 };
	bool closed = false;
	uint64_t *pde;

	for (uintptr_t at = ROUND_DOWN(vma->start, GROUP_BYTES), end;
	     (pde = page_table_next_pde(vma->mm->root, &at, vma->end)); at = end) {
		uint64_t *ptes = table_of(*pde) + at / PAGE_BYTES % TABLE_ENTRIES;

		end = MIN(ROUND_DOWN(at, TABLE_SPAN) + TABLE_SPAN, vma->end);
		if (!(*pde & PTE_TABLE_OPEN))
			continue;
		if (may_close && table_is_clean(table_of(*pde))) {
			*pde &= ~PTE_TABLE_OPEN;
			closed = true;
			continue;
		}
		for (; at < end; at += GROUP_BYTES, ptes += GROUP_PTES)
			if (!group_is_clean(ptes))
				scan_group(vma, ptes, at, &changed);
	}
	if (closed) {
		tlb_flush_tables();
		changed = (struct changed){ 0, USER_END };
	}
	if (changed.end)
		mm_flush_tlb(vma->mm, changed.start, changed.end);
}

void vm_object_collect_dirty(struct vm_object *object)
{
	bool may_close = ++object->scans % CLOSE_EVERY_SCANS == 0;

	list_for_each(vma, &object->vmas, struct vma, object_link)
		if (vma->backing.shared && vma->touched)
			scan_vma(vma, may_close);
}

int vm_object_map(struct vm_object *object, size_t bytes, uintptr_t *address)
{
	struct vma_backing backing = { object, 0, PROT_READ | PROT_WRITE, .shared = true };

	*address = 0;
	return mm_map_anywhere(active_mm, address, ROUND_UP(bytes, PAGE_BYTES), &backing);
}

uintptr_t vm_object_find(struct vm_object *object, size_t bytes)
{
	list_for_each(vma, &object->vmas, struct vma, object_link)
		if (vma->mm == active_mm && vma->backing.shared &&
		    (vma->backing.protection & PROT_WRITE) && !vma->backing.first_index &&
		    mm_reach(active_mm, vma->end) - vma->start >= bytes)
			return vma->start;
	return 0;
}
