/* Four-level page tables. An entry that is not zero holds a page, even if it is not present. */
#pragma once

#include "kernel/mm/page.h"

#define PTE_PRESENT BIT(0)
#define PTE_WRITE BIT(1)
#define PTE_USER BIT(2)
#define PTE_WRITE_COMBINING BIT(3)
#define PTE_UNCACHED (BIT(3) | BIT(4))
#define PTE_ACCESSED BIT(5)
#define PTE_DIRTY BIT(6)
#define PTE_LARGE BIT(7)
#define PTE_COUNTED BIT(9) /* ours: it holds a reference to a movable page */
#define PTE_OWN BIT(10)	   /* ours: the page is a private copy, and not an object's */
#define PTE_NO_EXECUTE BIT(63)
#define PTE_ADDRESS 0x000ffffffffff000UL

#define PTE_KERNEL_DATA (PTE_PRESENT | PTE_WRITE | PTE_ACCESSED | PTE_DIRTY | PTE_NO_EXECUTE)

#define TABLE_ENTRIES 512
#define TABLE_SPAN (TABLE_ENTRIES * PAGE_BYTES) /* what one last-level table maps */

/* From linker.ld. */
extern char text_start[], text_end[], rodata_start[], data_start[], kernel_end[];

/* Every address space shares the upper half of this one. */
extern uint64_t kernel_root[TABLE_ENTRIES];

/* Builds and loads the kernel's own tables. */
void tables_init(void);

static inline uint64_t *table_of(uint64_t entry)
{
	return phys_to_virt(entry & PTE_ADDRESS);
}

/* The entry for an address, making the tables that lead to it; NULL if memory is short. */
uint64_t *table_entry(uint64_t *root, uintptr_t address);

/* The directory entry of the first last-level table from *address on, or NULL. Moves *address. */
uint64_t *table_next_directory_entry(uint64_t *root, uintptr_t *address, uintptr_t end);

/* The first entry in use from *address on, or NULL. Moves *address to it. */
uint64_t *table_next(uint64_t *root, uintptr_t *address, uintptr_t end);

/* Frees the empty tables in a range. The caller flushes the TLB. */
void table_prune(uint64_t *root, uintptr_t start, uintptr_t end);

/* An entry that maps the page at this kernel address, or 0. */
uint64_t kernel_entry(uintptr_t address);

/* Makes a table the processor's; NULL is the kernel's own. */
void table_load(uint64_t *root);

/* After changing entries of the loaded table, and after removing kernel mappings. */
void tlb_flush(uintptr_t start, uintptr_t end);
