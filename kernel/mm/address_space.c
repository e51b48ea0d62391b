/* Address spaces and their lists of VMAs. fault.c fills and empties the page tables. */
#include "kernel/mm/address_space.h"

#include "kernel/fs/inode.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"

struct mm *active_mm;
static struct list all_mms = LIST_INIT(all_mms);

void mm_activate(struct mm *mm)
{
	if (mm != active_mm)
		page_table_load(mm ? mm->root : NULL);
	active_mm = mm;
}

void mm_flush_tlb(struct mm *mm, uintptr_t start, uintptr_t end)
{
	if (mm == active_mm)
		tlb_flush(start, end);
}

static struct vma *next_vma(struct vma *vma)
{
	return list_next(&vma->mm->vmas, vma, struct vma, link);
}

struct vma *mm_find_vma(struct mm *mm, uintptr_t address)
{
	struct vma *vma = mm->last_found;

	if (!vma || vma->start > address)
		vma = list_first(&mm->vmas, struct vma, link);
	while (vma && vma->end <= address)
		vma = next_vma(vma);
	mm->last_found = vma;
	return vma;
}

bool mm_is_free(struct mm *mm, uintptr_t start, uintptr_t end)
{
	struct vma *vma = mm_find_vma(mm, start);

	return !vma || vma->start >= end;
}

uintptr_t mm_find_gap(struct mm *mm, size_t bytes, uintptr_t end)
{
	for (struct list *link = mm->vmas.previous; link != &mm->vmas; link = link->previous) {
		struct vma *vma = container_of(link, struct vma, link);

		if (range_fits(vma->end, bytes, end))
			break;
		end = MIN(end, vma->start);
	}
	return range_fits(USER_START, bytes, end) ? end - bytes : 0;
}

uintptr_t mm_reach(struct mm *mm, uintptr_t end)
{
	for (struct vma *vma = mm_find_vma(mm, end);
	     vma && vma->start <= end && vma->backing.extension; vma = next_vma(vma))
		end = vma->end;
	return end;
}

/* The caller must add the new VMA to the mm's list. */
static struct vma *vma_create(struct mm *mm, uintptr_t start, uintptr_t end,
			      const struct vma_backing *backing)
{
	struct vma *vma = NULL;
	struct vm_object *object;

	if (mm->vma_count < VMA_LIMIT && memory_can_spare(sizeof(*vma)))
		vma = kmalloc(sizeof(*vma));
	if (!vma)
		return NULL;
	*vma = (struct vma){ .start = start, .end = end, .backing = *backing, .mm = mm };
	list_init(&vma->link);
	list_init(&vma->object_link);
	mm->vma_count++;
	if (backing->inode)
		inode_get(backing->inode);
	object = vma->backing.object;
	if (object) {
		bool first = list_empty(&object->vmas);

		list_append(&vm_object_get(object)->vmas, &vma->object_link);
		if (first && object->ops->mapped)
			object->ops->mapped(object, true);
	}
	return vma;
}

/* The VMA's pages must already be unmapped, or belong to another VMA now. */
static void vma_destroy(struct vma *vma)
{
	struct vm_object *object = vma->backing.object;

	if (object) {
		list_remove(&vma->object_link);
		if (list_empty(&object->vmas) && object->ops->mapped)
			object->ops->mapped(object, false);
		vm_object_put(object);
	}
	if (vma->backing.inode)
		inode_put(vma->backing.inode);
	vma->mm->last_found = NULL;
	vma->mm->vma_count--;
	list_remove(&vma->link);
	kfree(vma);
}

static bool split_at(struct mm *mm, uintptr_t address)
{
	struct vma *vma = mm_find_vma(mm, address), *rest;
	struct vma_backing backing;

	if (!vma || vma->start >= address)
		return true;
	backing = vma_backing_from(vma, address);
	rest = vma_create(mm, address, vma->end, &backing);
	if (!rest)
		return false;
	rest->touched = vma->touched;
	vma->end = address;
	list_append(vma->link.next, &rest->link);
	return true;
}

/* Merges the two VMAs that meet at an address, if the second simply continues the first. */
static void merge_at(struct mm *mm, uintptr_t address)
{
	struct vma *first = mm_find_vma(mm, address - 1);
	struct vma *second = first ? next_vma(first) : NULL;

	if (second && first->end == second->start &&
	    first->backing.object == second->backing.object &&
	    first->backing.protection == second->backing.protection &&
	    first->backing.shared == second->backing.shared &&
	    first->backing.never_writable == second->backing.never_writable &&
	    first->backing.extension == second->backing.extension &&
	    first->backing.inode == second->backing.inode &&
	    (!first->backing.object ||
	     vma_index(first, first->end) == second->backing.first_index)) {
		first->end = second->end;
		first->touched |= second->touched;
		vma_destroy(second);
	}
}

int mm_unmap(struct mm *mm, uintptr_t start, uintptr_t end)
{
	if (mm_is_free(mm, start, end))
		return 0;
	end = mm_reach(mm, end);
	if (!split_at(mm, start) || !split_at(mm, end))
		return -ENOMEM;
	for (struct vma *vma = mm_find_vma(mm, start), *next; vma && vma->start < end; vma = next) {
		next = next_vma(vma);
		vma_drop_pages(vma, vma->start, vma->end, false);
		vma_destroy(vma);
	}
	page_table_prune(mm->root, start, end);
	return 0;
}

int mm_map(struct mm *mm, uintptr_t start, uintptr_t end, const struct vma_backing *backing)
{
	struct vma *vma = vma_create(mm, start, end, backing), *after;

	if (!vma)
		return -ENOMEM;
	if (mm_unmap(mm, start, end)) {
		vma_destroy(vma);
		return -ENOMEM;
	}
	after = mm_find_vma(mm, start);
	list_append(after ? &after->link : &mm->vmas, &vma->link);
	merge_at(mm, end);
	merge_at(mm, start);
	return 0;
}

static size_t span_bytes(const struct vma_backing *backing, size_t bytes)
{
	struct vm_object *object = backing->object;
	size_t reach = backing->shared && !backing->first_index && object->ops->reach
			       ? object->ops->reach(object, bytes)
			       : 0;

	return MAX(bytes, ROUND_UP(reach, PAGE_BYTES));
}

int mm_map_anywhere(struct mm *mm, uintptr_t *start, size_t bytes,
		    const struct vma_backing *backing)
{
	size_t span = span_bytes(backing, bytes);
	struct vma_backing extension = *backing;

	if (*start < USER_START || !range_fits(*start, span, mm->abi->user_end) ||
	    !mm_is_free(mm, *start, *start + span))
		*start = mm_find_gap(mm, span, mm->abi->mmap_end);
	if (!*start || mm_map(mm, *start, *start + bytes, backing))
		return -ENOMEM;
	extension.first_index += bytes / PAGE_BYTES;
	extension.extension = true;
	if (span > bytes && mm_map(mm, *start + bytes, *start + span, &extension)) {
		mm_unmap(mm, *start, *start + bytes);
		return -ENOMEM;
	}
	return 0;
}

int mm_protect(struct mm *mm, uintptr_t start, uintptr_t end, unsigned protection)
{
	struct vma *vma = mm_find_vma(mm, start);

	end = mm_reach(mm, end);
	for (uintptr_t at = start; at < end; at = vma->end, vma = next_vma(vma)) {
		if (!vma || vma->start > at)
			return -ENOMEM;
		if ((protection & PROT_WRITE) && vma->backing.never_writable)
			return -EACCES;
	}
	if (!split_at(mm, start) || !split_at(mm, end))
		return -ENOMEM;
	for (vma = mm_find_vma(mm, start); vma && vma->start < end; vma = next_vma(vma)) {
		vma->backing.protection = protection;
		vma_protect_pages(vma);
	}
	for (uintptr_t at = start, next; at < end; at = next) {
		next = mm_find_vma(mm, at)->end;
		merge_at(mm, at);
	}
	merge_at(mm, end);
	return 0;
}

static bool copy_vmas(struct mm *mm, struct mm *from)
{
	mm->abi = from->abi;
	mm->heap_start = from->heap_start;
	mm->heap_end = from->heap_end;
	mm->start_data = from->start_data;
	list_for_each(vma, &from->vmas, struct vma, link) {
		struct vma *copy = vma_create(mm, vma->start, vma->end, &vma->backing);

		if (!copy)
			return false;
		list_append(&mm->vmas, &copy->link);
		if (vma_share_pages(vma, vma->start, vma->end, mm, vma->start))
			return false;
	}
	return true;
}

struct mm *mm_create(struct mm *from)
{
	struct mm *mm = kmalloc(sizeof(*mm));

	if (!mm)
		return NULL;
	mm->root = page_alloc();
	if (!mm->root) {
		kfree(mm);
		return NULL;
	}
	memcpy(mm->root, kernel_root, PAGE_BYTES);
	mm->references = 1;
	list_init(&mm->vmas);
	list_append(&all_mms, &mm->link);
	if (from && !copy_vmas(mm, from)) {
		mm_put(mm);
		return NULL;
	}
	return mm;
}

void mm_put(struct mm *mm)
{
	if (--mm->references)
		return;
	if (mm == active_mm)
		mm_activate(NULL);
	mm_unmap(mm, 0, USER_END);
	page_table_prune(mm->root, 0, USER_END);
	list_remove(&mm->link);
	page_free(mm->root);
	kfree(mm);
}

size_t mm_bytes(const struct mm *mm)
{
	size_t pages = mm->resident_pages;

	for (uintptr_t at = 0; page_table_next_pde(mm->root, &at, USER_END); at += TABLE_SPAN)
		pages++;
	return pages * PAGE_BYTES;
}

void mm_discard(struct mm *mm)
{
	mm->discarded = true;
	mm_unmap(mm, 0, USER_END);
}

/*
 * A live page-table entry must not change directly from one page to another (break before make), so
 * the kernel's own tables are loaded meanwhile.
 */
void mm_follow_migration(void)
{
	page_table_load(NULL);
	list_for_each(mm, &all_mms, struct mm, link) {
		uintptr_t at = 0;

		for_each_pte(pte, mm->root, at, USER_END)
			if (*pte & PTE_COUNTED)
				*pte = pte_with_address(*pte, page_frame_follow(pte_address(*pte)));
	}
	page_table_load(active_mm ? active_mm->root : NULL);
}
