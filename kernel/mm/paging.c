/* The pages of an area: demand paging, copy-on-write, and taking them away again. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/frame.h"
#include "kernel/mm/space.h"
#include "kernel/mm/table.h"
#include "kernel/mm/user.h"

#define FILE_NEIGHBOUR_BYTES (16 * PAGE_BYTES)

_Static_assert(PROT_WRITE == PAGE_WRITE && PROT_EXEC == PAGE_EXECUTE, "a protection is rights");

static bool must_copy_to_write(const struct area *area, uint64_t entry)
{
	return !area->backing.shared &&
	       (!(entry & PTE_COUNTED) || frame_is_shared(pte_address(entry)));
}

/* Only stores to a shared page are of interest, so a private one need never fault to be marked. */
static uint64_t with_rights(const struct area *area, uint64_t entry)
{
	unsigned rights = area->backing.protection | PAGE_USER;

	if ((rights & PAGE_WRITE) && must_copy_to_write(area, entry))
		rights = (rights & ~PAGE_WRITE) | PAGE_READ;
	if ((rights & PAGE_EXECUTE) && (entry & PTE_COUNTED))
		icache_sync_page(table_of(entry));
	entry = pte_with_rights(entry, rights);
	return area->backing.shared ? entry : pte_with_dirty(entry, true);
}

static void set_entry(struct address_space *space, uint64_t *entry, uint64_t value)
{
	if (*entry & PTE_COUNTED) {
		frame_put(pte_address(*entry));
		space->resident_pages--;
	}
	if (value & PTE_COUNTED)
		space->resident_pages++;
	*entry = value;
}

/* Gives the entry a page of its own: a copy of the one that it has, or zeros. */
static int make_private(struct area *area, uintptr_t address, uint64_t *entry)
{
	uint64_t old = *entry;
	uintptr_t frame;

	/* Finding memory may take a file's page out of the tables, and would then free it. */
	if (old & PTE_COUNTED)
		frame_pin(pte_address(old));
	frame = frame_alloc();
	if (frame && !old)
		memset(phys_to_virt(frame), 0, PAGE_BYTES);
	else if (frame && (old & PTE_COUNTED))
		memcpy(phys_to_virt(frame), table_of(old), PAGE_BYTES);
	else if (frame) /* perhaps a device's memory, which only this mapping reaches */
		copy_from_user(phys_to_virt(frame), (const void __force __user *)address,
			       PAGE_BYTES);
	if (old & PTE_COUNTED)
		frame_unpin(pte_address(old));
	if (!frame)
		return -ENOMEM;
	set_entry(area->space, entry, frame_entry(frame) | PTE_OWN);
	/* The old page must be out of the TLB before the new one can get in. */
	if (old)
		tlb_flush(address, address + PAGE_BYTES);
	return 0;
}

static void take_from_object(struct area *area, uint64_t *entry, uint64_t page)
{
	if (page & PTE_COUNTED)
		frame_get(pte_address(page));
	set_entry(area->space, entry, with_rights(area, page));
}

static bool device_page(struct vm_object *object, size_t index, uint64_t *entry)
{
	return !object->ops->page(object, index, entry);
}

/* Spares faults: maps the pages that `find` has in the aligned span around an entry. */
static void map_neighbours(struct area *area, uintptr_t address, uint64_t *entry, size_t span,
			   bool (*find)(struct vm_object *object, size_t index, uint64_t *entry))
{
	uintptr_t first = ROUND_DOWN(address, span), end = MIN(first + span, area->end);
	uint64_t *entries = entry - (address - first) / PAGE_BYTES, page;

	for (uintptr_t at = MAX(first, area->start); at < end; at += PAGE_BYTES) {
		entry = &entries[(at - first) / PAGE_BYTES];
		if (!*entry && find(area->backing.object, area_index(area, at), &page))
			take_from_object(area, entry, page);
	}
}

static int fill_from_object(struct area *area, uintptr_t address, uint64_t *entry)
{
	struct vm_object *object = area->backing.object;
	uint64_t page;
	int error = object->ops->page(object, area_index(area, address), &page);

	/* After a sleep, the area and the entry may be gone. */
	if (error)
		return error;
	take_from_object(area, entry, page);
	/* A display's buffer is used whole, and exists already: one fault fills the table. */
	if (!(page & PTE_COUNTED))
		map_neighbours(area, address, entry, TABLE_SPAN, device_page);
	else if (object->ops->peek)
		map_neighbours(area, address, entry, FILE_NEIGHBOUR_BYTES, object->ops->peek);
	return 0;
}

/*
 * Where the processor keeps no dirty bits, the first store to each page is a fault. A display is
 * mostly drawn from top to bottom, so as many of its pages are marked ahead as are dirty behind.
 * Returns how many, as the TLB may still have them as clean.
 */
static size_t mark_store(struct area *area, uintptr_t address, uint64_t *entry)
{
	uintptr_t table_start = ROUND_DOWN(address, TABLE_SPAN);
	size_t behind = (address - MAX(table_start, area->start)) / PAGE_BYTES;
	size_t ahead = (MIN(table_start + TABLE_SPAN, area->end) - address) / PAGE_BYTES - 1;
	size_t i;

	*entry = pte_with_dirty(*entry, true);
	if (*entry & PTE_COUNTED)
		return 0;
	for (i = 1; i <= MIN(behind, ahead) && (*(entry - i) & PTE_DIRTY) && entry[i]; i++)
		entry[i] = pte_with_dirty(entry[i], true);
	return i - 1;
}

int space_fault(uintptr_t address, unsigned access)
{
	struct address_space *space = active_space;
	struct area *area = space && !space->discarded ? space_area_from(space, address) : NULL;
	uint64_t *entry;
	uint64_t before;
	size_t ahead = 0;
	int error = 0;

	if (!area || area->start > address)
		return -EFAULT;
	/* The processor cannot forbid reading what it may write or run. */
	if (!(area->backing.protection & (access == PROT_READ ? PROT_ALL : access)))
		return -EACCES;
	address = ROUND_DOWN(address, PAGE_BYTES);
	entry = table_entry(space->root, address);
	if (!entry)
		return -ENOMEM;

	area->touched = true;
	before = *entry;
	if (!before)
		error = area->backing.object ? fill_from_object(area, address, entry)
					     : make_private(area, address, entry);
	if (!error && access == PROT_WRITE && must_copy_to_write(area, *entry))
		error = make_private(area, address, entry);
	if (error)
		return error;
	*entry = with_rights(area, *entry) | PTE_ACCESSED;
	if (access == PROT_WRITE)
		ahead = mark_store(area, address, entry);
	if (pte_address(before) == pte_address(*entry))
		tlb_flush(address, address + (1 + ahead) * PAGE_BYTES);
	return 0;
}

void space_read(struct address_space *space, void *to, uintptr_t address, size_t bytes)
{
	for (size_t done = 0, step; done < bytes; done += step) {
		size_t offset = (address + done) % PAGE_BYTES;
		uintptr_t page = address + done - offset;
		const uint64_t *entry = table_next(space->root, &page, page + PAGE_BYTES);

		step = MIN(bytes - done, PAGE_BYTES - offset);
		if (entry && (*entry & PTE_COUNTED))
			memcpy(to + done, (char *)table_of(*entry) + offset, step);
		else
			memset(to + done, 0, step);
	}
}

void area_drop_pages(struct area *area, uintptr_t start, uintptr_t end, bool keep_own)
{
	struct vm_object *object = area->backing.shared ? area->backing.object : NULL;
	uint64_t *entry;
	bool any = false;

	for (uintptr_t at = start; (entry = table_next(area->space->root, &at, end));
	     at += PAGE_BYTES) {
		if (keep_own && (*entry & PTE_OWN))
			continue;
		if ((*entry & PTE_DIRTY) && object && object->ops->dirtied)
			object->ops->dirtied(object, area_index(area, at));
		set_entry(area->space, entry, 0);
		any = true;
	}
	if (any)
		space_flush(area->space, start, end);
}

void area_protect_pages(struct area *area)
{
	uint64_t *entry;

	for (uintptr_t at = area->start; (entry = table_next(area->space->root, &at, area->end));
	     at += PAGE_BYTES)
		*entry = with_rights(area, *entry);
	space_flush(area->space, area->start, area->end);
}

int area_share_pages(struct area *area, uintptr_t start, uintptr_t end, struct address_space *space,
		     uintptr_t to)
{
	uint64_t *entry;
	int error = 0;

	if (area->backing.shared)
		return 0;
	for (uintptr_t at = start; (entry = table_next(area->space->root, &at, end));
	     at += PAGE_BYTES) {
		uint64_t *copy =
			memory_can_spare(0) ? table_entry(space->root, to + at - start) : NULL;

		if (!copy) {
			error = -ENOMEM;
			break;
		}
		if (*entry & PTE_COUNTED) {
			frame_get(pte_address(*entry));
			*entry = pte_without_write(*entry);
			set_entry(space, copy, *entry);
		}
	}
	space_flush(area->space, start, end);
	return error;
}
