/*
 * A program's address space: struct mm, Linux's mm_struct. It has a list of virtual memory areas
 * (VMAs), which say what is mapped where, and page tables, which page faults fill on demand.
 *
 * Addresses and sizes are multiples of the page size. Only mm_handle_fault() may sleep.
 */
#pragma once

#include "kernel/arch/abi.h"
#include "kernel/mm/object.h"

#define PROT_READ 1U
#define PROT_WRITE 2U
#define PROT_EXEC 4U
#define PROT_ALL 7U

#define VMA_LIMIT 4000		      /* in one address space */
#define MMAP_END 0x00007f0000000000UL /* for 64-bit programs; the stack is above this */

struct inode;

/* What a VMA maps, and with which access. */
struct vma_backing {
	struct vm_object *object; /* NULL for private anonymous memory */
	size_t first_index;	  /* the object's page at the start of the VMA */
	unsigned protection;
	bool shared;	     /* MAP_SHARED; otherwise writes are copy-on-write */
	bool never_writable; /* a shared mapping of a file that is open only for reading */
	bool extension;	     /* added beyond the requested length: see `reach` in object.h */
	struct inode *inode; /* the file that was mapped, for its name; may be NULL */
};

struct vma {
	uintptr_t start, end;
	struct vma_backing backing;
	bool touched; /* it has had a page fault, so it may have dirty pages */
	struct mm *mm;
	struct list link;	 /* in the mm, in order of address */
	struct list object_link; /* in the object's `vmas` */
};

#define AUXV_ENTRIES 18

/* What exec put on the stack, for /proc and core files. */
struct start_data {
	uintptr_t stack, arguments, environment, environment_end;
	uint64_t auxiliary[AUXV_ENTRIES][2]; /* in the program's word size */
	size_t auxiliary_bytes;
};

struct mm {
	const struct abi *abi;
	uint64_t *root;
	struct list vmas;
	struct vma *last_found;
	size_t vma_count, resident_pages, references;
	uintptr_t heap_start, heap_end; /* brk */
	struct start_data start_data;
	bool discarded;
	struct list link;
};

/* The address space that the CPU has loaded, which is that of the last program to run, or NULL. */
extern struct mm *active_mm;

/* Creates an empty address space, or a copy-on-write copy of `from`. NULL if memory is short. */
struct mm *mm_create(struct mm *from);
void mm_put(struct mm *mm);
void mm_activate(struct mm *mm);

/*
 * Returns the memory of its resident pages and last-level page tables. Pages that belong to a
 * device or to the kernel do not count.
 */
size_t mm_bytes(const struct mm *mm);

/* Frees the pages of an address space whose processes are being killed. Later faults in it fail. */
void mm_discard(struct mm *mm);

/* Returns the first VMA that ends above the address, or NULL. */
struct vma *mm_find_vma(struct mm *mm, uintptr_t address);
bool mm_is_free(struct mm *mm, uintptr_t start, uintptr_t end);

/* Returns the highest address below `end` at which `bytes` are unmapped, or 0. */
uintptr_t mm_find_gap(struct mm *mm, size_t bytes, uintptr_t end);

/*
 * If an extension VMA starts at `end`, returns the end of the extension. Otherwise returns `end`.
 */
uintptr_t mm_reach(struct mm *mm, uintptr_t end);

/*
 * These return 0, -ENOMEM or -EACCES. A new mapping replaces whatever was there. Unmapping or
 * protecting the end of a mapping does the same to its extension.
 */
int mm_map(struct mm *mm, uintptr_t start, uintptr_t end, const struct vma_backing *backing);
/* Maps at *start if that is free, or else anywhere, and sets *start. Adds any extension. */
int mm_map_anywhere(struct mm *mm, uintptr_t *start, size_t bytes,
		    const struct vma_backing *backing);
int mm_unmap(struct mm *mm, uintptr_t start, uintptr_t end);
int mm_protect(struct mm *mm, uintptr_t start, uintptr_t end, unsigned protection);

/*
 * Handles a page fault in the active address space. Returns 0, -EFAULT outside any VMA, -EACCES,
 * -ENXIO beyond the object's end, -ENOMEM, or -EAGAIN if it slept and must be called again.
 */
int mm_handle_fault(uintptr_t address, unsigned access);

/* Copies from any address space without faulting. A page that is not resident reads as zeros. */
void mm_read(struct mm *mm, void *to, uintptr_t address, size_t bytes);

static inline size_t vma_index(const struct vma *vma, uintptr_t address)
{
	return vma->backing.first_index + (address - vma->start) / PAGE_BYTES;
}

/* Returns the backing of the part of the VMA that starts at `address`. */
static inline struct vma_backing vma_backing_from(const struct vma *vma, uintptr_t address)
{
	struct vma_backing backing = vma->backing;

	backing.first_index = vma_index(vma, address);
	return backing;
}

/* Removes a range of the VMA from the page tables. `keep_private` spares copied-on-write pages. */
void vma_drop_pages(struct vma *vma, uintptr_t start, uintptr_t end, bool keep_private);

/* Updates the VMA's page-table entries after its protection has changed. */
void vma_protect_pages(struct vma *vma);

/* Maps a private VMA's pages in `mm` too, starting at `to`, and makes both copy-on-write. */
int vma_share_pages(struct vma *vma, uintptr_t start, uintptr_t end, struct mm *mm, uintptr_t to);

void mm_flush_tlb(struct mm *mm, uintptr_t start, uintptr_t end);
