/*
 * The page allocator: a bitmap of free page frames, and a reference count for each movable one. It
 * makes contiguous ranges by migrating movable pages out of the way.
 */
#include "boot/boot_info.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page_cache.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/reservation.h"

#define WORD_BITS 64
#define UNCACHED_DIVISOR 8 /* the page cache leaves memory divided by this free */

/*
 * Special values in `refcounts`. A count of 0 means that the page is free or is the kernel's own.
 */
#define PIN (1U << 22)	    /* what a pin adds; more than any number of plain references */
#define MIGRATED UINT32_MAX /* the page's first word is its new address */

static uint64_t *free_bits;
static uint32_t *refcounts;
static size_t page_count, total_pages, free_pages;
static size_t lowest_word, highest_word; /* the words of `free_bits` that may have a bit set */
static struct boot_range bookkeeping;

/* Page numbers start at the kernel's code, because all memory below it is left to the firmware. */
static uintptr_t address_of(size_t page)
{
	return (uintptr_t)text_start - KERNEL_BASE + page * PAGE_BYTES;
}

static size_t page_at(uintptr_t address)
{
	return (address - address_of(0)) / PAGE_BYTES;
}

static bool is_free(size_t page)
{
	return free_bits[page / WORD_BITS] & BIT(page % WORD_BITS);
}

static inline void mark_free(size_t page)
{
	size_t word = page / WORD_BITS;

	free_bits[word] |= BIT(page % WORD_BITS);
	lowest_word = MIN(lowest_word, word);
	highest_word = MAX(highest_word, word);
	free_pages++;
}

/* Works a word of the bitmap at a time, since boot and a large display free many pages at once. */
static void mark_range_free(size_t first, size_t pages)
{
	for (size_t page = first, end = first + pages, count; page < end; page += count) {
		size_t word = page / WORD_BITS;
		uint64_t bits;

		count = MIN(end - page, WORD_BITS - page % WORD_BITS);
		bits = UINT64_MAX >> (WORD_BITS - count) << page % WORD_BITS;
		ASSERT(!(free_bits[word] & bits));
		free_bits[word] |= bits;
		lowest_word = MIN(lowest_word, word);
		highest_word = MAX(highest_word, word);
	}
	free_pages += pages;
}

static uintptr_t mark_used(size_t page)
{
	free_bits[page / WORD_BITS] &= ~BIT(page % WORD_BITS);
	free_pages--;
	return address_of(page);
}

/* These two require that at least one page is free. */
static uintptr_t take_lowest(void)
{
	while (!free_bits[lowest_word])
		lowest_word++;
	return mark_used(lowest_word * WORD_BITS + (size_t)__builtin_ctzl(free_bits[lowest_word]));
}

static uintptr_t take_highest(void)
{
	while (!free_bits[highest_word])
		highest_word--;
	return mark_used(highest_word * WORD_BITS + 63 -
			 (size_t)__builtin_clzl(free_bits[highest_word]));
}

static size_t reserve_pages(void)
{
	return CLAMP(total_pages / 32, 512 * KIB / PAGE_BYTES, 4 * MIB / PAGE_BYTES);
}

/*
 * Returns how many cached pages may be reclaimed. The page cache keeps as many pages as the reserve
 * has, because with fewer, programs would spend their time reading their code back in.
 */
static size_t spare_cached_pages(void)
{
	return page_cache_clean_pages() - MIN(page_cache_clean_pages(), reserve_pages());
}

/* Reclaims cached pages until `pages` are free. Returns false if that is not possible. */
static bool make_free(size_t pages)
{
	while (free_pages < pages)
		if (!spare_cached_pages() || !page_cache_reclaim())
			return false;
	return true;
}

size_t memory_total_bytes(void)
{
	return total_pages * PAGE_BYTES;
}

size_t memory_free_bytes(void)
{
	return (free_pages + spare_cached_pages()) * PAGE_BYTES;
}

bool memory_can_spare(size_t bytes)
{
	return range_fits(reserve_pages() * PAGE_BYTES + reservation_total_bytes(), bytes,
			  memory_free_bytes());
}

void *page_alloc(void)
{
	make_free(reserve_pages() / 2);
	return free_pages ? memset(phys_to_virt(take_lowest()), 0, PAGE_BYTES) : NULL;
}

void page_free(void *page)
{
	ASSERT(!is_free(page_at(virt_to_phys(page))));
	mark_free(page_at(virt_to_phys(page)));
}

uintptr_t page_frame_alloc(void)
{
	/* Page faults may use half of the reserve. The other half is kept for the kernel. */
	size_t kept_pages = reserve_pages() / 2 + reservation_total_bytes() / PAGE_BYTES;
	uintptr_t frame;

	/*
	 * Reclaim before memory is full, or the kernel's unmovable pages would fragment all of it.
	 */
	make_free(MIN(free_pages + 1, total_pages / UNCACHED_DIVISOR));
	if (!make_free(kept_pages + 1))
		return 0;
	frame = take_highest();
	refcounts[page_at(frame)] = 1;
	return frame;
}

static inline void drop(uintptr_t frame, uint32_t references)
{
	size_t page = page_at(frame);

	ASSERT(refcounts[page] >= references);
	refcounts[page] -= references;
	if (!refcounts[page])
		mark_free(page);
}

void page_frame_get(uintptr_t frame)
{
	refcounts[page_at(frame)]++;
}

void page_frame_put(uintptr_t frame)
{
	drop(frame, 1);
}

void page_frame_pin(uintptr_t frame)
{
	refcounts[page_at(frame)] += PIN;
}

void page_frame_unpin(uintptr_t frame)
{
	drop(frame, PIN);
}

bool page_frame_is_pinned(uintptr_t frame)
{
	return refcounts[page_at(frame)] >= PIN;
}

bool page_frame_is_shared(uintptr_t frame)
{
	return refcounts[page_at(frame)] > 1;
}

uintptr_t page_frame_follow(uintptr_t frame)
{
	return refcounts[page_at(frame)] == MIGRATED ? *(uintptr_t *)phys_to_virt(frame) : frame;
}

/* Returns the first page of the highest range that is free or can be migrated, or 0. */
static size_t find_run(size_t pages, bool may_migrate)
{
	size_t length = 0;

	for (size_t page = page_count; page--;) {
		if (!is_free(page) && !(may_migrate && refcounts[page] && refcounts[page] < PIN))
			length = 0;
		else if (++length == pages)
			return page;
	}
	return 0;
}

static void take_run(size_t first, size_t pages)
{
	bool moved = false;

	for (size_t page = first; page < first + pages; page++)
		if (is_free(page))
			mark_used(page);
	for (size_t page = first; page < first + pages; page++) {
		uintptr_t *old = phys_to_virt(address_of(page)), new;

		if (!refcounts[page])
			continue;
		new = take_highest();
		memcpy(phys_to_virt(new), old, PAGE_BYTES);
		icache_sync_page(phys_to_virt(new));
		refcounts[page_at(new)] = refcounts[page];
		refcounts[page] = MIGRATED;
		*old = new;
		moved = true;
	}
	if (moved) {
		mm_follow_migration();
		shmem_follow_migration();
		page_cache_follow_migration();
		memset(refcounts + first, 0, pages * sizeof(*refcounts));
	}
}

void *contiguous_alloc(size_t bytes)
{
	size_t pages = DIV_ROUND_UP(bytes, PAGE_BYTES), first;

	if (!reservation_covers(bytes))
		return NULL;
	make_free(pages + reserve_pages() / 2);
	if (free_pages < pages)
		return NULL;
	first = find_run(pages, false);
	if (!first)
		first = find_run(pages, true);
	if (!first)
		return NULL;
	take_run(first, pages);
	reservation_spend(bytes);
	for (size_t done = 0; done < pages * PAGE_BYTES; done += RESERVATION_PAUSE_BYTES) {
		memset(phys_to_virt(address_of(first) + done), 0,
		       MIN(pages * PAGE_BYTES - done, RESERVATION_PAUSE_BYTES));
		reservation_pause();
	}
	return phys_to_virt(address_of(first));
}

void contiguous_free(void *memory, size_t bytes)
{
	if (!memory)
		return;
	mark_range_free(page_at(virt_to_phys(memory)), DIV_ROUND_UP(bytes, PAGE_BYTES));
	reservation_refund(bytes);
}

static bool overlaps(const struct boot_range *range, uintptr_t start, size_t bytes)
{
	return start < range->end && start + bytes > range->start;
}

static uintptr_t first_usable(const struct boot_range *range)
{
	return MAX(range->start, (uintptr_t)kernel_end - KERNEL_BASE);
}

static bool is_taken(uintptr_t start, size_t bytes)
{
	return overlaps(&boot_info.initramfs, start, bytes) || overlaps(&bookkeeping, start, bytes);
}

static void add_memory(uintptr_t from, uintptr_t to)
{
	for (size_t i = 0; i < boot_info.memory_count; i++) {
		const struct boot_range *range = &boot_info.memory[i];
		uintptr_t end = MIN(range->end, to);

		for (uintptr_t at = MAX(first_usable(range), from), bytes; at < end; at += bytes) {
			bytes = WORD_BITS * PAGE_BYTES;
			if (end - at < bytes || is_taken(at, bytes))
				bytes = PAGE_BYTES;
			if (is_taken(at, bytes))
				continue;
			mark_range_free(page_at(at), bytes / PAGE_BYTES);
			total_pages += bytes / PAGE_BYTES;
		}
	}
}

static void *place_bookkeeping(size_t bytes)
{
	for (size_t i = 0; i < boot_info.memory_count; i++) {
		uintptr_t start = first_usable(&boot_info.memory[i]);

		if (overlaps(&boot_info.initramfs, start, bytes))
			start = ROUND_UP(boot_info.initramfs.end, PAGE_BYTES);
		if (start + bytes <= MIN(boot_info.memory[i].end, BOOT_MAPPED_BYTES)) {
			bookkeeping = (struct boot_range){ start, start + bytes };
			return memset(phys_to_virt(start), 0, bytes);
		}
	}
	panic("too little memory to boot");
}

void page_frames_init(void)
{
	size_t words;

	for (size_t i = 0; i < boot_info.memory_count; i++)
		page_count = MAX(page_count, page_at(MAX(boot_info.memory[i].end, address_of(0))));
	words = DIV_ROUND_UP(page_count, WORD_BITS);
	free_bits = place_bookkeeping(words * sizeof(*free_bits) + page_count * sizeof(*refcounts));
	refcounts = (uint32_t *)(free_bits + words);
	add_memory(0, BOOT_MAPPED_BYTES);
}

void page_frames_add_high_memory(void)
{
	add_memory(BOOT_MAPPED_BYTES, UINTPTR_MAX);
}
