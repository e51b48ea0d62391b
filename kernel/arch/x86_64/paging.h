/* x86-64 page-table entries. See kernel/arch/paging.h. */
#pragma once

#define PTE_PRESENT BIT(0)
#define PTE_WRITE BIT(1)
#define PTE_USER BIT(2)
#define PTE_WRITE_COMBINED BIT(3) /* selects PAT entry 1, which cpu.c sets */
#define PTE_UNCACHED (BIT(3) | BIT(4))
#define PTE_ACCESSED BIT(5)
#define PTE_DIRTY BIT(6)
#define PTE_LARGE BIT(7)
#define PTE_COUNTED BIT(9)
#define PTE_OWN BIT(10)
#define PTE_NO_EXECUTE BIT(63)
#define PTE_ADDRESS 0x000ffffffffff000UL

#define TLB_FLUSH_MAX_PAGES 32 /* for more pages, a full flush is faster */

static inline uint64_t pte_make(uintptr_t address, enum caching caching)
{
	return address | (caching == CACHING_NONE	      ? PTE_UNCACHED
			  : caching == CACHING_WRITE_COMBINED ? PTE_WRITE_COMBINED
							      : 0);
}

static inline uintptr_t pte_address(uint64_t pte)
{
	return pte & PTE_ADDRESS;
}

static inline uint64_t pte_with_address(uint64_t pte, uintptr_t address)
{
	return (pte & ~PTE_ADDRESS) | address;
}

static inline uint64_t pte_bare(uint64_t pte)
{
	return pte & (PTE_ADDRESS | PTE_UNCACHED);
}

static inline uint64_t pte_with_rights(uint64_t pte, unsigned rights)
{
	return (pte & ~(PTE_PRESENT | PTE_WRITE | PTE_USER | PTE_NO_EXECUTE)) |
	       (rights & ~PAGE_USER ? PTE_PRESENT : 0) | (rights & PAGE_WRITE ? PTE_WRITE : 0) |
	       (rights & PAGE_EXECUTE ? 0 : PTE_NO_EXECUTE) | (rights & PAGE_USER ? PTE_USER : 0);
}

static inline uint64_t pte_without_write(uint64_t pte)
{
	return pte & ~PTE_WRITE;
}

static inline uint64_t pte_with_dirty(uint64_t pte, bool dirty)
{
	return dirty ? pte | PTE_DIRTY : pte & ~PTE_DIRTY;
}

static inline uint64_t pte_for_table(uintptr_t address, bool user)
{
	return address | PTE_PRESENT | PTE_WRITE | (user ? PTE_USER : 0);
}

static inline uint64_t pte_as_large(uint64_t pte)
{
	return pte | PTE_LARGE;
}

static inline bool pte_is_large(uint64_t pte)
{
	return pte & PTE_LARGE;
}

static inline void paging_load(uintptr_t root)
{
	__asm__ volatile("mov %0, %%cr3" : : "r"(root) : "memory");
}

static inline void tlb_flush(uintptr_t start, uintptr_t end)
{
	uintptr_t root;

	if (end - start > TLB_FLUSH_MAX_PAGES * PAGE_BYTES) {
		__asm__ volatile("mov %%cr3, %0" : "=r"(root));
		paging_load(root);
		return;
	}
	for (; start < end; start += PAGE_BYTES)
		__asm__ volatile("invlpg (%0)" : : "r"(start) : "memory");
}

/* INVLPG of any page also flushes all of the CPU's paging-structure caches. */
static inline void tlb_flush_tables(void)
{
	tlb_flush(0, PAGE_BYTES);
}

static inline void tlb_note_new_entries(void)
{
}

static inline void icache_sync_page(const void *page)
{
}
