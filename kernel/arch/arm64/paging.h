/*
 * Page-table entries with pages of 4 KiB: see kernel/arch/paging.h. A Cortex-A53 marks no entry by
 * itself, so a writable page stays read-only to the processor until the kernel marks it dirty.
 */
#pragma once

#define PTE_VALID BIT(0)
#define PTE_NOT_LARGE BIT(1)
#define PTE_TYPE (7UL << 2)
#define PTE_USER BIT(6)
#define PTE_READ_ONLY BIT(7)
#define PTE_INNER_SHARED (3UL << 8)
#define PTE_ACCESSED BIT(10)
#define PTE_NOT_GLOBAL BIT(11)
#define PTE_ADDRESS 0x0000fffffffff000UL
#define PTE_KERNEL_NEVER_RUNS BIT(53)
#define PTE_USER_NEVER_RUNS BIT(54)
/* The processor ignores these. */
#define PTE_DIRTY BIT(55)
#define PTE_WRITE BIT(56)
#define PTE_COUNTED BIT(57)
#define PTE_OWN BIT(58)

#define TLB_PAGE_NUMBER(address) ((address) / PAGE_BYTES & (BIT(44) - 1))
#define TLB_FEW_PAGES 32 /* beyond which it is quicker to empty it */

static inline uint64_t pte_make(uintptr_t address, enum caching caching)
{
	uint64_t type = caching == CACHING_NORMAL ? TYPE_NORMAL
			: caching == CACHING_NONE ? TYPE_DEVICE
						  : TYPE_UNCACHED;

	return address | type | PTE_INNER_SHARED | PTE_NOT_LARGE;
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
	return (pte & (PTE_ADDRESS | PTE_TYPE)) | PTE_INNER_SHARED | PTE_NOT_LARGE;
}

static inline uint64_t pte_with_dirty(uint64_t pte, bool dirty)
{
	pte &= ~(PTE_DIRTY | PTE_READ_ONLY);
	return pte | (dirty ? PTE_DIRTY : 0) | (dirty && (pte & PTE_WRITE) ? 0 : PTE_READ_ONLY);
}

static inline uint64_t pte_with_rights(uint64_t pte, unsigned rights)
{
	uint64_t made = pte_bare(pte) | (pte & (PTE_COUNTED | PTE_OWN)) | PTE_ACCESSED |
			PTE_KERNEL_NEVER_RUNS | PTE_USER_NEVER_RUNS;

	if (rights & ~PAGE_USER)
		made |= PTE_VALID;
	if (rights & PAGE_USER)
		made |= PTE_USER | PTE_NOT_GLOBAL;
	if (rights & PAGE_WRITE)
		made |= PTE_WRITE;
	if (rights & PAGE_EXECUTE)
		made &= ~(rights & PAGE_USER ? PTE_USER_NEVER_RUNS : PTE_KERNEL_NEVER_RUNS);
	return pte_with_dirty(made, pte & PTE_DIRTY);
}

static inline uint64_t pte_without_write(uint64_t pte)
{
	return (pte & ~PTE_WRITE) | PTE_READ_ONLY;
}

/* The processor may walk a table at any time, and must not find the entry before the zeros. */
static inline uint64_t pte_for_table(uintptr_t address, bool user)
{
	__asm__ volatile("dmb ishst" ::: "memory");
	return address | PTE_VALID | PTE_NOT_LARGE;
}

static inline uint64_t pte_as_large(uint64_t pte)
{
	return pte & ~PTE_NOT_LARGE;
}

static inline bool pte_is_large(uint64_t pte)
{
	return !(pte & PTE_NOT_LARGE);
}

/* No TLB holds an entry that is not valid, so the stores need only arrive. */
static inline void tlb_note_new_entries(void)
{
	__asm__ volatile("dsb ishst; isb" ::: "memory");
}

static inline void tlb_flush_tables(void)
{
	__asm__ volatile("dsb ishst; tlbi vmalle1; dsb nsh; isb" ::: "memory");
}

/* Every program has ASID 0. The kernel's pages are global, and so stay in the TLB. */
static inline void paging_load(uintptr_t root)
{
	__asm__ volatile("dsb ishst; msr ttbr0_el1, %0; msr ttbr1_el1, %1; isb;"
			 "tlbi aside1, xzr; dsb nsh; isb"
			 :
			 : "r"(root), "r"(root + HALF_ROOT_BYTES)
			 : "memory");
}

static inline void tlb_flush(uintptr_t start, uintptr_t end)
{
	if (end - start > TLB_FEW_PAGES * PAGE_BYTES) {
		tlb_flush_tables();
		return;
	}
	__asm__ volatile("dsb ishst" ::: "memory");
	for (uintptr_t at = start; at < end; at += PAGE_BYTES)
		__asm__ volatile("tlbi vale1, %0" : : "r"(TLB_PAGE_NUMBER(at)) : "memory");
	__asm__ volatile("dsb nsh; isb" ::: "memory");
}

void caches_unify_page(const void *page);

static inline void icache_sync_page(const void *page)
{
	caches_unify_page(page);
}
