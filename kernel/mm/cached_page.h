/* What page_cache.c and write_through.c share. */
#pragma once

#include "kernel/mm/page_cache.h"

struct cached_page {
	struct cached_page *next_in_bucket;
	struct page_cache *cache;
	uintptr_t frame;
	struct list in_cache;
	struct list in_queue; /* among all clean pages, oldest first, or its cache's held ones */
	uint32_t index;
	bool used;    /* since the allocator last looked at it */
	bool held;    /* so it is not clean */
	bool exposed; /* a page table may let a program store to it */
	bool dirty;
};

/* NULL if it is not in memory. */
struct cached_page *cached_page_find(const struct page_cache *cache, size_t index);

void cached_page_set_held(struct cached_page *page, bool held);
size_t page_cache_held_pages(void);

/* Takes it out of all page tables, which reports their stores. */
void cached_page_unmap(struct cached_page *page);

/* A pinned frame with no other reference, or NULL; and the end of the pin. */
void *run_page_alloc(void);
void run_pages_unpin(void *const *pages, size_t count);
