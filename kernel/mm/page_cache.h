/*
 * The page cache holds the pages of a shmem object whose contents are in a file on the host. A
 * clean page counts as free memory. Any allocation may reclaim it, even while a program has it
 * mapped.
 */
#pragma once

#include "kernel/mm/object.h"
#include "kernel/proc/wait.h"

#define CACHE_RUN_PAGES 32 /* the most in one read or write */

struct page_cache;

/* All methods except `release` are called with the cache's lock and may sleep. Pages are pinned. */
struct page_cache_ops {
	/* Reads all the bytes and returns 0, or returns an errno. */
	int (*read)(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes);
	void (*release)(struct page_cache *cache);

	/* The rest are for a write-through cache. `write` returns a count above 0, or an errno. */
	ssize_t (*write)(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes);
	int (*resize)(struct page_cache *cache, size_t bytes);
	void (*report_loss)(struct page_cache *cache,
			    int error); /* for the first failed write-back */
};

struct page_cache {
	/* Set by the owner before shmem_create_cached(). */
	const struct page_cache_ops *ops;
	size_t bytes;
	bool writes_through; /* otherwise changes stay in the shmem object */

	struct mutex lock; /* held while calling `ops` and applying the result */
	struct vm_object *object;
	struct list pages;
	struct list held;      /* the pages that a mapping may have changed */
	struct list held_link; /* in the write-back list, which holds a reference to `object` */
	bool failing;
};

/* page_cache.c */

/* Returns false if memory is short. */
bool page_cache_init(struct page_cache *cache, struct vm_object *object);

/*
 * Returns the page's frame, which is valid until the next allocation or sleep, or 0 if not cached.
 */
uintptr_t page_cache_find(struct page_cache *cache, size_t index);

/*
 * Reads the page, with read-ahead around it. Returns 0 or an errno. The caller holds a reference to
 * the object.
 */
int page_cache_fill(struct page_cache *cache, size_t index);

/* Removes a page that page_cache_find() has just found, and passes its reference to the caller. */
void page_cache_give_away(struct page_cache *cache, size_t index);

/* Drops the pages beyond the new size. If the file grows, the new bytes read as zeros. */
void page_cache_set_size(struct page_cache *cache, size_t bytes);

/* Drops the clean pages, for when the host has changed the file. */
void page_cache_invalidate(struct page_cache *cache);

size_t page_cache_bytes(void);

/*
 * For the page allocator. page_cache_reclaim() frees one clean page, or returns false if it cannot.
 */
size_t page_cache_clean_pages(void);
bool page_cache_reclaim(void);
void page_cache_follow_migration(void);

/*
 * write_through.c. These sleep. The first two return the same as shmem_write() and shmem_resize().
 */

ssize_t page_cache_write(struct page_cache *cache, const void __user *from, size_t bytes,
			 size_t offset);
int page_cache_resize(struct page_cache *cache, size_t bytes);

/*
 * Allows a mapping to write to a page that page_cache_find() has just found, and keeps the page in
 * memory until it is written back. Returns the same as the `page` method of a VM object.
 */
int page_cache_hold(struct page_cache *cache, size_t index);
void page_cache_mark_dirty(struct page_cache *cache, size_t index);

/*
 * These write back the pages that mappings have changed, in one cache or in all. A page that cannot
 * be written stays dirty and is tried again later.
 */
int page_cache_write_back(struct page_cache *cache);
int page_cache_write_back_all(void);
