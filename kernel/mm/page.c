/* The page allocator: a bitmap of free pages, and a reference count for each movable one. */
#include "boot/boot_info.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page_cache.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/reservation.h"

#define WORD_BITS 64
#define UNCACHED_SHARE 8 /* one part of memory in this many */

/* Values in `counts`, where 0 means free or the kernel's own. */
#define PIN (1U << 22)	 /* above any number of plain references */
#define MOVED UINT32_MAX /* the page's first word is its new address */

static uint64_t *free_bits;
static uint32_t *counts;
static size_t page_count, total_pages, free_pages;
static size_t lowest_word, highest_word; /* no page outside them is free */
static struct boot_range bookkeeping;

/* Pages are numbered from the kernel's code on, as all below that stays the firmware's. */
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

static void give(size_t page)
{
	size_t word = page / WORD_BITS;

	free_bits[word] |= BIT(page % WORD_BITS);
	lowest_word = MIN(lowest_word, word);
	highest_word = MAX(highest_word, word);
	free_pages++;
}

static uintptr_t take(size_t page)
{
	free_bits[page / WORD_BITS] &= ~BIT(page % WORD_BITS);
	free_pages--;
	return address_of(page);
}

/* These two need a free page. */
static uintptr_t take_lowest(void)
{
	while (!free_bits[lowest_word])
		lowest_word++;
	return take(lowest_word * WORD_BITS + (size_t)__builtin_ctzl(free_bits[lowest_word]));
}

static uintptr_t take_highest(void)
{
	while (!free_bits[highest_word])
		highest_word--;
	return take(highest_word * WORD_BITS + 63 -
		    (size_t)__builtin_clzl(free_bits[highest_word]));
}

static size_t reserve_pages(void)
{
	return CLAMP(total_pages / 32, 512 * KIB / PAGE_BYTES, 4 * MIB / PAGE_BYTES);
}

/* The cache keeps as much as the reserve: with less, programs would only wait for their code. */
static size_t spare_cached_pages(void)
{
	return page_cache_clean_pages() - MIN(page_cache_clean_pages(), reserve_pages());
}

/* Whether so many pages are free, once the cache has given back what it can. */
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
	give(page_at(virt_to_phys(page)));
}

uintptr_t page_frame_alloc(void)
{
	/* Running programs may have half of the reserve; the kernel keeps the other. */
	size_t kept_pages = reserve_pages() / 2 + reservation_total_bytes() / PAGE_BYTES;
	uintptr_t frame;

	/* The cache yields early, or the kernel's own pages would be strewn all over memory. */
	make_free(MIN(free_pages + 1, total_pages / UNCACHED_SHARE));
	if (!make_free(kept_pages + 1))
		return 0;
	frame = take_highest();
	counts[page_at(frame)] = 1;
	return frame;
}

static void drop(uintptr_t frame, uint32_t references)
{
	size_t page = page_at(frame);

	ASSERT(counts[page] >= references);
	counts[page] -= references;
	if (!counts[page])
		give(page);
}

void page_frame_get(uintptr_t frame)
{
	counts[page_at(frame)]++;
}

void page_frame_put(uintptr_t frame)
{
	drop(frame, 1);
}

void page_frame_pin(uintptr_t frame)
{
	counts[page_at(frame)] += PIN;
}

void page_frame_unpin(uintptr_t frame)
{
	drop(frame, PIN);
}

bool page_frame_is_pinned(uintptr_t frame)
{
	return counts[page_at(frame)] >= PIN;
}

bool page_frame_is_shared(uintptr_t frame)
{
	return counts[page_at(frame)] > 1;
}

uintptr_t page_frame_follow(uintptr_t frame)
{
	return counts[page_at(frame)] == MOVED ? *(uintptr_t *)phys_to_virt(frame) : frame;
}

/* The first page of the highest run that is free, or could be made so; 0 if there is none. */
static size_t find_run(size_t pages, bool may_move)
{
	size_t length = 0;

	for (size_t page = page_count; page--;) {
		if (!is_free(page) && !(may_move && counts[page] && counts[page] < PIN))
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
			take(page);
	for (size_t page = first; page < first + pages; page++) {
		uintptr_t *old = phys_to_virt(address_of(page)), new;

		if (!counts[page])
			continue;
		new = take_highest();
		memcpy(phys_to_virt(new), old, PAGE_BYTES);
		icache_sync_page(phys_to_virt(new));
		counts[page_at(new)] = counts[page];
		counts[page] = MOVED;
		*old = new;
		moved = true;
	}
	if (moved) {
		mm_follow_migration();
		shmem_follow_migration();
		page_cache_follow_migration();
		memset(counts + first, 0, pages * sizeof(*counts));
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
	for (size_t offset = 0; memory && offset < bytes; offset += PAGE_BYTES)
		page_free(memory + offset);
	reservation_refund(memory ? bytes : 0);
}

static bool overlaps(const struct boot_range *range, uintptr_t start, size_t bytes)
{
	return start < range->end && start + bytes > range->start;
}

static uintptr_t first_usable(const struct boot_range *range)
{
	return MAX(range->start, (uintptr_t)kernel_end - KERNEL_BASE);
}

static void add_memory(uintptr_t from, uintptr_t to)
{
	for (size_t i = 0; i < boot_info.memory_count; i++) {
		const struct boot_range *range = &boot_info.memory[i];
		uintptr_t end = MIN(range->end, to);

		for (uintptr_t at = MAX(first_usable(range), from); at < end; at += PAGE_BYTES) {
			if (overlaps(&boot_info.initramfs, at, PAGE_BYTES) ||
			    overlaps(&bookkeeping, at, PAGE_BYTES))
				continue;
			give(page_at(at));
			total_pages++;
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
	free_bits = place_bookkeeping(words * sizeof(*free_bits) + page_count * sizeof(*counts));
	counts = (uint32_t *)(free_bits + words);
	add_memory(0, BOOT_MAPPED_BYTES);
}

void page_frames_add_high_memory(void)
{
	add_memory(BOOT_MAPPED_BYTES, UINTPTR_MAX);
}
