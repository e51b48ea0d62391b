/* What an object can do to the mappings that programs have of it. */
#include "kernel/mm/space.h"
#include "kernel/mm/table.h"

#define CLOSE_EVERY_SCANS 32
#define GROUP_ENTRIES 32
#define GROUP_BYTES (GROUP_ENTRIES * PAGE_BYTES)

void vm_object_init(struct vm_object *object, const struct vm_object_ops *ops)
{
	object->ops = ops;
	object->references = 1;
	object->scans = 0;
	list_init(&object->areas);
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
	list_for_each(area, &object->areas, struct area, object_link) {
		size_t kept = first - MIN(first, area->backing.first_index);

		if (first < area_index(area, area->end))
			area_drop_pages(area, area->start + kept * PAGE_BYTES, area->end, keep_own);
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

static void scan_group(struct area *area, uint64_t *entries, uintptr_t start,
		       struct changed *changed)
{
	struct vm_object *object = area->backing.object;
	uintptr_t end = MIN(start + GROUP_BYTES, area->end);

	for (uintptr_t at = MAX(start, area->start); at < end; at += PAGE_BYTES) {
		uint64_t *entry = &entries[(at - start) / PAGE_BYTES];

		if (*entry & PTE_DIRTY) {
			*entry = pte_with_dirty(*entry, false);
			object->ops->dirtied(object, area_index(area, at));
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
static void scan_area(struct area *area, bool may_close)
{
	struct changed changed = { 0 };
	bool closed = false;
	uint64_t *directory;

	for (uintptr_t at = ROUND_DOWN(area->start, GROUP_BYTES), end;
	     (directory = table_next_directory_entry(area->space->root, &at, area->end));
	     at = end) {
		uint64_t *entries = table_of(*directory) + at / PAGE_BYTES % TABLE_ENTRIES;

		end = MIN(ROUND_DOWN(at, TABLE_SPAN) + TABLE_SPAN, area->end);
		if (!(*directory & PTE_TABLE_OPEN))
			continue;
		if (may_close && table_is_clean(table_of(*directory))) {
			*directory &= ~PTE_TABLE_OPEN;
			closed = true;
			continue;
		}
		for (; at < end; at += GROUP_BYTES, entries += GROUP_ENTRIES)
			if (!group_is_clean(entries))
				scan_group(area, entries, at, &changed);
	}
	if (closed) {
		tlb_flush_tables();
		changed = (struct changed){ 0, USER_END };
	}
	if (changed.end)
		space_flush(area->space, changed.start, changed.end);
}

void vm_object_collect_dirty(struct vm_object *object)
{
	bool may_close = ++object->scans % CLOSE_EVERY_SCANS == 0;

	list_for_each(area, &object->areas, struct area, object_link)
		if (area->backing.shared && area->touched)
			scan_area(area, may_close);
}

int vm_object_map(struct vm_object *object, size_t bytes, uintptr_t *address)
{
	struct backing backing = { object, 0, PROT_READ | PROT_WRITE, .shared = true };

	*address = 0;
	return space_map_anywhere(active_space, address, ROUND_UP(bytes, PAGE_BYTES), &backing);
}

uintptr_t vm_object_find(struct vm_object *object, size_t bytes)
{
	list_for_each(area, &object->areas, struct area, object_link)
		if (area->space == active_space && area->backing.shared &&
		    (area->backing.protection & PROT_WRITE) && !area->backing.first_index &&
		    space_reach(active_space, area->end) - area->start >= bytes)
			return area->start;
	return 0;
}
