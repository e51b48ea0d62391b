/* A page in the page cache. Only the page cache and its backing files use this header. */
#pragma once

#include "kernel/mm/page_cache.h"

struct cached_page {
	struct cached_page *next_in_bucket;
	struct page_cache *cache;
	uintptr_t frame;
	struct list in_cache;
	struct list in_queue; /* in the LRU list of clean pages, or in its cache's `held` */
	uint32_t index;
	bool used;    /* accessed since reclaim last examined it */
	bool held;    /* it may have changes to write back, so it cannot be reclaimed */
	bool exposed; /* it may be mapped writable in some page table */
	bool dirty;
};

/* Returns NULL if the page is not in memory. */
struct cached_page *cached_page_find(const struct page_cache *cache, size_t index);

void cached_page_set_held(struct cached_page *page, bool held);
size_t page_cache_held_pages(void);

/* Removes the page from all page tables. A dirty bit in any of them marks the page as dirty. */
void cached_page_unmap(struct cached_page *page);

/*
 * The first allocates a pinned page for I/O, or returns NULL. The second unpins pages, which frees
 * those that have no other reference.
 */
void *run_page_alloc(void);
void run_pages_unpin(void *const *pages, size_t count);
