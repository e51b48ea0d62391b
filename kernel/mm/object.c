/* What an object can do to the mappings that programs have of it. */
#include "kernel/mm/address_space.h"
#include "kernel/mm/page_table.h"

#define CLOSE_EVERY_SCANS 32
#define GROUP_ENTRIES 32
#define GROUP_BYTES (GROUP_ENTRIES * PAGE_BYTES)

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

static void drop_pages(struct vm_object *object, size_t first, bool keep_own)
{
	list_for_each(vma, &object->vmas, struct vma, object_link) {
		size_t kept = first - MIN(first, vma->backing.first_index);

		if (first < vma_index(vma, vma->end))
			vma_drop_pages(vma, vma->start + kept * PAGE_BYTES, vma->end, keep_own);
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

/* The addresses whose entries a scan has changed. */
struct changed {
	uintptr_t start, end;
};

static void note(struct changed *changed, uintptr_t address)
{
	if (!changed->end)
		changed->start = address;
	changed->end = address + PAGE_BYTES;
}

/* Most entries are clean, so they are looked at a group at a time. */
static bool group_is_clean(const uint64_t *entries)
{
	uint64_t any = 0;

#pragma GCC unroll 32
	for (size_t i = 0; i < GROUP_ENTRIES; i++)
		any |= entries[i];
	return !(any & PTE_DIRTY);
}

static void scan_group(struct vma *vma, uint64_t *entries, uintptr_t start, struct changed *changed)
{
	struct vm_object *object = vma->backing.object;
	uintptr_t end = MIN(start + GROUP_BYTES, vma->end);

	for (uintptr_t at = MAX(start, vma->start); at < end; at += PAGE_BYTES) {
		uint64_t *pte = &entries[(at - start) / PAGE_BYTES];

		if (*pte & PTE_DIRTY) {
			*pte = pte_with_dirty(*pte, false);
			object->ops->dirtied(object, vma_index(vma, at));
			note(changed, at);
		}
	}
}

static bool table_is_clean(const uint64_t *table)
{
	for (size_t i = 0; i < TABLE_ENTRIES; i += GROUP_ENTRIES)
		if (!group_is_clean(table + i))
			return false;
	return true;
}

/*
 * Now and then the tables with no dirty page are closed. Only a fault opens one again, so a closed
 * table is passed over, and a small change costs as little on any screen.
 */
static void scan_vma(struct vma *vma, bool may_close)
{
	struct changed changed = { 0 };
	bool closed = false;
	uint64_t *directory;

	for (uintptr_t at = ROUND_DOWN(vma->start, GROUP_BYTES), end;
	     (directory = page_table_next_pde(vma->mm->root, &at, vma->end)); at = end) {
		uint64_t *entries = table_of(*directory) + at / PAGE_BYTES % TABLE_ENTRIES;

		end = MIN(ROUND_DOWN(at, TABLE_SPAN) + TABLE_SPAN, vma->end);
		if (!(*directory & PTE_TABLE_OPEN))
			continue;
		if (may_close && table_is_clean(table_of(*directory))) {
			*directory &= ~PTE_TABLE_OPEN;
			closed = true;
			continue;
		}
		for (; at < end; at += GROUP_BYTES, entries += GROUP_ENTRIES)
			if (!group_is_clean(entries))
				scan_group(vma, entries, at, &changed);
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
