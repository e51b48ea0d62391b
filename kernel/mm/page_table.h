/*
 * Page tables. An entry marked PTE_COUNTED holds a reference to a movable page, and in one marked
 * PTE_OWN that page is a private copy and not an object's.
 */
#pragma once

#include "kernel/arch/paging.h"
#include "kernel/mm/page.h"

#define TABLE_ENTRIES 512
#define TABLE_SPAN (TABLE_ENTRIES * PAGE_BYTES) /* what one last-level table maps */

/* From linker.ld. */
extern char text_start[], text_end[], rodata_start[], data_start[], kernel_end[];

/* Every address space shares the upper half of this one. */
extern uint64_t kernel_root[TABLE_ENTRIES];

/* Builds and loads the kernel's own tables. */
void page_tables_init(void);

static inline uint64_t *table_of(uint64_t pte)
{
	return phys_to_virt(pte_address(pte));
}

/* For a movable page, with no rights yet. */
static inline uint64_t page_frame_pte(uintptr_t frame)
{
	return pte_make(frame, CACHING_NORMAL) | PTE_COUNTED;
}

/* For one of the kernel's own mappings, which never fault. */
static inline uint64_t kernel_pte_for(uintptr_t address, enum caching caching, unsigned rights)
{
	return pte_with_dirty(pte_with_rights(pte_make(address, caching), rights) | PTE_ACCESSED,
			      rights & PAGE_WRITE);
}

/* The entry for an address, making and opening the tables on the way; NULL if memory is short. */
uint64_t *page_table_pte(uint64_t *root, uintptr_t address);

/* The directory entry of the first last-level table from *address on, or NULL. Moves *address. */
uint64_t *page_table_next_pde(uint64_t *root, uintptr_t *address, uintptr_t end);

/* The first entry in use from *address on, or NULL. Moves *address to it. */
uint64_t *page_table_next(uint64_t *root, uintptr_t *address, uintptr_t end);

/* Frees the empty tables in a range. */
void page_table_prune(uint64_t *root, uintptr_t start, uintptr_t end);

/* An entry with no rights for the page at this kernel address, or 0 if there is none. */
uint64_t kernel_pte(uintptr_t address);

/* Makes a table the processor's; NULL is the kernel's own. */
void page_table_load(uint64_t *root);
