/*
 * Sv48 page-table entries. See kernel/arch/paging.h. They have no caching bits, because the
 * platform fixes the caching of each physical address range.
 */
#pragma once

#define PTE_VALID BIT(0)
#define PTE_READ BIT(1)
#define PTE_WRITE BIT(2)
#define PTE_EXECUTE BIT(3)
#define PTE_USER BIT(4)
#define PTE_ACCESSED BIT(6)
#define PTE_DIRTY BIT(7)
#define PTE_COUNTED BIT(8)
#define PTE_OWN BIT(9)
#define PTE_ADDRESS 0x003ffffffffffc00UL
#define PTE_ADDRESS_SHIFT 2

static inline uint64_t pte_make(uintptr_t address, enum caching caching)
{
	return address >> PTE_ADDRESS_SHIFT;
}

static inline uintptr_t pte_address(uint64_t pte)
{
	return (pte & PTE_ADDRESS) << PTE_ADDRESS_SHIFT;
}

static inline uint64_t pte_with_address(uint64_t pte, uintptr_t address)
{
	return (pte & ~PTE_ADDRESS) | address >> PTE_ADDRESS_SHIFT;
}

static inline uint64_t pte_bare(uint64_t pte)
{
	return pte & PTE_ADDRESS;
}

/* This sets PTE_ACCESSED, because some harts fault on an entry without it. */
static inline uint64_t pte_with_rights(uint64_t pte, unsigned rights)
{
	return (pte & ~(PTE_VALID | PTE_READ | PTE_WRITE | PTE_EXECUTE | PTE_USER)) | PTE_ACCESSED |
	       (rights & ~PAGE_USER ? PTE_VALID | PTE_READ : 0) |
	       (rights & PAGE_WRITE ? PTE_WRITE : 0) | (rights & PAGE_EXECUTE ? PTE_EXECUTE : 0) |
	       (rights & PAGE_USER ? PTE_USER : 0);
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
	return address >> PTE_ADDRESS_SHIFT | PTE_VALID;
}

/* At any level, an entry with permissions is a leaf. */
static inline uint64_t pte_as_large(uint64_t pte)
{
	return pte;
}

static inline bool pte_is_large(uint64_t pte)
{
	return pte & PTE_READ;
}

static inline void tlb_flush_tables(void)
{
	__asm__ volatile("sfence.vma" ::: "memory");
}

static inline void paging_load(uintptr_t root)
{
	__asm__ volatile("csrw satp, %0" : : "r"(SATP_SV48 | root / PAGE_BYTES) : "memory");
	tlb_flush_tables();
}

/* QEMU flushes its whole TLB even for a single page, so a loop over pages would be slower. */
static inline void tlb_flush(uintptr_t start, uintptr_t end)
{
	if (end - start > PAGE_BYTES)
		tlb_flush_tables();
	else
		__asm__ volatile("sfence.vma %0" : : "r"(start) : "memory");
}

/* A hart may cache an invalid entry. */
static inline void tlb_note_new_entries(void)
{
	tlb_flush_tables();
}

static inline void icache_sync_page(const void *page)
{
	__asm__ volatile("fence.i" ::: "memory");
}
