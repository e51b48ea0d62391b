/* Address spaces and their lists of areas. paging.c fills and empties the page tables. */
#include "kernel/mm/space.h"

#include "kernel/fs/inode.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/frame.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/table.h"

struct address_space *active_space;
static struct list spaces = LIST_INIT(spaces);

void space_activate(struct address_space *space)
{
	if (space != active_space)
		table_load(space ? space->root : NULL);
	active_space = space;
}

void space_flush(struct address_space *space, uintptr_t start, uintptr_t end)
{
	if (space == active_space)
		tlb_flush(start, end);
}

static struct area *next_area(struct area *area)
{
	return list_next(&area->space->areas, area, struct area, link);
}

struct area *space_area_from(struct address_space *space, uintptr_t address)
{
	struct area *area = space->last_found;

	if (!area || area->start > address)
		area = list_first(&space->areas, struct area, link);
	while (area && area->end <= address)
		area = next_area(area);
	space->last_found = area;
	return area;
}

bool space_is_free(struct address_space *space, uintptr_t start, uintptr_t end)
{
	struct area *area = space_area_from(space, start);

	return !area || area->start >= end;
}

uintptr_t space_find_room(struct address_space *space, size_t bytes, uintptr_t end)
{
	for (struct list *link = space->areas.previous; link != &space->areas;
	     link = link->previous) {
		struct area *area = container_of(link, struct area, link);

		if (range_fits(area->end, bytes, end))
			break;
		end = MIN(end, area->start);
	}
	return range_fits(USER_START, bytes, end) ? end - bytes : 0;
}

uintptr_t space_reach(struct address_space *space, uintptr_t end)
{
	for (struct area *area = space_area_from(space, end);
	     area && area->start <= end && area->backing.extension; area = next_area(area))
		end = area->end;
	return end;
}

/* The new area is on no space's list yet. */
static struct area *area_create(struct address_space *space, uintptr_t start, uintptr_t end,
				const struct backing *backing)
{
	struct area *area = NULL;
	struct vm_object *object;

	if (space->area_count < AREA_LIMIT && memory_can_spare(sizeof(*area)))
		area = kmalloc(sizeof(*area));
	if (!area)
		return NULL;
	*area = (struct area){ .start = start, .end = end, .backing = *backing, .space = space };
	list_init(&area->link);
	list_init(&area->object_link);
	space->area_count++;
	if (backing->inode)
		inode_get(backing->inode);
	object = area->backing.object;
	if (object) {
		bool first = list_empty(&object->areas);

		list_append(&vm_object_get(object)->areas, &area->object_link);
		if (first && object->ops->mapped)
			object->ops->mapped(object, true);
	}
	return area;
}

/* Its pages are gone already, or now another area's. */
static void area_destroy(struct area *area)
{
	struct vm_object *object = area->backing.object;

	if (object) {
		list_remove(&area->object_link);
		if (list_empty(&object->areas) && object->ops->mapped)
			object->ops->mapped(object, false);
		vm_object_put(object);
	}
	if (area->backing.inode)
		inode_put(area->backing.inode);
	area->space->last_found = NULL;
	area->space->area_count--;
	list_remove(&area->link);
	kfree(area);
}

static bool split_at(struct address_space *space, uintptr_t address)
{
	struct area *area = space_area_from(space, address), *rest;
	struct backing backing;

	if (!area || area->start >= address)
		return true;
	backing = area_backing_from(area, address);
	rest = area_create(space, address, area->end, &backing);
	if (!rest)
		return false;
	rest->touched = area->touched;
	area->end = address;
	list_append(area->link.next, &rest->link);
	return true;
}

/* Joins the areas that meet at an address, if the second just continues the first. */
static void join_at(struct address_space *space, uintptr_t address)
{
	struct area *first = space_area_from(space, address - 1);
	struct area *second = first ? next_area(first) : NULL;

	if (second && first->end == second->start &&
	    first->backing.object == second->backing.object &&
	    first->backing.protection == second->backing.protection &&
	    first->backing.shared == second->backing.shared &&
	    first->backing.never_writable == second->backing.never_writable &&
	    first->backing.extension == second->backing.extension &&
	    first->backing.inode == second->backing.inode &&
	    (!first->backing.object ||
	     area_index(first, first->end) == second->backing.first_index)) {
		first->end = second->end;
		first->touched |= second->touched;
		area_destroy(second);
	}
}

int space_unmap(struct address_space *space, uintptr_t start, uintptr_t end)
{
	if (space_is_free(space, start, end))
		return 0;
	end = space_reach(space, end);
	if (!split_at(space, start) || !split_at(space, end))
		return -ENOMEM;
	for (struct area *area = space_area_from(space, start), *next; area && area->start < end;
	     area = next) {
		next = next_area(area);
		area_drop_pages(area, area->start, area->end, false);
		area_destroy(area);
	}
	table_prune(space->root, start, end);
	return 0;
}

int space_map(struct address_space *space, uintptr_t start, uintptr_t end,
	      const struct backing *backing)
{
	struct area *area = area_create(space, start, end, backing), *after;

	if (!area)
		return -ENOMEM;
	if (space_unmap(space, start, end)) {
		area_destroy(area);
		return -ENOMEM;
	}
	after = space_area_from(space, start);
	list_append(after ? &after->link : &space->areas, &area->link);
	join_at(space, end);
	join_at(space, start);
	return 0;
}

static size_t span_bytes(const struct backing *backing, size_t bytes)
{
	struct vm_object *object = backing->object;
	size_t reach = backing->shared && !backing->first_index && object->ops->reach
			       ? object->ops->reach(object, bytes)
			       : 0;

	return MAX(bytes, ROUND_UP(reach, PAGE_BYTES));
}

int space_map_anywhere(struct address_space *space, uintptr_t *start, size_t bytes,
		       const struct backing *backing)
{
	size_t span = span_bytes(backing, bytes);
	struct backing extension = *backing;

	if (*start < USER_START || !range_fits(*start, span, USER_END) ||
	    !space_is_free(space, *start, *start + span))
		*start = space_find_room(space, span, MMAP_END);
	if (!*start || space_map(space, *start, *start + bytes, backing))
		return -ENOMEM;
	extension.first_index += bytes / PAGE_BYTES;
	extension.extension = true;
	if (span > bytes && space_map(space, *start + bytes, *start + span, &extension)) {
		space_unmap(space, *start, *start + bytes);
		return -ENOMEM;
	}
	return 0;
}

int space_protect(struct address_space *space, uintptr_t start, uintptr_t end, unsigned protection)
{
	struct area *area = space_area_from(space, start);

	end = space_reach(space, end);
	for (uintptr_t at = start; at < end; at = area->end, area = next_area(area)) {
		if (!area || area->start > at)
			return -ENOMEM;
		if ((protection & PROT_WRITE) && area->backing.never_writable)
			return -EACCES;
	}
	if (!split_at(space, start) || !split_at(space, end))
		return -ENOMEM;
	for (area = space_area_from(space, start); area && area->start < end;
	     area = next_area(area)) {
		area->backing.protection = protection;
		area_protect_pages(area);
	}
	for (uintptr_t at = start, next; at < end; at = next) {
		next = space_area_from(space, at)->end;
		join_at(space, at);
	}
	join_at(space, end);
	return 0;
}

static bool copy_areas(struct address_space *space, struct address_space *from)
{
	space->heap_start = from->heap_start;
	space->heap_end = from->heap_end;
	space->start_data = from->start_data;
	list_for_each(area, &from->areas, struct area, link) {
		struct area *copy = area_create(space, area->start, area->end, &area->backing);

		if (!copy)
			return false;
		list_append(&space->areas, &copy->link);
		if (area_share_pages(area, area->start, area->end, space, area->start))
			return false;
	}
	return true;
}

struct address_space *space_create(struct address_space *from)
{
	struct address_space *space = kmalloc(sizeof(*space));

	if (!space)
		return NULL;
	space->root = page_alloc();
	if (!space->root) {
		kfree(space);
		return NULL;
	}
	memcpy(space->root, kernel_root, PAGE_BYTES);
	space->references = 1;
	list_init(&space->areas);
	list_append(&spaces, &space->link);
	if (from && !copy_areas(space, from)) {
		space_put(space);
		return NULL;
	}
	return space;
}

void space_put(struct address_space *space)
{
	if (--space->references)
		return;
	if (space == active_space)
		space_activate(NULL);
	space_unmap(space, 0, USER_END);
	table_prune(space->root, 0, USER_END);
	list_remove(&space->link);
	page_free(space->root);
	kfree(space);
}

size_t space_bytes(const struct address_space *space)
{
	size_t pages = space->resident_pages;

	for (uintptr_t at = 0; table_next_directory_entry(space->root, &at, USER_END);
	     at += TABLE_SPAN)
		pages++;
	return pages * PAGE_BYTES;
}

void space_discard(struct address_space *space)
{
	space->discarded = true;
	space_unmap(space, 0, USER_END);
}

/* A processor must not see an entry go straight from one page to another. */
void spaces_follow_frames(void)
{
	table_load(NULL);
	list_for_each(space, &spaces, struct address_space, link) {
		uint64_t *entry;

		for (uintptr_t at = 0; (entry = table_next(space->root, &at, USER_END));
		     at += PAGE_BYTES)
			if (*entry & PTE_COUNTED)
				*entry =
					pte_with_address(*entry, frame_follow(pte_address(*entry)));
	}
	table_load(active_space ? active_space->root : NULL);
}
