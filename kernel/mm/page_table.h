/*
 * Page tables, for all architectures. An entry marked PTE_COUNTED holds a reference to a movable
 * page frame. If it is also marked PTE_OWN, the page is private to the mapping and belongs to no VM
 * object.
 */
#pragma once

#include "kernel/arch/paging.h"
#include "kernel/mm/page.h"

#define TABLE_ENTRIES 512
#define TABLE_SPAN (TABLE_ENTRIES * PAGE_BYTES) /* what one last-level table maps */

/* From linker.ld. */
extern char text_start[], text_end[], rodata_start[], data_start[], kernel_end[];

/* The kernel's top-level page table. Every address space shares its upper half. */
extern uint64_t kernel_root[TABLE_ENTRIES];

/* Builds and loads the kernel's own tables. */
void page_tables_init(void);

static inline uint64_t *table_of(uint64_t pte)
{
	return phys_to_virt(pte_address(pte));
}

/* Makes an entry for a movable page frame, without access rights. */
static inline uint64_t page_frame_pte(uintptr_t frame)
{
	return pte_make(frame, CACHING_NORMAL) | PTE_COUNTED;
}

/* Makes an entry for a kernel mapping. It is marked accessed and dirty, so it never faults. */
static inline uint64_t kernel_pte_for(uintptr_t address, enum caching caching, unsigned rights)
{
	return pte_with_dirty(pte_with_rights(pte_make(address, caching), rights) | PTE_ACCESSED,
			      rights & PAGE_WRITE);
}

/*
 * Returns the entry for an address. Creates missing tables and opens closed ones on the way.
 * Returns NULL if memory is short.
 */
uint64_t *page_table_pte(uint64_t *root, uintptr_t address);

/*
 * Returns the directory entry of the first last-level table between *address and `end`, or NULL,
 * and advances *address to it.
 */
uint64_t *page_table_next_pde(uint64_t *root, uintptr_t *address, uintptr_t end);

/* Returns the first entry in use between *address and `end`, or NULL. Advances *address to it. */
uint64_t *page_table_next(uint64_t *root, uintptr_t *address, uintptr_t end);

/* Like page_table_next(), from the page after `pte`. It walks the tables only when it has to. */
static inline uint64_t *page_table_after(uint64_t *root, uintptr_t *address, uintptr_t end,
					 uint64_t *pte)
{
	*address += PAGE_BYTES;
	if (*address < end && *address % TABLE_SPAN && pte[1])
		return pte + 1;
	return page_table_next(root, address, end);
}

/* Visits the entries in use from the variable `address` up to `end`. The body may not sleep. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `pte` is declared here. */
#define for_each_pte(pte, root, address, end)                             \
	for (uint64_t *pte = page_table_next(root, &(address), end); pte; \
	     pte = page_table_after(root, &(address), end, pte))
/* NOLINTEND(bugprone-macro-parentheses) */

/* Frees the empty tables in a range. */
void page_table_prune(uint64_t *root, uintptr_t start, uintptr_t end);

/* Returns an entry without access rights for the page at this kernel address, or 0 if unmapped. */
uint64_t kernel_pte(uintptr_t address);

/* Switches the CPU to a top-level table. NULL selects the kernel's own. */
void page_table_load(uint64_t *root);
