/* The page cache: looking pages up, reading ahead, and reclaiming the least recently used. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/cached_page.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"

#define PAGES_PER_BUCKET 4
#define SMALL_MEMORY_BYTES (48 * MIB)
#define SMALL_RUN_PAGES 8

static struct cached_page **buckets;
static size_t bucket_count;
static struct list clean_queue = LIST_INIT(clean_queue);
static size_t clean_pages, held_pages;

bool page_cache_init(struct page_cache *cache, struct vm_object *object)
{
	cache->object = object;
	list_init(&cache->pages);
	list_init(&cache->held);
	list_init(&cache->held_link);
	if (!buckets) {
		bucket_count = memory_total_bytes() / PAGE_BYTES / PAGES_PER_BUCKET;
		buckets = kmalloc(bucket_count * sizeof(struct cached_page *));
	}
	return buckets;
}

static struct cached_page **bucket_of(const struct page_cache *cache, size_t index)
{
	return &buckets[((uintptr_t)cache + index) % bucket_count];
}

struct cached_page *cached_page_find(const struct page_cache *cache, size_t index)
{
	struct cached_page *page = *bucket_of(cache, index);

	while (page && (page->cache != cache || page->index != index))
		page = page->next_in_bucket;
	return page;
}

uintptr_t page_cache_find(struct page_cache *cache, size_t index)
{
	struct cached_page *page = cached_page_find(cache, index);

	if (!page)
		return 0;
	page->used = true;
	return page->frame;
}

static void enqueue(struct cached_page *page)
{
	list_append(page->held ? &page->cache->held : &clean_queue, &page->in_queue);
	++*(page->held ? &held_pages : &clean_pages);
}

static void dequeue(struct cached_page *page)
{
	list_remove(&page->in_queue);
	--*(page->held ? &held_pages : &clean_pages);
}

void cached_page_set_held(struct cached_page *page, bool held)
{
	if (page->held == held)
		return;
	dequeue(page);
	page->held = held;
	enqueue(page);
}

/*
 * Returns the entry with which the VMA maps this page, or NULL if it maps a private copy or none.
 */
static uint64_t *pte_mapping(struct vma *vma, const struct cached_page *page, uintptr_t *address)
{
	if (page->index < vma->backing.first_index || page->index >= vma_index(vma, vma->end))
		return NULL;
	*address = vma->start + (page->index - vma->backing.first_index) * PAGE_BYTES;

	uint64_t *pte = page_table_next(vma->mm->root, address, *address + PAGE_BYTES);

	return pte && pte_address(*pte) == page->frame ? pte : NULL;
}

void cached_page_unmap(struct cached_page *page)
{
	uintptr_t address;

	list_for_each(vma, &page->cache->object->vmas, struct vma, object_link)
		if (pte_mapping(vma, page, &address))
			vma_drop_pages(vma, address, address + PAGE_BYTES, true);
	page->exposed = false;
}

/* Removes the page from the cache. The caller takes over the reference to its page frame. */
static void remove(struct cached_page *page)
{
	struct cached_page **link = bucket_of(page->cache, page->index);

	while (*link != page)
		link = &(*link)->next_in_bucket;
	*link = page->next_in_bucket;
	dequeue(page);
	list_remove(&page->in_cache);
	kfree(page);
}

static void drop(struct cached_page *page)
{
	cached_page_unmap(page);
	page_frame_put(page->frame);
	remove(page);
}

void page_cache_give_away(struct page_cache *cache, size_t index)
{
	remove(cached_page_find(cache, index));
}

void page_cache_set_size(struct page_cache *cache, size_t bytes)
{
	size_t end = MIN(bytes, cache->bytes);
	const struct cached_page *last = cached_page_find(cache, end / PAGE_BYTES);

	if (last && end % PAGE_BYTES)
		memset(phys_to_virt(last->frame) + end % PAGE_BYTES, 0,
		       PAGE_BYTES - end % PAGE_BYTES);
	if (bytes < cache->bytes) {
		list_for_each_safe(page, &cache->pages, struct cached_page, in_cache)
			if (page->index >= DIV_ROUND_UP(bytes, PAGE_BYTES))
				drop(page);
	}
	cache->bytes = bytes;
}

void page_cache_invalidate(struct page_cache *cache)
{
	list_for_each_safe(page, &cache->pages, struct cached_page, in_cache)
		if (!page->held)
			drop(page);
}

void *run_page_alloc(void)
{
	uintptr_t frame = page_frame_alloc();

	if (!frame)
		return NULL;
	page_frame_pin(frame);
	page_frame_put(frame);
	return phys_to_virt(frame);
}

void run_pages_unpin(void *const *pages, size_t count)
{
	for (size_t i = 0; i < count; i++)
		page_frame_unpin(virt_to_phys(pages[i]));
}

/* The file may have been truncated while the page was being read. */
static int insert(struct page_cache *cache, size_t index, void *memory)
{
	if (index * PAGE_BYTES >= cache->bytes)
		return 0;

	size_t known = MIN(cache->bytes - index * PAGE_BYTES, PAGE_BYTES);
	struct cached_page *page = kmalloc(sizeof(*page)), **bucket = bucket_of(cache, index);

	if (!page)
		return -ENOMEM;
	memset(memory + known, 0, PAGE_BYTES - known);
	page->cache = cache;
	page->index = (uint32_t)index;
	page->frame = virt_to_phys(memory);
	page->next_in_bucket = *bucket;
	*bucket = page;
	page_frame_get(page->frame);
	list_append(&cache->pages, &page->in_cache);
	enqueue(page);
	return 0;
}

/* Chooses the missing pages around `index`, within an aligned window, and returns their count. */
static size_t choose_run(const struct page_cache *cache, size_t index, size_t *first)
{
	size_t window =
		memory_total_bytes() < SMALL_MEMORY_BYTES ? SMALL_RUN_PAGES : CACHE_RUN_PAGES;
	size_t start = ROUND_DOWN(index, window), end = index + 1;
	size_t limit = MIN(start + window, DIV_ROUND_UP(cache->bytes, PAGE_BYTES));

	for (*first = index; *first > start && !cached_page_find(cache, *first - 1);)
		--*first;
	while (end < limit && !cached_page_find(cache, end))
		end++;
	return end - *first;
}

static int read_run(struct page_cache *cache, size_t index)
{
	void *pages[CACHE_RUN_PAGES];
	size_t first, wanted = choose_run(cache, index, &first), count = 0;

	for (; count < wanted; count++) {
		pages[count] = run_page_alloc();
		if (!pages[count])
			break;
	}
	if (!count)
		return -ENOMEM;
	first = MAX(first + count, index + 1) - count;

	size_t offset = first * PAGE_BYTES;
	int error = cache->ops->read(cache, offset, pages,
				     MIN(count * PAGE_BYTES, cache->bytes - offset));

	for (size_t i = 0; i < count && !error; i++)
		error = insert(cache, first + i, pages[i]);
	run_pages_unpin(pages, count);
	return error;
}

int page_cache_fill(struct page_cache *cache, size_t index)
{
	int error = 0;

	mutex_lock(&cache->lock);
	if (index * PAGE_BYTES < cache->bytes && !cached_page_find(cache, index))
		error = read_run(cache, index);
	mutex_unlock(&cache->lock);
	return error;
}

/* The TLB is not flushed. At worst, that makes the page look less recently used than it is. */
static bool test_and_clear_accessed(struct cached_page *page)
{
	bool used = page->used;
	uintptr_t address;

	page->used = false;
	list_for_each(vma, &page->cache->object->vmas, struct vma, object_link) {
		uint64_t *pte = pte_mapping(vma, page, &address);

		if (pte && *pte & PTE_ACCESSED) {
			*pte &= ~PTE_ACCESSED;
			used = true;
		}
	}
	return used;
}

/* Second-chance reclaim: a page that has been accessed moves to the end of the queue. */
bool page_cache_reclaim(void)
{
	for (size_t budget = 2 * clean_pages; budget; budget--) {
		struct cached_page *page = list_first(&clean_queue, struct cached_page, in_queue);
		bool used = test_and_clear_accessed(page);

		if (!used && !page_frame_is_pinned(page->frame)) {
			drop(page);
			return true;
		}
		dequeue(page);
		enqueue(page);
	}
	return false;
}

size_t page_cache_clean_pages(void)
{
	return clean_pages;
}

size_t page_cache_held_pages(void)
{
	return held_pages;
}

size_t page_cache_bytes(void)
{
	return (clean_pages + held_pages) * PAGE_BYTES;
}

void page_cache_follow_migration(void)
{
	for (size_t i = 0; buckets && i < bucket_count; i++)
		for (struct cached_page *page = buckets[i]; page; page = page->next_in_bucket)
			page->frame = page_frame_follow(page->frame);
}
