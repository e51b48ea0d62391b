/* Page faults: demand paging and copy-on-write. Also unmaps, protects and shares a VMA's pages. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/user.h"

#define FAULT_AROUND_BYTES (16 * PAGE_BYTES)

_Static_assert(PROT_WRITE == PAGE_WRITE && PROT_EXEC == PAGE_EXECUTE, "a protection is rights");

static bool must_copy_to_write(const struct vma *vma, uint64_t pte)
{
	return !vma->backing.shared &&
	       (!(pte & PTE_COUNTED) || page_frame_is_shared(pte_address(pte)));
}

/*
 * Returns the entry with the access rights that the VMA allows. Only shared pages need dirty
 * tracking, so a private page is marked dirty at once and never faults for that.
 */
static uint64_t with_rights(const struct vma *vma, uint64_t pte)
{
	unsigned rights = vma->backing.protection | PAGE_USER;

	if ((rights & PAGE_WRITE) && must_copy_to_write(vma, pte))
		rights = (rights & ~PAGE_WRITE) | PAGE_READ;
	if ((rights & PAGE_EXECUTE) && (pte & PTE_COUNTED))
		icache_sync_page(table_of(pte));
	pte = pte_with_rights(pte, rights);
	return vma->backing.shared ? pte : pte_with_dirty(pte, true);
}

static inline void set_pte(struct mm *mm, uint64_t *pte, uint64_t value)
{
	if (*pte & PTE_COUNTED) {
		page_frame_put(pte_address(*pte));
		mm->resident_pages--;
	}
	if (value & PTE_COUNTED)
		mm->resident_pages++;
	*pte = value;
}

/* Maps a new private page: a copy of the page that is mapped now, or zeros if there is none. */
static int make_private(struct vma *vma, uintptr_t address, uint64_t *pte)
{
	uint64_t old = *pte;
	uintptr_t frame;

	/* The allocation may reclaim the old page if it is in the page cache, so pin it. */
	if (old & PTE_COUNTED)
		page_frame_pin(pte_address(old));
	frame = page_frame_alloc();
	if (frame && !old)
		memset(phys_to_virt(frame), 0, PAGE_BYTES);
	else if (frame && (old & PTE_COUNTED))
		memcpy(phys_to_virt(frame), table_of(old), PAGE_BYTES);
	else if (frame) /* possibly device memory, which is not in the direct map */
		copy_from_user(phys_to_virt(frame), (const void __force __user *)address,
			       PAGE_BYTES);
	if (old & PTE_COUNTED)
		page_frame_unpin(pte_address(old));
	if (!frame)
		return -ENOMEM;
	set_pte(vma->mm, pte, page_frame_pte(frame) | PTE_OWN);
	/* The old page must be out of the TLB before the new one can get in. */
	if (old)
		tlb_flush(address, address + PAGE_BYTES);
	return 0;
}

static void map_object_page(struct vma *vma, uint64_t *pte, uint64_t page)
{
	if (page & PTE_COUNTED)
		page_frame_get(pte_address(page));
	set_pte(vma->mm, pte, with_rights(vma, page));
}

static bool device_page(struct vm_object *object, size_t index, uint64_t *pte)
{
	return !object->ops->page(object, index, pte);
}

/*
 * Saves later faults by mapping the pages that `find` returns in the aligned span around `address`.
 */
static void fault_around(struct vma *vma, uintptr_t address, uint64_t *pte, size_t span,
			 bool (*find)(struct vm_object *object, size_t index, uint64_t *pte))
{
	uintptr_t first = ROUND_DOWN(address, span), end = MIN(first + span, vma->end);
	uint64_t *ptes = pte - (address - first) / PAGE_BYTES, page;

	for (uintptr_t at = MAX(first, vma->start); at < end; at += PAGE_BYTES) {
		pte = &ptes[(at - first) / PAGE_BYTES];
		if (!*pte && find(vma->backing.object, vma_index(vma, at), &page))
			map_object_page(vma, pte, page);
	}
}

static int fill_from_object(struct vma *vma, uintptr_t address, uint64_t *pte)
{
	struct vm_object *object = vma->backing.object;
	uint64_t page;
	int error = object->ops->page(object, vma_index(vma, address), &page);

	/* The error may be -EAGAIN after a sleep, and then the VMA and the entry may be gone. */
	if (error)
		return error;
	map_object_page(vma, pte, page);
	/*
	 * A display's buffer already exists and is used whole, so one fault maps the whole table.
	 */
	if (!(page & PTE_COUNTED))
		fault_around(vma, address, pte, TABLE_SPAN, device_page);
	else if (object->ops->peek)
		fault_around(vma, address, pte, FAULT_AROUND_BYTES, object->ops->peek);
	return 0;
}

/*
 * On a CPU that does not set dirty bits itself, the first write to each page faults. Programs
 * mostly draw from top to bottom, so for a display's buffer this marks as many pages ahead as are
 * already dirty behind. Returns how many it marked ahead, because the TLB may still have them as
 * clean.
 */
static size_t mark_dirty(struct vma *vma, uintptr_t address, uint64_t *pte)
{
	uintptr_t table_start = ROUND_DOWN(address, TABLE_SPAN);
	size_t behind = (address - MAX(table_start, vma->start)) / PAGE_BYTES;
	size_t ahead = (MIN(table_start + TABLE_SPAN, vma->end) - address) / PAGE_BYTES - 1;
	size_t i;

	*pte = pte_with_dirty(*pte, true);
	if (*pte & PTE_COUNTED)
		return 0;
	for (i = 1; i <= MIN(behind, ahead) && (*(pte - i) & PTE_DIRTY) && pte[i]; i++)
		pte[i] = pte_with_dirty(pte[i], true);
	return i - 1;
}

int mm_handle_fault(uintptr_t address, unsigned access)
{
	struct mm *mm = active_mm;
	struct vma *vma = mm && !mm->discarded ? mm_find_vma(mm, address) : NULL;
	uint64_t *pte;
	uint64_t before;
	size_t ahead = 0;
	int error = 0;

	if (!vma || vma->start > address)
		return -EFAULT;
	/* The CPU cannot forbid reading a page that may be written or executed. */
	if (!(vma->backing.protection & (access == PROT_READ ? PROT_ALL : access)))
		return -EACCES;
	address = ROUND_DOWN(address, PAGE_BYTES);
	pte = page_table_pte(mm->root, address);
	if (!pte)
		return -ENOMEM;

	vma->touched = true;
	before = *pte;
	if (!before)
		error = vma->backing.object ? fill_from_object(vma, address, pte)
					    : make_private(vma, address, pte);
	if (!error && access == PROT_WRITE && must_copy_to_write(vma, *pte))
		error = make_private(vma, address, pte);
	if (error)
		return error;
	*pte = with_rights(vma, *pte) | PTE_ACCESSED;
	if (access == PROT_WRITE)
		ahead = mark_dirty(vma, address, pte);
	if (pte_address(before) == pte_address(*pte))
		tlb_flush(address, address + (1 + ahead) * PAGE_BYTES);
	return 0;
}

void mm_read(struct mm *mm, void *to, uintptr_t address, size_t bytes)
{
	for (size_t done = 0, step; done < bytes; done += step) {
		size_t offset = (address + done) % PAGE_BYTES;
		uintptr_t page = address + done - offset;
		const uint64_t *pte = page_table_next(mm->root, &page, page + PAGE_BYTES);

		step = MIN(bytes - done, PAGE_BYTES - offset);
		if (pte && (*pte & PTE_COUNTED))
			memcpy(to + done, (char *)table_of(*pte) + offset, step);
		else
			memset(to + done, 0, step);
	}
}

void vma_drop_pages(struct vma *vma, uintptr_t start, uintptr_t end, bool keep_private)
{
	struct vm_object *object = vma->backing.shared ? vma->backing.object : NULL;
	uintptr_t at = start;
	bool any = false;

	for_each_pte(pte, vma->mm->root, at, end) {
		if (keep_private && (*pte & PTE_OWN))
			continue;
		if ((*pte & PTE_DIRTY) && object && object->ops->dirtied)
			object->ops->dirtied(object, vma_index(vma, at));
		set_pte(vma->mm, pte, 0);
		any = true;
	}
	if (any)
		mm_flush_tlb(vma->mm, start, end);
}

void vma_protect_pages(struct vma *vma)
{
	uintptr_t at = vma->start;

	for_each_pte(pte, vma->mm->root, at, vma->end)
		*pte = with_rights(vma, *pte);
	mm_flush_tlb(vma->mm, vma->start, vma->end);
}

int vma_share_pages(struct vma *vma, uintptr_t start, uintptr_t end, struct mm *mm, uintptr_t to)
{
	uintptr_t at = start, table_start = 0;
	uint64_t *table = NULL;
	int error = 0;

	if (vma->backing.shared)
		return 0;
	for_each_pte(pte, vma->mm->root, at, end) {
		uintptr_t target = to + at - start;

		if (!table || target - table_start >= TABLE_SPAN) {
			table_start = ROUND_DOWN(target, TABLE_SPAN);
			table = memory_can_spare(0) ? page_table_pte(mm->root, table_start) : NULL;
		}
		if (!table) {
			error = -ENOMEM;
			break;
		}
		if (*pte & PTE_COUNTED) {
			page_frame_get(pte_address(*pte));
			*pte = pte_without_write(*pte);
			set_pte(mm, &table[(target - table_start) / PAGE_BYTES], *pte);
		}
	}
	mm_flush_tlb(vma->mm, start, end);
	return error;
}
