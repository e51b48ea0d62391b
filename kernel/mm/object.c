/* What an object can do to the mappings that programs have of it. */
#include "kernel/mm/space.h"
#include "kernel/mm/table.h"

void vm_object_init(struct vm_object *object, const struct vm_object_ops *ops)
{
	object->ops = ops;
	object->references = 1;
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

static void scan_table(struct area *area, uint64_t *table, uintptr_t start, uintptr_t end,
		       struct changed *changed)
{
	struct vm_object *object = area->backing.object;
	uint64_t *entry = &table[start / PAGE_BYTES % TABLE_ENTRIES];

	for (uintptr_t at = start; at < end; at += PAGE_BYTES, entry++) {
		if (*entry & PTE_DIRTY) {
			*entry &= ~PTE_DIRTY;
			object->ops->dirtied(object, area_index(area, at));
			note(changed, at);
		}
	}
}

/*
 * To set a dirty bit the processor walks the tables, and marks the directory entry as accessed on
 * its way. So an untouched table is passed over, and a small change costs little on any screen. The
 * mark stays on a table that other areas share, as they need it too.
 */
static void scan_area(struct area *area)
{
	struct changed changed = { 0 };
	bool unmarked = false;
	uint64_t *directory;

	for (uintptr_t at = area->start, end;
	     (directory = table_next_directory_entry(area->space->root, &at, area->end));
	     at = end) {
		end = MIN(ROUND_DOWN(at, TABLE_SPAN) + TABLE_SPAN, area->end);
		if (!(*directory & PTE_ACCESSED))
			continue;
		scan_table(area, table_of(*directory), at, end, &changed);
		if (end - at == TABLE_SPAN) {
			*directory &= ~PTE_ACCESSED;
			unmarked = true;
		}
	}
	/* Flushing any one page also drops the processor's copies of directory entries. */
	if (unmarked && !changed.end)
		note(&changed, area->start);
	space_flush(area->space, changed.start, changed.end);
}

void vm_object_collect_dirty(struct vm_object *object)
{
	list_for_each(area, &object->areas, struct area, object_link)
		if (area->backing.shared && area->touched)
			scan_area(area);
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
