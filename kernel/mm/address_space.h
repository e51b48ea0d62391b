/*
 * A program's address space: areas that say what may be there, and page tables that are filled on
 * demand. Addresses and sizes are whole pages. Only mm_handle_fault() may sleep.
 */
#pragma once

#include "kernel/mm/object.h"

#define PROT_READ 1U
#define PROT_WRITE 2U
#define PROT_EXEC 4U
#define PROT_ALL 7U

#define VMA_LIMIT 4000		      /* in one space */
#define MMAP_END 0x00007f0000000000UL /* leaves the stack room */

struct inode;

/* What an area holds. */
struct vma_backing {
	struct vm_object *object; /* NULL for zeros */
	size_t first_index;	  /* the object's page at the area's start */
	unsigned protection;
	bool shared;	     /* stores reach the object; otherwise they copy the page */
	bool never_writable; /* shared, of a file that is open only for reading */
	bool extension;	     /* beyond what was asked for: see `reach` in object.h */
	struct inode *inode; /* the file that was mapped, for its name; may be NULL */
};

struct vma {
	uintptr_t start, end;
	struct vma_backing backing;
	bool touched; /* until then it has nothing in the page tables that could be dirty */
	struct mm *mm;
	struct list link;	 /* in the space, in order of address */
	struct list object_link; /* in the object */
};

#define AUXV_ENTRIES 17

/* What exec put on the stack, for /proc and core files. */
struct start_data {
	uintptr_t stack, arguments, environment, environment_end;
	uint64_t auxiliary[AUXV_ENTRIES][2];
};

struct mm {
	uint64_t *root;
	struct list vmas;
	struct vma *last_found;
	size_t vma_count, resident_pages, references;
	uintptr_t heap_start, heap_end; /* brk */
	struct start_data start_data;
	bool discarded;
	struct list link;
};

/* The one that the processor has loaded: that of the last program to run. May be NULL. */
extern struct mm *active_mm;

/* An empty space, or a copy-on-write copy of one. NULL if memory is short. */
struct mm *mm_create(struct mm *from);
void mm_put(struct mm *mm);
void mm_activate(struct mm *mm);

/* The pages that it has mapped, but for devices' and the kernel's, and its last-level tables. */
size_t mm_bytes(const struct mm *mm);

/* Frees the pages of a space whose programs are being killed. Later faults in it fail. */
void mm_discard(struct mm *mm);

/* The first area that ends above the address, or NULL. */
struct vma *mm_find_vma(struct mm *mm, uintptr_t address);
bool mm_is_free(struct mm *mm, uintptr_t start, uintptr_t end);

/* The highest place with that much room below `end`, or 0. */
uintptr_t mm_find_gap(struct mm *mm, size_t bytes, uintptr_t end);

/* The end of the extension that goes on from an address, or else that address. */
uintptr_t mm_reach(struct mm *mm, uintptr_t end);

/*
 * These return 0, -ENOMEM or -EACCES. A mapping replaces what was there. What they do to the end of
 * a mapping they do to its extension too.
 */
int mm_map(struct mm *mm, uintptr_t start, uintptr_t end, const struct vma_backing *backing);
/* At *start if there is room, or else wherever there is; sets *start. Makes the extension. */
int mm_map_anywhere(struct mm *mm, uintptr_t *start, size_t bytes,
		    const struct vma_backing *backing);
int mm_unmap(struct mm *mm, uintptr_t start, uintptr_t end);
int mm_protect(struct mm *mm, uintptr_t start, uintptr_t end, unsigned protection);

/*
 * Makes a page of the active space ready for this access. Returns 0, -EFAULT outside any area,
 * -EACCES, -ENXIO beyond the object's end, -ENOMEM, or -EAGAIN to be called again.
 */
int mm_handle_fault(uintptr_t address, unsigned access);

/* Copies from any space, with no fault: a page that is not in its tables reads as zeros. */
void mm_read(struct mm *mm, void *to, uintptr_t address, size_t bytes);

static inline size_t vma_index(const struct vma *vma, uintptr_t address)
{
	return vma->backing.first_index + (address - vma->start) / PAGE_BYTES;
}

/* What the area holds from this address on. */
static inline struct vma_backing vma_backing_from(const struct vma *vma, uintptr_t address)
{
	struct vma_backing backing = vma->backing;

	backing.first_index = vma_index(vma, address);
	return backing;
}

/* Takes a part of an area's pages out of the page tables, perhaps but for its private copies. */
void vma_drop_pages(struct vma *vma, uintptr_t start, uintptr_t end, bool keep_own);

/* Brings its entries in line with its protection. */
void vma_protect_pages(struct vma *vma);

/* Gives `space` the area's private pages too, from `to` on, to be copied when written. */
int vma_share_pages(struct vma *vma, uintptr_t start, uintptr_t end, struct mm *mm, uintptr_t to);

void mm_flush_tlb(struct mm *mm, uintptr_t start, uintptr_t end);
