/*
 * A program's address space: areas that say what may be there, and page tables that are filled on
 * demand. Addresses and sizes are whole pages. Only space_fault() may sleep.
 */
#pragma once

#include "kernel/mm/object.h"

#define PROT_READ 1U
#define PROT_WRITE 2U
#define PROT_EXEC 4U
#define PROT_ALL 7U

#define AREA_LIMIT 4000		      /* in one space */
#define MMAP_END 0x00007f0000000000UL /* leaves the stack room */

struct inode;

/* What an area holds. */
struct backing {
	struct vm_object *object; /* NULL for zeros */
	size_t first_index;	  /* the object's page at the area's start */
	unsigned protection;
	bool shared;	     /* stores reach the object; otherwise they copy the page */
	bool never_writable; /* shared, of a file that is open only for reading */
	bool extension;	     /* beyond what was asked for: see `reach` in object.h */
	struct inode *inode; /* the file that was mapped, for its name; may be NULL */
};

struct area {
	uintptr_t start, end;
	struct backing backing;
	bool touched; /* until then it has nothing in the page tables that could be dirty */
	struct address_space *space;
	struct list link;	 /* in the space, in order of address */
	struct list object_link; /* in the object */
};

#define AUXILIARY_ENTRIES 17

/* What exec put on the stack, for /proc and core files. */
struct start_data {
	uintptr_t stack, arguments, environment, environment_end;
	uint64_t auxiliary[AUXILIARY_ENTRIES][2];
};

struct address_space {
	uint64_t *root;
	struct list areas;
	struct area *last_found;
	size_t area_count, resident_pages, references;
	uintptr_t heap_start, heap_end; /* brk */
	struct start_data start_data;
	bool discarded;
	struct list link;
};

/* The one that the processor has loaded: that of the last program to run. May be NULL. */
extern struct address_space *active_space;

/* An empty space, or a copy-on-write copy of one. NULL if memory is short. */
struct address_space *space_create(struct address_space *from);
void space_put(struct address_space *space);
void space_activate(struct address_space *space);

/* The pages that it has mapped, but for devices' and the kernel's, and its last-level tables. */
size_t space_bytes(const struct address_space *space);

/* Frees the pages of a space whose programs are being killed. Later faults in it fail. */
void space_discard(struct address_space *space);

/* The first area that ends above the address, or NULL. */
struct area *space_area_from(struct address_space *space, uintptr_t address);
bool space_is_free(struct address_space *space, uintptr_t start, uintptr_t end);

/* The highest place with that much room below `end`, or 0. */
uintptr_t space_find_room(struct address_space *space, size_t bytes, uintptr_t end);

/* The end of the extension that goes on from an address, or else that address. */
uintptr_t space_reach(struct address_space *space, uintptr_t end);

/*
 * These return 0, -ENOMEM or -EACCES. A mapping replaces what was there. What they do to the end of
 * a mapping they do to its extension too.
 */
int space_map(struct address_space *space, uintptr_t start, uintptr_t end,
	      const struct backing *backing);
/* At *start if there is room, or else wherever there is; sets *start. Makes the extension. */
int space_map_anywhere(struct address_space *space, uintptr_t *start, size_t bytes,
		       const struct backing *backing);
int space_unmap(struct address_space *space, uintptr_t start, uintptr_t end);
int space_protect(struct address_space *space, uintptr_t start, uintptr_t end, unsigned protection);

/*
 * Makes a page of the active space ready for this access. Returns 0, -EFAULT outside any area,
 * -EACCES, -ENXIO beyond the object's end, -ENOMEM, or -EAGAIN to be called again.
 */
int space_fault(uintptr_t address, unsigned access);

/* Copies from any space, with no fault: a page that is not in its tables reads as zeros. */
void space_read(struct address_space *space, void *to, uintptr_t address, size_t bytes);

static inline size_t area_index(const struct area *area, uintptr_t address)
{
	return area->backing.first_index + (address - area->start) / PAGE_BYTES;
}

/* What the area holds from this address on. */
static inline struct backing area_backing_from(const struct area *area, uintptr_t address)
{
	struct backing backing = area->backing;

	backing.first_index = area_index(area, address);
	return backing;
}

/* Takes a part of an area's pages out of the page tables, perhaps but for its private copies. */
void area_drop_pages(struct area *area, uintptr_t start, uintptr_t end, bool keep_own);

/* Brings its entries in line with its protection. */
void area_protect_pages(struct area *area);

/* Gives `space` the area's private pages too, from `to` on, to be copied when written. */
int area_share_pages(struct area *area, uintptr_t start, uintptr_t end, struct address_space *space,
		     uintptr_t to);

void space_flush(struct address_space *space, uintptr_t start, uintptr_t end);
