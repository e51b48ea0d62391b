/*
 * Page-table entries and the TLB. Every processor has four levels of 512 entries, under one root
 * for programs and the kernel. An entry of 0 is empty; any other holds a page, even without rights.
 */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

/* Rights. The first three are mmap's, and either of the next two brings the first with it. */
#define PAGE_READ 1U
#define PAGE_WRITE 2U
#define PAGE_EXECUTE 4U
#define PAGE_USER 8U

enum caching {
	CACHING_NORMAL,
	CACHING_WRITE_COMBINED, /* a card's framebuffer */
	CACHING_NONE,		/* registers */
};

/* A last-level entry with no rights and no marks. */
static inline uint64_t pte_make(uintptr_t address, enum caching caching);

/* The physical address in an entry of any level. */
static inline uintptr_t pte_address(uint64_t pte);
static inline uint64_t pte_with_address(uint64_t pte, uintptr_t address);

/* What pte_make() would give for the same page. */
static inline uint64_t pte_bare(uint64_t pte);

/* These keep the marks. The first may also mark the entry as accessed. */
static inline uint64_t pte_with_rights(uint64_t pte, unsigned rights);
static inline uint64_t pte_without_write(uint64_t pte);

/*
 * Marks, which are single bits. PTE_COUNTED and PTE_OWN are for kernel/mm to use. The processor
 * either sets PTE_ACCESSED and PTE_DIRTY itself, or faults so that the kernel can. The last may
 * take more than its bit to change, and so has a function.
 */
static inline uint64_t pte_with_dirty(uint64_t pte, bool dirty);

/* Entries above the last level: one for a table, and a last-level entry made one of 2 MiB. */
static inline uint64_t pte_for_table(uintptr_t address, bool user);
static inline uint64_t pte_as_large(uint64_t pte);
static inline bool pte_is_large(uint64_t pte);

/* On every processor, all accesses below a table's entry fault while it lacks this bit. */
#define PTE_TABLE_OPEN BIT(0)

/* Makes the root at this physical address the processor's, and empties the TLB. */
static inline void paging_load(uintptr_t root);

/* After changing or removing last-level entries of the loaded root, or the kernel's. */
static inline void tlb_flush(uintptr_t start, uintptr_t end);

/* After removing or closing tables. */
static inline void tlb_flush_tables(void);

/* After filling empty entries of the kernel's. A program that gets there first only faults. */
static inline void tlb_note_new_entries(void);

/* Before a program runs a page that the kernel or a program has written to. */
static inline void icache_sync_page(const void *page);

#include ARCH_HEADER(paging.h)
