/*
 * The interface to page-table entries (PTEs) and the TLB. Every architecture uses four levels of
 * 512 entries, with one root table for user and kernel addresses. A PTE of 0 is empty. Any other
 * PTE holds a page, even if it has no permissions.
 */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

/* Permissions. The first three equal mmap's PROT_ bits. Write and execute both imply read. */
#define PAGE_READ 1U
#define PAGE_WRITE 2U
#define PAGE_EXECUTE 4U
#define PAGE_USER 8U

enum caching {
	CACHING_NORMAL,
	CACHING_WRITE_COMBINED, /* for video memory */
	CACHING_NONE,		/* for MMIO registers */
};

/* Returns a last-level PTE with no permissions and no flags. */
static inline uint64_t pte_make(uintptr_t address, enum caching caching);

/* Get and set the physical address in an entry of any level. */
static inline uintptr_t pte_address(uint64_t pte);
static inline uint64_t pte_with_address(uint64_t pte, uintptr_t address);

/* Strips the permissions and flags, which leaves what pte_make() would return. */
static inline uint64_t pte_bare(uint64_t pte);

/* These change the permissions and keep the flags. The first may also set PTE_ACCESSED. */
static inline uint64_t pte_with_rights(uint64_t pte, unsigned rights);
static inline uint64_t pte_without_write(uint64_t pte);

/*
 * The flags are single bits. PTE_COUNTED and PTE_OWN are software bits for kernel/mm. The MMU
 * either sets PTE_ACCESSED and PTE_DIRTY itself, or faults so that the kernel can. Change PTE_DIRTY
 * only with this function, because some architectures change other bits along with it.
 */
static inline uint64_t pte_with_dirty(uint64_t pte, bool dirty);

/* Higher-level entries: one that points to a table, and a PTE converted to a 2 MiB page. */
static inline uint64_t pte_for_table(uintptr_t address, bool user);
static inline uint64_t pte_as_large(uint64_t pte);
static inline bool pte_is_large(uint64_t pte);

/* The valid bit of an entry that points to a table. While it is clear, all accesses below fault. */
#define PTE_TABLE_OPEN BIT(0)

/* Switches to the root table at this physical address, and flushes the TLB. */
static inline void paging_load(uintptr_t root);

/* Call this after changing or removing PTEs of the current address space or of the kernel. */
static inline void tlb_flush(uintptr_t start, uintptr_t end);

/* Call this after removing a table, or clearing PTE_TABLE_OPEN. */
static inline void tlb_flush_tables(void);

/*
 * Call this after filling empty kernel PTEs. User PTEs do not need it: at worst they fault again.
 */
static inline void tlb_note_new_entries(void);

/* Call this before a program executes a page that has been written to. */
static inline void icache_sync_page(const void *page);

#include ARCH_HEADER(paging.h)
