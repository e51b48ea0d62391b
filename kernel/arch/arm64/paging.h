/*
 * arm64 page-table entries for 4 KiB pages. See kernel/arch/paging.h. The Cortex-A53 has no
 * hardware dirty bit, so a writable page stays read-only in hardware until the kernel marks it
 * dirty.
 *
 * QEMU tolerates breaking these rules of the architecture, but a real core does not:
 *
 * - Break before make. A valid entry never changes directly to another page or size. Copy-on-write
 *   clears the entry first, page migration runs on the kernel's own page tables, and the boot
 *   tables have their own ASID.
 * - Call icache_sync_page() whenever a page becomes executable or is migrated.
 * - Unaligned access works only in normal memory. Video memory is therefore mapped as normal
 *   uncached memory, and only registers as device memory.
 */
#pragma once

#define PTE_VALID BIT(0)
#define PTE_NOT_BLOCK BIT(1)
#define PTE_TYPE (7UL << 2)
#define PTE_USER BIT(6)
#define PTE_READ_ONLY BIT(7)
#define PTE_INNER_SHARED (3UL << 8)
#define PTE_ACCESSED BIT(10)
#define PTE_NOT_GLOBAL BIT(11)
#define PTE_ADDRESS 0x0000fffffffff000UL
#define PTE_PXN BIT(53)
#define PTE_UXN BIT(54)
/* Software bits, which the MMU ignores. */
#define PTE_DIRTY BIT(55)
#define PTE_WRITE BIT(56)
#define PTE_COUNTED BIT(57)
#define PTE_OWN BIT(58)

#define TLB_PAGE_NUMBER(address) ((address) / PAGE_BYTES & (BIT(44) - 1))
#define TLB_FLUSH_MAX_PAGES 32 /* for more pages, a full flush is faster */

static inline uint64_t pte_make(uintptr_t address, enum caching caching)
{
	uint64_t type = caching == CACHING_NORMAL ? TYPE_NORMAL
			: caching == CACHING_NONE ? TYPE_DEVICE
						  : TYPE_UNCACHED;

	return address | type | PTE_INNER_SHARED | PTE_NOT_BLOCK;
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
	return (pte & (PTE_ADDRESS | PTE_TYPE)) | PTE_INNER_SHARED | PTE_NOT_BLOCK;
}

static inline uint64_t pte_with_dirty(uint64_t pte, bool dirty)
{
	pte &= ~(PTE_DIRTY | PTE_READ_ONLY);
	return pte | (dirty ? PTE_DIRTY : 0) | (dirty && (pte & PTE_WRITE) ? 0 : PTE_READ_ONLY);
}

static inline uint64_t pte_with_rights(uint64_t pte, unsigned rights)
{
	uint64_t made =
		pte_bare(pte) | (pte & (PTE_COUNTED | PTE_OWN)) | PTE_ACCESSED | PTE_PXN | PTE_UXN;

	if (rights & ~PAGE_USER)
		made |= PTE_VALID;
	if (rights & PAGE_USER)
		made |= PTE_USER | PTE_NOT_GLOBAL;
	if (rights & PAGE_WRITE)
		made |= PTE_WRITE;
	if (rights & PAGE_EXECUTE)
		made &= ~(rights & PAGE_USER ? PTE_UXN : PTE_PXN);
	return pte_with_dirty(made, pte & PTE_DIRTY);
}

static inline uint64_t pte_without_write(uint64_t pte)
{
	return (pte & ~PTE_WRITE) | PTE_READ_ONLY;
}

/*
 * The MMU may walk the table at any time, so the barrier makes its zeros visible before this entry.
 */
static inline uint64_t pte_for_table(uintptr_t address, bool user)
{
	__asm__ volatile("dmb ishst" ::: "memory");
	return address | PTE_VALID | PTE_NOT_BLOCK;
}

static inline uint64_t pte_as_large(uint64_t pte)
{
	return pte & ~PTE_NOT_BLOCK;
}

static inline bool pte_is_large(uint64_t pte)
{
	return !(pte & PTE_NOT_BLOCK);
}

/* The TLB never caches an invalid entry, so a barrier is enough. */
static inline void tlb_note_new_entries(void)
{
	__asm__ volatile("dsb ishst; isb" ::: "memory");
}

static inline void tlb_flush_tables(void)
{
	__asm__ volatile("dsb ishst; tlbi vmalle1; dsb nsh; isb" ::: "memory");
}

/* All programs use ASID 0. Kernel pages are global, so they stay in the TLB. */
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
	if (end - start > TLB_FLUSH_MAX_PAGES * PAGE_BYTES) {
		tlb_flush_tables();
		return;
	}
	__asm__ volatile("dsb ishst" ::: "memory");
	for (uintptr_t at = start; at < end; at += PAGE_BYTES)
		__asm__ volatile("tlbi vale1, %0" : : "r"(TLB_PAGE_NUMBER(at)) : "memory");
	__asm__ volatile("dsb nsh; isb" ::: "memory");
}

void sync_icache_for_page(const void *page);

static inline void icache_sync_page(const void *page)
{
	sync_icache_for_page(page);
}
