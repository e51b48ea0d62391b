/* Walks the four levels of page tables, and builds the kernel's own tables at boot. */
#include "kernel/mm/page_table.h"

#include "boot/boot_info.h"
#include "kernel/lib/log.h"

/* A level is identified by the lowest address bit that indexes it. */
#define SHIFT_ROOT 39
#define SHIFT_DIRECTORY 21
#define SHIFT_PAGE 12
#define SHIFT_STEP 9

uint64_t kernel_root[TABLE_ENTRIES] __attribute__((aligned(PAGE_BYTES)));

static size_t index_of(uintptr_t address, unsigned shift)
{
	return (address >> shift) % TABLE_ENTRIES;
}

static uint64_t *walk_alloc(uint64_t *table, uintptr_t address, unsigned level)
{
	for (unsigned shift = SHIFT_ROOT; shift > level; shift -= SHIFT_STEP) {
		uint64_t *pte = &table[index_of(address, shift)];

		if (!*pte) {
			void *page = page_alloc();

			if (!page)
				return NULL;
			*pte = pte_for_table(virt_to_phys(page), address < USER_END);
		}
		*pte |= PTE_TABLE_OPEN;
		table = table_of(*pte);
	}
	return &table[index_of(address, level)];
}

uint64_t *page_table_pte(uint64_t *root, uintptr_t address)
{
	return walk_alloc(root, address, SHIFT_PAGE);
}

/*
 * Walks down to the level *shift, but stops early at an empty entry or a large page. Sets *shift to
 * the level of the entry that it returns.
 */
static uint64_t *walk(uint64_t *table, uintptr_t address, unsigned *shift)
{
	for (unsigned level = SHIFT_ROOT;; level -= SHIFT_STEP) {
		uint64_t *pte = &table[index_of(address, level)];

		if (level == *shift || !*pte || pte_is_large(*pte)) {
			*shift = level;
			return pte;
		}
		table = table_of(*pte);
	}
}

static uint64_t *next_at_level(uint64_t *root, uintptr_t *address, uintptr_t end, unsigned level)
{
	while (*address < end) {
		unsigned shift = level;
		uint64_t *pte = walk(root, *address, &shift);

		if (*pte)
			return pte;
		*address = (*address | (BIT(shift) - 1)) + 1;
	}
	return NULL;
}

uint64_t *page_table_next_pde(uint64_t *root, uintptr_t *address, uintptr_t end)
{
	return next_at_level(root, address, end, SHIFT_DIRECTORY);
}

uint64_t *page_table_next(uint64_t *root, uintptr_t *address, uintptr_t end)
{
	for (uint64_t *pde; (pde = page_table_next_pde(root, address, end));) {
		uint64_t *table = table_of(*pde);

		for (size_t i = index_of(*address, SHIFT_PAGE); i < TABLE_ENTRIES && *address < end;
		     i++, *address += PAGE_BYTES)
			if (table[i])
				return &table[i];
	}
	return NULL;
}

static bool is_empty(const uint64_t *table)
{
	for (size_t i = 0; i < TABLE_ENTRIES; i++)
		if (table[i])
			return false;
	return true;
}

void page_table_prune(uint64_t *root, uintptr_t start, uintptr_t end)
{
	/* The kernel's top-level entries are copied into every address space, so they must stay. */
	unsigned top = start < USER_END ? SHIFT_ROOT : SHIFT_ROOT - SHIFT_STEP;
	bool removed = false;

	for (unsigned level = SHIFT_DIRECTORY; level <= top; level += SHIFT_STEP) {
		uint64_t *pte;

		for (uintptr_t at = start; (pte = next_at_level(root, &at, end, level));
		     at = (at | (BIT(level) - 1)) + 1) {
			if (is_empty(table_of(*pte))) {
				page_free(table_of(*pte));
				*pte = 0;
				removed = true;
			}
		}
	}
	if (removed)
		tlb_flush_tables();
}

uint64_t kernel_pte(uintptr_t address)
{
	unsigned shift = SHIFT_PAGE;
	uint64_t pte = address >= DIRECT_MAP ? *walk(kernel_root, address, &shift) : 0;
	uintptr_t offset = ROUND_DOWN(address % BIT(shift), PAGE_BYTES);

	return pte ? pte_with_address(pte_bare(pte), pte_address(pte) + offset) : 0;
}

void page_table_load(uint64_t *root)
{
	paging_load(root ? virt_to_phys(root) : (uintptr_t)kernel_root - KERNEL_BASE);
}

static void map_at_boot(uintptr_t base, uintptr_t start, uintptr_t end, enum caching caching,
			unsigned rights)
{
	while (start < end) {
		bool large = start % TABLE_SPAN == 0 && end - start >= TABLE_SPAN;
		uint64_t value = kernel_pte_for(start, caching, rights);
		uint64_t *pte =
			walk_alloc(kernel_root, base + start, large ? SHIFT_DIRECTORY : SHIFT_PAGE);

		if (!pte)
			panic("too little memory to boot");
		*pte = large ? pte_as_large(value) : value;
		start += large ? TABLE_SPAN : PAGE_BYTES;
	}
}

static void map_section(const char *start, const char *end, unsigned rights)
{
	map_at_boot(KERNEL_BASE, (uintptr_t)start - KERNEL_BASE, (uintptr_t)end - KERNEL_BASE,
		    CACHING_NORMAL, rights);
}

/* QEMU may load the initramfs into RAM that the firmware has reserved, such as ramfb's buffer. */
static void map_initramfs(void)
{
	const struct boot_range *range = &boot_info.initramfs;

	for (uintptr_t at = ROUND_DOWN(range->start, PAGE_BYTES); at < range->end; at += PAGE_BYTES)
		if (!kernel_pte(DIRECT_MAP + at))
			map_at_boot(DIRECT_MAP, at, at + PAGE_BYTES, CACHING_NORMAL, PAGE_READ);
}

static void map_uart(void)
{
	uintptr_t page = ROUND_DOWN(boot_info.uart.address, PAGE_BYTES);

	if (boot_info.uart.kind != BOOT_UART_NONE)
		map_at_boot(DIRECT_MAP, page, page + PAGE_BYTES, CACHING_NONE, PAGE_WRITE);
}

void page_tables_init(void)
{
	/* The direct map leaves the kernel out, so that its code has no writable alias. */
	for (size_t i = 0; i < boot_info.memory_count; i++)
		map_at_boot(DIRECT_MAP,
			    MAX(boot_info.memory[i].start, (uintptr_t)kernel_end - KERNEL_BASE),
			    boot_info.memory[i].end, CACHING_NORMAL, PAGE_WRITE);
	map_initramfs();
	map_uart();
	map_section(text_start, rodata_start, PAGE_EXECUTE);
	map_section(rodata_start, data_start, PAGE_READ);
	map_section(data_start, kernel_end, PAGE_WRITE);
	ASSERT(walk_alloc(kernel_root, VMAP_START, SHIFT_ROOT - SHIFT_STEP));
	page_table_load(NULL);
}
